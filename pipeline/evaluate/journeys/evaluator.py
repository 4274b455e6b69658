"""The one evaluator: what any timetables cost the riders of all planned dates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.times import HOUR
from syncline.evaluate.journeys.kernel import LOST, Tastes
from syncline.evaluate.journeys.router import Router
from syncline.model.demand import Demand
from syncline.model.timetable import Timetable
from syncline.settings.model import JourneySettings

SHORTEST_S = 60
REMEMBERED = 40  # A plan and its proposals.


def tastes_of(settings: JourneySettings) -> Tastes:
    return Tastes(float(settings.wait_weight), float(settings.change_penalty_s), float(settings.no_way_s))


def within_service(demand: Demand, today: Timetable, settings: JourneySettings) -> Demand:
    router, served = Router(demand, tastes_of(settings)), np.ones(len(demand.riders))
    served[router.rows] -= router.parts(today)[:, LOST]
    length_s = np.rint(np.minimum(served, 1) * HOUR).astype(np.int64)
    cut = replace(demand, end_s=demand.start_s + length_s, riders=demand.riders * length_s / HOUR)
    return cut.only(length_s >= SHORTEST_S) if (length_s >= SHORTEST_S).any() else demand


class Evaluator:
    """Its methods take a timetable for each date. Arrays have an entry for each journey, date after date."""

    def __init__(self, demands: Sequence[Demand], today: Sequence[Timetable], settings: JourneySettings) -> None:
        self.settings, self.today = settings, today
        self.routers = [Router(demand, tastes_of(settings)) for demand in demands]
        self.day = np.repeat(np.arange(len(self.routers)), [len(router.rows) for router in self.routers])
        self.riders = np.concatenate([router.riders(router.rows) for router in self.routers])
        self.in_period = self.column("in_period")
        self.no_way_s = settings.no_way_s - 0.5  # Allows for rounding.
        self._first_ways: dict[int, list[int]] = {}
        self._lately: dict[bytes, Floats] = {}

    def column(self, name: str) -> np.ndarray:
        return np.concatenate([getattr(router.demand, name)[router.rows] for router in self.routers])

    def costs(self, timetables: Sequence[Timetable]) -> Floats:
        return np.concatenate([router.costs(each) for router, each in zip(self.routers, timetables, strict=True)])

    def parts(self, timetables: Sequence[Timetable]) -> Floats:
        return np.concatenate([router.parts(each) for router, each in zip(self.routers, timetables, strict=True)])

    def shifted(self, shifts: Ints) -> list[Timetable]:
        return [timetable.shifted(shifts) for timetable in self.today]

    def costs_with(self, shifts: Ints) -> Floats:
        """A search comes back to the same shifts, so the latest answers are kept."""
        key = shifts.tobytes()
        self._lately[key] = self._lately.pop(key) if key in self._lately else self.costs(self.shifted(shifts))
        if len(self._lately) > REMEMBERED:
            del self._lately[next(iter(self._lately))]
        return self._lately[key]

    def lost_ways(self, before_s: Floats, after_s: Floats) -> dict[int, list[int]]:
        """The journeys that no longer have a way, with the sections that theirs used as their hour began.

        A way that exists only when some run is late is no way to lose.
        """
        lost = np.flatnonzero((before_s < self.no_way_s) & (after_s >= self.no_way_s))
        unknown = lost[~np.isin(lost, list(self._first_ways))]
        for day, (router, timetable) in enumerate(zip(self.routers, self.today, strict=True)):
            own, section = unknown[self.day[unknown] == day], timetable.hops.section
            rows = router.rows[own - np.searchsorted(self.day, day)]
            ways = router.ways(timetable, rows, router.demand.start_s[rows])
            for journey, row, legs in zip(own.tolist(), rows, ways, strict=True):
                arrives = bool(legs) and router.is_destination(timetable, row, legs[-1][1])
                self._first_ways[journey] = [section[hop] for leg in legs for hop in leg[:2] if arrives]
        return {journey: way for journey in lost.tolist() if (way := self._first_ways[journey])}
