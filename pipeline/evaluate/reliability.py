"""What a plan's gain rests on: how often connections are missed, and what is left if runs are later than assumed."""

from typing import Any

import numpy as np

from syncline.basics.normal import chance_within
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.evaluate.waits import lateness

WIDER_SPREAD_S = 120


def missed_percent(score: Score) -> float:
    """Of the people who change in the periods, those whom lateness costs the run that the timetable offers them."""
    boards = score.boards
    batches = score.problem.transfers.batches
    ready = boards.ready(which := np.flatnonzero(batches.in_period))
    slack = (boards.departure[boards.caught(ready)] - ready) / (score.costing.lateness.spread_s * batches.scale[which])
    chance = chance_within(-slack) * ~batches.is_promised[which]
    return 100 * float(batches.passengers[which] @ chance) / (float(batches.passengers[which].sum()) or 1)


def reliability(objective: Objective, after: Score, is_vetted: bool) -> dict[str, Any]:
    before = objective.score.input
    is_measured = after.problem.is_measured
    gain = float(objective.gains(after).sum()) if is_vetted else 0.0
    return {
        "is_measured": is_measured,
        "assumed_spread_s": after.costing.lateness.spread_s,
        "missed_before_percent": missed_percent(before),
        "missed_after_percent": missed_percent(after),
        "at_120_s": None if is_measured else _when_later(before, after),
        "kept_twice_as_late_percent": 100 * objective.gain_twice_as_late(after) / gain if gain > 0 else None,
    }


def _when_later(before: Score, after: Score) -> dict[str, float | None]:
    saved_s = None
    old = _cost_when_later(before)
    new = _cost_when_later(after)
    if usual := after.costing.evaluator:
        wider = usual.with_spread(WIDER_SPREAD_S)
        saved_s = wider.mean(wider.before_s - after.costs_for(wider))
    return {"saved_s": saved_s, "expected_cost_cut_percent": 100 * (old - new) / (old or 1)}


def _cost_when_later(score: Score) -> float:
    in_periods = np.flatnonzero(score.problem.transfers.batches.in_period)
    return float(score.costing.prices.expected_costs(score.boards, lateness(WIDER_SPREAD_S), in_periods).sum())
