"""Reads every sheet of a file of edits, and holds its rows against one another."""

from dataclasses import replace
from pathlib import Path

from syncline.basics.errors import InputError, listing
from syncline.basics.times import parse_time
from syncline.basics.words import moved_by
from syncline.ingest.edits.lists import CHANGES, COLUMNS, EditList
from syncline.ingest.edits.timetables import wishes_in_timetable
from syncline.ingest.edits.wishes import LineWish, Wish, Written
from syncline.settings.model import Settings
from syncline.sheets.columns import Table
from syncline.sheets.reading import Sheet, read_sheets
from syncline.sheets.writing import AS_WRITTEN
from syncline.store.connection import Store
from syncline.store.trips import TripIndex


def read_wishes(store: Store, trips: TripIndex, path: Path, settings: Settings) -> tuple[list[Wish], list[LineWish]]:
    """Returns one wish for each trip that the file changes or adds, and those for whole lines."""
    settings = replace(settings, demand=replace(settings.demand, sheet=""))
    sheets = {sheet.title: sheet for sheet in read_sheets(path, settings, trips.__contains__, hidden=AS_WRITTEN)}
    written = sheets.pop(AS_WRITTEN, Sheet("", "", []))
    as_written: Written = {(row[0], row[1], parse_time(row[2])): row[3:] for _, row in written.rows}
    timetables = {title for title, _, _ in as_written} & sheets.keys()
    # Of our own workbook's other sheets, only the first is a list of edits.
    others = [sheet for title, sheet in sheets.items() if title not in timetables][: 1 if as_written else None]
    tables = [Table.find(sheet, COLUMNS, settings.demand.columns) for sheet in others]
    lists = [
        each
        for each in tables
        if each.columns.keys() & {"trip_id", "line", "route_id"} and each.columns.keys() & CHANGES
    ]
    if not lists:
        raise InputError(
            f"{path}: needs a column trip_id, and shift_minutes or new_departure beside it; or a column change"
        )
    if lists[1:]:
        titles = ", ".join(each.sheet.title for each in lists)
        store.warn(f"{path.name}: the edits of all these sheets are read: {titles}")
    wishes: list[Wish | LineWish] = []
    for table in lists:
        wishes += EditList(table, trips, settings.demand.decimal_mark, as_written).wishes(store)
    for title in sorted(timetables):
        wishes += wishes_in_timetable(sheets[title], trips, as_written)
    of_lines = {wish[1:]: wish for wish in reversed(wishes) if isinstance(wish, LineWish)}
    return _agreed(path, [wish for wish in wishes if isinstance(wish, Wish)]), list(of_lines.values())[::-1]


def _agreed(path: Path, wishes: list[Wish]) -> list[Wish]:
    """What was typed beats what was written, and a row that is repeated counts once."""
    chosen: dict[tuple[int, int], Wish] = {}
    problems = []
    for wish in sorted(wishes, key=lambda each: not each.is_typed):
        key = wish.run, -1 if wish.added_s is None else wish.added_s
        first = chosen.setdefault(key, wish)
        if wish.is_typed and (asked := _asked(first)) and _asked(wish) not in ("", asked):
            problems.append(f"{first.place} {asked}, and {wish.place} {_asked(wish).removeprefix('moves it ')}")
        for name in ("holds", "running_times"):
            both = {*getattr(first, name), *getattr(wish, name)}
            if len({each[:-1] for each in both}) < len(both):
                problems.append(f"{first.place} and {wish.place} give it two {name.replace('_', ' ')} at one place")
        chosen[key] = first._replace(
            shift_s=wish.shift_s if first.shift_s is None else first.shift_s,
            holds=tuple(sorted({*first.holds, *wish.holds})),
            running_times=tuple(sorted({*first.running_times, *wish.running_times})),
            block_id=first.block_id or wish.block_id,
            is_cancelled=first.is_cancelled or wish.is_cancelled,
        )
    if problems:
        raise InputError(listing(f"{path}: a trip is given two different times:", problems))
    return [wish for _, wish in sorted(chosen.items())]


def _asked(wish: Wish) -> str:
    if wish.is_cancelled:
        return "cancels it"
    return "" if wish.shift_s is None else f"moves it {moved_by(wish.shift_s)}"
