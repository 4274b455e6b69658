"""Keeps only the proposals that a scheduler could defend: small, worth a new timetable, and not by luck."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import shortest_path

from syncline.basics.arrays import Floats, Ints
from syncline.basics.progress import counting
from syncline.evaluate.objective import Objective
from syncline.evaluate.proposals.groups import Effects, Groups, bound_together, effects_of, needs, planned_runs
from syncline.evaluate.proposals.merit import Merit, is_harmless, merit_of
from syncline.evaluate.proposals.sifting import Failing, sift
from syncline.evaluate.scoring import Score
from syncline.evaluate.terms import Waits
from syncline.model.problem import Problem
from syncline.model.transfers import Transfers
from syncline.settings.model import ProposalSettings

UNSEEN_SHARE = 1 / 3
LEAST_SHARE = 1e-3  # Of any riders stays in the search, so that its guard protects their way.
TRIED_FOR_EACH = 3


class Vetting:
    """Hides a third of the riders, drawn one by one, from the search. `fitted` is the problem without them."""

    def __init__(self, objective: Objective, settings: ProposalSettings, seed: int) -> None:
        self._objective = objective
        self._settings = settings
        self._random = np.random.default_rng(seed)
        problem = objective.score.problem
        evaluator = objective.score.costing.evaluator
        if evaluator and not objective.terms_of(Waits):
            shares = [self._hidden(demand.riders) for demand in problem.demands]
            seen = (
                replace(each, riders=_without(each.riders, own))
                for each, own in zip(problem.demands, shares, strict=True)
            )
            self.fitted = replace(problem, demands=tuple(seen))
            self._unseen = np.concatenate([own[each.rows] for own, each in zip(shares, evaluator.routers, strict=True)])
        else:
            transfers = problem.transfers
            self._unseen = self._hidden(transfers.batches.passengers)
            batches = replace(transfers.batches, passengers=_without(transfers.batches.passengers, self._unseen))
            self.fitted = replace(problem, transfers=Transfers(batches, transfers.onward, transfers.longest_wait_s))

    def proposals_of(
        self, found: Score, more_hours_percent: float | None, step_s: int, is_modelled: bool
    ) -> tuple[Score, Ints, dict[str, int]]:
        """Returns what is left of the plan, each of its sections' proposal, and how many proposals failed each test."""
        objective = self._objective
        problem = found.problem
        if not found.shifts.any():
            return found, problem.no_shifts(), {}
        effects = effects_of(objective, found)
        shifts, vanished = _trimmed(problem, found.shifts, effects, self._settings.most_trips)
        groups = Groups(problem, shifts, effects)
        groups.join_dependent(self._settings.most_trips)
        merits: dict[int, Merit] = {}

        def with_group(plan: Score, number: int) -> Score | Failing:
            own = _affordable(plan, groups.shifts_of(number), more_hours_percent, math.lcm(step_s, 60))
            if own is None:
                return Failing.TOO_DEAR
            alone = objective.score(own, near=objective.score.input)
            if failing := self._failing(alone):
                return failing
            together = objective.score(plan.shifts + own, near=plan)
            further = objective.stated(plan) - objective.stated(together)
            if further < objective.gains(alone).sum() / 2 or not objective.passes(together):
                return Failing.TOO_LITTLE  # It competes with a better one.
            merits[number] = merit_of(objective, alone, is_modelled)
            return together

        tried = counting("Testing proposals", groups.best_first()[: TRIED_FOR_EACH * self._settings.most])
        plan, _, declined = sift(objective.score.input, tried, with_group, most=self._settings.most)
        declined[Failing.TOO_LARGE] += vanished
        moves = problem.sections_of(problem.sections.run[np.flatnonzero(plan.shifts)])
        counts = {str(name): declined[name] for name in Failing if declined[name]}
        return plan, np.where(moves, groups.numbered(merits), 0), counts

    def _failing(self, alone: Score) -> Failing | None:
        objective = self._objective
        gains = objective.gains(alone)
        least = self._settings.kept_share * gains.sum()
        if gains.sum() < self._settings.least_gain * alone.problem.days:
            return Failing.TOO_LITTLE
        if not is_harmless(objective, alone):
            return Failing.HARMS
        if gains @ self._unseen / UNSEEN_SHARE < least:
            return Failing.NOT_FOR_OTHERS
        if evaluator := alone.costing.evaluator:
            clock = evaluator.on_the_clock
            if evaluator.mean(clock.before_s - clock.costs_with(alone.shifts)) <= 0:
                return Failing.NOT_ON_THE_CLOCK
        return Failing.NOT_WHEN_LATER if objective.gain_twice_as_late(alone) < least else None

    def _hidden(self, people: Floats) -> Floats:
        whole = np.maximum(np.rint(people), 1).astype(np.int64)
        return self._random.binomial(whole, UNSEEN_SHARE) / whole


def _affordable(plan: Score, shifts: Ints, more_hours_percent: float | None, step_s: int) -> Ints | None:
    """Returns these shifts, each cut by as few steps as the hours demand; None if no cut keeps the limits.

    The search knows nothing of hours, so its best proposal may be just a minute too dear.
    """
    problem = plan.problem
    while shifts.any():
        together = plan.shifts + shifts
        keeps_limits = not (problem.limits.broken_by(shifts).any() or problem.limits.broken_by(together).any())
        if keeps_limits and problem.is_affordable(together, more_hours_percent):
            return shifts
        shifts = shifts - np.clip(shifts, -step_s, step_s)
    return None


def _without(people: Floats, hidden: Floats) -> Floats:
    return people * np.maximum(1 - hidden, LEAST_SHARE) / (1 - UNSEEN_SHARE)


def _trimmed(problem: Problem, shifts: Ints, effects: Effects, most_runs: int) -> tuple[Ints, int]:
    """Cuts down each group that is too large, and says of how many nothing is left.

    A move goes with all that need it, and first those that gain least for each run.
    """
    shifts = shifts.copy()
    is_counted = planned_runs(problem)
    first, second, gains = effects
    group = bound_together(problem, shifts)
    graph = needs(problem, shifts)
    vanished = 0
    for number in np.flatnonzero(np.bincount(group[group >= 0], is_counted[group >= 0]) > most_runs):
        own = np.flatnonzero(group == number)
        goes_with = np.isfinite(shortest_path(graph[own][:, own], unweighted=True)).T
        while True:
            part = bound_together(problem, shifts)[own]
            moves = (shifts[first] != 0) & (shifts[second] != 0)
            is_large = (part >= 0) & (np.bincount(part + 1, is_counted[own])[part + 1] > most_runs)
            if not is_large.any():
                break
            worth = np.bincount(np.append(first, second), np.tile(gains * moves / 2, 2), len(shifts))[own]
            losses = (
                goes_with[is_large]
                @ worth
                / np.maximum(goes_with[is_large] @ (1.0 * is_counted[own] * (part >= 0)), 0.1)
            )
            shifts[own[goes_with[is_large][losses.argmin()]]] = 0
        vanished += not shifts[own].any()
    return shifts, vanished
