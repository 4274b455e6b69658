"""A scheduler's edits: any table of trips with their shifts or new departures, or our own workbook."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from syncline.basics.errors import InputError, listing
from syncline.basics.times import around_the_clock, parse_time
from syncline.basics.words import duration, moved_by
from syncline.ingest.tallies import name_unread, note_reading
from syncline.settings.model import Settings
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import Table, split_stamp
from syncline.sheets.reading import Number, Sheet, read_sheets
from syncline.sheets.writing import AS_WRITTEN
from syncline.store.connection import Store
from syncline.store.trips import Edit, TripIndex

COLUMNS = {
    "trip_id": "trip_id trip trip_number gtfs_trip_id",
    "shift_minutes": "shift_minutes shift_min shift_mins minutes minutes_later change_minutes move_minutes",
    "shift_s": "shift_s shift_seconds shift_sec seconds",
    "shift": "shift change",
    "new_departure": "new_departure new_departure_time new_time new_start new_start_time departure departure_time",
    "old_departure": "old_departure old_departure_time old_time old_start current_departure",
    "stop_id": "stop_id stop",
    "holds": "holds",
}
_AMOUNTS = ("shift_minutes", "shift_s", "new_departure")
_SIGNED = re.compile(r"([-+\u2212\u2013]?)\s*(.*?)\s*(?:min(?:ute)?s?\.?)?", re.IGNORECASE)
_HOLD = re.compile(r"(\d+) s at (.+)")
Written = dict[tuple[str, str, int], list[str]]  # By sheet, trip and start: the minutes later, and then the times.


class _Wish(NamedTuple):
    place: str
    run: int
    shift_s: int
    holds: tuple[Edit, ...] = ()
    is_typed: bool = True  # Or else it stands as the workbook was written.


def read_edits(store: Store, trips: TripIndex, path: Path, settings: Settings) -> list[Edit]:
    settings = replace(settings, demand=replace(settings.demand, sheet=""))
    sheets = {sheet.title: sheet for sheet in read_sheets(path, settings, trips.__contains__, hidden=AS_WRITTEN)}
    written = sheets.pop(AS_WRITTEN, Sheet("", "", []))
    tables = [Table.find(sheet, COLUMNS, settings.demand.columns) for sheet in sheets.values()]
    usable = [each for each in tables if "trip_id" in each.columns and each.columns.keys() & {*_AMOUNTS, "shift"}]
    timetables = {row[0] for _, row in written.rows} & sheets.keys()
    if not (lists := [each for each in usable if each.sheet.title not in timetables]):
        raise InputError(f"{path}: needs a column trip_id, and shift_minutes or new_departure beside it")
    wishes, as_written = [], {}
    for _, (title, trip_id, start, *cells) in written.rows:
        as_written[title, trip_id, parse_time(start)] = cells
    if not written.rows and lists[1:]:
        store.warn(
            f"{path.name}: the edits of all these sheets are read: {', '.join(each.sheet.title for each in lists)}"
        )
    for table in lists:
        wishes += _Listed(table, trips, settings, as_written).wishes(store)
    for title in sorted(timetables):
        wishes += _in_a_timetable(sheets[title], trips, as_written)
    return _agreed(path, wishes)


class _Listed:
    """A table with a row for each trip."""

    def __init__(self, table: Table, trips: TripIndex, settings: Settings, as_written: Written) -> None:
        self._table, self._trips, columns = table, trips, table.columns
        self._written = {key[1:]: round(60 * float(cells[0] or 0)) for key, cells in as_written.items()}
        if "shift" in columns and re.search(r"\(s", table.header[columns["shift"]]):
            columns["shift_s"] = columns["shift"]
        if columns.pop("shift", None) is not None and columns.keys().isdisjoint(_AMOUNTS):
            raise InputError(f"{table.sheet.label}, row {table.header_row}: name the unit, as shift_minutes or shift_s")
        cells = (_parts(cell)[1] for name in _AMOUNTS[:2] for cell in table.column(name) if cell)
        self._amounts = Amounts(cells, table.sheet.delimiter, settings.demand.decimal_mark)

    def wishes(self, store: Store) -> list[_Wish]:
        table = self._table
        table.drop_totals(self._trips.__contains__)
        found = table.read(self._row, *map(table.column, ("trip_id", *_AMOUNTS, "old_departure", "stop_id", "holds")))
        table.refuse_problems()
        if (
            not {"old_departure", "holds"} <= table.columns.keys()
        ):  # Our own list has more columns, to tell trips apart.
            name_unread(store, table)
        note_reading(store, table, [], {})
        places = (f"{table.sheet.label}, row {number}" for number in table.row_numbers())
        return [wish._replace(place=place) for place, own in zip(places, found, strict=True) for wish in own or ()]

    def _row(self, trip_id: str, minutes: str, seconds: str, new: str, old: str, stop: str, holds: str) -> list[_Wish]:
        if not (minutes or seconds or new or holds):
            return []
        if not trip_id:
            raise ValueError("it names no trip")
        starts = self._trips.runs(trip_id, _time(old) if old and not stop else None)
        if new and len(starts) > 1:
            raise ValueError(f"trip '{trip_id}' has {len(starts):,} departures; say which in a column old_departure")
        wishes = []
        for run, start_s in starts.items():
            shifts = {_seconds(self._amounts, cell, unit_s) for cell, unit_s in ((minutes, 60), (seconds, 1)) if cell}
            if new:
                today = [call["departure_s"] for call in self._trips.calls(run, stop)] if stop else [start_s]
                shifts.add(min((around_the_clock(_time(new) - each) for each in today), key=abs))
            typed = shifts - {self._written.get((trip_id, start_s))}
            if len(typed) > 1:
                raise ValueError(f"one cell moves it {' and another '.join(map(moved_by, sorted(typed)))}; clear one")
            wishes.append(_Wish("", run, max(typed or shifts or {0}), self._holds(run, holds), bool(typed)))
        return wishes

    def _holds(self, run: int, cell: str) -> tuple[Edit, ...]:
        matches = [_HOLD.fullmatch(part.strip()) for part in re.split(r";(?= *\d+ s at )", cell) if cell]
        if not all(matches):
            raise ValueError(f"the holds '{cell}' cannot be read; write them like '60 s at Central; 30 s at Park'")
        return tuple(self._trips.hold(run, match[2], int(match[1])) for match in filter(None, matches))


def _in_a_timetable(sheet: Sheet, trips: TripIndex, as_written: Written) -> list[_Wish]:
    """A changed time moves its whole trip by as much. Columns: trip, proposal, start, shift, and then times."""
    wishes, problems, amounts = [], [], Amounts((), "", "")
    for number, (trip_id, *cells) in (row for row in sheet.rows if row[0] > 2):
        try:
            _, start, minutes, *times = [*cells, "", "", ""]
            if (written := as_written.get((sheet.title, trip_id, _time(start)))) is None:
                raise ValueError("this is no trip of the timetable as it was written; edits cannot add one")
            was_s = _seconds(amounts, Number(written[0] or "0"), 60)
            shifts = {_seconds(amounts, minutes or "0", 60)}
            for old, new in zip(written[1:], times + [""] * len(written), strict=False):
                if bool(old) != bool(new):
                    raise ValueError("a time was added or removed, and edits only move whole trips")
                shifts.add(was_s + (around_the_clock(_time(new) - _time(old)) if old else 0))
            if len(shifts := shifts - {was_s}) > 1:
                amounts_text = " and ".join(duration(each - was_s) for each in sorted(shifts))
                raise ValueError(f"its times change by {amounts_text}, and edits only move whole trips")
            place = f"{sheet.label}, row {number}"
            wishes += [_Wish(place, run, each) for each in shifts for run in trips.runs(trip_id, _time(start))]
        except ValueError as error:
            problems.append(f"row {number}: {error}")
    if problems:
        raise InputError(listing(f"{sheet.label}: cannot be used:", problems))
    return wishes


def _agreed(path: Path, wishes: list[_Wish]) -> list[Edit]:
    """What was typed beats what was written, and a row that is repeated counts once."""
    chosen: dict[int, _Wish] = {}
    problems = []
    for wish in sorted(wishes, key=lambda each: not each.is_typed):
        first = chosen.setdefault(wish.run, wish)
        if wish.is_typed and first.shift_s != wish.shift_s:
            problems.append(
                f"{first.place} moves it {moved_by(first.shift_s)}, and {wish.place} {moved_by(wish.shift_s)}"
            )
        chosen[wish.run] = first._replace(holds=first.holds or wish.holds)
    if problems:
        raise InputError(listing(f"{path}: a trip is given two different times:", problems))
    edits = (edit for run, wish in sorted(chosen.items()) for edit in (Edit(run, 0, wish.shift_s), *wish.holds))
    return [edit for edit in edits if edit.seconds]


def _parts(cell: str) -> tuple[int, str]:
    sign, number = match.groups() if (match := _SIGNED.fullmatch(unicodedata.normalize("NFKC", cell))) else ("", cell)
    return 1 if sign in "+" else -1, Number(number) if isinstance(cell, Number) else number


def _seconds(amounts: Amounts, cell: str, unit_s: int) -> int:
    sign, number = _parts(cell)
    return sign * round(unit_s * amounts(number or cell, "the shift"))


def _time(cell: str) -> int:
    return parse_time(split_stamp(cell)[1])
