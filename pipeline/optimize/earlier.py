"""Carrying the shifts of an earlier plan over to a changed feed."""

import numpy as np

from syncline.basics.arrays import Ints
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.optimize.graph import Edges, strides_of
from syncline.optimize.lines.period import PeriodRuns, nodes_of
from syncline.optimize.retreat import retreated
from syncline.settings.model import Settings


def still_sound(objective: Objective, edges: Edges, earlier: Ints, settings: Settings) -> Score | None:
    """As much of an earlier plan as today's limits and the guard allow."""
    problem = objective.score.problem
    before = objective.score.input
    steps = earlier // settings.step_s * np.isin(np.arange(len(earlier)), edges.head)
    # Within a period that the user chose, a line moves as one, new runs included.
    as_one = problem.periods if settings.move == "lines" and len(problem.periods) == 1 else []
    node = nodes_of([PeriodRuns(before, period, settings) for period in as_one], len(steps))
    merged = edges.merged(node, int(node.max()) + 1)
    wishes = np.zeros(merged.nodes, np.int64)
    strides = np.ones(merged.nodes, np.int64)
    wishes[node] = steps
    strides[node] = strides_of(problem, settings)
    for line in np.unique(node[node > problem.clock]):
        values, uses = np.unique(steps[node == line], return_counts=True)
        wishes[line] = values[uses.argmax()]

    def without(sections: Ints) -> Ints:
        allowed = wishes.copy()
        ties = np.zeros(len(problem.limits.first), bool)
        allowed[node[sections]] = 0
        allowed = merged.shrunk(allowed, strides)
        while ((fallen := problem.limits.broken_by(allowed[node] * settings.step_s)) & ~ties).any():
            ties |= fallen  # These runs have parted, but no longer by enough.
            allowed = Edges.of(problem, settings.step_s, ties).merged(node, merged.nodes).shrunk(allowed, strides)
        return allowed[node] * settings.step_s

    score = retreated(objective, objective.score(without(np.empty(0, np.int64))), without)
    return score if score.shifts.any() and objective.passes(score) else None
