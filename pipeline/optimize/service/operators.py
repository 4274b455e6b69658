"""The ways in which the search varies a service. Each draws the pieces of one change at random, or none."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import HOUR, LATEST
from syncline.optimize.service.changes import Change, Course, Piece

HALF_HOUR = HOUR // 2
MOST_RESPACED = 2  # Trips of a clock-face line that leave their pattern for one trip more or fewer.
TURN_UP_AND_GO_MIN = 10  # Nobody learns the minutes of a line that comes more often.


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
        is_both = course in self.returns and (self.is_regular or self.random.random() < 0.3)
        return [course, self.returns[course]] if is_both else [course]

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
        elif headways_s := _headways_s(float(np.median(np.diff(starts_s))), choices.is_regular and way.is_clock_face):
            headway_s = random.choice(headways_s)
        else:
            return []
        # A pattern through one of today's trips keeps that trip's connections.
        offset_s = int(random.choice(starts_s)) if random.random() < 0.7 else 60 * random.randrange(headway_s // 60)
        pieces.append(piece._replace(headway_s=headway_s, offset_s=offset_s % headway_s))
    return pieces


@operator("trips", draws=24)
def more_or_fewer_trips(choices: Choices) -> list[Piece]:
    random = choices.random
    course = random.choice(choices.courses)
    ways = choices.both_ways(course)
    keeps_pattern = choices.is_regular and any(way.is_clock_face for way in ways)
    respaced = random.randint(0, MOST_RESPACED) if keeps_pattern else round(24 ** random.random()) - 1
    more = random.choice((-1, 1) if choices.is_regular else (-1, -1, 0, 1, 1))
    if not keeps_pattern:
        more *= random.randint(1, 1 + respaced // 5)
    start_s = random.randrange(course.open_s[0] - HALF_HOUR, course.open_s[1] + HALF_HOUR)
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


@operator("shift for even gaps", draws=16)
@operator("shift for connections", draws=3)
def shift(choices: Choices) -> list[Piece]:
    course = choices.random.choice(choices.courses)
    hours = choices.hours(course)
    starts_s = _starts_of(choices, Piece(course, *hours))
    gap_s = np.median(np.diff(starts_s if len(starts_s) > 1 else course.starts_s))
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
    if pieces[0].more is not None:
        return []
    more_s = HALF_HOUR * random.choice((-1, 1)) * random.choice((1, 2, 2, 4, 6))
    start_s = min(piece.start_s for piece in pieces) // HALF_HOUR * HALF_HOUR
    end_s = -(-max(piece.end_s for piece in pieces) // HALF_HOUR) * HALF_HOUR
    start_s, end_s = random.choice([(start_s + more_s, end_s), (start_s, end_s + more_s)])
    return [within_open_hours(piece._replace(start_s=start_s, end_s=end_s)) for piece in pieces]


@operator("undo", draws=2, needs_pieces=True)
def undo(choices: Choices) -> list[Piece]:
    """Pieces that change nothing take the place of a change."""
    return [Piece(*piece[:3]) for piece in choices.random.choice(choices.changes).pieces]


def within_open_hours(piece: Piece) -> Piece:
    first_s, end_s = piece.course.open_s
    return piece._replace(start_s=max(piece.start_s, first_s), end_s=min(piece.end_s, end_s))


def _starts_of(choices: Choices, piece: Piece) -> Ints:
    starts_s = choices.starts_s(piece.course)
    return starts_s[(starts_s >= piece.start_s) & (starts_s < piece.end_s)]


def _headways_s(todays_s: float, divides_the_hour: bool) -> list[int]:
    minutes = range(max(round(todays_s / 120), 2), int(1.5 * todays_s / 60) + 1)
    if divides_the_hour:
        return [60 * each for each in minutes if each < TURN_UP_AND_GO_MIN or 60 % each == 0 or each % 60 == 0]
    return [60 * each for each in minutes if each <= 20 or each % 5 == 0]
