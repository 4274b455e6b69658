"""Writes a comparison into the public tables, for a plan or for two feeds."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from syncline.basics.progress import Step
from syncline.basics.times import clock_text
from syncline.evaluate.comparison.trips import TripChanges
from syncline.settings.model import RunningTimeSettings
from syncline.store.connection import Row, Store

if TYPE_CHECKING:
    from syncline.evaluate.comparison.riders import Comparison

MOST_LOSSES = 3


def record_riders(
    store: Store,
    found: "Comparison",
    plan_id: int | None = None,
    comparison_id: int | None = None,
    rules: RunningTimeSettings | None = None,
) -> Row:
    """Returns its part of the summary."""
    from syncline.evaluate.comparison.connections import NEVER  # numba is slow to load.

    step = Step("Comparing the two timetables")
    dates = store.column("record/dates")
    owner = {"plan_id": plan_id, "comparison_id": comparison_id}
    _ = found.clock_saved_s
    step.reached(0.1)
    summary = found.summary(rules or RunningTimeSettings())
    step.reached(0.85)
    with store.given(routed=found.by_journey(), ends=found.first_and_last_ways):
        store.run("record/journey_costs", "record/first_and_last_ways", **owner, never=NEVER)
    with store.given(stranded=found.stranded_journeys()):
        store.run("record/stranded_riders")
    if store.size("ingested.zones"):
        with store.given(by_origin=found.by_origin()):
            store.run("record/journey_cost_by_zone")
        summary["zones"] = store.rows("comparison/zones", plan=plan_id, number=comparison_id)
    summary["worst_losses"] = store.rows("comparison/losses", plan=plan_id, number=comparison_id)[:MOST_LOSSES]
    lines = ({**owner, "service_date": dates[row.pop("day")], **row} for row in found.by_line())
    store.insert_rows("syncline.journey_cost_by_line", lines)
    for columns in (each for each in found.connections if len(each["change"])):
        with store.given(changed=columns):
            store.run("record/changed_connections")
    for date, loads in zip(dates, found.loads, strict=True):
        with store.given(by_trip=loads.by_trip(), by_stretch=loads.by_stretch()):
            store.run("record/loads", date=date)
    return summary


def record_trips(store: Store, trips: TripChanges, comparison_id: int) -> None:
    dates = store.column("record/dates")

    def rows() -> Iterator[Row]:
        for row in trips.rows():
            for when in ("before", "after"):
                for name, end in (("departure", "start"), ("arrival", "end")):
                    row[f"{name}_{when}"] = (
                        None if (time_s := row.pop(f"{end}_{when}_s")) is None else clock_text(time_s)
                    )
            yield {"comparison_id": comparison_id, "service_date": dates[row.pop("day")], **row}

    in_order = sorted(rows(), key=lambda row: (row["line"], row["departure_before"] or row["departure_after"]))
    store.insert_rows("syncline.changed_trips", in_order)
