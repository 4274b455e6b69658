"""A timetable's costs, summed for the summary and batch by batch for the tables."""

from typing import Any

import numpy as np

from syncline.evaluate.scoring import Score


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


def journey_figures(before: Score, after: Score) -> dict[str, float] | None:
    """Per rider, over the journeys of the periods that had a way."""
    if not (evaluator := after.costing.evaluator):
        return None
    before_s = before.journey_s
    riders, saved_s = (
        evaluator.riders * evaluator.in_period * (before_s < evaluator.no_way_s),
        before_s - after.journey_s,
    )
    share = riders / (riders.sum() or 1)
    return {
        "riders": round(float(riders.sum()), 3),
        "before_s": float(share @ before_s),
        "after_s": float(share @ after.journey_s),
        "saved_s": float(share @ saved_s),
        "gain_a_minute_percent": 100 * float(share[saved_s >= 60].sum()),
        "lose_a_minute_percent": 100 * float(share[saved_s <= -60].sum()),
    }


def journey_columns(before: Score, after: Score) -> dict[str, Any]:
    if not (evaluator := after.costing.evaluator):
        return {}
    weights = evaluator.settings
    columns = {name: evaluator.column(name) for name in ("origin", "destination", "hour", "in_period")}
    columns |= {"day": evaluator.day, "riders": evaluator.riders}
    old_parts = evaluator.parts(evaluator.today)
    for when, score in (("before", before), ("after", after)):
        riding_s, walking_s, changes, lost = (
            old_parts if score is before else evaluator.parts(evaluator.shifted(score.shifts))
        ).T.copy()
        rest_s = score.journey_s - riding_s - walking_s - weights.change_penalty_s * changes - weights.no_way_s * lost
        columns |= {
            f"cost_{when}_s": score.journey_s,
            f"riding_{when}_s": riding_s,
            f"waiting_{when}_s": np.maximum(rest_s, 0) / weights.wait_weight,
            f"walking_{when}_s": walking_s,
            f"changes_{when}": changes,
            f"no_way_{when}": np.maximum(lost, 0).round(5),
        }
    is_listed = (before.journey_s < evaluator.no_way_s) & ~evaluator.column("is_assumed")
    return {name: values[is_listed] for name, values in columns.items()}


def stranded(score: Score) -> float:
    """Passengers in the periods who find no onward run within the longest wait."""
    batches = score.problem.transfers.batches
    return round(float(batches.passengers[batches.in_period & score.is_stranded].sum()), 6)


def batch_columns(score: Score) -> dict[str, Any]:
    boards, batches = score.boards, score.problem.transfers.batches
    ready = boards.ready()
    slot, shift_s = boards.caught(ready, boards.transfers.caught), score.shifts[batches.feeder]
    further_s = np.append(boards.transfers.onward.further_s, 0)[boards.call[slot]]
    whole_numbers = {
        "onward_run": np.append(score.problem.sections.run, -1)[boards.section[slot]],
        "arrival_s": batches.arrival_s + shift_s,
        "departure_s": boards.departure[slot] - ready + batches.ready_s + shift_s + further_s,
        "missed_by_s": np.where(boards.section[slot - 1] >= 0, ready - boards.departure[slot - 1], -1),
        "wait_s": score.wait_s,
    }
    columns = {
        **{name: values.astype(np.int32) for name, values in whole_numbers.items()},
        "in_period": batches.in_period,
        "is_stranded": score.is_stranded,
        "cost": score.cost,
        "expected_cost": score.expected_cost,
    }
    order = np.argsort(batches.number) if score.problem.is_measured else slice(None)
    return {name: values[order] for name, values in columns.items()}
