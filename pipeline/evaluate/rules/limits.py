"""Today's limits, held against a Schedule in which a run's events need not move as one.

A limit names a call of each of its two runs, or else it holds wherever the two go the same way.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Ints
from syncline.model.feed import Feed
from syncline.model.limits import Limits
from syncline.model.schedule import Schedule

START, END, ALONG = -1, -2, -3  # Any other call is twice a stop's number, and one more for the departure.
CLOCK = -1
MEETS = ("timed transfer", "pulse", "rural meet", "through running")
# Running times follow the road and are no choice, so these rules count only a trip's shift and its holds.
_ON_SHIFTS = ("largest shift", "first train", "last train")
_IN_BLOCKS = ("block layover", "block overlap")


class Standing(NamedTuple):
    """How each limit fares."""

    change_s: Ints  # Of the difference that it bounds, where that is worst.
    is_broken: Bools
    room: Limits  # What is left for further shifts. A broken limit may stay as it is.
    owed: Limits  # The same, where a broken one has to be made good.


@dataclass(frozen=True, eq=False)
class CallLimits:
    """Arrays have an entry for each of the `limits`."""

    limits: Limits
    rule: np.ndarray
    first_run: Ints  # CLOCK where the limit is on one run's own time.
    second_run: Ints
    first_call: Ints
    second_call: Ints

    def standing(self, schedule: Schedule) -> Standing:
        shift_s = np.append(schedule.shift_s, 0)
        least_s = shift_s[self.second_run] - shift_s[self.first_run]
        most_s = least_s.copy()
        is_stretched = np.append(schedule.is_stretched, False)
        uneven = np.flatnonzero(is_stretched[self.first_run] | is_stretched[self.second_run])
        is_on_shifts = np.isin(self.rule[uneven], _ON_SHIFTS)
        for judged, numbers in ((schedule, uneven[~is_on_shifts]), (_held_only(schedule), uneven[is_on_shifts])):
            for alike in self._alike(schedule.feed, numbers):
                change_s = self._changes_s(judged, alike)
                least_s[alike] = change_s.min(axis=1)
                most_s[alike] = change_s.max(axis=1)
        is_void = self._void(schedule)
        limits = self.limits.without(is_void) if is_void.any() else self.limits
        is_low = limits.refuses(least_s)
        is_broken = is_low | limits.refuses(most_s)
        # Holds are judged by themselves, whether or not a search was allowed any.
        is_broken[uneven] &= ~np.isin(self.rule[uneven], ("hold", "holds in a run"))
        room = limits.after_changes(least_s, most_s)
        low_s = np.where(is_broken, limits.low_s - least_s, room.low_s)
        owed = replace(room, low_s=low_s, high_s=np.where(is_broken, limits.high_s - most_s, room.high_s))
        return Standing(np.where(is_low, least_s, most_s), is_broken, room, owed)

    def touching(self, is_meant: Bools, rules: tuple[str, ...]) -> Ints:
        """Returns the limits of some rules on some runs."""
        is_meant = np.append(is_meant, False)
        numbers = np.flatnonzero(is_meant[self.first_run] | is_meant[self.second_run])
        return numbers[np.isin(self.rule[numbers], rules)]

    def _void(self, schedule: Schedule) -> Bools:
        """A limit ends with either of its trips, and one on a turn ends where other vehicles now work them."""
        is_gone = np.append(~schedule.is_running, False)
        is_void = is_gone[self.first_run] | is_gone[self.second_run]
        turns = self.touching(schedule.is_reblocked, (*_IN_BLOCKS, "turnaround"))
        first_block = schedule.block_id[self.first_run[turns]]
        second_block = schedule.block_id[self.second_run[turns]]
        is_void[turns] |= (first_block != second_block) | ~np.isin(self.rule[turns], _IN_BLOCKS)
        return is_void

    def _alike(self, feed: Feed, numbers: Ints) -> Iterator[Ints]:
        """Groups limits that name the same calls of the same two patterns."""
        if len(numbers):
            pattern = np.append(feed.pattern, CLOCK)
            keys = pattern[self.first_run], pattern[self.second_run], self.first_call, self.second_call
            columns = np.array([key[numbers] for key in keys])
            order = np.lexsort(columns)
            yield from np.split(numbers[order], np.flatnonzero(np.diff(columns[:, order]).any(axis=0)) + 1)

    def _changes_s(self, schedule: Schedule, alike: Ints) -> Ints:
        """Returns a row for each limit, with a column for each pair of events that it binds."""
        feed = schedule.feed
        one = alike[0]
        first = int(self.first_run[one])
        second = int(self.second_run[one])
        if first == CLOCK:
            events = np.array(_events(feed, second, int(self.second_call[one])))
            return schedule.event_shifts_s(self.second_run[alike, None], events)
        pairs = _side_by_side(feed, first, second) if self.second_call[one] == ALONG else []
        everywhere = product(
            _events(feed, first, int(self.first_call[one])), _events(feed, second, int(self.second_call[one]))
        )
        first_events, second_events = np.array(pairs or list(everywhere)).T
        second_s = schedule.event_shifts_s(self.second_run[alike, None], second_events)
        return second_s - schedule.event_shifts_s(self.first_run[alike, None], first_events)


def _events(feed: Feed, run: int, call: int) -> list[int]:
    """A call at a stop stands for each visit to it."""
    last = 2 * int(feed.size[run]) - 2
    if call == START:
        return [1]
    if call == END:
        return [last]
    visits = (2 * np.flatnonzero(feed.stops(run) == call // 2) + call % 2).tolist()
    return visits or list(range(1, last + 1))


def _side_by_side(feed: Feed, first: int, second: int) -> list[tuple[int, int]]:
    """Returns the pairs of events at both ends of each hop that two runs share."""
    if feed.pattern[first] == feed.pattern[second]:
        return [(event, event) for event in _events(feed, first, ALONG)]
    first_hops, second_hops = (list(pairwise(feed.stops(run).tolist())) for run in (first, second))
    places = [(a, b) for a, hop in enumerate(first_hops) for b, other in enumerate(second_hops) if hop == other]
    return [(2 * a + step, 2 * b + step) for a, b in places for step in (1, 2)]


def _held_only(schedule: Schedule) -> Schedule:
    stretches = dict(schedule.stretches)
    for run in schedule.retimed:
        steps_s = np.diff(stretches[run], prepend=0)
        steps_s[::2] = 0
        stretches[run] = np.cumsum(steps_s)
    return replace(schedule, stretches=stretches)
