"""The workbook's list of blocks, and a sheet for each that can be printed for its driver."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from syncline.basics.words import counted, day, duration, moved_by, time_of_day
from syncline.sheets.writing import Page, sheet_title
from syncline.store.connection import Row, Store

MOST_SHEETS = 1000
_HEADER = ("Line", "From", "Leaves", "To", "Arrives", "Then", "Moved", "Trip")
_WIDTHS = (8, 34, 9, 34, 9, 32, 14)


def block_pages(store: Store, plan_id: int, taken: set[str]) -> Iterator[Page]:
    """`taken` holds the titles of the other sheets, in lower case, and gains those of these."""
    rows = store.rows("vehicles/block_trips", plan_id=plan_id)
    blocks = [list(trips) for _, trips in groupby(rows, itemgetter("service_date", "block_id"))]
    if not blocks:
        return
    has_dates = len({row["service_date"] for row in rows}) > 1
    taken.add("blocks")
    header = ("Date", "Block", "Vehicle", "Lines", "Trips", "From", "Leaves", "To", "Arrives", "Service hours")
    yield Page("Blocks", [header, *map(_summed_up, blocks)], widths=(23, 10, 9, 30, 7, 30, 9, 30, 9, 9))
    if len(blocks) > MOST_SHEETS:
        store.warn(f"only the first {MOST_SHEETS:,} of {len(blocks):,} blocks have a sheet; the table blocks has all")
    for trips in blocks[:MOST_SHEETS]:
        date = trips[0]["service_date"]
        name = f"Block {trips[0]['block_id']}"
        title = sheet_title(f"{date:%a} {name}" if has_dates else name, taken)
        taken.add(title.lower())
        heading = f"{name}, {day(date)}: {counted(len(trips), 'trip')}"
        body = list(_lines_of_sheet(trips))
        moved = {index for index, row in enumerate(body, start=2) if row[_HEADER.index("Moved")]}
        yield Page(title, [[heading], _HEADER, *body], header_row=2, marked=moved, widths=_WIDTHS)


def _summed_up(trips: list[Row]) -> list[Any]:
    first = trips[0]
    last = trips[-1]
    return [
        *(day(first["service_date"]), first["block_id"], first["vehicle"], ", ".join(_lines(trips)), len(trips)),
        *(first["from_stop"], time_of_day(first["start_s"]), last["to_stop"], time_of_day(last["end_s"])),
        round(sum(trip["end_s"] - trip["start_s"] for trip in trips) / 3600, 1),
    ]


def _lines(trips: list[Row]) -> list[str]:
    return list(dict.fromkeys(trip["line"] for trip in trips))


def _lines_of_sheet(trips: list[Row]) -> Iterator[list[Any]]:
    for trip, following in zip(trips, [*trips[1:], None], strict=True):
        leaves = time_of_day(trip["start_s"])
        if trip["pull_out_s"] is not None:
            pulls_out_s = max(trip["start_s"] - 60 * _minutes(trip["pull_out_s"]), 0)
            yield [None, "Depot", time_of_day(pulls_out_s), trip["from_stop"], leaves, None, None, None]
        yield [
            *(trip["line"], trip["from_stop"], leaves, trip["to_stop"], time_of_day(trip["end_s"])),
            _then(trip, following),
            moved_by(trip["shift_s"]) if trip["shift_s"] else None,
            trip["trip_id"],
        ]


def _then(trip: Row, following: Row | None) -> str:
    if trip["to_depot"]:
        return "To the depot"
    if following is None:
        return "End of the block"
    gap_s = following["start_s"] - trip["end_s"]
    if not gap_s:
        return "Runs straight on"
    if not trip["empty_s"]:
        return f"Stands {duration(gap_s)}"
    empty_s = min(60 * _minutes(trip["empty_s"]), gap_s)
    return f"Runs empty {duration(empty_s)}, stands {duration(gap_s - empty_s)}"


def _minutes(seconds: int) -> int:
    """Rounded up, since an estimate from a distance is not good to the second."""
    return -(-seconds // 60)
