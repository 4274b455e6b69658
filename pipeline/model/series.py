"""A line's trips at one headway over some hours, in one direction or both. It gives edits for any offset."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syncline.basics.arrays import Ints
from syncline.model.edits import Cancel, Edit, new_trip
from syncline.model.schedule import Schedule

LEAST_EDGE_SHARE = 0.5  # Of the shorter of the two headways that meet at an edge of the hours.


@dataclass(frozen=True, eq=False)
class Way:
    """One direction of a line on one date."""

    schedule: Schedule
    runs: Ints  # In their order of departure.
    start_s: int
    end_s: int
    template: int | None = None  # The run that all new trips copy, if one is named.

    @cached_property
    def starts_s(self) -> Ints:
        return self.schedule.start_s[self.runs]

    @cached_property
    def inside(self) -> Ints:
        return self.runs[(self.starts_s >= self.start_s) & (self.starts_s < self.end_s)]

    @cached_property
    def main(self) -> Ints:
        """The runs of the pattern that most trips of these hours have, or else of the day. The longer wins a tie."""
        if self.template is not None:
            return np.array([self.template])
        feed = self.schedule.feed
        template = self.schedule.template
        uses = Counter(feed.pattern[template[self.inside if len(self.inside) else self.runs]].tolist())
        patterns = feed.pattern[template[self.runs]]
        pattern = max(uses, key=lambda each: (uses[each], feed.size[template[self.runs[patterns == each][0]]], -each))
        return self.runs[patterns == pattern]

    @cached_property
    def stations(self) -> Ints:
        """The stations at which the main pattern calls."""
        return self.stations_of(int(self.main[0]))

    @cached_property
    def from_origin(self) -> Ints:
        """The runs that start where the main pattern does."""
        return np.array([run for run in self.runs.tolist() if self.stations_of(run)[0] == self.stations[0]], np.int64)

    @cached_property
    def origin_starts_s(self) -> Ints:
        return self.schedule.start_s[self.from_origin]

    @cached_property
    def todays_starts_s(self) -> Ints:
        """The departures from the main pattern's origin within the hours."""
        return self.origin_starts_s[(self.origin_starts_s >= self.start_s) & (self.origin_starts_s < self.end_s)]

    @property
    def todays_headway_s(self) -> int | None:
        return int(np.median(np.diff(self.todays_starts_s))) if len(self.todays_starts_s) > 1 else None

    @cached_property
    def travel_s(self) -> int:
        """The longest that a new trip may take, so that each vehicle is in time for its return."""
        ends = [self.nearest(self.start_s), self.nearest(self.end_s - 1)]
        runs = {*np.intersect1d(self.main, self.inside).tolist(), *ends}
        return max(int(times_s[-2] - times_s[1]) for times_s in map(self.schedule.times_s, runs))

    def stations_of(self, run: int) -> Ints:
        feed = self.schedule.feed
        return feed.station[feed.stops(self.schedule.template[run])]

    def nearest(self, start_s: int) -> int:
        return int(self.main[np.abs(self._main_starts_s - start_s).argmin()])

    def edge_gaps_s(self, wanted_s: Ints) -> Iterator[tuple[int, int, int]]:
        """Yields for each edge with a trip beyond it: 0 or -1 for the trip inside, the gap there, and today's."""
        starts_s = self.origin_starts_s
        before, after = np.searchsorted(starts_s, [self.start_s, self.end_s]).tolist()
        if len(wanted_s) and before > 0:
            todays_s = starts_s[before] if before < len(starts_s) else wanted_s[0]
            yield 0, int(wanted_s[0] - starts_s[before - 1]), int(todays_s - starts_s[before - 1])
        if len(wanted_s) and after < len(starts_s):
            todays_s = starts_s[after - 1] if after else wanted_s[-1]
            yield -1, int(starts_s[after] - wanted_s[-1]), int(starts_s[after] - todays_s)

    def edits(self, wanted_s: Ints, taken: set[str]) -> tuple[list[Edit], list[int]]:
        """Returns the edits after which trips start at just these times in the hours, and the runs that stay."""
        leaving = dict(zip(self.origin_starts_s.tolist(), self.from_origin.tolist(), strict=True))
        main = np.intersect1d(self.main, self.runs)
        leaving |= zip(self.schedule.start_s[main].tolist(), main.tolist(), strict=True)
        staying = [leaving[start_s] for start_s in wanted_s.tolist() if start_s in leaving]
        new_s = [start_s for start_s in wanted_s.tolist() if start_s not in leaving]
        added = [new_trip(self.schedule, self.nearest(start_s), start_s, taken) for start_s in new_s]
        cancelled = [Cancel(self.schedule.key(run)) for run in self.inside.tolist() if run not in staying]
        return [*added, *cancelled], staying

    @cached_property
    def _main_starts_s(self) -> Ints:
        return self.schedule.start_s[self.main]


@dataclass(frozen=True, eq=False)
class Series:
    """The first of the `ways` has the offset, and any other follows it."""

    ways: tuple[Way, ...]
    headway_s: int
    recovery_s: tuple[int, ...]  # The least after a trip of each way.

    @cached_property
    def reentry_s(self) -> int:
        """The time from the first way's arrival to its vehicle's return.

        Where the headway stays, so does the way in which the two directions lie to each other. Otherwise it is the
        least recovery, up to the next whole minute.
        """
        out = self.ways[0]
        back = self.ways[-1]
        least_s = self.recovery_s[0]
        if out.todays_headway_s == self.headway_s == back.todays_headway_s:
            later_s = int(back.todays_starts_s[0] - out.todays_starts_s[0])
            return least_s + (later_s - out.travel_s - least_s) % self.headway_s
        return least_s + -(out.travel_s + least_s) % 60

    @property
    def vehicles(self) -> int | None:
        """The vehicles needed: the round trip in headways, or each loop's lap. None if the return is not known."""
        if all(way.stations[0] == way.stations[-1] for way in self.ways):
            laps_s = (way.travel_s + least_s for way, least_s in zip(self.ways, self.recovery_s, strict=True))
            return sum(math.ceil(lap_s / self.headway_s) for lap_s in laps_s)
        if len(self.ways) == 1:
            return None
        out, back = self.ways
        return math.ceil((out.travel_s + self.reentry_s + back.travel_s + self.recovery_s[1]) / self.headway_s)

    def starts_s(self, offset_s: int, keeps_edges: bool) -> list[Ints]:
        """Returns each way's departures. The return's offset is the paper's equation 6:

            (offset + travel time + reentry time) mod headway

        With `keeps_edges`, a trip that would run close beside one beyond the hours is left out.
        """
        offsets_s = [offset_s, (offset_s + self.ways[0].travel_s + self.reentry_s) % self.headway_s]
        found = []
        for way, own_s in zip(self.ways, offsets_s, strict=False):
            wanted_s = np.arange(way.start_s + own_s, way.end_s, self.headway_s)
            edges = way.edge_gaps_s(wanted_s) if keeps_edges and len(wanted_s) > 2 else ()
            close = [end for end, gap_s, old_s in edges if gap_s < LEAST_EDGE_SHARE * min(old_s, self.headway_s)]
            found.append(np.delete(wanted_s, close) if close else wanted_s)
        return found
