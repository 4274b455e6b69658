"""Puts lateness into a Problem. Riders meet each run at its median time, give or take its spread."""

from abc import ABC, abstractmethod

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.basics.times import DAY
from syncline.derive.measured.days import Days
from syncline.model.measured import rising, trip_of_hops
from syncline.model.timetable import Hops
from syncline.settings.model import Settings
from syncline.store.connection import Store

BANDS = 8
LEAST_SPREAD_S = 5.0


class Punctuality(ABC):
    @abstractmethod
    def at(self, section: Ints, stop: Ints, time_s: Ints, is_departure: Bools | bool) -> tuple[Ints, Floats]:
        """The median lateness of these calls, and its spread."""

    def hops(self, hops: Hops, stop: Ints, next_stop: Ints) -> Hops:
        left_s, leaving = self.at(hops.section, stop, hops.departure_s, True)
        came_s, coming = self.at(hops.section, next_stop, hops.arrival_s, False)
        times_s = np.column_stack([hops.departure_s + left_s, hops.arrival_s + came_s]).ravel()
        departure_s, arrival_s = rising(times_s, np.repeat(trip_of_hops(hops.goes_on), 2)).reshape(-1, 2).T
        return hops._replace(
            departure_s=departure_s.copy(),
            arrival_s=arrival_s.copy(),
            departure_variance=leaving**2,
            arrival_variance=coming**2,
        )


class ByMode(Punctuality):
    def __init__(self, store: Store, spread_s: int, bus_spread_s: int) -> None:
        is_bus = store.arrays("derive/section_modes")["is_bus"]
        self._spreads = np.where(is_bus, bus_spread_s, spread_s) / np.sqrt(2)

    def at(self, section: Ints, stop: Ints, time_s: Ints, is_departure: Bools | bool) -> tuple[Ints, Floats]:
        return 0 * time_s, self._spreads[section]


class Measured(Punctuality):
    def __init__(self, store: Store, spread_s: int, days: list[Days]) -> None:
        self._assumed_s = spread_s / np.sqrt(2)  # The setting is that of two runs' difference.
        store.run(
            "derive/lateness",
            assumed_s=self._assumed_s,
            fitted_days=[str(date) for each in days for date in each.fitted],
        )
        calls = store.query("derive/measured_calls").fetchall()
        self._keys = np.array([key for key, _, _ in calls] + [np.iinfo(np.int64).max])
        self._medians = np.array([medians for _, medians, _ in calls] + [[0.0] * BANDS])
        self._spreads = np.array([spreads for _, _, spreads in calls] + [[self._assumed_s] * BANDS])
        self._pattern = store.arrays("derive/section_patterns")["pattern"]

    def at(self, section: Ints, stop: Ints, time_s: Ints, is_departure: Bools | bool) -> tuple[Ints, Floats]:
        """Both change smoothly from band to band, since a step would look like a gap."""
        row = np.searchsorted(self._keys, keys := (self._pattern[section] << 32) + 2 * stop + is_departure)
        row[self._keys[row] != keys] = -1
        band, share = np.divmod(time_s * BANDS / DAY - 0.5, 1)
        before = band.astype(int) % BANDS
        after = (band.astype(int) + 1) % BANDS
        median_s, spread_s = (
            (1 - share) * each[row, before] + share * each[row, after] for each in (self._medians, self._spreads)
        )
        return np.rint(median_s).astype(np.int64), np.maximum(spread_s, LEAST_SPREAD_S)


def punctuality_of(store: Store, settings: Settings, days: list[Days]) -> Punctuality | None:
    """None where one spread holds for all."""
    if store.size("ingested.lateness_rows"):
        return Measured(store, settings.expected_spread_s, days)
    if settings.bus_spread_s and store.value("derive/has_buses"):
        return ByMode(store, settings.expected_spread_s, settings.bus_spread_s)
    return None
