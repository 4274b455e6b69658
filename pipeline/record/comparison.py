"""Writes a comparison into the public tables, for a plan or for two feeds."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from syncline.basics.times import clock_text
from syncline.evaluate.comparison.trips import TripChanges
from syncline.settings.model import RunningTimeSettings
from syncline.store.connection import Row, Store

if TYPE_CHECKING:
    from syncline.evaluate.comparison.riders import Comparison


def record_riders(
    store: Store,
    found: "Comparison",
    plan_id: int | None = None,
    comparison_id: int | None = None,
    rules: RunningTimeSettings | None = None,
) -> Row:
    """Returns its part of the summary, which counts only the connections that someone uses on most days."""
    from syncline.evaluate.comparison.connections import NEVER  # numba is slow to load.

    owner, dates = {"plan_id": plan_id, "comparison_id": comparison_id}, store.column("record/dates")
    with store.given(routed=found.by_journey(), ends=(ends := found.first_and_last_ways())):
        store.run("record/journey_costs", "record/first_and_last_ways", **owner, never=NEVER)
    lines = ({**owner, "service_date": dates[row.pop("day")], **row} for row in found.by_line())
    store.insert_rows("syncline.journey_cost_by_line", lines)
    connections = Counter({"made": 0, "broken": 0, "tight": 0})
    for columns in (each for each in found.connections() if len(each["change"])):
        connections.update(columns["change"][columns["riders"] >= 0.5].tolist())
        with store.given(changed=columns):
            store.run("record/changed_connections")
    has_way, most = ends["last_after_s"] >= ends["first_after_s"], store.rows("record/highlights")
    ways = {"none_left": int(np.count_nonzero(~has_way))}
    for end in ("first", "last"):
        later_s = (ends[f"{end}_after_s"] - ends[f"{end}_before_s"])[has_way]
        ways |= {
            f"{end}_earlier": int(np.count_nonzero(later_s <= -60)),
            f"{end}_later": int(np.count_nonzero(later_s >= 60)),
        }
    return {
        "journeys": found.figures(),
        "replayed": found.by_day(rules or RunningTimeSettings()),
        "connections": dict(connections),
        "first_and_last_ways": ways,
        "gain_most": [row for row in most if row["clock_saved_s"] > 0],
        "lose_most": [row for row in reversed(most) if row["clock_saved_s"] < 0],
    }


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
