"""Transfer counts from journeys between stations: the user's ridership, or modelled demand where there is none."""

import datetime as dt

import numpy as np

from syncline.arrays import Floats
from syncline.clock import HOUR, day_type
from syncline.derive.connections import Connections
from syncline.derive.network import Network
from syncline.derive.paths import Journeys, Router
from syncline.derive.walks import Walks
from syncline.settings.model import Settings
from syncline.store.connection import Store
from syncline.store.stops import stop_names

MOST_MODELLED_STATIONS = 400
SMALL_HOURS = 4
LEAST_COUNT = 0.005


class RoutedDemand:
    """Its counts are arrays with a row for each of the router's connections and a column for each hour."""

    def __init__(
        self, store: Store, network: Network, walks: Walks, connections: Connections, settings: Settings
    ) -> None:
        self._store, self._network, self._connections, self._settings = store, network, connections, settings
        self._router = Router(store, network, walks, settings.demand.change_penalty_s)
        self._choices: dict[int, int] = {}

    def add_ridership(self, date: dt.date) -> dict[str, float]:
        """Returns the trips in all, and those that could not be matched or routed."""
        router = self._router
        router.set_date(date)
        rows = self._store.arrays("derive/ridership", day=self._ridership_day(date))
        stops, station_of = stop_names(self._store), self._network.stations.of
        labels, ends = np.unique(np.concatenate([rows["origin"], rows["destination"]]).astype(str), return_inverse=True)
        places = [frozenset(station_of[stop] for stop in stops.get(str(label))) for label in labels]
        origins, destinations = ends.reshape(2, -1)
        is_known = np.array([bool(place) for place in places])
        is_matched = is_known[origins] & is_known[destinations]
        place_number = np.array([places.index(place) for place in places])
        travels = is_matched & (place_number[origins] != place_number[destinations])
        counts, unrouted = self._no_counts(), 0.0
        for start_s, end_s in sorted(set(zip(rows["start_s"].tolist(), rows["end_s"].tolist(), strict=True))):
            at = np.flatnonzero(travels & (rows["start_s"] == start_s) & (rows["end_s"] == end_s))
            journeys = Journeys(places, origins[at], destinations[at], rows["trips"][at])
            if start_s < 0:
                unrouted += self._add_daily(counts, journeys, self._service_hours())
            else:
                unrouted += self._add_timed(counts, journeys, start_s, end_s)
        self._save(date, counts)
        trips, unmatched = float(rows["trips"].sum()), float(rows["trips"][~is_matched].sum())
        if unmatched or unrouted >= 1:
            unknown = [f"'{label}'" for label in labels[~is_known]]
            named = f" ({', '.join(unknown[:8])}{', ...' if unknown[8:] else ''})" if unknown else ""
            self._store.warn(
                f"ridership on {date}: {unmatched / trips:.2%} of trips could not be matched to the feed's stations"
                f"{named}, and {unrouted / trips:.2%} could not be routed"
            )
        return {"trips": trips, "unmatched": unmatched, "unrouted": unrouted}

    def add_modelled(self, date: dt.date) -> None:
        """Equal demand between all stations; in a large network, between a sample drawn in step with their service."""
        router, demand = self._router, self._settings.demand
        router.set_date(date)
        spans = [demand.hours, *self._settings.periods]
        hours = range(min(span.start_s for span in spans) // HOUR, -(-max(span.end_s for span in spans) // HOUR))
        station_of_side = np.array([side[0].station for side in router.sides])
        service = np.bincount(
            station_of_side, (router.arrivals + router.departures)[:, hours.start : hours.stop].sum(1)
        )
        stations = np.flatnonzero(service)
        if len(stations) > MOST_MODELLED_STATIONS:
            marks = (np.arange(MOST_MODELLED_STATIONS) + 0.5) * service.sum() / MOST_MODELLED_STATIONS
            stations = np.unique(np.searchsorted(np.cumsum(service), marks))
        origins, destinations = np.nonzero(~np.eye(len(stations), dtype=bool))
        runs = self._store.value("derive/runs_on_date", date=date)
        trips = np.full(len(origins), demand.modelled_trips_per_run * runs / max(len(origins), 1))
        counts = self._no_counts()
        places = [frozenset([int(station)]) for station in stations]
        self._add_daily(counts, Journeys(places, origins, destinations, trips), hours)
        counts[np.argsort(-counts.sum(1), kind="stable")[demand.modelled_connections :]] = 0
        self._save(date, counts)

    def _ridership_day(self, date: dt.date) -> str:
        given = self._store.column("derive/ridership_days")
        day = next(day for day in (day_type(date), "any", "weekday", "saturday", "sunday") if day in given)
        if day not in (day_type(date), "any"):
            self._store.warn(f"the ridership of a {day} serves for {date:%A} {date}")
        return day

    def _no_counts(self) -> Floats:
        return np.zeros((len(self._router.connections), self._router.arrivals.shape[1]))

    def _service_hours(self) -> range:
        busy = np.flatnonzero(self._router.arrivals.sum(0))
        return range(busy[0], busy[-1] + 1)

    def _add_daily(self, counts: Floats, journeys: Journeys, hours: range) -> float:
        """A day's changes are spread over the hours in which both lines run, in step with the feeder's arrivals."""
        router = self._router
        durations, changes = router.route(journeys, hours)
        totals = np.bincount(changes.connection, journeys.trips[changes.journey], len(counts))
        used, span = np.flatnonzero(totals), slice(hours.start, hours.stop)
        shares = router.arrivals[router.feeder[used], span] * (router.departures[router.onward[used], span] > 0)
        counts[used, span] += totals[used, None] * shares / np.maximum(shares.sum(1, keepdims=True), 1)
        return float(journeys.trips[np.isinf(durations)].sum())

    def _add_timed(self, counts: Floats, journeys: Journeys, start_s: int, end_s: int) -> float:
        """A window's changes happen in the same window, moved by the time to or from the interchange."""
        service, hour = self._router.arrivals.sum(0), start_s // HOUR
        if hour < SMALL_HOURS and not service[hour : hour + 1].any():
            start_s, end_s = start_s + 24 * HOUR, end_s + 24 * HOUR
        hours = range(start_s // HOUR - 1, -(-end_s // HOUR) + 1)
        durations, changes = self._router.route(journeys, hours)
        earliest = start_s + changes.elapsed_s
        if self._settings.demand.od_time == "exit":
            earliest -= durations[changes.journey]
        for hour in range(counts.shape[1]):
            overlap_s = np.minimum(earliest + end_s - start_s, (hour + 1) * HOUR) - np.maximum(earliest, hour * HOUR)
            passengers = journeys.trips[changes.journey] * np.maximum(overlap_s, 0) / (end_s - start_s)
            counts[:, hour] += np.bincount(changes.connection, passengers, len(counts))
        return float(journeys.trips[np.isinf(durations)].sum())

    def _save(self, date: dt.date, counts: Floats) -> None:
        numbers, hours = np.nonzero(counts >= LEAST_COUNT)
        for number in np.unique(numbers).tolist():
            if number not in self._choices:
                self._choices[number] = self._connections.choice([self._router.connections[number]])
        columns = {
            "service_date": [date] * len(numbers),
            "choice": [self._choices[number] for number in numbers.tolist()],
            "start_s": hours * HOUR,
            "end_s": (hours + 1) * HOUR,
            "passengers": counts[numbers, hours].round(2),
        }
        self._store.insert("derived.demand", columns)
