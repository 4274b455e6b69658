"""Journeys that are fitted to a date's boardings, and the changes that they make, into the derived tables."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.basics.errors import InputError
from syncline.basics.times import HOUR
from syncline.derive.demand.boarding_counts import boarding_counts
from syncline.derive.demand.fit_report import fit_figures, warn_of_gaps, warn_of_misfits
from syncline.derive.demand.fitting import fit_journeys
from syncline.derive.demand.journeys import JourneySource
from syncline.derive.demand.paths import UsualPaths
from syncline.derive.demand.rides import Changes
from syncline.derive.network.platforms import Network
from syncline.model.demand import Demand
from syncline.model.timetable import Timetable
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store


class FittedDay(NamedTuple):
    figures: Row
    changes: Floats  # By connection of the usual paths, and hour.
    has_demand: Bools  # By hour.


class FittedDemand:
    def __init__(
        self, store: Store, network: Network, source: JourneySource, paths: UsualPaths, settings: Settings
    ) -> None:
        self._store = store
        self._network = network
        self._source = source
        self._paths = paths
        self._settings = settings

    def add(self, date: dt.date, timetable: Timetable, hours: int) -> FittedDay:
        store = self._store
        settings = self._settings
        day = self._source.kind_of_day(store.column("derive/boarding_days"), date, "boardings")
        counts = boarding_counts(store, self._network, timetable, date, day)
        if not (counts.departures.T @ counts.boardings).any():
            raise InputError(
                f"{settings.boardings}: no boardings are at a station, line or trip that the feed serves on {date}, "
                f"such as '{counts.names[0]}'; use the feed's ids, or map stations with --stations"
            )
        warn_of_gaps(store, counts, timetable, date)
        fit = fit_journeys(counts, timetable, settings.journeys, settings.demand.change_share)
        if fit is None:
            raise InputError(f"{settings.boardings}: no trip leads from one counted place to another; list more stops")
        self._save(date, fit.journeys, timetable)
        figures = fit_figures(counts, fit, timetable)
        warn_of_misfits(store, figures, self._network, timetable, settings)
        counted_s = timetable.published.departure_s[counts.departures.indices]
        has_demand = np.isin(np.arange(hours), counted_s // HOUR) | (not counts.has_time.any())
        return FittedDay({"date": str(date), **figures}, self._by_connection(fit.changes, timetable, hours), has_demand)

    def _save(self, date: dt.date, journeys: Demand, timetable: Timetable) -> None:
        number = {stop.stop_id: index for index, stop in enumerate(timetable.stops.listed)}
        place = np.array(
            [self._source.place(each.label, {number[stop.stop_id] for stop in each.stops}) for each in journeys.places]
        )
        for is_assumed in (False, True):
            own = journeys.only(journeys.is_assumed == is_assumed)
            columns = {
                "origin": place[own.origin],
                "destination": place[own.destination],
                "hour": own.hour,
                "from_s": own.start_s - own.hour * HOUR,
                "until_s": own.end_s - own.hour * HOUR,
                "riders": own.riders,
            }
            with self._store.given(found=columns):
                self._store.query("derive/add_journeys", date=date, is_assumed=is_assumed)

    def _by_connection(self, changes: Changes, timetable: Timetable, hours: int) -> Floats:
        """These are the changes that the fit counted as boardings. Usual paths would make others."""
        published = timetable.published
        feeder = self._sides(timetable, changes.feeder, published.next_stop)
        onward = self._sides(timetable, changes.onward, published.stop)
        connection = self._paths.change_between(feeder, onward)
        hour = np.clip(published.arrival_s[changes.feeder] // HOUR, 0, hours - 1)
        people = np.zeros((len(self._paths.connections) + 1, hours))  # The last row takes what is no connection.
        np.add.at(people, (connection, hour), changes.share)
        return people[:-1]

    def _sides(self, timetable: Timetable, hops: Ints, stop: Ints) -> Ints:
        runs = timetable.runs
        distinct, which = np.unique(hops, return_inverse=True)
        run = timetable.published.run[distinct]
        keys = zip(runs.line[run], runs.direction[run], timetable.stops.station[stop[distinct]], strict=True)
        sides = [self._paths.side_number.get((runs.lines[line], way, station), -1) for line, way, station in keys]
        return np.array(sides, np.int64)[which]
