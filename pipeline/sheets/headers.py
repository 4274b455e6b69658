"""Finding a table's header, and what each of its columns means."""

import re
from collections.abc import Iterable, Mapping
from itertools import accumulate, zip_longest
from typing import NamedTuple

from syncline.basics.errors import InputError
from syncline.basics.names import folded
from syncline.basics.times import parse_period, parse_time
from syncline.sheets.reading import Merged, Sheet

MOST_TITLE_ROWS = 30
SAMPLED_ROWS = 50


class Header(NamedTuple):
    rows_above: int  # The sheet's rows up to and with the header.
    names: list[str]
    columns: dict[str, int]  # The place of each meaning.


def find_header(sheet: Sheet, spellings: Mapping[str, str], named: Mapping[str, str]) -> Header:
    """Returns the first of the top rows that has the most known names, alone or joined to the row above.

    `spellings` lists the headings of each meaning. Those after a comma count only where no earlier one is found.
    `named` gives meanings by heading, and beats them all.
    """
    meanings = {
        folded(spelling): (name, rank)
        for name, listed in spellings.items()
        for rank, alike in enumerate(listed.split(","), start=1)
        for spelling in alike.split()
    }
    meanings |= {folded(heading): (name, 0) for heading, name in named.items() if name in spellings or not name}

    def known(names: list[str]) -> list[tuple[str, int]]:
        found = [meanings.get(folded(re.sub(r"\(s(ec|econds)?\)", "", cell)), ("", 0)) for cell in names]
        first_rank = dict(sorted(found, reverse=True))
        return [(name, place) for place, (name, rank) in enumerate(found) if name and rank == first_rank[name]]

    top = [row for _, row in sheet.rows[:MOST_TITLE_ROWS]]
    choices = list(enumerate(top))
    choices += [(index, _joined(top[index - 1], top[index], set(meanings))) for index in range(1, len(top))]
    # No header ends in a row whose cells are merged into the next.
    merged_down = {index - 1 for index, row in enumerate(top) if any(isinstance(cell, Merged) for cell in row)}
    choices = [choice for choice in choices if choice[0] not in merged_down]
    index, names = max(choices, key=lambda choice: len(dict(known(choice[1]))))
    columns: dict[str, int] = {}
    for name, place in known(names):
        if name in columns:
            below = [row for _, row in sheet.rows[index + 1 :][:SAMPLED_ROWS]]
            timed = [
                each
                for each in (columns[name], place)
                if any(map(is_hours, (row[each] for row in below if each < len(row))))
            ]
            if name != "hour" or len(timed) != 1:  # A period's name may stand beside its hours.
                raise InputError(
                    f"{sheet.label}, row {sheet.rows[index][0]}: the columns '{names[columns[name]]}' and "
                    f"'{names[place]}' both mean {name}; remove one, or choose in demand.columns"
                )
            place = timed[0]
        columns[name] = place
    return Header(index + 1, names, columns)


def _joined(upper: list[str], lower: list[str], known: set[str]) -> list[str]:
    """'From' over 'Line' and 'Towards'. An upper cell holds until the next one."""
    cells = list(zip_longest(upper, lower, fillvalue=""))
    groups: Iterable[str] = accumulate([above for above, _ in cells], lambda left, own: own or left)
    return [
        above if not name or isinstance(name, Merged) else f"{group} {name}" if folded(group + name) in known else name
        for group, (above, name) in zip(groups, cells, strict=True)
    ]


def is_hours(text: str) -> bool:
    for parse in (parse_time, parse_period):
        try:
            parse(text)
        except ValueError:
            continue
        return True
    return False
