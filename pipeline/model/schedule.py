"""A whole timetable as a value: today's runs, with some changed, some switched off and some appended."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Ints, ranges
from syncline.basics.dates import Span
from syncline.basics.times import LATEST
from syncline.basics.words import line_name, time_of_day
from syncline.model.feed import Feed, TripKey


class Like(NamedTuple):
    """The dates on which a line's trips of some hours are a certain set. It means the same in a later feed."""

    line: str
    start_s: int
    end_s: int
    trips: str  # A hash of their routes, stops and times.


@dataclass(eq=False)
class Schedule:
    """Arrays have an entry for each run. Runs are appended or switched off, and never renumbered.

    Only an edit changes one, and only the copy that `edits.applied` has just made.
    """

    feed: Feed
    template: Ints  # The run of today's feed whose calls and dates it has. Today's runs are their own.
    shift_s: Ints  # How much later it starts than its template does today.
    is_running: Bools
    block_id: np.ndarray
    stretches: dict[int, Ints] = field(default_factory=dict)  # By how much each event of a run moves besides.
    retimed: set[int] = field(default_factory=set)  # The runs with other running times.
    added: dict[TripKey, int] = field(default_factory=dict)
    only_like: dict[int, tuple[Like, ...]] = field(default_factory=dict)  # Runs that change only on any of such dates.

    @classmethod
    def of(cls, feed: Feed) -> "Schedule":
        runs = np.arange(len(feed))
        return cls(feed, runs, np.zeros_like(runs), np.ones(len(runs), bool), feed.block_id)

    def __len__(self) -> int:
        return len(self.template)

    def copy(self) -> "Schedule":
        parts = ("shift_s", "is_running", "block_id", "stretches", "retimed", "added", "only_like")
        return replace(self, **{name: getattr(self, name).copy() for name in parts})

    def append(self, key: TripKey, source: int) -> int:
        """Adds a copy of a run as it now is, with no block. Returns its number."""
        run = len(self)
        self.added[key] = run
        template = self.template[source]
        self.template = np.append(self.template, template)
        self.shift_s = np.append(self.shift_s, key.start_s - self.feed.start_s[template])
        self.is_running = np.append(self.is_running, True)
        self.block_id = np.append(self.block_id, "")
        if source in self.stretches:
            self.stretches[run] = self.stretches[source]
        if source in self.retimed:
            self.retimed.add(run)
        return run

    def run_of(self, key: TripKey) -> int | None:
        return self.added.get(key, self.feed.run_of.get(key))

    def key(self, run: int) -> TripKey:
        if run >= len(self.feed):
            return list(self.added)[run - len(self.feed)]
        return TripKey(self.feed.trip_id[run], int(self.feed.start_s[run]))

    def name(self, run: int) -> str:
        """Names a trip as a scheduler does, by the time that it had before any move."""
        feed = self.feed
        template = self.template[run]
        line = int(feed.line[template])
        towards = feed.towards[line, int(feed.direction[template])]
        return f"the {time_of_day(self.key(run).start_s)} of {line_name(feed.lines[line])} to {towards}"

    @property
    def start_s(self) -> Ints:
        return self.feed.start_s[self.template] + self.shift_s

    def stretch_s(self, run: int) -> Ints:
        return self.stretches.get(run, np.zeros(2 * self.feed.size[self.template[run]], np.int64))

    def times_s(self, run: int) -> Ints:
        """Returns the time of each of a run's events, as a feed would write it."""
        template = self.template[run]
        return self.feed.start_s[template] + self.shift_s[run] + self.feed.offsets_s(template) + self.stretch_s(run)

    def event_shifts_s(self, run: Ints, event: Ints) -> Ints:
        """Returns how much later events come than those of their templates do today."""
        firsts, stretches_s = self._flat_stretches
        return self.shift_s[run] + stretches_s[np.where(firsts[run] > 0, firsts[run] + event, 0)]

    @property
    def end_shift_s(self) -> Ints:
        return self.event_shifts_s(np.arange(len(self)), 2 * self.feed.size[self.template] - 2)

    @property
    def is_stretched(self) -> Bools:
        """Whether a run's events do not all move as one."""
        return self._flat_stretches[0] > 0

    @property
    def is_added(self) -> Bools:
        return np.arange(len(self)) >= len(self.feed)

    @property
    def is_moved(self) -> Bools:
        """Whether a run of today's still runs, at other times."""
        return ((self.shift_s != 0) | self.is_stretched) & self.is_running & ~self.is_added

    @property
    def is_added_or_cancelled(self) -> Bools:
        return self.is_added == self.is_running

    @property
    def is_reblocked(self) -> Bools:
        return (self.block_id != self.feed.block_id[self.template]) & self.is_running & ~self.is_added

    @property
    def is_changed(self) -> Bools:
        return self.is_moved | self.is_added_or_cancelled | self.is_reblocked

    def dates_changed(self, run: int, span: Span) -> Bools:
        """Returns the dates on which a run is as this schedule has it. On its others it is as today."""
        calendar = self.feed.calendar
        dates = calendar.dates_of(self.feed.service_id[self.template[run]])
        if span != Span():
            dates = dates & calendar.within(span)
        if likes := self.only_like.get(run):
            dates = dates & np.any([dates_like(self.feed, like) for like in likes], axis=0)
        return dates

    def by_dates(self, span: Span) -> Iterator[tuple[Ints, Bools]]:
        """Yields the changed runs in groups, each with the dates on which it changes."""
        groups: dict[tuple, list[int]] = defaultdict(list)
        services = self.feed.service_id[self.template]
        for run in np.flatnonzero(self.is_changed).tolist():
            groups[services[run], self.only_like.get(run)].append(run)
        for runs in groups.values():
            yield np.array(runs), self.dates_changed(runs[0], span)

    def kinds_of_day(self, span: Span) -> Iterator[tuple[int, Bools]]:
        """Yields the first day of each kind on which anything changes, and which runs change then."""
        groups = list(self.by_dates(span))
        kind = self.feed.calendar.kinds((dates for _, dates in groups), self.feed.kind_of_day)
        for day in np.sort(np.unique(kind, return_index=True)[1]).tolist():
            in_force = np.zeros(len(self), bool)
            for runs, dates in groups:
                in_force[runs] = dates[day]
            if in_force.any():
                yield day, in_force

    def running_on(self, day: int, in_force: Bools) -> Bools:
        return self.feed.running_on(day)[self.template] & np.where(in_force, self.is_running, ~self.is_added)

    def calls_of(self, runs: Ints) -> dict[str, Ints]:
        """Returns a row for each call of some runs: its template's times on the one clock, and how far they move."""
        feed = self.feed
        template = self.template[runs]
        size = feed.size[template]
        rows = ranges(feed.first_call[template], size)
        run = np.repeat(runs, size)
        position = rows - np.repeat(feed.first_call[template], size)
        start_s = np.repeat(feed.start_s[template] + feed.zone_s[template], size)
        return {
            "run": run,
            "template": self.template[run],
            "position": position,
            "stop": feed.calls.stop[rows],
            "arrival_s": start_s + feed.calls.arrival_s[rows],
            "departure_s": start_s + feed.calls.departure_s[rows],
            "arrival_shift_s": self.event_shifts_s(run, 2 * position),
            "departure_shift_s": self.event_shifts_s(run, 2 * position + 1),
        }

    @cached_property
    def _flat_stretches(self) -> tuple[Ints, Ints]:
        """All stretches in one array after a leading zero, and where each run's starts; zero if it has none."""
        own = {run: stretch_s for run, stretch_s in self.stretches.items() if stretch_s.any()}
        firsts = np.zeros(len(self), np.int64)
        firsts[list(own)] = np.cumsum([1, *map(len, own.values())])[:-1]
        return firsts, np.concatenate([np.zeros(1, np.int64), *own.values()])


