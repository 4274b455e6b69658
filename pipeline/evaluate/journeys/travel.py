"""The journeys of all planned dates."""

import numpy as np

from syncline.arrays import Floats, Ints
from syncline.evaluate.journeys.router import Router
from syncline.model.problem import Problem
from syncline.settings.model import JourneySettings


class Travel:
    """Its arrays have an entry for each journey that is scored, date after date."""

    def __init__(self, problem: Problem, settings: JourneySettings) -> None:
        self.settings, self.routers = settings, [Router(network, settings) for network in problem.networks]
        self.day = np.repeat(np.arange(len(self.routers)), [len(router.rows) for router in self.routers])
        self.riders = np.concatenate([router.riders(router.rows) for router in self.routers])
        self.in_period = self.column("in_period")
        self.no_way_s = settings.no_way_s - 0.5  # Allows for rounding.

    def column(self, name: str) -> np.ndarray:
        return np.concatenate([getattr(router.network.journeys, name)[router.rows] for router in self.routers])

    def costs(self, shifts: Ints) -> Floats:
        return np.concatenate([router.costs(shifts) for router in self.routers])

    def parts(self, shifts: Ints) -> Floats:
        return np.concatenate([router.parts(shifts) for router in self.routers])
