"""A service is the search's starting trips with some changes. This says which services lie one step from another."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import HOUR, LATEST
from syncline.optimize.service.changes import Change, Course, Piece, by_topic, joined, together
from syncline.optimize.service.floors import Floors
from syncline.optimize.service.guessing import Waiting, vehicles_out
from syncline.optimize.service.passing import Difference, unpacked

ONE_WAY_SHARE = 0.05  # Of a course's trips: how many more it may gain or lose than its return.


@dataclass(frozen=True, eq=False)
class Network:
    """All that the search knows. The functions take a difference from its `trips`."""

    trips: frozenset[int]
    courses: Sequence[Course]
    floors: Floors
    waiting: Waiting
    gain_s: Callable[[Difference], float]  # For all riders together, routed.
    fleet: Callable[[Difference], int]
    line_fleet: Callable[[int, Difference], int]  # What a line would need alone.
    veto: Callable[[Difference], bool]  # The rules that are slow to check.

    def hours_of(self, trips: frozenset[int]) -> float:
        return float(self.floors.travel_s[unpacked(trips)[0]].sum()) / HOUR

    def more_hours(self, difference: Difference) -> float:
        return self.hours_of(difference.added) - self.hours_of(difference.dropped)

    def stands_alone(self, proposal: Change) -> bool:
        """A regular proposal that adds no trip must also fit the vehicles that its line has."""
        line = proposal.line
        difference = proposal.difference
        if self.floors.broken_gaps(self.links, difference) or self.floors.broken_meets(difference):
            return False
        if not proposal.pieces or len(difference.added) > len(difference.dropped):
            return True
        return self.line_fleet(line, difference) <= self.line_fleet(line, Difference())

    def is_balanced(self, changes: Sequence[Change]) -> bool:
        """Over the day a line's two directions gain or lose nearly as many trips, so that few vehicles return empty."""
        more: Counter[Course] = Counter()
        for change in changes:
            for piece in change.pieces:
                more[piece.course] += piece.more_trips
        return all(
            abs(more[course] - more[self.returns[course]]) <= max(ONE_WAY_SHARE * len(course.runs), 1)
            for course in more
            if course in self.returns
        )

    @cached_property
    def returns(self) -> dict[Course, Course]:
        return {course: back for course in self.courses if (back := course.return_among(self.courses))}

    @cached_property
    def links(self) -> Ints:
        return self.floors.links.day_of(self.trips)


class Step(NamedTuple):
    """From one service to another: a new change, and those that make way for it."""

    change: Change
    replaced: tuple[Change, ...]
    difference: Difference
    pieces: Sequence[Piece]


