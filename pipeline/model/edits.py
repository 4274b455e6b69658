"""The six ways to change a timetable. Each is a value that can be stored as JSON, applied and described.

An edit names its trip by id and by today's first departure, and a call by its stop and stop_sequence, so it still
means the same in a corrected feed. One that does not fit raises a ValueError that says why, and changes nothing.
"""

import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import msgspec
import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import HOUR, LATEST
from syncline.basics.words import duration, moved_by, time_of_day
from syncline.model.feed import TripKey
from syncline.model.schedule import Like, Schedule

MOST_SHIFT_S = 2 * HOUR  # The router knows the trips of the days before and after only this far out.


class Call(NamedTuple):
    stop_id: str
    sequence: int

    @classmethod
    def at(cls, schedule: Schedule, run: int, position: int) -> "Call":
        feed = schedule.feed
        row = feed.first_call[schedule.template[run]] + position
        return cls(feed.stop_ids[feed.calls.stop[row]], int(feed.calls.sequence[row]))

    def position(self, schedule: Schedule, run: int) -> int:
        """Finds this call along a run. Feeds are often renumbered, so `sequence` only tells repeated visits apart."""
        feed = schedule.feed
        rows = feed.rows(schedule.template[run])
        visits = np.flatnonzero(feed.stop_ids[feed.calls.stop[rows]] == self.stop_id)
        if len(visits) > 1:
            visits = visits[feed.calls.sequence[rows][visits] == self.sequence]
        if not len(visits):
            raise ValueError(f"it no longer has that call at stop '{self.stop_id}'")
        return int(visits[0])


class _Edit(msgspec.Struct, frozen=True, tag_field="kind", omit_defaults=True):
    trip: TripKey

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)

    def run(self, schedule: Schedule) -> int:
        run = schedule.run_of(self.trip)
        if run is None:
            raise ValueError(f"the feed has no such trip that starts at {time_of_day(self.trip.start_s)}")
        return run

    def running(self, schedule: Schedule) -> int:
        run = self.run(schedule)
        if not schedule.is_running[run]:
            raise ValueError("it is cancelled")
        return run


class Shift(_Edit, frozen=True, tag="shift"):
    """The whole trip moves this much further, later if positive."""

    seconds: int

    def apply(self, schedule: Schedule) -> None:
        run = self.running(schedule)
        feed = schedule.feed
        template = schedule.template[run]
        start_s = feed.start_s[template] + schedule.shift_s[run] + self.seconds
        total_s = start_s - self.trip.start_s
        if abs(total_s) > MOST_SHIFT_S:
            raise ValueError(f"it would move {moved_by(total_s)}, which makes it another trip; cancel it, and add one")
        rows = feed.rows(template)
        _check_times(start_s + feed.calls.arrival_s[rows.start], start_s + feed.calls.departure_s[rows.stop - 1])
        schedule.shift_s[run] += self.seconds

    def describe(self, schedule: Schedule) -> str:
        return f"leaves {moved_by(self.seconds)}"


class Hold(_Edit, frozen=True, tag="hold"):
    """The trip stands this much longer at a call, and runs that much later from there on."""

    call: Call
    seconds: int

    def apply(self, schedule: Schedule) -> None:
        run = self.running(schedule)
        position = self.call.position(schedule, run)
        if not can_hold(schedule, run, position):
            raise ValueError("a trip stands longer only between its ends, where it has times of its own")
        stretch_s = schedule.stretch_s(run).copy()
        stretch_s[2 * position + 1 :] += self.seconds
        held_s = stretch_s[2 * position + 1] - stretch_s[2 * position]
        if held_s < 0:
            raise ValueError(f"it would stand {duration(-held_s)} less than today")
        _stretch(schedule, run, stretch_s)

    def describe(self, schedule: Schedule) -> str:
        run = self.run(schedule)
        station = station_at(schedule, run, self.call.position(schedule, run))
        return f"stands {duration(abs(self.seconds))} {'longer' if self.seconds > 0 else 'less'} at {station}"


