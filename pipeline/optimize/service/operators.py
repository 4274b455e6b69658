"""The ways in which the search varies a service. Each draws the pieces of one change at random, or none."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import HOUR, LATEST
from syncline.optimize.service.changes import TURN_UP_AND_GO_MIN, Change, Course, Piece, divides_the_hour

HALF_HOUR = HOUR // 2
MOST_RESPACED = 40
MOST_OUT_OF_PATTERN = 2  # Trips of a clock-face line that leave their pattern for one trip more or fewer.
RARE_S = 90 * 60  # Trips further apart have times of their own, such as a school's, which even gaps would lose.


@dataclass(frozen=True)
class Choices:
    """What an operator draws from."""

    random: Random
    courses: Sequence[Course]  # The more trips one has, the more often it is listed.
    returns: Mapping[Course, Course]
    starts_s: Callable[[Course], Ints]
    changes: Sequence[Change]
    is_regular: bool

    def hours(self, course: Course) -> tuple[int, int]:
        """Draws whole half hours. A short list needs long changes, and a free one short ones."""
        first_s, end_s = course.open_s
        length_s = HALF_HOUR * self.random.choice(
            (4, 6, 8, 12, 16, 24, 32) if self.is_regular else (1, 2, 4, 6, 10, 24)
        )
        start_s = HALF_HOUR * (self.random.randrange(first_s - length_s // 2, end_s) // HALF_HOUR)
        return start_s, start_s + length_s

    def both_ways(self, course: Course) -> list[Course]:
        is_both = course in self.returns and self.random.random() < (0.6 if self.is_regular else 0.3)
        return [course, self.returns[course]] if is_both else [course]

    def keeps_pattern(self, courses: Sequence[Course], start_s: int, end_s: int) -> bool:
        return self.is_regular and any(course.is_clock_face(start_s, end_s) for course in courses)

    def may_respace(self, pieces: Sequence[Piece]) -> bool:
        return not any(
            piece.course.usual_gap_s > RARE_S or self.keeps_pattern([piece.course], piece.start_s, piece.end_s)
            for piece in pieces
        )

    def headways_s(self, piece: Piece, present_s: float) -> list[int]:
        """Returns the headways that may take the place of the present one."""
        course = piece.course
        if self.is_regular and course.usual_gap_s > RARE_S:
            return []
        minutes = range(max(round(present_s / 120), 2), int(1.5 * present_s / 60) + 1)
        if any(self.keeps_pattern([course], *hours) for hours in ((piece.start_s, piece.end_s), (0, LATEST))):
            return [60 * each for each in minutes if each < TURN_UP_AND_GO_MIN or divides_the_hour(each)]
        return [60 * each for each in minutes if each <= 15 or each % (5 if each <= 60 else 60) == 0]

    def minutes_s(self, most_s: float) -> int:
        """Draws some whole minutes either way, of which few are likelier than many."""
        return 60 * self.random.choice((-1, 1)) * round(max(most_s / 60, 1) ** self.random.random())


class Operator(NamedTuple):
    name: str
    draw: Callable[[Choices], Sequence[Piece]]
    draws: int  # The router sees the most promising of so many. The guess knows waits well, and connections not at all.
    needs_pieces: bool


OPERATORS: list[Operator] = []
Draw = Callable[[Choices], Sequence[Piece]]


def operator(name: str, draws: int, needs_pieces: bool = False) -> Callable[[Draw], Draw]:
    def register(draw: Draw) -> Draw:
        OPERATORS.append(Operator(name, draw, draws, needs_pieces))
        return draw

    return register


@operator("headway", draws=16)
def new_headway(choices: Choices) -> list[Piece]:
    random = choices.random
    course = random.choice(choices.courses)
    hours = choices.hours(course)
    pieces: list[Piece] = []
    for way in choices.both_ways(course):
        piece = within_open_hours(Piece(way, *hours))
        starts_s = _starts_of(choices, piece)
        if len(starts_s) < 2:
            return []
        if pieces:
            headway_s = pieces[0].headway_s
        else:
            headways_s = choices.headways_s(piece, float(np.median(np.diff(starts_s))))
            if not headways_s:
                return []
            headway_s = random.choice(headways_s)
        # A pattern through one of today's trips keeps that trip's connections.
        offset_s = int(random.choice(starts_s)) if random.random() < 0.7 else 60 * random.randrange(headway_s // 60)
        pieces.append(piece._replace(headway_s=headway_s, offset_s=offset_s % headway_s))
        # The same vehicles come back, so the hours of the way back may be that much later.
        later_s = random.choice((0, HALF_HOUR * round(way.travel_s / HALF_HOUR)))
        hours = (hours[0] + later_s, hours[1] + later_s)
    return pieces


@operator("trips", draws=16)
def more_or_fewer_trips(choices: Choices) -> list[Piece]:
    random = choices.random
    course = random.choice(choices.courses)
    ways = choices.both_ways(course)
    start_s = random.randrange(course.open_s[0] - HALF_HOUR, course.open_s[1] + HALF_HOUR)
    respaced = round(MOST_RESPACED ** random.random()) - 1
    keeps_pattern = choices.keeps_pattern(ways, start_s, start_s + respaced * course.usual_gap_s)
    if choices.is_regular and course.usual_gap_s > RARE_S:
        respaced = 0
    elif keeps_pattern:
        respaced = random.randint(0, MOST_OUT_OF_PATTERN)
    more = random.choice((-1, -1, 0, 1, 1))
    if not more:
        ways = ways[:1]
    if not keeps_pattern:
        more *= random.randint(1, 1 + respaced // 5)
    pieces = []
    for way in ways:
        starts_s = choices.starts_s(way)
        replaced = respaced + max(-more, 0)
        first = min(int(np.searchsorted(starts_s, start_s)), len(starts_s) - replaced)
        if first < 0:
            return []
        neighbours_s = [-1, *starts_s.tolist(), LATEST]
        pieces.append(Piece(way, neighbours_s[first] + 1, neighbours_s[first + replaced + 1], more=more))
        start_s += way.travel_s  # The same vehicles come back.
    return pieces


@operator("shift for even gaps", draws=12)
@operator("shift for connections", draws=1)
def shift(choices: Choices) -> list[Piece]:
    course = choices.random.choice(choices.courses)
    hours = choices.hours(course)
    starts_s = _starts_of(choices, Piece(course, *hours))
    gap_s = np.median(np.diff(starts_s)) if len(starts_s) > 1 else course.usual_gap_s
    offset_s = choices.minutes_s(min(gap_s, HOUR) / 2)
    ways = choices.both_ways(course) if choices.random.random() < 0.3 else [course]
    return [within_open_hours(Piece(way, *hours, offset_s)) for way in ways]


@operator("offset", draws=3, needs_pieces=True)
def other_offset(choices: Choices) -> list[Piece]:
    pieces = choices.random.choice(choices.changes).pieces
    moved = choices.random.choice([pieces, *([piece] for piece in pieces)])
    more_s = choices.minutes_s(max(pieces[0].headway_s / 2, 300))
    return [piece._replace(offset_s=piece.offset_s + more_s) if piece in moved else piece for piece in pieces]


@operator("hours", draws=3, needs_pieces=True)
def other_hours(choices: Choices) -> list[Piece]:
    random = choices.random
    pieces = random.choice(choices.changes).pieces
    if pieces[0].more is not None and not choices.may_respace(pieces):
        return []
    more_s = HALF_HOUR * random.choice((-1, 1)) * random.choice((1, 2, 2, 4, 6))
    start_by_s, end_by_s = random.choice([(more_s, 0), (0, more_s)])
    moved = (piece._replace(start_s=piece.start_s + start_by_s, end_s=piece.end_s + end_by_s) for piece in pieces)
    return [within_open_hours(piece) for piece in moved]


@operator("level", draws=4, needs_pieces=True)
def other_level(choices: Choices) -> list[Piece]:
    """A change gets one trip more or fewer, or the next headway."""
    pieces = choices.random.choice(choices.changes).pieces
    first = pieces[0]
    step = choices.random.choice((-1, 1))
    if first.headway_s:
        headways_s = choices.headways_s(first, first.headway_s)
        further_s = [each for each in headways_s[::step] if step * (each - first.headway_s) > 0]
        return [piece._replace(headway_s=further_s[0]) for piece in pieces] if further_s else []
    return [piece._replace(more=(piece.more or 0) + step) for piece in pieces] if choices.may_respace(pieces) else []


@operator("undo", draws=2, needs_pieces=True)
def undo(choices: Choices) -> list[Piece]:
    """Pieces that change nothing take the place of a change."""
    return [Piece(piece.course, piece.start_s, piece.end_s) for piece in choices.random.choice(choices.changes).pieces]


def within_open_hours(piece: Piece) -> Piece:
    first_s, end_s = piece.course.open_s
    return piece._replace(start_s=max(piece.start_s, first_s), end_s=min(piece.end_s, end_s))


def _starts_of(choices: Choices, piece: Piece) -> Ints:
    starts_s = choices.starts_s(piece.course)
    return starts_s[(starts_s >= piece.start_s) & (starts_s < piece.end_s)]
