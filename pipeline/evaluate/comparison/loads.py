"""The loads of two timetables side by side: trip by trip, and along each line."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import HOUR, LATEST
from syncline.evaluate.comparison.likeness import likeness
from syncline.evaluate.journeys.loads import Loads, Overload, overloads, same_runs

Columns = dict[str, np.ndarray]
HOURS = 2 * LATEST // HOUR  # More than any trip's times reach.


class _Stretch(NamedTuple):
    """A line's way from one station to the next."""

    line: str
    towards: str
    from_stop: str
    to_stop: str


class LoadChanges:
    """One date's loads, before and after. Either side may have trips that the other lacks."""

    def __init__(self, before: Loads, after: Loads) -> None:
        self.before = before
        self.after = after
        is_edited = after.timetable.stops is before.timetable.stops
        self._earlier = same_runs(before, after) if is_edited else _same_trips(before, after)

    def overloads(self) -> list[Overload]:
        return list(overloads(self.before, self.after, self._earlier))

    def by_trip(self) -> Columns:
        """Returns a row for each trip of either timetable. Nobody boards one that does not run."""
        earlier = self._earlier
        removed = np.setdiff1d(np.arange(len(self.before.run)), earlier)
        old = _trips(self.before)
        new = _trips(self.after)
        columns = {name: np.append(new[name], old[name][removed]) for name in new}
        for name in ("boardings", "peak_load"):
            del columns[name]
            columns[f"{name}_before"] = np.append(old[name], 0)[np.append(earlier, removed)]
            columns[f"{name}_after"] = np.append(new[name], np.zeros(len(removed)))
        columns["change"] = np.append(np.where(earlier < 0, "added", ""), ["removed"] * len(removed)).astype(object)
        is_overloaded = np.isin(self.after.run, [each.run for each in self.overloads()])
        columns["is_overloaded"] = np.append(is_overloaded, np.zeros(len(removed), bool))
        return columns

    def by_stretch(self) -> Columns:
        """Returns a row for each stretch of each line, and each hour in which a trip enters it."""
        sides = {"before": self.before, "after": self.after}
        courses = {when: _courses(loads) for when, loads in sides.items()}
        stretches = _in_line_order([course for each in courses.values() for course in each.values()])
        numbers = {stretch: number for number, stretch in enumerate(stretches)}
        sums = {}
        for when, loads in sides.items():
            printed = loads.timetable.published
            call = loads.timetable.hops.call
            stretch_of_call = np.zeros(call.max(initial=0) + 1, np.int64)
            for first_call, course in courses[when].items():
                stretch_of_call[first_call : first_call + len(course)] = [numbers[each] for each in course]
            own = printed.is_own_day
            cell = stretch_of_call[call[own]] * HOURS + np.clip(printed.departure_s[own] // HOUR, 0, HOURS - 1)
            sums[f"trips_{when}"] = np.bincount(cell, minlength=len(stretches) * HOURS)
            sums[f"boardings_{when}"] = np.bincount(cell, loads.boarding[own], len(stretches) * HOURS)
            sums[f"load_{when}"] = np.bincount(cell, loads.aboard[own], len(stretches) * HOURS)
        served = np.flatnonzero(sums["trips_before"] + sums["trips_after"])
        stretch, hour = np.divmod(served, HOURS)
        names = np.array(stretches, object).reshape(-1, len(_Stretch._fields))[stretch]
        columns = {name: names[:, place].copy() for place, name in enumerate(_Stretch._fields)}
        return columns | {"stretch": stretch, "hour": hour} | {name: each[served] for name, each in sums.items()}


def _same_trips(before: Loads, after: Loads) -> Ints:
    """As `same_runs`, for another feed."""
    place = np.full(len(before.aboard) + 1, -1)
    place[before.first_hop] = np.arange(len(before.first_hop))
    return place[likeness(before.timetable, after.timetable).replaces[after.first_hop]]


def _trips(loads: Loads) -> Columns:
    timetable = loads.timetable
    runs = loads.run.tolist()
    stops = timetable.published.stop[loads.peak_hop].tolist()
    return {
        "trip_id": timetable.runs.trip_id[loads.run],
        "line": np.array([timetable.runs.line_of(run) for run in runs], object),
        "towards": np.array([timetable.runs.heading_of(run) for run in runs], object),
        "start_s": timetable.published.departure_s[loads.first_hop],
        "boardings": loads.boardings,
        "peak_load": loads.peak_load,
        "peak_stop_id": np.array([timetable.stops.listed[stop].stop_id for stop in stops], object),
        "peak_stop": np.array([timetable.stops.name(stop) for stop in stops], object),
        "capacity": loads.capacity,
    }


def _courses(loads: Loads) -> dict[int, list[_Stretch]]:
    """Returns the stretches of each pattern, by its first call."""
    timetable = loads.timetable
    printed = timetable.published
    lasts = np.flatnonzero(~timetable.hops.goes_on)
    sizes = lasts[np.searchsorted(lasts, loads.first_hop)] + 1 - loads.first_hop
    longest_first = np.argsort(-sizes, kind="stable")  # A trip that runs through to another has one more hop.
    calls, examples = np.unique(timetable.hops.call[loads.first_hop[longest_first]], return_index=True)
    courses = {}
    for call, trip in zip(calls.tolist(), longest_first[examples].tolist(), strict=True):
        line = timetable.runs.line_of(loads.run[trip])
        towards = timetable.runs.heading_of(loads.run[trip])
        hops = range(loads.first_hop[trip], loads.first_hop[trip] + sizes[trip])
        name = timetable.stops.name
        courses[call] = [_Stretch(line, towards, name(printed.stop[hop]), name(printed.next_stop[hop])) for hop in hops]
    return courses


def _in_line_order(courses: list[list[_Stretch]]) -> list[_Stretch]:
    """Each direction follows its longest course, and a branch comes where it leaves or joins that."""
    orders: dict[tuple[str, str], list[_Stretch]] = defaultdict(list)
    for course in sorted(courses, key=len, reverse=True):
        order = orders[course[0].line, course[0].towards]
        place = next((order.index(stretch) for stretch in course if stretch in order), len(order))
        for stretch in course:
            if stretch in order:
                place = order.index(stretch)
            else:
                order.insert(place, stretch)
            place += 1
    return [stretch for _, order in sorted(orders.items()) for stretch in order]
