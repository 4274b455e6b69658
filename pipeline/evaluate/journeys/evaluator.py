"""The one evaluator: what any timetables cost the riders of all planned dates."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.basics.progress import counting
from syncline.basics.times import HOUR, LATEST
from syncline.evaluate.journeys.kernel import Tastes
from syncline.evaluate.journeys.loads import Loads, Overload, overloads
from syncline.evaluate.journeys.router import Router, Survey, side_by_side
from syncline.model.demand import Demand
from syncline.model.timetable import Timetable
from syncline.settings.model import JourneySettings

REMEMBERED = 40  # A plan and its proposals.


def _within_service(router: Router, today: Timetable, is_made_up: bool = False) -> tuple[Router, Ints, Floats]:
    """A router whose riders set out only while today's timetable serves them; with what `served` found besides.

    So nothing is gained by opening earlier or closing later, which is more service and not a better timetable.
    """
    demand = router.demand
    rows = router.rows
    spans, ends_s, costs = router.served(today)
    # A journey that is not in the sample goes by the other journeys from its origin.
    first_s = np.full(len(demand.places), LATEST)
    last_s = np.zeros(len(demand.places), np.int64)
    np.minimum.at(first_s, demand.origin[rows], np.where(spans[:, 1] > spans[:, 0], spans[:, 0], LATEST))
    np.maximum.at(last_s, demand.origin[rows], spans[:, 1])
    start_s = np.maximum(demand.start_s, first_s[demand.origin])
    end_s = np.minimum(demand.end_s, last_s[demand.origin])
    start_s[rows], end_s[rows] = spans.T
    # Riders who were counted did travel. Those who are made up are as many as their part of the hour.
    share = np.where(is_made_up | demand.is_assumed, (end_s - start_s) / HOUR, 1)
    riders = demand.riders * np.where(end_s > start_s, share, 1)
    return router.changed(replace(demand, start_s=start_s, end_s=end_s, riders=riders)), ends_s, costs


class Evaluator:
    """Its methods take a timetable for each date. Arrays have an entry for each journey, date after date."""

    def __init__(
        self,
        routers: Sequence[Router],
        today: Sequence[Timetable],
        settings: JourneySettings,
        known: Floats | None = None,
        usual: "Evaluator | None" = None,
    ) -> None:
        """`known` holds today's costs. With `usual`, this evaluator is that one's for measured days."""
        self._usual = usual
        self.routers = routers
        self.settings = settings
        self.today = today
        self._columns: dict[str, np.ndarray] = {}
        self.day = np.repeat(np.arange(len(routers)), [len(router.rows) for router in routers])
        self.before_s = self.costs(today) if known is None else known
        self.no_way_s = settings.no_way_s - 0.5  # Allows for rounding.
        self.everyone = np.concatenate([router.riders(router.rows) for router in routers])
        has_way = (usual or self).before_s < self.no_way_s
        self.riders = self.everyone * has_way  # Only those who have a way today count.
        self.in_period = self.column("in_period")
        self._first_ways: dict[int, list[int]] = {}
        self._lately: dict[bytes, Floats] = {}

    @classmethod
    def of(
        cls, demands: Sequence[Demand], today: Sequence[Timetable], settings: JourneySettings, is_made_up: bool
    ) -> "Evaluator":
        weights = settings.wait_weight, settings.wait_at_stop_s, settings.change_penalty_s, settings.no_way_s
        routers, ends_s, costs = zip(
            *(
                _within_service(Router(demand, Tastes(*map(float, weights))), timetable, is_made_up)
                for demand, timetable in zip(demands, today, strict=True)
            ),
            strict=True,
        )
        evaluator = cls(routers, today, settings, np.concatenate(costs))
        evaluator.ends_before_s = np.concatenate(ends_s)
        return evaluator

    @cached_property
    def on_the_clock(self) -> "Evaluator":
        """For the same journeys, if every second counts once and a change costs nothing more."""
        if self._usual:
            return self._usual.on_the_clock.on_measured_days
        plain = (
            each.changed(
                replace(each.demand, start_s=each.given.start_s, end_s=each.given.end_s),
                each.tastes._replace(wait=1.0, change_s=0.0),
            )
            for each in self.routers
        )
        routers, _, costs = zip(*map(_within_service, plain, self.today), strict=True)
        return Evaluator(routers, self.today, self.settings, np.concatenate(costs))

    @property
    def on_a_usual_day(self) -> "Evaluator":
        """Without the luck of any measured day."""
        return self._usual or self

    @property
    def on_measured_days(self) -> "Evaluator":
        """Its costs are the mean over the measured days, where there are any. They state a gain, and choose nothing."""
        return self._replaying if any(each.measured for each in self.today) and not self._usual else self

    @cached_property
    def _replaying(self) -> "Evaluator":
        return Evaluator(self.routers, self.today, self.settings, usual=self)

    @cached_property
    def twice_as_late(self) -> "Evaluator":
        return Evaluator(self.routers, [each.with_wider_spread(2) for each in self.today], self.settings)

    def with_spread(self, spread_s: float) -> "Evaluator":
        return Evaluator(self.routers, [each.with_spread(spread_s) for each in self.today], self.settings)

    def column(self, name: str) -> np.ndarray:
        if name not in self._columns:
            self._columns[name] = np.concatenate([getattr(each.demand, name)[each.rows] for each in self.routers])
        return self._columns[name]

    def ends(self, timetables: Sequence[Timetable]) -> Ints:
        """Columns: when to set out for the day's first way and its last."""
        return np.concatenate([router.ends(each) for router, each in zip(self.routers, timetables, strict=True)])

    @cached_property
    def ends_before_s(self) -> Ints:
        return self._usual.ends_before_s if self._usual else self.ends(self.today)

    @property
    def is_cut_off(self) -> Bools:
        """With no way at any time of the day."""
        return self.ends_before_s[:, 1] < self.ends_before_s[:, 0]

    @cached_property
    def stated_riders(self) -> Floats:
        """Those of all hours, without those who are only assumed."""
        return self.riders * ~self.column("is_assumed")

    @cached_property
    def survey_of_today(self) -> list[Survey]:
        return self.surveys(self.today, [self.stated_riders], np.ones(len(self.day), bool))

    @cached_property
    def riders_in_period(self) -> Floats:
        return self.riders * self.in_period

    def mean(self, values: Floats | Bools) -> float:
        """For one rider of the optimized hours."""
        riders = self.riders_in_period
        return float(riders @ values / (riders.sum() or 1))

    def costs(self, timetables: Sequence[Timetable]) -> Floats:
        if self._usual:
            return np.concatenate([each.mean(0) for each in self.daily_costs(timetables)])
        return np.concatenate([router.costs(each) for router, each in zip(self.routers, timetables, strict=True)])

    def routing_s(self) -> float:
        """How long one routing takes on this machine, as busy as it now is."""
        started = time.monotonic()
        self.costs(self.today)
        return time.monotonic() - started

    def daily_costs(self, timetables: Sequence[Timetable]) -> list[Floats]:
        pairs = zip(self.routers, timetables, strict=True)
        return [np.array([router.costs(day) for day in timetable.as_run()]) for router, timetable in pairs]

    def surveys(self, timetables: Sequence[Timetable], weights: list[Floats], is_asked: Bools) -> list[Survey]:
        return [
            router.survey(timetable, [each[self.day == day] for each in weights], is_asked[self.day == day])
            for day, (router, timetable) in enumerate(zip(self.routers, timetables, strict=True))
        ]

    def loads(self, timetables: Sequence[Timetable]) -> list[Loads]:
        """Returns each date's loads on a usual day, for one routing each. Riders who are only assumed fill no seat."""
        return [
            router.loads(timetable, self.stated_riders[self.day == day])
            for day, (router, timetable) in enumerate(zip(self.routers, timetables, strict=True))
        ]

    @cached_property
    def loads_today(self) -> list[Loads]:
        return self.loads(self.today)

    def overloads(self, timetables: Sequence[Timetable]) -> list[list[Overload]]:
        """Returns each date's trips that edits push over their capacity. With no capacity, nothing is routed."""
        if not any(each.runs.capacity for each in timetables):
            return [[] for _ in timetables]
        return [list(overloads(*pair)) for pair in zip(self.loads_today, self.loads(timetables), strict=True)]

    def shifted(self, shifts: Ints) -> list[Timetable]:
        return [timetable.shifted(shifts) for timetable in self.today]

    def costs_with(self, shifts: Ints) -> Floats:
        """A search comes back to the same shifts, so the latest answers are kept."""
        if not shifts.any():
            return self.before_s
        known = self._lately.pop(shifts.tobytes(), None)
        return self._remember(shifts, self.costs(self.shifted(shifts)) if known is None else known)

    def foresee(self, plans: Sequence[Ints], title: str) -> None:
        """Routes the riders of shifts that `costs_with` will soon be asked for. `title` names the work."""
        unknown = [shifts for shifts in plans if shifts.tobytes() not in self._lately][:REMEMBERED]
        costs = side_by_side(lambda shifts: self.costs(self.shifted(shifts)), unknown)
        for shifts, found in zip(counting(title, unknown), costs, strict=True):
            self._remember(shifts, found)

    def _remember(self, shifts: Ints, costs: Floats) -> Floats:
        self._lately[shifts.tobytes()] = costs
        if len(self._lately) > REMEMBERED:
            del self._lately[next(iter(self._lately))]
        return costs

    def lost_ways(self, after_s: Floats) -> dict[int, list[int]]:
        """The journeys that no longer have a way, with the sections that theirs used as their hour began.

        A way that exists only when some run is late is no way to lose.
        """
        lost = np.flatnonzero((self.riders > 0) & (after_s >= self.no_way_s))
        unknown = lost[~np.isin(lost, list(self._first_ways))]
        for day, (router, timetable) in enumerate(zip(self.routers, self.today, strict=True)):
            own = unknown[self.day[unknown] == day]
            section = timetable.hops.section
            rows = router.rows[own - np.searchsorted(self.day, day)]
            # A trip that leaves at the very moment when their hour begins serves none of them.
            traces = router.traces(timetable, rows, router.demand.start_s[rows] + 1)
            for rider, journey in enumerate(own.tolist()):
                self._first_ways[journey] = [section[hop] for leg in traces.way(rider) for hop in leg]
        return {journey: way for journey in lost.tolist() if (way := self._first_ways[journey])}
