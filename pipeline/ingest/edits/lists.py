"""A table with a row for each change: to a trip, or to a line over some hours."""

import difflib
import re
from functools import cached_property

from syncline.basics.errors import InputError
from syncline.basics.names import folded
from syncline.basics.times import LATEST, around_the_clock, window
from syncline.basics.words import moved_by
from syncline.ingest.edits.wishes import LineWish, Wish, Written, number_in, seconds_in, time_in
from syncline.ingest.tallies import name_unread, note_reading
from syncline.sheets.amounts import Amounts
from syncline.sheets.columns import Table
from syncline.store.connection import Store
from syncline.store.trips import TripIndex

COLUMNS = {
    "trip_id": "trip_id trip trip_number gtfs_trip_id",
    "shift_minutes": "shift_minutes shift_min shift_mins minutes minutes_later change_minutes move_minutes",
    "shift_s": "shift_s shift_seconds shift_sec seconds",
    "shift": "shift",
    "change": "change action kind edit",
    "new_departure": "new_departure new_departure_time new_time new_start new_start_time departure departure_time",
    "old_departure": "old_departure old_departure_time old_time old_start current_departure",
    "stop_id": "stop_id stop",
    "holds": "holds",
    "running_times": "running_times",
    "new_block_id": "new_block_id new_block",
    "line": "line line_name route route_short_name",
    "route_id": "route_id",
    "direction": "direction direction_id towards",
    "start": "start start_time from_time",
    "end": "end end_time until to_time",
    "headway_minutes": "headway_minutes headway_min headway_mins headway every",
    "first_departure": "first_departure first_trip",
    "from_stop": "from_stop from_stop_id",
    "to_stop": "to_stop to_stop_id",
    "running_minutes": "running_minutes running_time running_time_minutes",
}
_SHIFTS = ("shift_minutes", "shift_s", "new_departure")
CHANGES = {*_SHIFTS, "shift", "change", "headway_minutes", "running_minutes"}  # A list has at least one of these.
_KINDS = {
    "": "shift move retime hold runningtime runningtimes block",
    "add": "add added new copy",
    "cancel": "cancel cancelled canceled delete remove",
    "headway": "headway frequency",
}
_HOLD = re.compile(r"(\d+) s at (.+)")
_RUNNING_TIME = re.compile(r"(\d+) s from (.+ to .+)")
Cells = dict[str, str]


