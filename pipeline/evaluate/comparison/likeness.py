"""Which of today's trips each trip of another feed is most like. Ids say little, since feeds change and reuse them."""

from collections import Counter, defaultdict
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.evaluate.comparison.trips import MOVED_S
from syncline.model.timetable import Timetable

Course = tuple[str, ...]  # The ids of a trip's stops.
NONE = -1


class Likeness(NamedTuple):
    """Arrays have an entry for each hop of the other timetable. They hold a hop of today's, or NONE."""

    departure: Ints  # The like trip's hop that leaves the same stop.
    arrival: Ints  # The like trip's hop that reaches the same stop.
    replaces: Ints  # The like trip's first hop, if this trip takes its place. No two trips take the same place.
    has_same_stops: Bools


def likeness(today: Timetable, other: Timetable) -> Likeness:
    """A like trip has the most of the same stops, and of those trips it is the nearest in time."""
    size = len(other.hops.call)
    found = Likeness(np.full(size, NONE), np.full(size, NONE), np.full(size, NONE), np.zeros(size, bool))
    old_trips = _first_hops_by_course(today)
    new_trips = _first_hops_by_course(other)
    like_courses = _like_courses(list(old_trips), list(new_trips))
    is_taken = np.zeros(len(today.hops.call), bool)
    for course in sorted(like_courses, key=lambda each: each not in old_trips):
        like_course = like_courses[course]
        new = new_trips[course]
        old = old_trips[like_course]
        new_stop, old_stop = _common_stops(course, like_course)
        distance = _distances(today, old + old_stop[0], other, new + new_stop[0])
        partner = _partners(np.where(is_taken[old], np.inf, distance))
        is_taken[old[partner[partner != NONE]]] = True
        like = old[np.where(partner == NONE, distance.argmin(axis=1), partner)]
        leaves = (new_stop < len(course) - 1) & (old_stop < len(like_course) - 1)
        found.departure[new[:, None] + new_stop[leaves]] = like[:, None] + old_stop[leaves]
        comes = (new_stop > 0) & (old_stop > 0)
        found.arrival[new[:, None] + new_stop[comes] - 1] = like[:, None] + old_stop[comes] - 1
        hops = new[:, None] + np.arange(len(course) - 1)
        found.replaces[hops] = np.where(partner == NONE, NONE, like)[:, None]
        found.has_same_stops[hops] = course == like_course
    return found


def _partners(distance: Floats) -> Ints:
    """Returns a column for each row, or NONE. The nearest pair first, and no column twice."""
    rows, columns = np.nonzero(distance <= MOVED_S)
    nearest_first = np.argsort(distance[rows, columns], kind="stable")
    partner = [NONE] * len(distance)
    taken = set()
    for row, column in zip(rows[nearest_first].tolist(), columns[nearest_first].tolist(), strict=True):
        if partner[row] == NONE and column not in taken:
            partner[row] = column
            taken.add(column)
    return np.array(partner)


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


def _distances(today: Timetable, old: Ints, other: Timetable, new: Ints) -> Floats:
    """Returns the seconds from each new hop to each old one. A trip that keeps its id and has moved a little counts as
    nearer than any other, except one that leaves at the very same time."""
    apart_s = np.abs(other.published.departure_s[new, None] - today.published.departure_s[old])
    keeps_id = other.runs.trip_id[other.published.run[new], None] == today.runs.trip_id[today.published.run[old]]
    return np.where(keeps_id & (apart_s <= MOVED_S), apart_s / (2 * MOVED_S), np.maximum(apart_s, 1e-6))
