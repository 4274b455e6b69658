"""The times of a TODS supplement: those of empty runs, and those that it adds to the feed's own trips."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from syncline.gtfs.records import Text, column_names, values
from syncline.model.duties import Successor
from syncline.sheets.patching import Changes, Patch, read_time
from syncline.store.connection import Row, Store


def supplement_patch(
    store: Store, data: bytes, empty_runs_s: Mapping[str, int], successors: Mapping[int, Successor]
) -> Patch:
    """Reads the given `changed_calls`. `empty_runs_s` has the shift of each trip that only the supplement has."""
    records = Text(iter([data])).records()
    names = column_names(next(records, (0, ""))[1])
    rows = {number: dict(zip(names, values(record), strict=False)) for number, record in records}
    calls = defaultdict(list)
    for call in store.rows("export/supplemented_calls", trip_ids=list({row.get("trip_id") for row in rows.values()})):
        calls[call["trip_id"]].append(call)

    def versions(row: Row) -> Iterator[dict[str, int | str]]:
        own = calls.get(row.get("trip_id"))
        shifts_s = _shifts_s(row, own) if own else (empty_runs_s.get(row.get("trip_id", ""), 0),) * 2
        times: dict[str, int | str] = dict(zip(("arrival_time", "departure_time"), shifts_s, strict=True))
        successor = successors.get(own[0]["run"]) if own else None
        if successor is None:
            yield times
            return
        if successor.kept_service_id:
            yield {}
        if successor.trip_id:
            yield times | {"trip_id": successor.trip_id}

    def by_place(changes: dict[str, int | str]) -> Changes:
        return {place: changes[name] for place, name in enumerate(names) if name in changes}

    return {number: [by_place(each) for each in versions(row)] for number, row in rows.items()}


def _shifts_s(row: Row, calls: list[Row]) -> tuple[int, int]:
    """Returns those of a row's arrival and departure. A point between two calls moves as far along as it lies."""
    sequence = int(row["stop_sequence"]) if row.get("stop_sequence", "").isdecimal() else -1
    before = [call for call in calls if call["stop_sequence"] <= sequence]
    if not before:
        return calls[0]["arrival_shift_s"], calls[0]["arrival_shift_s"]
    here = before[-1]
    if here["stop_sequence"] == sequence:
        return here["arrival_shift_s"], here["departure_shift_s"]
    shift_s = here["departure_shift_s"]
    if len(before) < len(calls):
        there = calls[len(before)]
        shift_s += round(_share_of_the_way(row, here, there) * (there["arrival_shift_s"] - shift_s))
    return shift_s, shift_s


def _share_of_the_way(row: Row, here: Row, there: Row) -> float:
    try:
        passed_s = read_time(row.get("departure_time") or row.get("arrival_time", "")) - here["departure_s"]
    except ValueError:  # It has no time to move, or one that is reported when it is written.
        return 0
    return min(max(passed_s / max(there["arrival_s"] - here["departure_s"], 1), 0), 1)
