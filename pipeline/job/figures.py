"""A timetable's costs, summed for the summary and batch by batch for the tables."""

from typing import Any

import numpy as np

from syncline.arrays import Bools
from syncline.clock import period_text
from syncline.optimize.guard import Outcome
from syncline.store.connection import Store


def basis(store: Store) -> dict[str, Any]:
    """The dates and periods that the figures cover, and the passengers that they leave out."""
    periods = store.execute("select distinct start_s, end_s from derived.periods order by all").fetchall()
    return {
        "dates": [str(date) for (date,) in store.execute("from derived.dates order by 1").fetchall()],
        "periods": [period_text(*period) for period in periods],
        "unserved": store.value("select round(coalesce(sum(passengers), 0), 3) from derived.counts where feeders = 0"),
    }


def figures(outcome: Outcome, which: Bools | slice) -> dict[str, float]:
    passengers = outcome.timetable.problem.batches.passengers[which]
    return {
        "cost": float(outcome.cost[which].sum()),
        "expected_cost": float(outcome.expected_cost[which].sum()),
        "mean_wait_s": float((passengers * outcome.wait_s[which]).sum() / (passengers.sum() or 1)),
        "passengers": round(float(passengers.sum()), 6),
    }


def stranded(outcome: Outcome) -> float:
    """Passengers in the periods who find no onward run within the longest wait."""
    problem = outcome.timetable.problem
    is_stranded = problem.batches.in_period & (outcome.wait_s >= problem.cost.longest_wait_s)
    return round(float(problem.batches.passengers[is_stranded].sum()), 6)


def batch_columns(outcome: Outcome) -> dict[str, Any]:
    timetable = outcome.timetable
    batches, ready = timetable.problem.batches, timetable.ready()
    slot, shift_s = timetable.caught(ready), outcome.shifts[batches.feeder]
    further_s = np.append(timetable.problem.onward.further_s, 0)[timetable.call[slot]]
    whole_numbers = {
        "onward_run": timetable.run[slot],
        "arrival_s": batches.arrival_s + shift_s,
        "departure_s": timetable.departure[slot] - ready + batches.ready_s + shift_s + further_s,
        "missed_by_s": np.where(timetable.run[slot - 1] >= 0, ready - timetable.departure[slot - 1], -1),
        "wait_s": outcome.wait_s,
    }
    return {
        **{name: values.astype(np.int32) for name, values in whole_numbers.items()},
        "in_period": batches.in_period,
        "is_stranded": outcome.wait_s >= timetable.problem.cost.longest_wait_s,
        "cost": outcome.cost,
        "expected_cost": outcome.expected_cost,
    }
