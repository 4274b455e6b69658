"""The meter's service hours and fleet, found quickly for trips that differ little from today's."""

from collections.abc import Sequence

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.times import HOUR
from syncline.evaluate.vehicles.matching import MOST_MATCHED, cheapest_links
from syncline.evaluate.vehicles.meter import least_fleet
from syncline.evaluate.vehicles.turns import Turns, turns_at
from syncline.model.trips import Trips
from syncline.model.vehicles import Workings


def outlay(before: Sequence[Trips], after: Sequence[Trips]) -> dict[str, float]:
    """Hours add up over the dates, and a fleet is that of the busiest."""
    return {
        "service_hours_before": _hours(before),
        "service_hours_after": _hours(after),
        "fleet_before": max((least_fleet(day.work, day.rules) for day in before), default=0),
        "fleet_after": max(map(_fleet_near, before, after), default=0),
    }


def _hours(days: Sequence[Trips]) -> float:
    return round(sum(float((day.end_s - day.start_s).sum()) for day in days) / HOUR, 4)


def _fleet_near(today: Trips, new: Trips) -> int:
    """Keeps those of today's links that still hold, and adds one after another until none can be added."""
    old = today.work
    work = new.work
    turns = turns_at(today.rules, work.terminals)
    if not len(work) or np.bincount(turns.pool[work.origin]).max() > MOST_MATCHED:
        return least_fleet(work, today.rules)  # The meter is not exact there, and both must state one figure.
    ready_s = _ready_s(turns, work)
    row_of = np.full(max(old.run.max(initial=0), work.run.max()) + 1, -1)
    row_of[work.run] = np.arange(len(work))
    todays_links = cheapest_links(turns, old)
    linked = np.flatnonzero(todays_links >= 0)
    first = row_of[old.run[linked]]
    second = row_of[old.run[todays_links[linked]]]
    holds = (first >= 0) & (second >= 0) & (work.start_s[second] >= ready_s[first, work.origin[second]])
    links = np.full(len(work), -1)
    links[first[holds]] = second[holds]
    while _add_a_link(work, ready_s, links):
        pass
    return int((links < 0).sum())


def _ready_s(turns: Turns, work: Workings) -> Floats:
    """Returns by trip and terminal the soonest that the trip's vehicle can leave there."""
    terminals = np.arange(len(work.terminals))
    recovery_s = turns.recovery_s(work, np.arange(len(work)))[:, None]
    empty_s = turns.empty_s(terminals[:, None], terminals)[work.destination]
    practice_s = turns.practice_s(terminals[:, None], terminals)[work.destination]
    return np.maximum(work.end_s[:, None] + np.minimum(recovery_s + empty_s, practice_s), work.start_s[:, None] + 1)


def _add_a_link(work: Workings, ready_s: Floats, links: Ints) -> bool:
    """Returns whether there was an augmenting path. The search is breadth first, from each trip with no next one."""
    previous = np.full(len(work), -1)
    previous[links[links >= 0]] = np.flatnonzero(links >= 0)
    reached_from = np.full(len(work), -1)
    ends = np.flatnonzero(links < 0)
    while len(ends):
        soonest = ends[ready_s[ends].argmin(axis=0)][work.origin]
        starts = np.flatnonzero((reached_from < 0) & (work.start_s >= ready_s[soonest, work.origin]))
        reached_from[starts] = soonest[starts]
        unserved = starts[previous[starts] < 0]
        if len(unserved):
            start = unserved[0]
            while start >= 0:
                end = reached_from[start]
                links[end], start = start, links[end]
            return True
        ends = previous[starts]
    return False
