"""Splits a plan into proposals, and keeps all of it that does no harm."""

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.progress import counting
from syncline.evaluate.objective import Objective
from syncline.evaluate.proposals.groups import Groups, effects_of
from syncline.evaluate.proposals.merit import Merit, is_harmless, merit_of
from syncline.evaluate.proposals.sifting import Failing, sift
from syncline.evaluate.scoring import Score
from syncline.evaluate.terms import Changes

MOST_PROPOSALS = 30
FULL_LIST = 15  # However large the network.
HURRIED_LIST = 3
ROUTED_CELLS = 2e8  # Hops times destinations, over all proposals: each is routed on its own.


def proposals_of(
    objective: Objective, plan: Score, is_hurried: bool = False, is_modelled: bool = False
) -> tuple[Score, Ints]:
    """Returns the plan, and each of its sections' proposal: 1 for the best, and 0 for a run that stays.

    A proposal that would harm riders when taken alone leaves the plan, or else joins the one that it needs. In the
    paper's model, which has no price on a change, it always joins: a line there moves as one.
    """
    problem = plan.problem
    before = objective.score.input
    if not plan.shifts.any():
        return plan, problem.no_shifts()
    groups = Groups(problem, plan.shifts, effects_of(objective, plan))
    groups.join_dependent()
    affordable = ROUTED_CELLS / problem.routed_cells
    fewest = HURRIED_LIST if is_hurried else FULL_LIST
    groups.join_least(int(np.clip(affordable, fewest, MOST_PROPOSALS)))
    merits: dict[int, Merit] = {}

    def judged(plan: Score, number: int) -> Score | Failing:
        """The group gets its merit, or leaves the plan, or joins another group that is then judged again."""
        alone = objective.score(groups.shifts_of(number), near=before)
        if len(groups.members) == 1 or is_harmless(objective, alone):
            merits[number] = merit_of(objective, alone, is_modelled)
            return plan
        rest = objective.score(plan.shifts - alone.shifts, near=before)
        if objective.terms_of(Changes) and objective.stated(rest) <= objective.stated(plan) and objective.passes(rest):
            groups.drop(number)
            return rest
        merits.pop(groups.join(number), None)
        return Failing.HARMS

    while unjudged := [number for number in groups.members if number not in merits]:
        if evaluator := getattr(objective, "evaluator", None):
            evaluator.foresee(list(map(groups.shifts_of, unjudged)), "Routing the riders of each proposal")
        plan = sift(plan, counting("Splitting the plan into proposals", unjudged), judged).plan
    return plan, groups.numbered(merits)


def within_hours(objective: Objective, shifts: Ints, numbers: Ints, more_hours_percent: float) -> tuple[Score, Ints]:
    """Returns the plan and the proposals that the hours allow, of which the best are taken first."""
    before = objective.score.input

    def with_proposal(plan: Score, number: int) -> Score | Failing:
        together = objective.score(plan.shifts + np.where(numbers == number, shifts, 0), near=before)
        if not before.problem.is_affordable(together.shifts, more_hours_percent):
            return Failing.TOO_DEAR
        return together if objective.passes(together) else Failing.HARMS

    plan, kept, _ = sift(before, counting("Testing proposals", range(1, numbers.max() + 1)), with_proposal)
    ranks = np.zeros(numbers.max() + 1, np.int64)
    ranks[kept] = np.arange(1, len(kept) + 1)
    return plan, ranks[numbers]
