"""The objective `journeys`."""

import gc
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from syncline.arrays import Floats, Ints
from syncline.evaluate.guard import Breach, journey_breaches
from syncline.evaluate.journeys.fixed_paths import fixed_paths
from syncline.evaluate.journeys.router import Flows, summed
from syncline.evaluate.journeys.travel import Travel
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score, Scorer
from syncline.evaluate.terms import Term, Waits
from syncline.evaluate.waits import Lateness

NEW_SHARE = 0.5  # Of the latest flows. Those before keep ways alive that the latest timetable happens not to offer.
LOSS_FADE_S = 15.0
LOST_WAY_WEIGHT = 20.0
MANY_BATCHES = 200_000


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

    travel: Travel
    lateness: Lateness

    def near(self, score: Score, earlier: Objective | None = None) -> Objective:
        travel, before_s = self.travel, self.score.input.journey_s
        known = earlier if isinstance(earlier, PathObjective) else None
        if known and len(known.score.problem.transfers.batches.day) > MANY_BATCHES:
            gc.collect()  # A scorer and its scores refer to each other, so those of older paths would pile up.
        losing = np.clip((score.journey_s - before_s) / (2 * LOSS_FADE_S) + 0.5, 0, 1)
        weights = 1 + (travel.settings.loss_weight - 1) * losing
        weights[list(travel.lost_ways(before_s, score.journey_s))] = LOST_WAY_WEIGHT
        draw, flows = known.draw + 1 if known else 1, []
        for day, router in enumerate(travel.routers):
            # The search sees other destinations than those that judge it, where they are sampled.
            journeys, rows = router.network.journeys, router.sample(draw)
            own = np.full(len(journeys.riders), (1 + travel.settings.loss_weight) / 2)
            own[router.rows] = (weights * (before_s < travel.no_way_s))[travel.day == day]
            found = router.flows(score.shifts, rows, router.riders(rows) * own[rows])
            flows.append(summed([found, known.flows[day]], [NEW_SHARE, 1 - NEW_SHARE]) if known else found)
        problem, prices, gaps = fixed_paths(score.problem, travel.routers, flows, score.shifts, self.lateness.spread_s)
        terms: tuple[Term, ...] = (Waits(np.ones(len(prices.slope)), is_expected=True), *gaps, *self.terms[2:])
        return PathObjective(
            Scorer(problem, prices, self.lateness), terms, _no_breaches, self.most_moved, tuple(flows), draw
        )

    def scale(self, score: Score) -> float:
        """Most of a journey is riding, which no plan changes. So gains are held against the cost of transfers."""
        return float(score.expected_cost[score.problem.transfers.batches.in_period].sum())

    def must_return(self, score: Score) -> Ints:
        lost = self.travel.lost_ways(self.score.input.journey_s, score.journey_s)
        return np.array(sorted({section for way in lost.values() for section in way}), np.int64)

    def alone(self) -> Objective:
        return replace(self, terms=self.terms[:2])


def _no_breaches(before: Score, after: Score) -> Iterator[Breach]:
    """The guard waits for the router."""
    return iter(())


def journey_objective(scorer: Scorer, travel: Travel, lateness: Lateness, most_moved: int | None) -> Objective:
    before_s = scorer.input.journey_s
    riders = travel.riders * (before_s < travel.no_way_s)
    terms: tuple[Term, ...] = (
        JourneyCosts(riders * travel.in_period),
        SideEffects(riders * (1 - travel.in_period), (travel.settings.loss_weight - 1) * riders, before_s),
    )
    return JourneyObjective(scorer, terms, journey_breaches, most_moved, travel, lateness)
