"""Each date's vehicles and loads, today and with the edits, as the views draw them."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from syncline.basics.times import HOUR
from syncline.evaluate.comparison.trips import operating
from syncline.evaluate.figures import compared
from syncline.evaluate.scoring import EditedScore, Score
from syncline.evaluate.vehicles.meter import block_links
from syncline.evaluate.vehicles.turns import turn_faults, turns_at
from syncline.model.trips import Trips
from syncline.store.connection import Row

if TYPE_CHECKING:
    from syncline.evaluate.comparison.loads import LoadChanges


def operations_view(after: Score) -> list[Row]:
    comparison = compared(after)
    today = after.overlay.today if isinstance(after, EditedScore) else after.problem
    return [
        {
            "before": _fleet(old),
            "after": _fleet(new),
            "operating": operating([old], [new]),
            "loads": comparison and _loads(comparison.loads[day]),
        }
        for day, (old, new) in enumerate(zip(today.trips, after.trips, strict=True))
    ]


def _fleet(trips: Trips) -> Row:
    """Returns each vehicle's trips in turn. Where there are no blocks, they are those that the meter gives it."""
    work = trips.work
    assert trips.rules
    turns = turns_at(trips.rules, work.terminals)
    links = block_links(work, trips.rules)
    rows = np.arange(len(work))
    empty_s = turns.spent_after(work, links).empty_s
    needed_s = np.where(links < 0, 0, turns.needed_s(work, rows, links))
    verdicts = {fault.row: fault.kind for fault in turn_faults(work, trips.rules)}
    firsts = np.setdiff1d(rows, links)
    vehicles = []
    for row in firsts[np.argsort(work.start_s[firsts], kind="stable")].tolist():
        own = []
        while row >= 0:
            own.append([int(work.run[row]), work.block[row], round(empty_s[row]), needed_s[row], verdicts.get(row)])
            row = int(links[row])
        vehicles.append(own)
    return {"is_estimate": not any(work.block), "vehicles": vehicles}


def _loads(changes: "LoadChanges") -> Row:
    """Returns the rows that `sql/comparison` gives for a stored plan, and the peak load of each trip."""
    by_hour: dict[tuple[str, str, int], Row] = defaultdict(dict)
    for trip in _rows(changes.by_trip()):
        hour = trip["start_s"] // HOUR
        row = by_hour[trip["line"], trip["towards"], hour]
        row |= {"line": trip["line"], "towards": trip["towards"], "hour": hour, "capacity": trip["capacity"]}
        for when in ("before", "after"):
            row[f"load_{when}"] = max(row.get(f"load_{when}", 0), round(trip[f"peak_load_{when}"], 1))
    by_stop: dict[int, Row] = defaultdict(dict)
    for cell in _rows(changes.by_stretch()):
        row = by_stop[cell["stretch"]]
        row |= {name: cell[name] for name in ("line", "towards", "from_stop")}
        for name in ("load_before", "load_after"):
            row[name] = row.get(name, 0) + cell[name]
    return {
        "loads_by_hour": [row for _, row in sorted(by_hour.items())],
        "loads_by_stop": list(by_stop.values()),
        "peaks": np.column_stack([changes.after.run, changes.after.peak_load.round()]).astype(int).tolist(),
    }


def _rows(columns: dict[str, np.ndarray]) -> list[Row]:
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in values]
