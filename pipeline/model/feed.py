"""Today's feed as arrays: every run of every date, with its calls."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Ints
from syncline.basics.times import DAY
from syncline.model.calendar import Calendar


class TripKey(NamedTuple):
    """A run's name, which outlasts its number. A frequency-based trip has one for each departure."""

    trip_id: str
    start_s: int  # Its first departure, as today's feed writes it.


class Calls(NamedTuple):
    """The calls of all trips, trip after trip. Times count from the trip's first departure."""

    stop: Ints
    sequence: Ints
    arrival_s: Ints
    departure_s: Ints
    is_published: Bools  # Or else the feed leaves its time blank, and it is estimated.
    is_timepoint: Bools
    boards: Bools
    alights: Bools


@dataclass(frozen=True, eq=False)
class Feed:
    """Arrays have an entry for each run.

    A run's *events* are its arrivals and departures in turn: the call at position p arrives at event 2p, and leaves at
    event 2p + 1.
    """

    trip_id: np.ndarray
    route_id: np.ndarray
    service_id: np.ndarray
    block_id: np.ndarray  # Empty where it has none.
    line: Ints
    direction: Ints
    pattern: Ints
    start_s: Ints  # Its first departure, as the feed writes it.
    lag_s: Ints  # How much later that is than in its trip's rows of stop_times.txt, if it runs by frequency.
    zone_s: Ints  # What to add to its times to put them on the one clock of all agencies.
    first_call: Ints  # Its first row of `calls`.
    size: Ints  # The number of its calls.
    copies: Ints  # The same for runs of one route with the same calls at the same times, under whatever ids.
    is_frequency: Bools
    is_in_whole_minutes: Bools
    is_own: Bools  # Or else it is another operator's.
    is_faulty: Bools
    may_move: Bools  # Whether the settings let its line change.
    on_track: Bools
    calls: Calls
    stop_ids: np.ndarray
    station: Ints  # By stop: the stop that stands for its station.
    station_names: np.ndarray  # By stop.
    lines: list[str]
    towards: dict[tuple[int, int], str]  # By line and direction.
    calendar: Calendar
    alike: dict[tuple, Bools] = field(default_factory=dict)  # The answers of `schedule.dates_like` so far.

    def __len__(self) -> int:
        return len(self.start_s)

    @cached_property
    def run_of(self) -> dict[TripKey, int]:
        keys = map(TripKey, self.trip_id.tolist(), self.start_s.tolist())
        return {key: run for run, key in enumerate(keys) if self.is_own[run]}

    @cached_property
    def lane(self) -> Ints:
        """Runs in one lane follow one another: all that are on rails, or the buses of one route."""
        return np.where(self.on_track, 0, np.unique(self.route_id, return_inverse=True)[1] + 1)

    @cached_property
    def kind_of_day(self) -> Ints:
        """Numbers the calendar's days, so that those on which the same services run have the same number."""
        return self.calendar.kinds(map(self.calendar.dates_of, self._services[0]))

    def running_on(self, day: int) -> Bools:
        names, service = self._services
        return np.array([self.calendar.dates_of(name)[day] for name in names])[service]

    @cached_property
    def _services(self) -> tuple[np.ndarray, Ints]:
        return np.unique(self.service_id, return_inverse=True)

    def rows(self, run: int) -> slice:
        """Returns a run's rows of `calls`."""
        return slice(self.first_call[run], self.first_call[run] + self.size[run])

    def stops(self, run: int) -> Ints:
        return self.calls.stop[self.rows(run)]

    def offsets_s(self, run: int) -> Ints:
        """Returns the time from a run's first departure to each of its events."""
        rows = self.rows(run)
        return np.column_stack([self.calls.arrival_s[rows], self.calls.departure_s[rows]]).ravel()

    def positions_at(self, run: Ints, stop: Ints, time_s: Ints) -> Ints:
        """Returns the positions at which runs call at stops. Of several visits, the one nearest in time counts."""
        keys, rows = self._calls_by_stop
        wanted = self.first_call[run] * len(self.stop_ids) + stop
        first = np.searchsorted(keys, wanted)
        visits = np.searchsorted(keys, wanted, side="right") - first
        choices = rows[first[:, None] + np.minimum(np.arange(visits.max(initial=1)), visits[:, None] - 1)]
        off_s = (time_s - self.start_s[run] - self.zone_s[run])[:, None] - self.calls.departure_s[choices]
        nearest = np.abs((off_s + DAY // 2) % DAY - DAY // 2).argmin(axis=1)
        return choices[np.arange(len(run)), nearest] - self.first_call[run]

    @cached_property
    def _calls_by_stop(self) -> tuple[Ints, Ints]:
        firsts = np.unique(self.first_call)
        owner = firsts[np.searchsorted(firsts, np.arange(len(self.calls.stop)), side="right") - 1]
        keys = owner * len(self.stop_ids) + self.calls.stop
        rows = np.argsort(keys, kind="stable")
        return keys[rows], rows