def like_on(feed: Feed, line: int, day: int, start_s: int = 0, end_s: int = LATEST) -> Like:
    """Describes how a line runs on one day, by its trips that start in some hours."""
    hashes = _hashes_by_service(feed, line, start_s, end_s)
    total = sum(own for service_id, own in hashes.items() if feed.calendar.dates_of(service_id)[day])
    return Like(feed.lines[line], start_s, end_s, f"{total % 2**64:016x}")


def dates_like(feed: Feed, like: Like) -> Bools:
    if like not in feed.alike:
        total = np.zeros(len(feed.calendar.weekday), np.uint64)
        line = feed.lines.index(like.line) if like.line in feed.lines else -1
        for service_id, own in _hashes_by_service(feed, line, like.start_s, like.end_s).items():
            total[feed.calendar.dates_of(service_id)] += np.uint64(own % 2**64)
        feed.alike[like] = total == np.uint64(int(like.trips, 16))
    return feed.alike[like]


def _hashes_by_service(feed: Feed, line: int, start_s: int, end_s: int) -> dict[str, int]:
    """Sums the trips' hashes for each service. A day's total then ignores their order and their services."""
    sums: dict[str, int] = defaultdict(int)
    known: dict[int, int] = {}
    for run in np.flatnonzero((feed.line == line) & (feed.start_s >= start_s) & (feed.start_s < end_s)).tolist():
        copies = int(feed.copies[run])
        if copies not in known:
            times_s = feed.start_s[run] + feed.offsets_s(run)
            text = repr([feed.route_id[run], feed.stop_ids[feed.stops(run)].tolist(), times_s.tolist()])
            known[copies] = int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])
        sums[feed.service_id[run]] += known[copies]
    return sums
