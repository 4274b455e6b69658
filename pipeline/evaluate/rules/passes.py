"""When trips pass from one stop to the next, on each kind of day that some changed trips run."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Ints
from syncline.basics.dates import Span
from syncline.model.schedule import Schedule


class Passes(NamedTuple):
    """Sorted by link, then by departure. A link is a pair of stops, for all trains or for one route's buses."""

    link: Ints
    run: Ints
    stop: Ints
    next_stop: Ints
    came_s: Ints  # To the first stop.
    left_s: Ints
    reached_s: Ints

    def taken(self, rows: Ints | Bools | slice) -> "Passes":
        return Passes._make(column[rows] for column in self)

    def on(self, link: int) -> "Passes":
        return self.taken(slice(*np.searchsorted(self.link, [link, link + 1])))


class Day(NamedTuple):
    date: dt.date  # The first of its kind.
    before: Passes
    after: Passes


def days_of(schedule: Schedule, span: Span, changed: Ints) -> Iterator[Day]:
    """Yields the kinds of day on which some runs change, with the passes of all runs that could meet them."""
    feed = schedule.feed
    own = schedule.template[changed]
    is_near = np.isin(feed.line, feed.line[own]) | (feed.on_track & feed.on_track[own].any())
    is_near = is_near[schedule.template]
    seen = set()
    for day, in_force in schedule.kinds_of_day(span):
        todays = np.flatnonzero(is_near[: len(feed)] & feed.running_on(day))
        now = np.flatnonzero(is_near & schedule.running_on(day, in_force))
        if not in_force[changed].any():
            continue
        key = (todays.tobytes(), (in_force & is_near).tobytes())
        if key not in seen:
            seen.add(key)
            before = passes_of(schedule, todays, np.zeros_like(in_force))
            yield Day(feed.calendar.date(day), before, passes_of(schedule, now, in_force))


def passes_of(schedule: Schedule, runs: Ints, in_force: Bools) -> Passes:
    """Runs that are not `in_force` have today's times."""
    feed = schedule.feed
    calls = schedule.calls_of(runs)
    run = calls["run"]
    stop = calls["stop"]
    came_s = calls["arrival_s"] + calls["arrival_shift_s"] * in_force[run]
    left_s = calls["departure_s"] + calls["departure_shift_s"] * in_force[run]
    rows = np.flatnonzero(run[:-1] == run[1:])
    lane = feed.lane[calls["template"][rows]]
    link = (lane * len(feed.stop_ids) + stop[rows]) * len(feed.stop_ids) + stop[rows + 1]
    passes = Passes(link, run[rows], stop[rows], stop[rows + 1], came_s[rows], left_s[rows], came_s[rows + 1])
    return passes.taken(np.lexsort((passes.left_s, link)))
