"""Which of a table's columns names the feed's stops, routes or trips, and whether by their ids, codes or names.

Headings do not settle that. A counting system has ids of its own beside the feed's, and its 'Stop ID' may hold the
codes on the poles. So the reading that matches the most rows is taken.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from syncline.basics.names import folded
from syncline.sheets.columns import Table
from syncline.store.connection import Store

# Returns how the feed writes a cell's text, or '' if it does not know it.
Lookup = Callable[[str], str]
CLOSE_SHARE = 0.9  # A reading that matches this share of the best one's rows is as plausible.
NAMES = ("station", "line")


class _Reading(NamedTuple):
    place: int
    meaning: str
    matches: float


def among(ids: Iterable[str]) -> Lookup:
    """Returns a lookup for which 901, 0901 and 901.0 are one id, unless the feed tells them apart."""
    known = set(ids)
    sharing = Counter(map(_as_number, known))
    by_number = {_as_number(each): each for each in known if sharing[_as_number(each)] == 1}
    return lambda text: text if text in known else by_number.get(_as_number(text), "")


def _as_number(text: str) -> str:
    match = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text)
    return match[1] if match else text


def choose_column(
    store: Store, table: Table, lookups: Mapping[str, Lookup], headings: str, named: Mapping[str, str]
) -> None:
    """Gives the best column its meaning among those of `lookups`, and takes it from the other columns of ids.

    `headings` is a pattern for further columns that may hold ids. What the user has `named` is not questioned.
    """
    given = {folded(heading): meaning for heading, meaning in named.items()}
    headed = {table.columns[meaning]: meaning for meaning in lookups if meaning in table.columns}
    choices = [(place, meaning) for place, meaning in headed.items() if folded(table.header[place]) in given]
    if not choices:
        taken = set(table.columns.values())
        free = [place for place, name in enumerate(table.header) if place not in taken and folded(name) not in given]
        places = [*headed, *(place for place in free if re.search(headings, folded(table.header[place])))]
        choices = list(dict.fromkeys([*headed.items(), *((place, each) for place in places for each in lookups)]))
    readings = [_reading(table, place, meaning, lookups[meaning]) for place, meaning in choices]
    best = max(readings, key=lambda reading: reading.matches, default=None)
    if best is None or not best.matches:
        return
    _warn_of_rival(store, table, best, readings, lookups)
    has_gaps = not all(table.cells(best.place))
    for place, meaning in headed.items():
        if place == best.place or not (has_gaps and meaning in NAMES):
            del table.columns[meaning]
    table.columns[best.meaning] = best.place


def _reading(table: Table, place: int, meaning: str, lookup: Lookup) -> _Reading:
    """Names count for a little less, since one name may stand for both sides of a street."""
    matches = sum(rows for cell, rows in Counter(table.cells(place)).items() if cell and lookup(cell))
    is_name = meaning in NAMES and table.columns.get(meaning) == place
    return _Reading(place, meaning, CLOSE_SHARE * matches if is_name else matches)


def _warn_of_rival(
    store: Store, table: Table, best: _Reading, readings: list[_Reading], lookups: Mapping[str, Lookup]
) -> None:
    """The same column may match nearly as well in another way, and mean other things then."""
    heading = table.header[best.place]
    for rival in readings:
        is_close = rival.place == best.place and rival.matches >= CLOSE_SHARE * best.matches
        if not is_close or NAMES[0] in (best.meaning, rival.meaning):
            continue
        pairs = ((lookups[best.meaning](cell), lookups[rival.meaning](cell)) for cell in set(table.cells(best.place)))
        if any(own and other and own != other for own, other in pairs):
            store.warn(
                f"{table.sheet.name}: the column '{heading}' is read as {best.meaning}, but also fits the feed as "
                f'{rival.meaning}; if it is that, set demand.columns = {{ "{heading}" = "{rival.meaning}" }}'
            )
