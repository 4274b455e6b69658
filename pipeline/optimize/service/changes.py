"""Changes of service, in the terms in which a planner would ask for them."""

from bisect import bisect
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import HOUR
from syncline.model.series import LEAST_EDGE_SHARE
from syncline.optimize.service.passing import Difference, trips_of

BREAK_GAPS = 4  # A gap so many times the usual one parts two spells, such as those of the two peaks.
DAY_PARTS_END_S = (10 * HOUR, 15 * HOUR, 19 * HOUR)
TURN_UP_AND_GO_MIN = 10  # Nobody learns the minutes of a line that comes more often.


@dataclass(frozen=True, eq=False)
class Course:
    """A spell of a line's trips in one direction between the same two ends, in their order of departure."""

    line: int
    direction: int
    origin: int  # A station.
    destination: int
    runs: Ints
    starts_s: Ints
    open_s: tuple[int, int]  # Trips may change from the first of these times up to the second.
    travel_s: int

    @cached_property
    def usual_gap_s(self) -> int:
        return int(np.median(np.diff(self.starts_s)))

    def is_clock_face(self, start_s: int, end_s: int) -> bool:
        """Says whether most trips of these hours come at minutes that riders can learn."""
        first, end = np.searchsorted(self.starts_s, [start_s, end_s]).tolist()
        gaps_min = np.rint(np.diff(self.starts_s[max(first - 2, 0) : end + 2]) / 60).astype(int)
        usual_min = int(np.bincount(gaps_min).argmax())
        is_steady = bool((gaps_min == usual_min).mean() > 0.5)
        return is_steady and usual_min >= TURN_UP_AND_GO_MIN and divides_the_hour(usual_min)

    def trips_at(self, starts_s: Ints) -> frozenset[int]:
        """Each copies the run that is nearest in time, and so has the running times of its hour."""
        halfway_s = (self.starts_s[:-1] + self.starts_s[1:]) / 2
        return frozenset(trips_of(self.runs[np.searchsorted(halfway_s, starts_s)], starts_s).tolist())

    def return_among(self, courses: Sequence["Course"]) -> "Course | None":
        """Returns the course on which its vehicles come back: the likest that goes the other way in the same hours."""

        def shared_ends(other: Course) -> int:
            return (other.origin == self.destination) + (other.destination == self.origin)

        others = [
            other
            for other in courses
            if other.line == self.line
            and (other.direction != self.direction or shared_ends(other) == 2)
            and other.starts_s[0] < self.starts_s[-1] + self.travel_s + HOUR
            and self.starts_s[0] < other.starts_s[-1] + other.travel_s + HOUR
        ]
        if self.origin == self.destination or not others:
            return None
        return max(others, key=lambda other: (shared_ends(other), -abs(len(other.runs) - len(self.runs))))


def divides_the_hour(minutes: int) -> bool:
    return 60 % minutes == 0 or minutes % 60 == 0


def spells(runs: Ints, start_s: Ints) -> list[Ints]:
    """Splits runs where they pause. Of several that start together, one is taken."""
    starts_s, firsts = np.unique(start_s[runs], return_index=True)
    gaps_s = np.diff(starts_s)
    usual_s = np.median(gaps_s) if len(gaps_s) else 0
    return np.split(runs[firsts], np.flatnonzero(gaps_s > max(BREAK_GAPS * usual_s, HOUR)) + 1)


class Times(NamedTuple):
    old_s: Ints
    new_s: Ints


