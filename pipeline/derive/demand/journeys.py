"""Journeys between places: the user's ridership, or modelled ones where there is no demand."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints, chances_for, drawn
from syncline.basics.times import HOUR, day_type
from syncline.derive.demand.gravity import attraction, fitted
from syncline.derive.network.platforms import Network
from syncline.settings.model import Settings
from syncline.store.connection import Store
from syncline.store.stops import stop_names

MOST_MODELLED_STATIONS = 400
MOST_MADE_ROWS = 300_000
WHOLE_DAY = -1


class Travel(NamedTuple):
    """A date's trips between numbered places, each in a window or else over the `hours` of the day."""

    origin: Ints
    destination: Ints
    start_s: Ints
    end_s: Ints
    trips: Floats
    hours: range


class JourneySource:
    """Gives each date's trips, and numbers the places, which are sets of stops, as it meets them."""

    def __init__(self, store: Store, network: Network, settings: Settings) -> None:
        self._store = store
        self._network = network
        self._settings = settings
        self._numbers: dict[tuple[str, frozenset[int]], int] = {}
        self._names = stop_names(store)
        self.service = np.zeros((0, 0))

    @property
    def places(self) -> list[frozenset[int]]:
        return [stops for _, stops in self._numbers]

    @property
    def labels(self) -> list[str]:
        return [label for label, _ in self._numbers]

    def set_date(self, date: dt.date) -> None:
        calls = self._store.arrays("derive/stop_service", date=date)
        self.service = np.zeros((len(self._network.stations.stops), calls["hour"].max() + 2))  # By stop and hour.
        self.service[calls["stop"], calls["hour"]] = calls["departures"]

    def on(self, date: dt.date) -> Travel:
        return self._ridership(date) if self._settings.od else self._modelled(date)

    def save_places(self) -> None:
        stations = self._network.stations
        names = [stations.name(stations.of[min(stops)]) if stops else label for label, stops in self._numbers]
        self._store.insert("derived.places", {"place": range(len(names)), "label": self.labels, "name": names})
        pairs = ({"place": place, "stop": stop} for place, stops in enumerate(self.places) for stop in sorted(stops))
        self._store.insert_rows("derived.place_stops", pairs)

    def place(self, label: str, stops: set[int]) -> int:
        return self._numbers.setdefault((label, frozenset(stops)), len(self._numbers))

    def kind_of_day(self, given: list[str], date: dt.date, what: str) -> str:
        day = next(day for day in (day_type(date), "any", "weekday", "saturday", "sunday") if day in given)
        if day not in (day_type(date), "any"):
            self._store.warn(
                f"the {what} of a {day} {'serve' if what.endswith('s') else 'serves'} for {date:%A} {date}"
            )
        return day

    def _busy_hours(self) -> range:
        busy = np.flatnonzero(self.service.sum(0))
        return range(busy[0], busy[-1] + 1)

    def _ridership(self, date: dt.date) -> Travel:
        day = self.kind_of_day(self._store.column("derive/ridership_days"), date, "ridership")
        labels = self._store.column("derive/ridership_labels", day=day)
        place = np.array([self.place(label, self._names.get(label)) for label in labels], np.int64)
        rows = self._store.arrays("derive/ridership", day=day)
        return Travel(
            place[rows["origin"]],
            place[rows["destination"]],
            rows["start_s"],
            rows["end_s"],
            rows["trips"],
            self._busy_hours(),
        )

    def _modelled(self, date: dt.date) -> Travel:
        """Between all stations; in a large network, between a sample drawn in step with their service.

        For the objective `transfers`, as in the paper's model, all pairs are equal.
        """
        stations = self._network.stations
        spans = [self._settings.demand.hours, *self._settings.periods]
        hours = range(min(span.start_s for span in spans) // HOUR, -(-max(span.end_s for span in spans) // HOUR))
        service = np.bincount(stations.of, self.service[:, hours.start : hours.stop].sum(1)).astype(float)
        chances = chances_for(service, MOST_MODELLED_STATIONS)
        chosen = drawn(chances)
        stops_of = np.array(stations.of)
        place = np.array(
            [
                self.place(stations.stops[each].stop_id, set(np.flatnonzero(stops_of == each).tolist()))
                for each in chosen
            ],
            np.int64,
        )
        shares = 1.0 - np.eye(len(place))
        if self._settings.goal == "journeys":
            sizes = service[chosen] / chances[chosen]
            shares = fitted(attraction([stations.stops[each] for each in chosen], np.arange(len(chosen))), sizes, sizes)
        total = self._settings.demand.modelled_trips_per_run * self._store.value("derive/runs_on_date", date=date)
        origin, destination = np.nonzero(shares)
        whole_day = np.full(len(origin), WHOLE_DAY)
        return Travel(
            place[origin],
            place[destination],
            whole_day,
            whole_day,
            total * shares[origin, destination] / (shares.sum() or 1),
            hours,
        )


def thinned(trips: Floats, most: int) -> tuple[Ints, Floats]:
    """Of many small made-up flows, a sample that stands for all."""
    chances = chances_for(trips, most)
    return (kept := drawn(chances)), trips[kept] / chances[kept]
