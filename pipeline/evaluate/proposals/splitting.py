"""Splits a plan into proposals, and keeps all of it that does no harm."""

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.progress import Step, counting
from syncline.evaluate.figures import figures
from syncline.evaluate.objective import Objective
from syncline.evaluate.proposals.groups import Groups, effects_of
from syncline.evaluate.scoring import Score
from syncline.evaluate.terms import Changes, Waits

MOST_PROPOSALS, USUAL_PROPOSALS, FEWEST_CAPPED = 30, 6, 3
ROUTED_CELLS = 2e8  # Hops times destinations, over all proposals: each is routed on its own.


def proposals_of(objective: Objective, plan: Score, is_hurried: bool = False) -> tuple[Score, Ints]:
    """The plan, and each of its sections' proposal: 1 for the one that gains most, and 0 for a run that stays.

    A proposal that would harm riders when taken alone leaves the plan, or else joins the one that it needs. In the
    paper's model, which has no price on a change, it always joins: a line there moves as one.
    """
    problem, before = plan.problem, objective.score.input
    if not plan.shifts.any():
        return plan, problem.no_shifts()
    groups = Groups(problem, plan.shifts, effects_of(objective, plan))
    groups.join_dependent()
    affordable = ROUTED_CELLS / problem.routed_cells
    fewest = FEWEST_CAPPED if is_hurried or affordable < 1 else USUAL_PROPOSALS
    groups.join_least(int(np.clip(affordable, fewest, MOST_PROPOSALS)))
    gains: dict[int, float] = {}
    step = Step("Splitting the plan into proposals")
    while unjudged := [number for number in groups.members if number not in gains]:
        step.reached(len(gains) / len(groups.members))
        alone = objective.score(groups.shifts_of(number := unjudged[0]), near=before)
        if len(groups.members) == 1 or is_harmless(objective, alone):
            gains[number] = objective.stated(before) - objective.stated(alone)
            continue
        rest = objective.score(plan.shifts - alone.shifts, near=before)
        if objective.terms_of(Changes) and objective.stated(rest) <= objective.stated(plan) and objective.passes(rest):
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


def sifted(objective: Objective, shifts: Ints, numbers: Ints, more_hours_percent: float | None) -> tuple[Score, Ints]:
    """Those of a plan's proposals that gain for this objective's riders too, as far as the hours allow. Best first."""
    before, gains = objective.score.input, {}
    for number in counting("Testing proposals", np.unique(numbers[numbers > 0]).tolist()):
        if is_harmless(objective, alone := objective.score(shifts * (numbers == number), near=before)):
            gains[number] = objective.stated(before) - objective.stated(alone)
    kept: list[int] = []
    for number in sorted(gains, key=lambda each: -gains[each]):
        kept += [number] * before.problem.is_affordable(shifts * np.isin(numbers, [*kept, number]), more_hours_percent)
    while not objective.passes(plan := objective.score(shifts * np.isin(numbers, kept), near=before)):
        kept.pop()
    ranks = np.zeros(numbers.max() + 1, np.int64)
    ranks[kept] = np.arange(1, len(kept) + 1)
    return plan, ranks[numbers]
