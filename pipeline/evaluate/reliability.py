"""What a plan's gain rests on: how often connections are missed, and what is left if runs are later than assumed."""

from statistics import NormalDist
from typing import Any

import numpy as np

from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.evaluate.waits import lateness

WIDER_SPREAD_S = 120
_SPREADS = np.linspace(0, 5, 201)
_BEYOND = np.array([NormalDist().cdf(-each) for each in _SPREADS])


def missed_percent(score: Score) -> float:
    """Of the people who change in the periods, those whom lateness costs the run that the timetable offers them."""
    boards, batches = score.boards, score.problem.transfers.batches
    ready = boards.ready(which := np.flatnonzero(batches.in_period))
    slack = (boards.departure[boards.caught(ready)] - ready) / (score.costing.lateness.spread_s * batches.scale[which])
    chance = np.interp(slack, _SPREADS, _BEYOND) * ~batches.is_promised[which]
    return 100 * float(batches.passengers[which] @ chance) / (float(batches.passengers[which].sum()) or 1)


def reliability(objective: Objective, after: Score, is_vetted: bool) -> dict[str, Any]:
    before, is_measured, gain = objective.score.input, after.problem.is_measured, float(objective.gains(after).sum())
    is_tested = is_vetted and gain > 0
    return {
        "is_measured": is_measured,
        "assumed_spread_s": after.costing.lateness.spread_s,
        "missed_before_percent": missed_percent(before),
        "missed_after_percent": missed_percent(after),
        "at_120_s": None if is_measured else _when_later(before, after),
        "kept_twice_as_late_percent": 100 * objective.gain_twice_as_late(after) / gain if is_tested else None,
    }


def _when_later(before: Score, after: Score) -> dict[str, float | None]:
    costing, late, saved_s = after.costing, lateness(WIDER_SPREAD_S), None
    which = np.flatnonzero(after.problem.transfers.batches.in_period)
    old, new = (float(costing.prices.expected_costs(each.boards, late, which).sum()) for each in (before, after))
    if usual := costing.evaluator:
        wider = usual.with_spread(WIDER_SPREAD_S)
        saved_s = wider.mean(wider.before_s - wider.costs_with(after.shifts))
    return {"saved_s": saved_s, "expected_cost_cut_percent": 100 * (old - new) / (old or 1)}
