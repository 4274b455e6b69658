"""How much the search may route besides its own reviews, and what it spends that on.

The spare routings follow from the size of the network and `search.effort`, so that a seed gives the same plan on any
machine. Only under a clock limit do they follow from the time that a review takes.
"""

from typing import NamedTuple

import numpy as np

from syncline.model.problem import Problem
from syncline.optimize.progress import Stop

SPARE_CELLS = 2.4e8  # A cell is a hop for one destination.
ROUTING_SHARE = 0.2  # Of a clock limit.
ROUTINGS_IN_A_REVIEW = 4  # A review also loads the riders.
MOST_NEAR_MISSES = 8
MOST_WEEDINGS = 100
MOST_COARSE_LINES = 60
# With fewer spare routings than these, a step is left out.
FEWEST_TO_WEED = 12
FEWEST_TO_MOVE_LINES = 16
FEWEST_TO_TRY = 24


class Effort(NamedTuple):
    """The most routings of each step. A step that has none is left out."""

    near_misses: int = 0
    weedings: int = 0
    trials: int = 0
    moves_lines: bool = True
    review_s: float = 0.0  # Measured only under a clock limit.


def effort_for(problem: Problem, is_routed: bool, factor: float, stop: Stop, review_s: float) -> Effort:
    if not is_routed:
        return Effort()
    if stop.seconds:
        spare = int(ROUTINGS_IN_A_REVIEW * ROUTING_SHARE * stop.seconds / max(review_s, 1e-3))
        weedings = spare // 3 if spare >= FEWEST_TO_TRY else 0  # The trials need most of the time.
    else:
        spare = int(factor * SPARE_CELLS / problem.routed_cells)
        weedings = 8 * spare if spare >= FEWEST_TO_WEED else 0
    has_few_lines = len(np.unique(problem.sections.line)) <= MOST_COARSE_LINES * factor
    return Effort(
        near_misses=min(spare // 4, MOST_NEAR_MISSES),
        weedings=min(weedings, MOST_WEEDINGS),
        trials=4 * spare if spare >= FEWEST_TO_TRY else 0,
        moves_lines=has_few_lines and spare >= FEWEST_TO_MOVE_LINES,
        review_s=review_s,
    )