class RunningTimes(_Edit, frozen=True, tag="running times"):
    """From one call to a later one, the trip takes these times from each stop to the next."""

    first: Call
    last: Call
    hops_s: tuple[int, ...]

    @classmethod
    def over(cls, schedule: Schedule, run: int, first: int, last: int, seconds: int) -> "RunningTimes":
        """Spreads the time from a departure to a later arrival over the hops between them, in step with their own."""
        feed = schedule.feed
        template = schedule.template[run]
        for position in (first, last):
            if not feed.calls.is_published[feed.rows(template)][position]:
                raise ValueError(
                    f"the feed gives no time at {station_at(schedule, run, position)}; choose a stop with one"
                )
        times_s = schedule.times_s(run)[2 * first + 1 : 2 * last + 1]
        old_s = np.diff(times_s)[::2]
        more_s = seconds - (times_s[-1] - times_s[0])
        if old_s.sum() + more_s <= 0:
            raise ValueError(f"{duration(seconds)} leaves it no time to drive between its stops")
        step_s = 60 if feed.is_in_whole_minutes[template] and more_s % 60 == 0 else 1
        shares = np.cumsum(old_s) / old_s.sum() if old_s.any() else np.arange(1, len(old_s) + 1) / len(old_s)
        reached_s = np.cumsum(old_s) + step_s * np.floor(shares * more_s / step_s + 0.5).astype(np.int64)
        reached_s = np.minimum(np.maximum.accumulate(np.maximum(reached_s, 0)), old_s.sum() + more_s)
        hops_s = tuple(np.diff(reached_s, prepend=0).tolist())
        return cls(schedule.key(run), Call.at(schedule, run, first), Call.at(schedule, run, last), hops_s)

    def apply(self, schedule: Schedule) -> None:
        run = self.running(schedule)
        first = self.first.position(schedule, run)
        last = self.last.position(schedule, run)
        if last - first != len(self.hops_s):
            raise ValueError("it now has other stops between those two")
        if min(self.hops_s) < 0:
            raise ValueError("it would reach a stop before it has left the one before")
        more_s = np.zeros_like(schedule.stretch_s(run))
        hops = slice(2 * first + 1, 2 * last, 2)
        more_s[1:][hops] = self.hops_s - np.diff(schedule.times_s(run))[hops]
        _stretch(schedule, run, schedule.stretch_s(run) + np.cumsum(more_s))
        schedule.retimed.add(run)

    def describe(self, schedule: Schedule) -> str:
        run = self.run(schedule)
        first, last = (station_at(schedule, run, call.position(schedule, run)) for call in (self.first, self.last))
        return f"drives {duration(sum(self.hops_s))} from {first} to {last}"


class Add(_Edit, frozen=True, tag="add"):
    """A new trip has the stops, running times, shape, headsign, lateness and dates of another."""

    template: TripKey
    only_like: Like | None = None

    def apply(self, schedule: Schedule) -> None:
        source = Cancel(self.template).run(schedule)
        if schedule.run_of(self.trip) is not None:
            raise ValueError("there is such a trip already")
        times_s = schedule.times_s(source) - schedule.times_s(source)[1] + self.trip.start_s
        _check_times(times_s[0], times_s[-1])
        _check_sound(schedule, source)
        run = schedule.append(self.trip, source)
        if self.only_like:
            schedule.only_like[run] = (self.only_like,)
        elif schedule.is_added[source] and source in schedule.only_like:
            schedule.only_like[run] = schedule.only_like[source]

    def describe(self, schedule: Schedule) -> str:
        return f"is added, as a copy of the {time_of_day(self.template.start_s)}"


class Cancel(_Edit, frozen=True, tag="cancel"):
    """The trip does not run."""

    only_like: Like | None = None

    def apply(self, schedule: Schedule) -> None:
        run = self.running(schedule)
        schedule.is_running[run] = False
        if self.only_like:
            schedule.only_like.setdefault(run, (self.only_like,))

    def describe(self, schedule: Schedule) -> str:
        return "is cancelled"


class SetBlock(_Edit, frozen=True, tag="block"):
    """Another vehicle works the trip."""

    block_id: str

    def apply(self, schedule: Schedule) -> None:
        schedule.block_id[self.running(schedule)] = self.block_id

    def describe(self, schedule: Schedule) -> str:
        return f"goes to block {self.block_id}" if self.block_id else "has no block"


