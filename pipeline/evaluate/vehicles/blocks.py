"""Blocks that grow link by link, and stay drivable on every kind of day."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import count

import numpy as np

from syncline.basics.arrays import Ints
from syncline.evaluate.vehicles.turns import turns_at
from syncline.model.vehicles import KindOfDay

Link = tuple[int, int]  # From one run to another.


class Blocks:
    """A trip has one block for all its dates, so a day without some of a block's trips joins those around them.

    Each run starts as a block of its own. A set of days is a number with a bit for each.
    """

    def __init__(self, days: Sequence[KindOfDay], trusted: Iterable[Link] = ()) -> None:
        """The `trusted` links count as drivable, whatever the rules say."""

        self._trusted = set(trusted)
        self._turns = [turns_at(day.rules, day.work.terminals) for day in days]
        self.days_of: dict[int, int] = defaultdict(int)
        self._trips: dict[int, tuple[int, int, int, int, float]] = {}
        for number, (day, turns) in enumerate(zip(days, self._turns, strict=True)):
            work = day.work
            rows = np.flatnonzero([run not in self._trips for run in work.run.tolist()])
            columns = [each[rows].tolist() for each in (work.start_s, work.end_s, work.origin, work.destination)]
            trips = zip(*columns, turns.recovery_s(work, rows).tolist(), strict=True)
            self._trips.update(zip(work.run[rows].tolist(), trips, strict=True))
            for run in work.run.tolist():
                self.days_of[run] |= 1 << number
        self._block_of = {run: [run] for run in self._trips}
        self._empty_s: dict[tuple[int, int], float] = {}

    def join(self, run: int, other: int, is_checked: bool = True) -> bool:
        """Makes one block of the two that hold these runs, and returns False if it could not be driven on some day."""
        first = self._block_of[run]
        second = self._block_of[other]
        if first is second:
            return True
        runs = sorted(first + second, key=self._trips.__getitem__)
        if is_checked and not self._is_drivable(runs):
            return False
        self._block_of.update(dict.fromkeys(runs, runs))
        return True

    def numbers(self, runs: Ints) -> Ints:
        """Returns for each run a number that it shares with the others of its block."""
        return np.array([self._block_of[run][0] for run in runs.tolist()], int)

    def named(self, today: dict[int, str], taken: Collection[str] = ()) -> dict[int, str]:
        """Returns each run's block. A block keeps the name that most of its trips have today, or else gets a number."""
        blocks = {runs[0]: runs for runs in self._block_of.values()}
        days = dict.fromkeys(blocks, 0)
        for run, runs in self._block_of.items():
            days[runs[0]] |= self.days_of[run]
        claims = Counter((self._block_of[run][0], name) for run, name in today.items() if name and run in self._trips)
        names: dict[int, str] = {}
        days_taken: dict[str, int] = defaultdict(int)
        for (block, name), _ in claims.most_common():
            if block not in names and not days[block] & days_taken[name]:
                names[block] = name
                days_taken[name] |= days[block]
        in_use = {*today.values(), *taken}
        numbers = (name for name in map(str, count(1)) if name not in in_use)
        # Numbers go by a block's first kind of day, which is its lowest bit, and then by its first departure.
        for block in sorted(blocks.keys() - names.keys(), key=lambda run: (days[run] & -days[run], self._trips[run])):
            names[block] = next(numbers)
        return {run: names[runs[0]] for run, runs in self._block_of.items()}

    def _is_drivable(self, runs: list[int]) -> bool:
        """Looks only at turns between trips that are not yet in one block."""
        for place, run in enumerate(runs):
            days_left = self.days_of[run]
            for earlier in reversed(runs[:place]):
                shared = days_left & self.days_of[earlier]
                is_new = shared and self._block_of[earlier] is not self._block_of[run]
                if is_new and not self._can_turn(earlier, run, shared):
                    return False
                days_left &= ~shared
                if not days_left:
                    break
        return True

    def _can_turn(self, run: int, next_run: int, days: int) -> bool:
        left_s, end_s, _, here, recovery_s = self._trips[run]
        start_s, _, there, _, _ = self._trips[next_run]
        if (run, next_run) in self._trusted:
            return True
        if start_s < end_s or start_s <= left_s:
            return False
        if (here, there) not in self._empty_s:
            self._empty_s[here, there] = float(self._turns[0].empty_s(np.array(here), np.array(there)))
        if start_s - end_s >= recovery_s + self._empty_s[here, there]:
            return True
        on_days = (turns for number, turns in enumerate(self._turns) if days >> number & 1)
        return all(start_s - end_s >= turns.practice.get((here, there), np.inf) for turns in on_days)
