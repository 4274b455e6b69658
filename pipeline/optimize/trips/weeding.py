"""Takes back the moves that gain only while riders are held on their paths.

Where trips are rare, riders choose other ways after a small move, so a plan can hold good moves and bad ones and gain
nothing as a whole.
"""

import numpy as np

from syncline.evaluate.objective import Objective
from syncline.evaluate.proposals.groups import bound_together
from syncline.evaluate.proposals.sifting import Failing, sift
from syncline.evaluate.scoring import Score

PATIENCE = 12  # If none of this many is better left out, the rest are not tried.


def weeded(objective: Objective, plan: Score, routings: int) -> Score:
    """Each group of moves is tried without, by the objective itself. With too many, neighbours in time go together."""
    group = bound_together(plan.problem, plan.shifts)
    numbers, firsts = np.unique(group[:-1], return_index=True)
    start_s = plan.problem.sections.start_s[firsts[numbers >= 0]]
    in_turn = numbers[numbers >= 0][np.argsort(start_s, kind="stable")]
    parts = np.array_split(in_turn, min(routings, len(in_turn))) if len(in_turn) else []

    def without(plan: Score, part: int) -> Score | Failing:
        rest = objective.score(np.where(np.isin(group, parts[part]), 0, plan.shifts))
        is_better = objective(rest) < objective(plan) and (objective.passes(rest) or not objective.passes(plan))
        return rest if is_better else Failing.HARMS

    return sift(plan, range(len(parts)), without, patience=PATIENCE).plan