Edit = Shift | Hold | RunningTimes | Add | Cancel | SetBlock


class Planned(NamedTuple):
    """An edit of a plan."""

    proposal: int | None  # None for one that all proposals rest on, as they do on new running times.
    edit: Edit


class Step(msgspec.Struct, frozen=True, omit_defaults=True):
    """What one undo takes back."""

    label: str = ""
    edits: tuple[Edit, ...] = ()
    locks: tuple[TripKey, ...] = ()
    unlocks: tuple[TripKey, ...] = ()
    source: str = ""  # The proposal that it takes, so that it is not taken twice.
    stands_alone: bool = False  # Whether a plan has it as a proposal of its own, with its label as the reason.


def applied(schedule: Schedule, edits: Iterable[Edit]) -> Schedule:
    changed = schedule.copy()
    for edit in edits:
        edit.apply(changed)
    return changed


def trip_name(schedule: Schedule, trip: TripKey) -> str:
    run = schedule.run_of(trip)
    return f"the {time_of_day(trip.start_s)} (trip '{trip.trip_id}')" if run is None else schedule.name(run)


def station_at(schedule: Schedule, run: int, position: int) -> str:
    return schedule.feed.station_names[schedule.feed.stops(schedule.template[run])[position]]


def can_hold(schedule: Schedule, run: int, position: int) -> bool:
    feed = schedule.feed
    template = schedule.template[run]
    return 0 < position < feed.size[template] - 1 and bool(feed.calls.is_published[feed.rows(template)][position])


def edits_to(schedule: Schedule, run: int, shifts_s: Ints) -> Iterator[Edit]:
    """Yields the edits that move each of a run's events by so much further."""
    trip = schedule.key(run)
    steps_s = np.diff(shifts_s)
    if shifts_s[0]:
        yield Shift(trip, int(shifts_s[0]))
    hops = np.flatnonzero(steps_s[1::2])
    if len(hops):
        first = int(hops[0])
        last = int(hops[-1]) + 1
        hops_s = np.diff(schedule.times_s(run) + shifts_s)[1::2][first:last]
        yield RunningTimes(trip, Call.at(schedule, run, first), Call.at(schedule, run, last), tuple(hops_s.tolist()))
    for position in np.flatnonzero(steps_s[::2]).tolist():
        yield Hold(trip, Call.at(schedule, run, position), int(steps_s[2 * position]))


def new_trip(schedule: Schedule, source: int, start_s: int, taken: set[str], like: Like | None = None) -> Add:
    """Copies a run under an id such as 150-0-1005: its route, direction and time. The id joins those `taken`."""
    feed = schedule.feed
    template = schedule.template[source]
    name = f"{feed.route_id[template]}-{feed.direction[template]}-{time_of_day(start_s).replace(':', '')}"
    return Add(TripKey(unused(name, taken), start_s), schedule.key(source), like)


def trip_ids(schedule: Schedule) -> set[str]:
    return {*schedule.feed.trip_id.tolist(), *(trip.trip_id for trip in schedule.added)}


def unused(name: str, taken: set[str]) -> str:
    """Makes an id that is not taken, and takes it. It is in ASCII, which reads the same in a file of any code page."""
    name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    free = name
    number = 1
    while free in taken:
        number += 1
        free = f"{name}-{number}"
    taken.add(free)
    return free


def _stretch(schedule: Schedule, run: int, stretch_s: Ints) -> None:
    most_s = np.abs(stretch_s).max()
    if most_s > MOST_SHIFT_S:
        raise ValueError(f"its times would change by {duration(most_s)}, which makes it another trip")
    _check_sound(schedule, run)
    times_s = schedule.times_s(run) - schedule.stretch_s(run) + stretch_s
    _check_times(times_s[0], times_s[-1])
    schedule.stretches[run] = stretch_s


def _check_sound(schedule: Schedule, run: int) -> None:
    if schedule.feed.is_faulty[schedule.template[run]]:
        raise ValueError("its rows in the feed have faults; mend those first")


def _check_times(first_s: int, last_s: int) -> None:
    if first_s < 0:
        raise ValueError("it would start before 00:00")
    if last_s >= LATEST:
        raise ValueError(f"it would run until after {time_of_day(LATEST)}")
