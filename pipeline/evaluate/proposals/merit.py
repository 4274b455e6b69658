"""What a proposal is worth when it is taken alone, and on how many people that rests."""

from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats
from syncline.evaluate.figures import figures
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.evaluate.terms import Waits

HANDFUL = 10  # People a day. A model cannot tell whether so few exist.


class Merit(NamedTuple):
    """Merits sort as proposals rank: a firm one above any that is not."""

    is_firm: bool
    gain: float


def merit_of(objective: Objective, alone: Score, is_modelled: bool) -> Merit:
    is_firm = not is_modelled or rests_on(objective, alone) >= HANDFUL
    return Merit(is_firm, stated_gain(objective, alone))


def stated_gain(objective: Objective, plan: Score) -> float:
    """Returns weighted minutes, on the measured days that the plan was not fitted to if there are any."""
    evaluator = plan.costing.evaluator
    if not (evaluator and plan.problem.has_measured_days):
        return objective.stated(objective.score.input) - objective.stated(plan)
    days = evaluator.on_measured_days
    return float(days.riders_in_period @ (days.before_s - days.costs_with(plan.shifts))) / 60


def rests_on(objective: Objective, alone: Score) -> float:
    """Returns the fewest people a day who get half of the gain."""
    return fewest_with_half(objective.gains(alone), objective.people) / alone.problem.days


def fewest_with_half(gains: Floats, people: Floats) -> float:
    """Each group of people shares its gain equally. The half is that of all gains less all losses."""
    winners = np.flatnonzero((gains > 0) & (people > 0))
    winners = winners[np.argsort(-gains[winners] / people[winners], kind="stable")]
    gain_so_far = np.cumsum(np.append(0, gains[winners]))
    people_so_far = np.cumsum(np.append(0, people[winners]))
    return float(np.interp(gains.sum() / 2, gain_so_far, people_so_far))


def is_harmless(objective: Objective, alone: Score) -> bool:
    """Of transfers, the expected cost is shown even where another is minimized."""
    before = objective.score.input
    if objective.terms_of(Waits) and figures(alone)["expected_cost"] > figures(before)["expected_cost"]:
        return False
    return objective.stated(alone) < objective.stated(before) and objective.passes(alone)
