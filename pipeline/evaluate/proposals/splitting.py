"""Splits a plan into proposals, and keeps all of it that does no harm."""

import numpy as np

from syncline.basics.arrays import Ints
from syncline.evaluate.figures import figures
from syncline.evaluate.objective import Objective
from syncline.evaluate.proposals.groups import Groups, effects_of
from syncline.evaluate.scoring import Score
from syncline.evaluate.terms import Waits

MOST_PROPOSALS, FEWEST_CAPPED = 30, 6
ROUTED_CELLS = 1e9  # Hops times destinations, over all proposals: each is routed on its own.


def proposals_of(objective: Objective, plan: Score) -> tuple[Score, Ints]:
    """The plan, and each of its sections' proposal: 1 for the one that gains most, and 0 for a run that stays.

    A proposal that would harm riders when taken alone leaves the plan, or else joins the one that it needs.
    """
    problem, before = plan.problem, objective.score.input
    if not plan.shifts.any():
        return plan, problem.no_shifts()
    groups, days = (
        Groups(problem, plan.shifts, effects_of(objective, plan)),
        zip(problem.timetables, problem.demands, strict=True),
    )
    cells = sum(len(timetable.hops.call) * demand.chance.sum() for timetable, demand in days)
    groups.join_dependent()
    groups.join_least(int(np.clip(ROUTED_CELLS / max(cells, 1), FEWEST_CAPPED, MOST_PROPOSALS)))
    gains: dict[int, float] = {}
    while unjudged := [number for number in groups.members if number not in gains]:
        alone = objective.score(groups.shifts_of(number := unjudged[0]), near=before)
        if len(groups.members) == 1 or is_harmless(objective, alone):
            gains[number] = objective.stated(before) - objective.stated(alone)
            continue
        rest = objective.score(plan.shifts - alone.shifts, near=before)
        if objective.stated(rest) <= objective.stated(plan) and objective.passes(rest):
            plan = rest
            groups.drop(number)
        else:
            gains.pop(groups.join(number), None)
    return plan, groups.numbered(gains)


def is_harmless(objective: Objective, alone: Score) -> bool:
    """Of transfers, the expected cost is shown even where another is minimized."""
    before = objective.score.input
    if objective.terms_of(Waits) and figures(alone)["expected_cost"] > figures(before)["expected_cost"]:
        return False
    return objective.stated(alone) < objective.stated(before) and objective.passes(alone)
