"""The objective `journeys`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.guard import Breach, journey_breaches
from syncline.evaluate.journeys.approximation import fixed_paths
from syncline.evaluate.journeys.evaluator import Evaluator
from syncline.evaluate.journeys.router import Flows, summed
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Costing, Score, Scorer
from syncline.evaluate.terms import Term, Waits
from syncline.evaluate.waits import Lateness

NEW_SHARE = 0.5  # Of the latest flows. Those before keep ways alive that the latest timetable happens not to offer.
NEW_SHARE_OF_A_SAMPLE = 0.25
LOSS_FADE_S = 15.0
LOST_WAY_WEIGHT = 20.0


@dataclass(frozen=True)
class JourneyCosts:
    """The routed cost of the journeys in the periods."""

    riders: Floats

    def __call__(self, score: Score) -> float:
        return float(self.riders @ score.journey_s) / 60


@dataclass(frozen=True)
class SideEffects:
    """The cost of the journeys in other hours, and what makes any rider's loss weigh more than an equal gain."""

    other_riders: Floats
    loss_weights: Floats
    before_s: Floats

    def __call__(self, score: Score) -> float:
        change_s = score.journey_s - self.before_s
        return float(self.other_riders @ change_s + self.loss_weights @ np.maximum(change_s, 0)) / 60


@dataclass(frozen=True)
class PathObjective(Objective):
    flows: tuple[Flows, ...] = ()
    draw: int = 0


@dataclass(frozen=True)
class JourneyObjective(Objective):
    """Its first two terms need the router, so it offers a search the same with the paths held fixed."""

    evaluator: Evaluator
    lateness: Lateness

    def approximate(self, score: Score, earlier: Objective | None = None) -> Objective:
        evaluator = self.evaluator
        before_s = self.score.input.journey_s
        losing = np.clip((score.journey_s - before_s) / (2 * LOSS_FADE_S) + 0.5, 0, 1)
        counts_gains = ~evaluator.column("is_assumed")
        weights = counts_gains + (evaluator.settings.loss_weight - counts_gains) * losing
        weights[list(evaluator.lost_ways(score.journey_s))] = LOST_WAY_WEIGHT
        return self._on_fixed_paths(score.shifts, weights, earlier)

    def roughly(self, shifts: Ints, earlier: Objective) -> Objective:
        counts_gains = ~self.evaluator.column("is_assumed")
        return self._on_fixed_paths(shifts, (counts_gains + self.evaluator.settings.loss_weight) / 2, earlier)

    def _on_fixed_paths(self, shifts: Ints, weights: Floats, earlier: Objective | None) -> Objective:
        evaluator = self.evaluator
        known = earlier if isinstance(earlier, PathObjective) else None
        draw = known.draw + 1 if known else 1
        flows = []
        for day, router in enumerate(evaluator.routers):
            # The search sees other destinations than those that judge it, where they are sampled.
            rows = router.sample(draw)
            timetable = evaluator.today[day].shifted(shifts)
            own = np.full(len(router.demand.riders), (1 + evaluator.settings.loss_weight) / 2)
            own[router.rows] = weights[evaluator.day == day]
            found = router.flows(timetable, rows, router.riders(rows) * own[rows], draw)
            share = NEW_SHARE if rows is router.rows else max(1 / draw, NEW_SHARE_OF_A_SAMPLE)
            flows.append(summed([found, known.flows[day]], [share, 1 - share]) if known else found)
        problem, prices, gaps = fixed_paths(
            self.score.problem, evaluator.routers[0].tastes, flows, shifts, self.lateness.spread_s
        )
        terms: tuple[Term, ...] = (Waits(np.ones(len(prices.slope)), is_expected=True), *gaps, *self.terms[2:])
        return PathObjective(
            Scorer(Costing(problem, prices, self.lateness)), terms, _no_breaches, self.most_moved, tuple(flows), draw
        )

    def gains(self, score: Score) -> Floats:
        return self.people * (self.evaluator.before_s - score.journey_s) / 60

    def by_journey(self, score: Score) -> Floats:
        """Each journey's part in the first two terms, less a constant."""
        (effects,) = self.terms_of(SideEffects)
        change_s = score.journey_s - effects.before_s
        return ((self.people + effects.other_riders) * change_s + effects.loss_weights * np.maximum(change_s, 0)) / 60

    def price(self, shifts: Ints) -> float:
        """The other terms, which need no router."""
        return sum(term(self.score(shifts)) for term in self.terms[2:])

    def gain_twice_as_late(self, score: Score) -> float:
        later = self.evaluator.twice_as_late
        return float(self.people @ (later.before_s - score.costs_for(later))) / 60

    @property
    def people(self) -> Floats:
        return self.evaluator.riders_in_period

    def scale(self, score: Score) -> float:
        """Most of a journey is riding, which no plan changes. So gains are held against the cost of transfers."""
        return float(score.expected_cost[score.problem.transfers.batches.in_period].sum())

    def alone(self) -> Objective:
        return replace(self, terms=self.terms[:2])


def _no_breaches(before: Score, after: Score) -> Iterator[Breach]:
    """The guard waits for the router."""
    return iter(())


def journey_objective(scorer: Scorer, evaluator: Evaluator, lateness: Lateness, most_moved: int | None) -> Objective:
    before_s = evaluator.before_s
    riders = evaluator.riders
    counts_gains = ~evaluator.column("is_assumed")  # Riders who are only assumed are protected, and no more.
    loss_weights = (evaluator.settings.loss_weight - counts_gains) * riders
    terms: tuple[Term, ...] = (
        JourneyCosts(evaluator.riders_in_period),
        SideEffects(riders * counts_gains * (1 - evaluator.in_period), loss_weights, before_s),
    )
    return JourneyObjective(scorer, terms, journey_breaches, most_moved, evaluator, lateness)