class Piece(NamedTuple):
    """New times for the trips of a course that start in some hours.

    With a headway, they leave at `offset_s` after midnight and every so often. With `more` trips, they are spaced
    evenly between their neighbours, and then moved by the offset. With neither, they only move.
    """

    course: Course
    start_s: int
    end_s: int
    offset_s: int = 0
    headway_s: int = 0
    more: int | None = None

    def times_s(self, starts_s: Ints) -> Times | None:
        """Returns those of a course's starts that it replaces and the new ones, or None if it does not fit them."""
        first, end = np.searchsorted(starts_s, [self.start_s, self.end_s]).tolist()
        old_s = starts_s[first:end]
        if self.more is not None:
            if len(starts_s) < 2 or len(old_s) + self.more < 0:
                return None
            # At either end of a course, its spell grows or shrinks by so many of its gaps.
            before_s = starts_s[first - 1] if first else starts_s[0] - (1 + self.more) * (starts_s[1] - starts_s[0])
            beyond_s = starts_s[-1] + (1 + self.more) * (starts_s[-1] - starts_s[-2])
            after_s = starts_s[end] if end < len(starts_s) else beyond_s
            even_s = np.linspace(0, after_s - before_s, len(old_s) + self.more + 2)[1:-1]
            new_s = before_s + 60 * np.rint(even_s / 60).astype(np.int64) + self.offset_s
        elif not len(old_s) and (self.headway_s or self.offset_s):
            return None
        elif self.headway_s:
            new_s = np.arange(
                self.start_s + (self.offset_s - self.start_s) % self.headway_s, self.end_s, self.headway_s
            )
            if first:
                new_s = new_s[new_s - starts_s[first - 1] >= self._least_s(old_s[0] - starts_s[first - 1])]
            if end < len(starts_s):
                new_s = new_s[starts_s[end] - new_s >= self._least_s(starts_s[end] - old_s[-1])]
            if len(new_s) < 3:
                return None
        else:
            new_s = old_s + self.offset_s
        in_turn_s = np.concatenate([starts_s[first - 1 : first] if first else [-1], new_s, starts_s[end : end + 1]])
        return Times(old_s, new_s) if (np.diff(in_turn_s) > 0).all() else None

    @property
    def more_trips(self) -> int:
        if not self.headway_s:
            return self.more or 0
        times_s = self.times_s(self.course.starts_s)
        return len(times_s.new_s) - len(times_s.old_s) if times_s else 0

    def overlaps(self, other: "Piece") -> bool:
        return self.course is other.course and self.start_s < other.end_s and other.start_s < self.end_s

    def _least_s(self, todays_gap_s: int) -> float:
        return LEAST_EDGE_SHARE * min(self.headway_s, todays_gap_s, HOUR)


class Change(NamedTuple):
    """Some pieces with the trips that they change. With irregular times, a line has one change and no pieces."""

    line: int
    difference: Difference
    pieces: tuple[Piece, ...] = ()
    gain_s: float = 0.0  # What it gave all riders together when it was taken.
    parts: int = 1  # How many changes were joined to make it.

    @property
    def topic(self) -> Hashable:
        """Small changes of one kind, to one line and in one part of the day, share a topic and make one proposal."""
        more = len(self.difference.added) - len(self.difference.dropped)
        if not self.pieces or (more and self.pieces[0].headway_s):
            return self.difference
        first_s, end_s = self.pieces[0].course.open_s
        middle_s = (max(self.pieces[0].start_s, first_s) + min(self.pieces[0].end_s, end_s)) / 2
        return self.line, bisect(DAY_PARTS_END_S, middle_s), np.sign(more)


def together(changes: Sequence[Change]) -> Difference:
    """No two changes touch one trip."""
    dropped = frozenset().union(*(each.difference.dropped for each in changes))
    added = frozenset().union(*(each.difference.added for each in changes))
    return Difference(dropped, added)


def by_topic(changes: Iterable[Change]) -> dict[Hashable, list[Change]]:
    groups: dict[Hashable, list[Change]] = {}
    for change in changes:
        groups.setdefault(change.topic, []).append(change)
    return groups


def joined(changes: Sequence[Change]) -> Change:
    in_turn = sorted(changes, key=lambda change: [piece.start_s for piece in change.pieces])
    pieces = tuple(piece for change in in_turn for piece in change.pieces)
    return Change(changes[0].line, together(changes), pieces, parts=len(changes))
