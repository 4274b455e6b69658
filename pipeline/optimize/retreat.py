"""The one way back from a plan that the guard refuses: the sections that a breach names return to today's times."""

from collections.abc import Callable

import numpy as np

from syncline.basics.arrays import Ints
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score

MOST_RETREATS = 8


def retreated(objective: Objective, plan: Score, without: Callable[[Ints], Ints]) -> Score:
    """`without` gives the nearest shifts that keep every limit and do not move these sections.

    What is left may still do harm that no single section is to blame for.
    """
    blamed: set[int] = set()
    for _ in range(MOST_RETREATS):
        more = {section for breach in objective.breaches(plan) for section in breach.sections if section >= 0}
        if more <= blamed:
            break
        blamed |= more
        plan = objective.score(without(np.array(sorted(blamed), np.int64)))
    return plan
