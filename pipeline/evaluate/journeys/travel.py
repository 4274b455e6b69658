"""The journeys of all planned dates."""

import numpy as np

from syncline.arrays import Bools, Floats, Ints
from syncline.clock import HOUR
from syncline.evaluate.journeys.router import Router
from syncline.model.problem import Problem
from syncline.settings.model import JourneySettings

BY_LUCK = 0.9  # Under measured lateness, a journey that costs this share of having no way has one only by luck.


class Travel:
    """Its arrays have an entry for each journey that is scored, date after date."""

    def __init__(self, problem: Problem, settings: JourneySettings) -> None:
        self.settings, self.routers = settings, [Router(network, settings) for network in problem.networks]
        self.day = np.repeat(np.arange(len(self.routers)), [len(router.rows) for router in self.routers])
        self.riders = np.concatenate([router.riders(router.rows) for router in self.routers])
        self.in_period = self.column("in_period")
        self.no_way_s = settings.no_way_s - 0.5  # Allows for rounding.
        self._has_way_s = BY_LUCK * settings.no_way_s if problem.is_measured else self.no_way_s

    def loses_way(self, before_s: Floats, after_s: Floats) -> Bools:
        return (before_s < self._has_way_s) & (after_s >= self.no_way_s)

    def sections_used(self, journeys: Bools, shifts: Ints) -> Ints:
        """By those who set out as their hour starts."""
        used = []
        for day, router in enumerate(self.routers):
            rows, section = router.rows[journeys[self.day == day]], router.network.hops.section
            ways = router.ways(shifts, rows, router.network.journeys.hour[rows] * HOUR)
            used += [section[hop] for legs in ways for leg in legs for hop in leg[:2]]
        return np.unique(used).astype(np.int64)

    def column(self, name: str) -> np.ndarray:
        return np.concatenate([getattr(router.network.journeys, name)[router.rows] for router in self.routers])

    def costs(self, shifts: Ints) -> Floats:
        return np.concatenate([router.costs(shifts) for router in self.routers])

    def parts(self, shifts: Ints) -> Floats:
        return np.concatenate([router.parts(shifts) for router in self.routers])
