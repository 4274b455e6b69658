"""What a plan's gain rests on: how often connections are missed, and what is left if runs are later than assumed."""

from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from syncline.evaluate.figures import journey_figures
from syncline.evaluate.scoring import Score, Scorer
from syncline.evaluate.waits import lateness

WIDER_SPREAD_S = 120
_SPREADS = np.linspace(0, 5, 201)
_BEYOND = np.array([NormalDist().cdf(-each) for each in _SPREADS])


def missed_percent(score: Score) -> float:
    """Of the people who change in the periods, those whom lateness costs the run that the timetable offers them."""
    timetable, batches = score.timetable, score.problem.transfers.batches
    ready = timetable.ready(which := np.flatnonzero(batches.in_period))
    slack = (timetable.departure[timetable.caught(ready)] - ready) / (
        score.scorer.lateness.spread_s * batches.scale[which]
    )
    chance = np.interp(slack, _SPREADS, _BEYOND) * ~batches.is_promised[which]
    return 100 * float(batches.passengers[which] @ chance) / (float(batches.passengers[which].sum()) or 1)


def reliability(after: Score) -> dict[str, Any]:
    before, is_measured = after.scorer.input, after.problem.is_measured
    return {
        "is_measured": is_measured,
        "assumed_spread_s": after.scorer.lateness.spread_s,
        "missed_before_percent": missed_percent(before),
        "missed_after_percent": missed_percent(after),
        "at_120_s": None if is_measured else _when_later(before, after),
    }


def _when_later(before: Score, after: Score) -> dict[str, float | None]:
    scorer, late, saved_s = after.scorer, lateness(WIDER_SPREAD_S), None
    which = np.flatnonzero(after.problem.transfers.batches.in_period)
    old, new = (float(scorer.prices.expected_costs(each.timetable, late, which).sum()) for each in (before, after))
    if scorer.travel:
        variances = (np.full(len(each.hops.call), WIDER_SPREAD_S**2 / 2) for each in after.problem.networks)
        networks = tuple(
            replace(each, hops=each.hops._replace(departure_variance=variance, arrival_variance=variance))
            for each, variance in zip(after.problem.networks, variances, strict=True)
        )
        problem = replace(after.problem, networks=networks)
        wider = Scorer(problem, scorer.prices, late, type(scorer.travel)(problem, scorer.travel.settings))
        saved_s = (journey_figures(wider(after.shifts)) or {})["saved_s"]
    return {"saved_s": saved_s, "expected_cost_cut_percent": 100 * (old - new) / (old or 1)}
