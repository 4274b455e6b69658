"""Puts trips between places on their usual paths, which gives transfer counts, and the hours in which they set out."""

import datetime as dt

import numpy as np

from syncline.basics.arrays import Floats, chances_for, drawn
from syncline.basics.times import DAY, HOUR
from syncline.derive.demand.connections import Connections
from syncline.derive.demand.journeys import (
    MOST_MADE_ROWS,
    MOST_MODELLED_STATIONS,
    WHOLE_DAY,
    JourneySource,
    Travel,
    thinned,
)
from syncline.derive.demand.other_hours import protect_other_hours
from syncline.derive.demand.paths import LineChanges, PlaceFlows, UsualPaths
from syncline.derive.network.platforms import Network
from syncline.derive.network.walks import Walks
from syncline.model.timetable import Timetable
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store

SMALL_HOURS = 4
LEAST_COUNT = 0.005


class RoutedDemand:
    """Its counts are arrays with a row for each of the usual paths' connections and a column for each hour."""

    def __init__(
        self, store: Store, network: Network, walks: Walks, connections: Connections, settings: Settings
    ) -> None:
        self._store = store
        self._network = network
        self._connections = connections
        self._settings = settings
        self._paths = UsualPaths(store, network, walks, settings.demand.change_penalty_s)
        self.source = JourneySource(store, network, settings)
        self._choices: dict[int, int] = {}

    def add(self, date: dt.date) -> dict[str, float]:
        """Returns the trips in all, and those that could not be matched or routed."""
        self.source.set_date(date)
        paths = self._paths
        rows = self.source.on(date)
        station_of = self._network.stations.of
        paths.set_date(date)
        places = [frozenset(station_of[stop] for stop in stops) for stops in self.source.places]
        numbers = {place: number for number, place in enumerate(places)}
        is_known = np.array([bool(place) for place in places])
        number = np.array([numbers[place] for place in places])
        is_matched = is_known[rows.origin] & is_known[rows.destination] if places else np.zeros(0, bool)
        travels = np.flatnonzero(is_matched & (number[rows.origin] != number[rows.destination]))
        counts = np.zeros((len(paths.connections), paths.arrivals.shape[1]))
        unrouted = 0.0
        windows, window = np.unique((rows.start_s[travels] + 1) * 2**20 + rows.end_s[travels] + 1, return_inverse=True)
        departures = self.source.service.sum(0)
        has_demand = np.zeros(len(departures), bool)
        for index, key in enumerate(windows.tolist()):
            at = travels[window == index]
            start_s, end_s = (each - 1 for each in divmod(key, 2**20))
            journeys = PlaceFlows(places, rows.origin[at], rows.destination[at], rows.trips[at])
            if start_s == WHOLE_DAY:
                durations, shares = self._add_daily(counts, journeys, rows.hours)
                has_demand[rows.hours.start : rows.hours.stop] = True
            else:
                durations, shares = self._add_timed(counts, journeys, start_s, end_s)
                for later_s in (0, DAY):
                    has_demand[(start_s + later_s) // HOUR : -(-(end_s + later_s) // HOUR)] = True
            unrouted += float(journeys.trips[np.isinf(durations)].sum())
            self._save_journeys(date, journeys, shares)
        self._save(date, counts)
        totals = {
            "trips": float(rows.trips.sum()),
            "unmatched": float(rows.trips[~is_matched].sum()),
            "unrouted": unrouted,
        }
        if self._settings.od and (totals["unmatched"] or unrouted >= 1):
            self._warn_of_losses(date, rows, totals)
        if self._settings.goal == "journeys":
            protect_other_hours(self._store, date, departures, has_demand)
        return totals

    def fit(self, date: dt.date, timetable: Timetable) -> Row:
        """Adds journeys that reproduce the date's boardings on this timetable, and returns how well they do."""
        from syncline.derive.demand.boardings import FittedDemand  # It needs numba, which is slow to load.

        self.source.set_date(date)
        departures = self.source.service.sum(0)
        demand = FittedDemand(self._store, self._network, self.source, self._paths, self._settings)
        day = demand.add(date, timetable, len(departures))
        self._save(date, day.changes)
        if self._settings.goal == "journeys":
            protect_other_hours(self._store, date, departures, day.has_demand)
        return day.figures

    def _warn_of_losses(self, date: dt.date, rows: Travel, totals: dict[str, float]) -> None:
        used = np.union1d(rows.origin, rows.destination)
        labels = self.source.labels
        places = self.source.places
        unknown = [f"'{labels[place]}'" for place in used if not places[place]]
        named = f" ({', '.join(unknown[:8])}{', ...' if unknown[8:] else ''})" if unknown else ""
        self._store.warn(
            f"ridership on {date}: {totals['unmatched'] / totals['trips']:.2%} of trips could not be matched to the "
            f"feed's stations{named}, and {totals['unrouted'] / totals['trips']:.2%} could not be routed"
        )

    def _routed(self, journeys: PlaceFlows, hours: range) -> tuple[Floats, LineChanges, Floats]:
        """With the people who make each change. Of journeys that are made up anyway, some origins stand for all."""
        leaving = np.bincount(journeys.origins, journeys.trips).astype(float)
        chances = np.ones(len(leaving)) if self._settings.od else chances_for(leaving, MOST_MODELLED_STATIONS)
        own = np.flatnonzero(np.isin(journeys.origins, drawn(chances)))
        durations = np.zeros(len(journeys.trips))
        sampled = PlaceFlows(journeys.places, journeys.origins[own], journeys.destinations[own], journeys.trips[own])
        durations[own], changes = self._paths.route(sampled, hours)
        journey = own[changes.journey]
        return (
            durations,
            changes._replace(journey=journey),
            journeys.trips[journey] / chances[journeys.origins[journey]],
        )

    def _add_daily(self, counts: Floats, journeys: PlaceFlows, hours: range) -> tuple[Floats, dict[int, Floats]]:
        """A day's changes are spread over the hours in which both lines run, in step with the feeder's arrivals.

        Returns the journeys' durations, and their shares by the hour of setting out, which follow the origin's service.
        """
        paths = self._paths
        durations, changes, people = self._routed(journeys, hours)
        totals = np.bincount(changes.connection, people, len(counts))
        used = np.flatnonzero(totals)
        span = slice(hours.start, hours.stop)
        shares = paths.arrivals[paths.feeder[used], span] * (paths.departures[paths.onward[used], span] > 0)
        counts[used, span] += totals[used, None] * shares / np.maximum(shares.sum(1, keepdims=True), 1)
        service = np.array([self.source.service[sorted(stops), span].sum(0) for stops in self.source.places])
        service /= np.maximum(service.sum(1, keepdims=True), 1)
        return durations, {hour: column[journeys.origins] for hour, column in zip(hours, service.T, strict=False)}

    def _add_timed(
        self, counts: Floats, journeys: PlaceFlows, start_s: int, end_s: int
    ) -> tuple[Floats, dict[int, Floats]]:
        """A window's changes happen in the same window, moved by the time to or from the interchange."""
        service = self._paths.arrivals.sum(0)
        hour = start_s // HOUR
        if hour < SMALL_HOURS and not service[hour : hour + 1].any():
            start_s = start_s + DAY
            end_s = end_s + DAY
        durations, changes, people = self._routed(journeys, range(start_s // HOUR - 1, -(-end_s // HOUR) + 1))
        sets_out_s = np.full(len(durations), float(start_s))
        if self._settings.demand.od_time == "exit" and self._settings.od:
            sets_out_s -= np.nan_to_num(durations, posinf=0)
        for hour, share in _by_hour(sets_out_s[changes.journey] + changes.elapsed_s, end_s - start_s).items():
            if hour < counts.shape[1]:
                counts[:, hour] += np.bincount(changes.connection, people * share, len(counts))
        return durations, _by_hour(sets_out_s, end_s - start_s)

    def _save_journeys(self, date: dt.date, journeys: PlaceFlows, shares: dict[int, Floats]) -> None:
        riders = np.concatenate([np.empty(0), *(journeys.trips * share for share in shares.values())])
        # With many places, only a sample of the destinations is routed at a time, and that must have rows enough.
        times_more = max(len(journeys.places) / MOST_MODELLED_STATIONS / 2, 1) if len(shares) > 2 else 1
        kept, riders = thinned(riders, max(int(times_more * MOST_MADE_ROWS), 2 * len(journeys.trips)))
        hour, row = np.divmod(kept, len(journeys.trips))
        columns = {"origin": journeys.origins[row], "destination": journeys.destinations[row], "riders": riders}
        with self._store.given(found={**columns, "hour": np.array(list(shares), np.int64)[hour]}):
            self._store.query("derive/add_journeys", date=date, is_assumed=False)

    def _save(self, date: dt.date, counts: Floats) -> None:
        if not self._settings.od:
            counts[np.argsort(-counts.sum(1), kind="stable")[self._settings.demand.modelled_connections :]] = 0
        numbers, hours = np.nonzero(counts >= LEAST_COUNT)
        for number in np.unique(numbers).tolist():
            if number not in self._choices:
                self._choices[number] = self._connections.choice([self._paths.connections[number]])
        columns = {
            "service_date": [date] * len(numbers),
            "choice": [self._choices[number] for number in numbers.tolist()],
            "start_s": hours * HOUR,
            "end_s": (hours + 1) * HOUR,
            "passengers": counts[numbers, hours].round(2),
        }
        self._store.insert("derived.demand", columns)


def _by_hour(start_s: Floats, length_s: int) -> dict[int, Floats]:
    """The share of each of these windows that lies in each hour."""
    hours = range(
        max(int(start_s.min(initial=DAY * 9)) // HOUR, 0), int(start_s.max(initial=0) + length_s - 1) // HOUR + 1
    )
    return {
        hour: np.maximum(np.minimum(start_s + length_s, (hour + 1) * HOUR) - np.maximum(start_s, hour * HOUR), 0)
        / length_s
        for hour in hours
    }
