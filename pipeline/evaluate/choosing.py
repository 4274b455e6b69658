"""The objective that the settings ask for."""

from functools import partial

import numpy as np

from syncline.evaluate.guard import transfer_breaches
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Scorer
from syncline.evaluate.terms import Changes, Term, Waits, uneven_gaps
from syncline.evaluate.waits import Prices, fine_lateness, lateness
from syncline.model.problem import Problem
from syncline.settings.model import Settings


def objective_for(problem: Problem, settings: Settings) -> Objective:
    batches, travel = problem.transfers.batches, None
    if problem.networks:  # numba is slow to load.
        from syncline.evaluate.journeys.objective import journey_objective
        from syncline.evaluate.journeys.travel import Travel

        travel = Travel(problem, settings.journeys)
    scorer = Scorer(problem, Prices.of(batches, settings.cost), lateness(settings.expected_spread_s), travel)
    steering: tuple[Term, ...] = ()
    if settings.move == "trips":
        steering = (
            Changes(np.where(problem.is_planned(), settings.search.least_gain_per_run, 0.0), problem.no_shifts()),
        )
    if travel and settings.goal == "journeys":
        late = fine_lateness(settings.journey_spread_s, 5 if settings.move == "trips" else 20)
        return journey_objective(scorer, travel, late, steering)
    terms = (
        Waits(batches.weight * batches.in_period, settings.spread_s > 0),
        *([uneven_gaps(scorer, settings.cost), *steering] if steering else ()),
    )
    return Objective(
        scorer, terms, partial(transfer_breaches, walk_up_rise_percent=settings.limits.walk_up_rise_percent)
    )
