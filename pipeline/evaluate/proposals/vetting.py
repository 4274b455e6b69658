"""Keeps only the proposals that a scheduler could defend: small, worth a new timetable, and not by luck."""

from collections import Counter
from dataclasses import replace
from enum import StrEnum

import numpy as np
from scipy.sparse.csgraph import shortest_path

from syncline.basics.arrays import Floats, Ints
from syncline.basics.progress import counting
from syncline.evaluate.figures import compared
from syncline.evaluate.objective import Objective
from syncline.evaluate.proposals.groups import Effects, Groups, bound_together, effects_of, needs, planned_runs
from syncline.evaluate.proposals.splitting import is_harmless
from syncline.evaluate.scoring import Score
from syncline.model.problem import Problem
from syncline.model.transfers import Transfers
from syncline.settings.model import Settings

UNSEEN_SHARE = 1 / 3
LEAST_SHARE = 1e-3  # Of any riders stays in the search, so that its guard protects their way.
TRIED_FOR_EACH = 3


class Failing(StrEnum):
    TOO_LARGE = "too_large"
    TOO_LITTLE = "too_little"
    TOO_DEAR = "too_dear"
    HARMS = "harms"
    NOT_ON_THE_CLOCK = "not_on_the_clock"
    NOT_WHEN_LATER = "not_when_later"
    NOT_FOR_OTHERS = "not_for_others"


class Vetting:
    """Hides a third of the riders, drawn one by one, from the search. `fitted` is the problem without them."""

    def __init__(self, objective: Objective, settings: Settings) -> None:
        self._objective, self._settings, problem = (
            objective,
            settings.proposals,
            objective.score.problem.without_measured_days(),
        )
        self._more_hours_percent = settings.limits.more_hours_percent
        self._random, evaluator = np.random.default_rng(settings.seed), objective.score.costing.evaluator
        if evaluator and settings.goal == "journeys":
            shares = [self._hidden(demand.riders) for demand in problem.demands]
            seen = (
                replace(each, riders=_without(each.riders, own))
                for each, own in zip(problem.demands, shares, strict=True)
            )
            self.fitted = replace(problem, demands=tuple(seen))
            self._unseen = np.concatenate([own[each.rows] for own, each in zip(shares, evaluator.routers, strict=True)])
        else:
            transfers, batches = problem.transfers, problem.transfers.batches
            self._unseen = self._hidden(batches.passengers)
            batches = replace(batches, passengers=_without(batches.passengers, self._unseen))
            self.fitted = replace(problem, transfers=Transfers(batches, transfers.onward, transfers.longest_wait_s))

    def proposals_of(self, plan: Score) -> tuple[Score, Ints, dict[str, int]]:
        """What is left of the plan, each of its sections' proposal, and how many proposals failed each test."""
        objective, problem, most = self._objective, plan.problem, self._settings.most
        if not plan.shifts.any():
            return plan, problem.no_shifts(), {}
        effects = effects_of(objective, plan)
        shifts, vanished = _trimmed(problem, plan.shifts, effects, self._settings.most_trips)
        groups, declined = Groups(problem, shifts, effects), Counter({Failing.TOO_LARGE: vanished})
        groups.join_dependent(self._settings.most_trips)
        kept, gains = objective.score.input, {}
        for number in counting("Testing proposals", groups.best_first()[: TRIED_FOR_EACH * most]):
            alone = objective.score(groups.shifts_of(number), near=objective.score.input)
            if failing := self._failing(alone):
                declined[failing] += 1
                continue
            if not problem.is_affordable(kept.shifts + alone.shifts, self._more_hours_percent):
                declined[Failing.TOO_DEAR] += 1
                continue
            together = objective.score(kept.shifts + alone.shifts, near=kept)
            gain, further = objective.gains(alone).sum(), objective.stated(kept) - objective.stated(together)
            if further < gain / 2 or not objective.passes(together):  # It competes with a better one.
                declined[Failing.TOO_LITTLE] += 1
                continue
            kept, gains[number] = together, float(gain)
            if len(gains) == most:
                break
        return kept, groups.numbered(gains), {str(name): count for name, count in declined.items() if count}

    def _failing(self, alone: Score) -> Failing | None:
        objective, gains = self._objective, self._objective.gains(alone)
        least = self._settings.kept_share * (gain := gains.sum())
        if gain < self._settings.least_gain * alone.problem.days:
            return Failing.TOO_LITTLE
        if not is_harmless(objective, alone):
            return Failing.HARMS
        if gains @ self._unseen / UNSEEN_SHARE < least:
            return Failing.NOT_FOR_OTHERS
        if (found := compared(alone)) and found.evaluator.mean(found.clock_saved_s) <= 0:
            return Failing.NOT_ON_THE_CLOCK
        return Failing.NOT_WHEN_LATER if objective.gain_twice_as_late(alone) < least else None

    def _hidden(self, people: Floats) -> Floats:
        whole = np.maximum(np.rint(people), 1).astype(np.int64)
        return self._random.binomial(whole, UNSEEN_SHARE) / whole


def _without(people: Floats, hidden: Floats) -> Floats:
    return people * np.maximum(1 - hidden, LEAST_SHARE) / (1 - UNSEEN_SHARE)


def _trimmed(problem: Problem, shifts: Ints, effects: Effects, most_runs: int) -> tuple[Ints, int]:
    """Cuts down each group that is too large, and says of how many nothing is left.

    A move goes with all that need it, and first those that gain least for each run.
    """
    shifts, is_counted, (first, second, gains) = shifts.copy(), planned_runs(problem), effects
    group, graph, vanished = bound_together(problem, shifts), needs(problem, shifts), 0
    for number in np.flatnonzero(np.bincount(group[group >= 0], is_counted[group >= 0]) > most_runs):
        own = np.flatnonzero(group == number)
        goes_with = np.isfinite(shortest_path(graph[own][:, own], unweighted=True)).T
        while True:
            part, moves = bound_together(problem, shifts)[own], (shifts[first] != 0) & (shifts[second] != 0)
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
