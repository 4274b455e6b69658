"""Which of today's trips each trip of another feed is most like. Ids say little, since feeds change and reuse them."""

from collections import Counter, defaultdict
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.evaluate.comparison.trips import MOVED_S
from syncline.model.timetable import Timetable

Course = tuple[str, ...]  # The ids of a trip's stops.
NONE = -1


class Likeness(NamedTuple):
    """Arrays have an entry for each hop of the other timetable. They hold a hop of today's, or NONE."""

    departure: Ints  # The like trip's hop that leaves the same stop.
    arrival: Ints  # The like trip's hop that reaches the same stop.
    replaces: Ints  # The like trip's first hop, if this trip takes its place. No two trips take the same place.


def likeness(today: Timetable, other: Timetable) -> Likeness:
    """A like trip has the most of the same stops, and of those trips it is the nearest in time."""
    size = len(other.hops.call)
    found = Likeness(np.full(size, NONE), np.full(size, NONE), np.full(size, NONE))
    old_trips = _first_hops_by_course(today)
    new_trips = _first_hops_by_course(other)
    claims = []
    for course, like_course in _like_courses(list(old_trips), list(new_trips)).items():
        new = new_trips[course]
        old = old_trips[like_course]
        new_stop, old_stop = _common_stops(course, like_course)
        distance = _distances(today, old + old_stop[0], other, new + new_stop[0])
        like = old[distance.argmin(axis=1)]
        leaves = (new_stop < len(course) - 1) & (old_stop < len(like_course) - 1)
        found.departure[new[:, None] + new_stop[leaves]] = like[:, None] + old_stop[leaves]
        comes = (new_stop > 0) & (old_stop > 0)
        found.arrival[new[:, None] + new_stop[comes] - 1] = like[:, None] + old_stop[comes] - 1
        for apart, first, like_first in zip(distance.min(axis=1).tolist(), new.tolist(), like.tolist(), strict=True):
            if apart <= MOVED_S:
                claims.append((course != like_course, apart, like_first, first, len(course) - 1))
    taken = set()
    for _, _, like_first, first, hops in sorted(claims):
        if like_first not in taken:
            taken.add(like_first)
            found.replaces[first : first + hops] = like_first
    return found


def _first_hops_by_course(timetable: Timetable) -> dict[Course, Ints]:
    printed = timetable.published
    ids = np.array([stop.stop_id for stop in timetable.stops.listed], object)
    ends = np.flatnonzero(~timetable.hops.goes_on) + 1
    trips = defaultdict(list)
    for first, end in pairwise([0, *ends.tolist()]):
        course = (*ids[printed.stop[first:end]], ids[printed.next_stop[end - 1]])
        trips[course].append(first)
    return {course: np.array(firsts) for course, firsts in trips.items()}


def _like_courses(old: list[Course], new: list[Course]) -> dict[Course, Course]:
    """Returns the old course that is most like each new one. One that shares no hop with any has none."""
    by_hop = defaultdict(list)
    for number, course in enumerate(old):
        for hop in set(pairwise(course)):
            by_hop[hop].append(number)
    found = {}
    for course in new:
        shared = Counter(number for hop in set(pairwise(course)) for number in by_hop[hop])
        ranked = [(old[each] != course, -hops / (len(course) + len(old[each])), each) for each, hops in shared.items()]
        if ranked:
            found[course] = old[min(ranked)[-1]]
    return found


def _common_stops(course: Course, other: Course) -> tuple[Ints, Ints]:
    """Returns the places, in each of the courses, of the stops that both make in the same order."""
    blocks = SequenceMatcher(None, course, other, autojunk=False).get_matching_blocks()
    places = np.array([(block.a + step, block.b + step) for block in blocks for step in range(block.size)])
    return places[:, 0], places[:, 1]


def _distances(today: Timetable, old: Ints, other: Timetable, new: Ints) -> np.ndarray:
    """Returns the seconds from each new hop to each old one. A trip that keeps its id and has moved a little counts as
    nearer than any other, except one that leaves at the very same time."""
    apart_s = np.abs(other.published.departure_s[new, None] - today.published.departure_s[old])
    keeps_id = other.runs.trip_id[other.published.run[new], None] == today.runs.trip_id[today.published.run[old]]
    return np.where(keeps_id & (apart_s <= MOVED_S), apart_s / (2 * MOVED_S), apart_s + 0.75 * (apart_s > 0))
