"""The wait of people who come to a platform at random: half of a gap, with long gaps catching more of them."""

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.model.problem import Departures
from syncline.model.transfers import time_key


class WalkUp:
    def __init__(self, departures: Departures, days: int) -> None:
        self._departures = departures
        self._days = days
        self._keys = time_key(departures.platform, departures.departure_s)
        self.firsts = np.flatnonzero(np.diff(departures.platform, prepend=-1))
        self.lasts = np.flatnonzero(np.diff(departures.platform, append=-1))
        self.day = departures.day[self.firsts]

    def gaps(self, shifts: Ints) -> Ints:
        """From each departure to the next, and zero after a platform's last."""
        keys = self._keys + shifts[self._departures.section]
        gaps = np.diff(keys, append=keys[-1:])
        if len(gaps) and gaps.min() < 0:
            gaps = np.diff(np.sort(keys, kind="stable"), append=keys[-1:])
        gaps[self.lasts] = 0
        return gaps

    def mean_wait_s(self, shifts: Ints) -> Floats:
        """For each date. A platform counts as often as it has gaps."""
        if not len(self.firsts):
            return np.zeros(self._days)
        gaps = self.gaps(shifts)
        span = np.add.reduceat(gaps, self.firsts)
        squares = np.add.reduceat(gaps * gaps, self.firsts)
        people = (self.lasts - self.firsts) * (span > 0)
        waited = np.bincount(self.day, people * squares / np.maximum(2 * span, 1), self._days)
        return waited / np.maximum(np.bincount(self.day, people, self._days), 1)
