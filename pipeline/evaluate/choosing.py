"""The objective that the settings ask for."""

from functools import partial

from syncline.evaluate.guard import transfer_breaches
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Costing, Scorer
from syncline.evaluate.terms import Term, Waits, uneven_gaps
from syncline.evaluate.waits import Prices, fine_lateness, lateness
from syncline.model.problem import Problem
from syncline.settings.model import Settings

LEAST_PRICE = 0.01  # A budget is met by raising it.


def objective_for(problem: Problem, settings: Settings) -> Objective:
    batches = problem.transfers.batches
    evaluator = None
    if problem.demands:  # numba is slow to load.
        from syncline.evaluate.journeys.evaluator import Evaluator
        from syncline.evaluate.journeys.objective import journey_objective

        evaluator = Evaluator.of(problem.demands, problem.timetables, settings.journeys, not settings.has_demand)
    usual_s = settings.expected_spread_s
    width_s = 5 if settings.move == "trips" else 20
    late = fine_lateness(usual_s, max(usual_s // 6, 1)) if problem.is_measured else lateness(usual_s)
    scorer = Scorer(Costing(problem, Prices.of(batches, settings.cost), late, evaluator))
    most_moved = settings.most_moved(problem.runs_moved(problem.no_shifts() + 1))
    if evaluator and settings.goal == "journeys":
        late = late if problem.is_measured else fine_lateness(settings.journey_spread_s, width_s)
        objective = journey_objective(scorer, evaluator, late, most_moved)
    else:
        terms: list[Term] = [Waits(batches.weight * batches.in_period, settings.spread_s > 0 or problem.is_measured)]
        terms += [uneven_gaps(scorer, settings.cost)] if settings.move == "trips" else []
        guard = partial(transfer_breaches, walk_up_rise_percent=settings.limits.walk_up_rise_percent)
        objective = Objective(scorer, tuple(terms), guard, most_moved)
    if (settings.move, settings.goal) == ("lines", "transfers"):  # The paper's model has no price on a change.
        return objective
    return objective.priced(max(settings.search.least_gain_per_run, LEAST_PRICE * (most_moved is not None)))
