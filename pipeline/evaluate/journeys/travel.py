"""The journeys of all planned dates."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from syncline.arrays import Floats, Ints
from syncline.clock import HOUR
from syncline.evaluate.journeys.kernel import LOST
from syncline.evaluate.journeys.router import Router
from syncline.model.problem import Problem
from syncline.settings.model import JourneySettings

SHORTEST_S = 60
REMEMBERED = 40  # A plan and its proposals.


def within_service(problem: Problem, settings: JourneySettings) -> Problem:
    """Nobody sets out after their last way has left. Riders know that time, and a model that has them come later would
    find its largest gains in delaying last runs."""
    networks = []
    for network in problem.networks:
        router, journeys, served = Router(network, settings), network.journeys, np.ones(len(network.journeys.riders))
        served[router.rows] -= router.parts(problem.no_shifts())[:, LOST]
        length_s = np.rint(np.minimum(served, 1) * HOUR).astype(np.int64)
        columns = vars(journeys) | {"length_s": length_s, "riders": journeys.riders * length_s / HOUR}
        kept = {name: values[length_s >= SHORTEST_S] for name, values in columns.items() if name != "chance"}
        networks.append(replace(network, journeys=replace(journeys, **kept)) if len(kept["hour"]) else network)
    return replace(problem, networks=tuple(networks))


class Travel:
    """Its arrays have an entry for each journey that is scored, date after date."""

    def __init__(self, problem: Problem, settings: JourneySettings) -> None:
        self.settings, self.routers = settings, [Router(network, settings) for network in problem.networks]
        self.day = np.repeat(np.arange(len(self.routers)), [len(router.rows) for router in self.routers])
        self.riders = np.concatenate([router.riders(router.rows) for router in self.routers])
        self.in_period = self.column("in_period")
        self.no_way_s = settings.no_way_s - 0.5  # Allows for rounding.
        self._no_shifts, self._first_ways = problem.no_shifts(), dict[int, list[int]]()
        self._costs = lru_cache(REMEMBERED)(self._route)

    def lost_ways(self, before_s: Floats, after_s: Floats) -> dict[int, list[int]]:
        """The journeys that no longer have a way, with the sections that theirs used as their hour began.

        A way that exists only when some run is late is no way to lose.
        """
        lost = np.flatnonzero((before_s < self.no_way_s) & (after_s >= self.no_way_s))
        unknown = lost[~np.isin(lost, list(self._first_ways))]
        for day, router in enumerate(self.routers):
            own, section = unknown[self.day[unknown] == day], router.network.hops.section
            rows = router.rows[own - np.searchsorted(self.day, day)]
            ways = router.ways(self._no_shifts, rows, router.network.journeys.hour[rows] * HOUR)
            for journey, row, legs in zip(own.tolist(), rows, ways, strict=True):
                arrives = bool(legs) and router.is_destination(row, legs[-1][1])
                self._first_ways[journey] = [section[hop] for leg in legs for hop in leg[:2] if arrives]
        return {journey: way for journey in lost.tolist() if (way := self._first_ways[journey])}

    def column(self, name: str) -> np.ndarray:
        return np.concatenate([getattr(router.network.journeys, name)[router.rows] for router in self.routers])

    def costs(self, shifts: Ints) -> Floats:
        return self._costs(shifts.tobytes())

    def _route(self, shifts: bytes) -> Floats:
        return np.concatenate([router.costs(np.frombuffer(shifts, np.int64)) for router in self.routers])

    def parts(self, shifts: Ints) -> Floats:
        return np.concatenate([router.parts(shifts) for router in self.routers])
