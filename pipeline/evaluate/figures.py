"""A timetable's costs, summed for the summary and batch by batch for the tables."""

from typing import TYPE_CHECKING, Any

import numpy as np

from syncline.evaluate.scoring import Score

if TYPE_CHECKING:
    from syncline.evaluate.comparison.riders import Comparison


def figures(score: Score, all_hours: bool = False) -> dict[str, float]:
    batches = score.problem.transfers.batches
    which = slice(None) if all_hours else batches.in_period
    passengers = batches.passengers[which]
    return {
        "cost": float(score.cost[which].sum()),
        "expected_cost": float(score.expected_cost[which].sum()),
        "mean_wait_s": float((passengers * score.wait_s[which]).sum() / (passengers.sum() or 1)),
        "passengers": round(float(passengers.sum()), 6),
    }


def compared(score: Score) -> "Comparison | None":
    """Its riders' journeys against today's, where journeys are known."""
    if not (evaluator := score.costing.evaluator):
        return None
    from syncline.evaluate.comparison.riders import Comparison  # numba is slow to load.

    return Comparison(evaluator, score.timetables(evaluator.on_measured_days), score.costs_for)


def effect_of(before: Score, after: Score) -> dict[str, Any]:
    """What riders gain and lose, without the tables of a whole comparison."""
    found = compared(after)
    return {"journeys": found and found.effect(), "before": figures(before), "after": figures(after)}


def stranded(score: Score) -> float:
    """Passengers in the periods who find no onward run within the longest wait."""
    batches = score.problem.transfers.batches
    return round(float(batches.passengers[batches.in_period & score.is_stranded].sum()), 6)


def batch_columns(score: Score) -> dict[str, Any]:
    boards = score.boards
    batches = score.problem.transfers.batches
    ready = boards.ready()
    slot = boards.caught(ready, boards.transfers.caught)
    shift_s = score.shifts[batches.feeder]
    further_s = np.append(boards.transfers.onward.further_s, 0)[boards.call[slot]]
    whole_numbers = {
        "batch_id": batches.number,
        "feeder_run": score.problem.sections.run[batches.feeder],
        "onward_run": np.append(score.problem.sections.run, -1)[boards.section[slot]],
        "arrival_s": batches.arrival_s + shift_s,
        "departure_s": boards.departure[slot] - ready + batches.ready_s + shift_s + further_s,
        "missed_by_s": np.where(boards.section[slot - 1] >= 0, ready - boards.departure[slot - 1], -1),
        "wait_s": score.wait_s,
    }
    return {
        **{name: values.astype(np.int32) for name, values in whole_numbers.items()},
        "passengers": batches.passengers,
        "in_period": batches.in_period,
        "is_stranded": score.is_stranded,
        "cost": score.cost,
        "expected_cost": score.expected_cost,
    }