class EditList:
    def __init__(self, table: Table, trips: TripIndex, decimal_mark: str, as_written: Written) -> None:
        self._table = table
        self._trips = trips
        self._decimal_mark = decimal_mark
        self._written = {key[1:]: round(60 * float(cells[0] or 0)) for key, cells in as_written.items()}
        columns = table.columns
        if "change" in columns and not any(folded(cell).isalpha() for cell in table.column("change")):
            columns.setdefault("shift", columns.pop("change"))
        if "shift" in columns and re.search(r"\(s", table.header[columns["shift"]]):
            columns["shift_s"] = columns["shift"]
        if columns.pop("shift", None) is not None and columns.keys().isdisjoint(CHANGES):
            raise InputError(f"{table.sheet.label}, row {table.header_row}: name the unit, as shift_minutes or shift_s")

    def wishes(self, store: Store) -> list[Wish | LineWish]:
        table = self._table
        self._refuse_misspelt_headings()
        table.drop_totals(self._trips.__contains__)
        found = table.read(self._row, *map(table.column, COLUMNS))
        table.refuse_problems()
        # Our own list has more columns, to tell trips apart.
        if not {"old_departure", "holds"} <= table.columns.keys():
            name_unread(store, table)
        note_reading(store, table, [], {})
        places = (f"{table.sheet.label}, row {number}" for number in table.row_numbers())
        return [wish._replace(place=place) for place, own in zip(places, found, strict=True) for wish in own or ()]

    def _refuse_misspelt_headings(self) -> None:
        """A headway without one of these columns is another change, so a slip must not pass as a column of notes."""
        table = self._table
        missing = {"direction", "first_departure", "trip_id"} - table.columns.keys()
        if "headway_minutes" in table.columns:
            for heading in table.unread():
                for meant in difflib.get_close_matches(heading.lower(), missing, n=1, cutoff=0.8):
                    raise InputError(f"{table.sheet.label}, row {table.header_row}: is '{heading}' meant as {meant}?")

    @cached_property
    def _amounts(self) -> Amounts:
        names = ("shift_minutes", "shift_s", "headway_minutes", "running_minutes")
        cells = (number_in(cell) for name in names for cell in self._table.column(name) if cell)
        return Amounts(cells, self._table.sheet.delimiter, self._decimal_mark)

    def _row(self, *values: str) -> list[Wish] | list[LineWish]:
        cells = dict(zip(COLUMNS, values, strict=True))
        kind = next((kind for kind, words in _KINDS.items() if folded(cells["change"]) in words.split()), None)
        if kind is None and cells["change"]:
            raise ValueError(f"'{cells['change']}' is no change; write headway, add, cancel, shift or running time")
        if kind == "headway" or (cells["headway_minutes"] and not kind):
            return [self._headway(cells)]
        if cells["running_minutes"] and not cells["trip_id"]:
            return [self._of_line(cells, is_whole_day_allowed=True)._replace(running_time=self._section(cells))]
        if not (
            kind or any(cells[name] for name in (*_SHIFTS, "holds", "running_times", "running_minutes", "new_block_id"))
        ):
            if cells["change"]:
                raise ValueError("it does not say by how much")
            return []
        if not cells["trip_id"]:
            raise ValueError("it names no trip")
        old = cells["old_departure"]
        starts = self._trips.runs(cells["trip_id"], time_in(old) if old else None, cells["stop_id"])
        if kind == "cancel":
            return [Wish("", run, is_cancelled=True) for run in starts]
        if kind == "add":
            if not cells["new_departure"]:
                raise ValueError("an added trip needs its new_departure")
            added_s = time_in(cells["new_departure"])
            run = min(starts, key=lambda each: abs(starts[each] - added_s))
            added_s += starts[run] - self._todays_s(run, cells["stop_id"])[0]
            return [self._with_details(Wish("", run, added_s=added_s), cells)]
        if cells["new_departure"] and len(starts) > 1:
            raise ValueError(
                f"trip '{cells['trip_id']}' has {len(starts):,} departures; say which in a column old_departure"
            )
        return [self._with_details(self._shift(run, start_s, cells), cells) for run, start_s in starts.items()]

    def _shift(self, run: int, start_s: int, cells: Cells) -> Wish:
        units_s = {"shift_minutes": 60, "shift_s": 1}
        shifts = {seconds_in(self._amounts, cells[name], unit_s) for name, unit_s in units_s.items() if cells[name]}
        if new := cells["new_departure"]:
            shifts.add(
                min((around_the_clock(time_in(new) - s) for s in self._todays_s(run, cells["stop_id"])), key=abs)
            )
        typed = shifts - {self._written.get((cells["trip_id"], start_s))}
        if len(typed) > 1:
            raise ValueError(f"one cell moves it {' and another '.join(map(moved_by, sorted(typed)))}; clear one")
        return Wish("", run, max(typed or shifts, default=None), is_typed=bool(typed))

    def _todays_s(self, run: int, stop: str) -> list[int]:
        times_s = self._trips.schedule.times_s(run)
        return [int(times_s[2 * position + 1]) for position in (self._trips.positions(run, stop) if stop else [0])]

    def _with_details(self, wish: Wish, cells: Cells) -> Wish:
        run = wish.run
        trips = self._trips
        holds = [
            (trips.hold_position(run, match[2]), int(match[1]))
            for match in _listed(cells["holds"], _HOLD, "60 s at Central; 30 s at Park")
        ]
        sections = [
            (*self._ends(run, match[2]), int(match[1]))
            for match in _listed(cells["running_times"], _RUNNING_TIME, "240 s from Central to Park")
        ]
        if cells["running_minutes"]:
            from_stop, to_stop, seconds = self._section(cells)
            sections.append((*trips.section(run, from_stop, to_stop), seconds))
        return wish._replace(holds=tuple(holds), running_times=tuple(sections), block_id=cells["new_block_id"])

    def _ends(self, run: int, text: str) -> tuple[int, int]:
        """A stop's own name may have the word 'to' in it."""
        *others, last = re.finditer(" to ", text)
        for word in others:
            try:
                return self._trips.section(run, text[: word.start()], text[word.end() :])
            except ValueError:
                continue
        return self._trips.section(run, text[: last.start()], text[last.end() :])

    def _section(self, cells: Cells) -> tuple[str, str, int]:
        if not (cells["from_stop"] and cells["to_stop"]):
            raise ValueError("a running time needs its from_stop and its to_stop")
        return cells["from_stop"], cells["to_stop"], seconds_in(self._amounts, cells["running_minutes"], 60, "the time")

    def _headway(self, cells: Cells) -> LineWish:
        if not cells["headway_minutes"]:
            raise ValueError("a headway needs its headway_minutes")
        first = cells["first_departure"]
        trip_id = cells["trip_id"]
        return self._of_line(cells, is_whole_day_allowed=False)._replace(
            headway_s=seconds_in(self._amounts, cells["headway_minutes"], 60, "the headway"),
            first_s=time_in(first) if first else None,
            template=next(iter(self._trips.runs(trip_id))) if trip_id else None,
        )

    def _of_line(self, cells: Cells, is_whole_day_allowed: bool) -> LineWish:
        if not (line := cells["line"] or cells["route_id"]):
            raise ValueError("it names no line")
        if cells["start"] and cells["end"]:
            hours = window(time_in(cells["start"]), time_in(cells["end"]))
        elif is_whole_day_allowed and not (cells["start"] or cells["end"]):
            hours = 0, LATEST
        else:
            raise ValueError("it needs both its start and its end")
        return LineWish("", line, cells["direction"].removesuffix(".0"), *hours)


def _listed(cell: str, pattern: re.Pattern[str], example: str) -> list[re.Match[str]]:
    matches = [pattern.fullmatch(part.strip()) for part in re.split(r";(?= *\d+ s )", cell) if cell]
    if not all(matches):
        raise ValueError(f"'{cell}' cannot be read; write it like '{example}'")
    return list(filter(None, matches))
