"""Takes back the moves that gain only while riders are held on their paths.

Where trips are rare, riders choose other ways after a small move, so a plan can hold good moves and bad ones and gain
nothing as a whole.
"""

import numpy as np

from syncline.evaluate.objective import Objective
from syncline.evaluate.proposals.groups import bound_together
from syncline.evaluate.scoring import Score

PATIENCE = 12  # If none of this many is better left out, the rest are not tried.


def weeded(objective: Objective, plan: Score, routings: int) -> Score:
    """Each group of moves is tried without, by the objective itself. With too many, neighbours in time go together."""
    group, start_s = bound_together(plan.problem, plan.shifts), plan.problem.sections.start_s
    numbers, firsts = np.unique(group[:-1], return_index=True)
    in_turn = numbers[numbers >= 0][np.argsort(start_s[firsts[numbers >= 0]], kind="stable")]
    given = plan
    for tried, own in enumerate(np.array_split(in_turn, min(routings, len(in_turn))) if len(in_turn) else ()):
        if tried == PATIENCE and plan is given:
            break
        rest = objective.score(plan.shifts * ~np.isin(group, own))
        if objective(rest) < objective(plan) and (objective.passes(rest) or not objective.passes(plan)):
            plan = rest
    return plan