@dataclass(frozen=True, eq=False)
class Service:
    network: Network
    changes: tuple[Change, ...] = ()
    gain_s: float = 0.0
    _starts_s: dict[Course, Ints] = field(default_factory=dict, init=False)

    @cached_property
    def difference(self) -> Difference:
        return together(self.changes)

    @cached_property
    def trips(self) -> frozenset[int]:
        return (self.network.trips - self.difference.dropped) | self.difference.added

    @cached_property
    def hours(self) -> float:
        return self.network.hours_of(self.trips)

    @cached_property
    def fleet(self) -> int:
        return self.network.fleet(self.difference)

    @cached_property
    def proposals(self) -> list[Change]:
        return [joined(group) for group in by_topic(self.changes).values()]

    def starts_s(self, course: Course) -> Ints:
        if course not in self._starts_s:
            run, start_s = self._unpacked
            self._starts_s[course] = np.sort(start_s[np.isin(run, course.runs)])
        return self._starts_s[course]

    def regular_step(self, pieces: Sequence[Piece]) -> Step | None:
        """The pieces change the starting trips, and take the place of any change to the same hours."""
        difference = _difference(pieces, lambda course: course.starts_s)
        if difference is None:
            return None
        change = Change(pieces[0].course.line, difference, tuple(pieces))
        replaced = tuple(each for each in self.changes if each.line == change.line and _collide(each, change))
        return Step(change, replaced, together(replaced).undone().then(difference), pieces)

    def free_step(self, pieces: Sequence[Piece]) -> Step | None:
        """The pieces change the trips as they now are, and join their line's change."""
        difference = _difference(pieces, self.starts_s)
        if difference is None:
            return None
        line = pieces[0].course.line
        replaced = tuple(each for each in self.changes if each.line == line)
        return Step(Change(line, together(replaced).then(difference)), replaced, difference, pieces)

    def new_proposals(self, step: Step) -> list[Change]:
        """Returns the proposals that a step makes or alters, as they would be after it."""
        topics = {each.topic for each in (step.change, *step.replaced)}
        after = by_topic(each for each in (*self.staying(step), step.change) if each.topic in topics)
        return [joined(group) for group in after.values()]

    def staying(self, step: Step) -> list[Change]:
        return [each for each in self.changes if each not in step.replaced]

    def keeps_floors(self, step: Step) -> bool:
        """A proposal must keep them alone too, since it may be adopted alone."""
        floors = self.network.floors
        if step.change.pieces and not self.network.is_balanced([*self.staying(step), step.change]):
            return False
        if floors.broken_gaps(self._links, step.difference) or floors.broken_meets(
            self.difference.then(step.difference)
        ):
            return False
        return all(map(self.network.stands_alone, self.new_proposals(step)))

    def hours_held(self) -> dict[str, float]:
        """Returns by floor the hours of the trips that it keeps from being cancelled. Empty text stands for none."""
        floors = self.network.floors
        held: dict[str, float] = defaultdict(float)
        for trip in sorted(self.trips):
            cut = Difference(dropped=frozenset([trip]))
            floor = (
                floors.broken_by_trips(cut)
                or floors.broken_meets(self.difference.then(cut))
                or floors.broken_gaps(self._links, cut)
            )
            held[floor] += self.network.hours_of(cut.dropped)
        return held

    def guessed_gain_s(self, difference: Difference) -> float:
        return self.network.waiting.gain_s(self._sides, difference)

    def guessed_fleet(self, difference: Difference) -> int:
        """The fleet is taken to change as the most trips at once do."""
        travel_s = self.network.floors.travel_s
        out = self._out + vehicles_out(difference.added, travel_s) - vehicles_out(difference.dropped, travel_s)
        return self.fleet + int(out.max() - self._out.max())

    def after(self, step: Step) -> "Service":
        """Routes the riders."""
        changes = self.staying(step)
        gain_s = self.network.gain_s(self.difference.then(step.difference))
        if any(step.change.difference):
            own_s = gain_s - self.gain_s + sum(each.gain_s for each in step.replaced)
            changes.append(step.change._replace(gain_s=own_s))
        return Service(self.network, tuple(changes), gain_s)

    @cached_property
    def _unpacked(self) -> tuple[Ints, Ints]:
        return unpacked(self.trips)

    @cached_property
    def _links(self) -> Ints:
        return self.network.floors.links.day_of(self.trips)

    @cached_property
    def _sides(self) -> Ints:
        return self.network.waiting.sides.day_of(self.trips)

    @cached_property
    def _out(self) -> Ints:
        return vehicles_out(self.trips, self.network.floors.travel_s)


def _difference(pieces: Sequence[Piece], starts_s: Callable[[Course], Ints]) -> Difference | None:
    old: frozenset[int] = frozenset()
    new: frozenset[int] = frozenset()
    for piece in pieces:
        times_s = piece.times_s(starts_s(piece.course))
        if times_s is None or times_s.new_s.max(initial=0) + 2 * piece.course.travel_s >= LATEST:
            return None
        old |= piece.course.trips_at(times_s.old_s)
        new |= piece.course.trips_at(times_s.new_s)
    return Difference(old - new, new - old)


def _collide(one: Change, other: Change) -> bool:
    if not one.difference.added.isdisjoint(other.difference.added):
        return True
    return any(piece.overlaps(others) for piece in one.pieces for others in other.pieces)
