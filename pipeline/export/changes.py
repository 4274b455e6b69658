"""The list of changes. As a workbook it also has the papers to hand on: a summary, layovers and timetables."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from syncline.basics.words import counted, day, duration, rule_name, time_of_day
from syncline.export.blocks import block_pages
from syncline.export.edit_list import edit_list
from syncline.export.timetables import timetable_pages
from syncline.model.edits import Planned
from syncline.model.schedule import Schedule
from syncline.sheets.writing import Page, write_sheet
from syncline.store.changes import given_changes
from syncline.store.connection import Row, Store

Headlines = list[tuple[str, str]]
MOST_SUMMARIZED = 15


def write_changes(
    store: Store, plan: Row, schedule: Schedule, planned: Sequence[Planned], headlines: Headlines | None, path: Path
) -> None:
    """Without headlines there is only the list."""
    proposals = {edit.run(schedule): proposal for proposal, edit in planned if proposal is not None}
    papers = _papers(store, plan, schedule, proposals, headlines) if headlines else ()
    write_sheet(path, *edit_list(schedule, proposals), papers)


def _papers(
    store: Store, plan: Row, schedule: Schedule, numbers: dict[int, int], headlines: Headlines
) -> Iterator[Page]:
    faults = [
        (f"Broken rule: {rule_name(each['rule'])}", each["detail"]) for each in plan["summary"].get("accepted", [])
    ]
    proposals = plan["summary"].get("proposals", [])
    reasons = [
        (f"Proposal {row['proposal']}, {counted(row['runs'], 'trip')}", row.get("reason", row["sentence"]))
        for row in proposals[:MOST_SUMMARIZED]
    ]
    yield Page(
        "Summary",
        [
            ("Timetable changes", plan["summary"].get("name") or f"Plan {plan['plan_id']}"),
            *faults[:MOST_SUMMARIZED],
            *headlines,
            *reasons,
        ],
        widths=(22, 90),
        is_one_page=True,
    )
    header = (
        "Proposal",
        "Trips",
        "Seconds a rider, on the clock",
        "Weighted seconds",
        "Why, and what moves",
        "Assumes",
        "Who loses",
        "Layovers",
    )
    rows = (
        [
            *(row["proposal"], row["runs"]),
            *(row.get(name) and round(row[name], 2) for name in ("clock_saved_s", "saved_s")),
            *(row.get(name) for name in ("sentence", "assumes", "who_loses", "layovers")),
        ]
        for row in proposals
    )
    if proposals or "blocks" not in plan["summary"]:
        yield Page("Proposals", [header, *rows], widths=(10, 7, 11, 11, 60, 22, 36, 36))
    if "blocks" not in plan["summary"]:  # These are today's turns, which new blocks no longer make.
        with given_changes(store, schedule):
            turns = store.rows("export/layovers")
        yield _layovers(turns)
    taken = {"sheet", "summary", "proposals", "layovers"}
    yield from timetable_pages(store, schedule, numbers, taken)
    yield from block_pages(store, plan["plan_id"], taken)


def _layovers(turns: list[Row]) -> Page:
    title = ["Each block or turnaround with a changed trip, at the new times. Layovers that shrink are shaded."]
    header = (
        "Date",
        "Block",
        "Arriving trip",
        "Line",
        "At",
        "Arrives",
        "Leaves",
        "Next trip",
        "Line",
        "Layover before",
        "Layover after",
    )
    rows = (
        [
            *(
                day(turn["service_date"]),
                turn["block_id"] or "inferred",
                turn["trip_id"],
                turn["line"],
                turn["station"],
            ),
            *(time_of_day(turn["arrives_s"]), time_of_day(turn["leaves_s"]), turn["next_trip_id"], turn["next_line"]),
            *(duration(turn["before_s"]), duration(turn["after_s"])),
        ]
        for turn in turns
    )
    shrunk = {index for index, turn in enumerate(turns, start=2) if turn["after_s"] < turn["before_s"]}
    return Page("Layovers", [title, header, *rows], header_row=2, marked=shrunk)
