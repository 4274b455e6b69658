"""A timetable in our own workbook, held against the hidden sheet that says how it was written."""

from syncline.basics.errors import InputError, listing
from syncline.basics.times import around_the_clock
from syncline.basics.words import duration
from syncline.ingest.edits.wishes import Wish, Written, seconds_in, time_in
from syncline.sheets.amounts import Amounts
from syncline.sheets.reading import Number, Sheet
from syncline.store.trips import TripIndex

_HEADER = ["Trip", "Proposal"]


def wishes_in_timetable(sheet: Sheet, trips: TripIndex, as_written: Written) -> list[Wish]:
    """A changed time moves its whole trip by as much, and a deleted row cancels its trip.

    The columns are the trip, its proposal, its start, its shift, and then its times.
    """
    missing = {key[1:]: cells for key, cells in as_written.items() if key[0] == sheet.title}
    header = next((number for number, row in sheet.rows if row[:2] == _HEADER), 0)
    wishes = []
    problems = []
    for number, (trip_id, *cells) in (
        row for row in sheet.rows if row[0] > header and len(list(filter(None, row[1]))) > 1
    ):
        try:
            _, start, minutes, *times = [*cells, "", "", ""]
            if (written := as_written.get((sheet.title, trip_id, time_in(start)))) is None:
                raise ValueError("this is no trip of the timetable as it was written; add one in the first sheet")
            missing.pop((trip_id, time_in(start)), None)
            if (shift_s := _typed_shift_s(written, minutes, times)) is not None:
                place = f"{sheet.label}, row {number}"
                wishes += [Wish(place, run, shift_s) for run in _runs(trips, trip_id, time_in(start))]
        except ValueError as error:
            problems.append(f"row {number}: {error}")
    for trip_id, start_s in () if problems else missing:
        try:
            place = f"{sheet.label}, the deleted row of '{trip_id}'"
            wishes += [Wish(place, run, is_cancelled=True) for run in _runs(trips, trip_id, start_s)]
        except ValueError as error:
            problems.append(f"a deleted row: {error}")
    if problems:
        raise InputError(listing(f"{sheet.label}: cannot be used:", problems))
    return wishes


def _runs(trips: TripIndex, trip_id: str, start_s: int) -> dict[int, int]:
    if trip_id not in trips:
        raise ValueError(f"the feed has no trip '{trip_id}'; if the plan adds it, change its row in the first sheet")
    return trips.runs(trip_id, start_s)


def _typed_shift_s(written: list[str], minutes: str, times: list[str]) -> int | None:
    amounts = Amounts((), "", "")
    was_s = seconds_in(amounts, Number(written[0] or "0"), 60)
    shifts = {seconds_in(amounts, minutes or "0", 60)}
    for old, new in zip(written[1:], times + [""] * len(written), strict=False):
        if bool(old) != bool(new):
            raise ValueError("a time was added or removed, and edits only move whole trips")
        shifts.add(was_s + (around_the_clock(time_in(new) - time_in(old)) if old else 0))
    shifts.discard(was_s)
    if len(shifts) > 1:
        amounts_text = " and ".join(duration(each - was_s) for each in sorted(shifts))
        raise ValueError(f"its times change by {amounts_text}, and edits only move whole trips")
    return shifts.pop() if shifts else None
