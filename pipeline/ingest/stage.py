"""The ingest stage."""

from syncline.basics.log import log
from syncline.gtfs.archive import Archive
from syncline.ingest.boardings import ingest_boardings
from syncline.ingest.counts import ingest_counts
from syncline.ingest.duties import ingest_duties
from syncline.ingest.empty_runs import ingest_empty_runs
from syncline.ingest.feed import ingest_stops, ingest_timetable
from syncline.ingest.ridership import ingest_ridership
from syncline.ingest.station_codes import ingest_station_codes
from syncline.ingest.zones import ingest_zones
from syncline.settings.model import Settings
from syncline.settings.unused import READING, unused
from syncline.store.connection import Store


def ingest(store: Store, archive: Archive, settings: Settings) -> None:
    log.info("Reading %s", archive.label)
    for warning in unused(settings, READING):
        store.warn(warning)
    ingest_stops(store, archive, settings.network)
    # This demand needs only the stops, and is mostly Python's work while the timetable is mostly DuckDB's.
    with store.beside(lambda other: ingest_demand(other, settings)):
        ingest_timetable(store, archive, settings.network)
    ingest_boardings(store, settings)
    ingest_duties(store, archive, settings)


def ingest_feed(store: Store, archive: Archive, settings: Settings) -> None:
    ingest_stops(store, archive, settings.network)
    ingest_timetable(store, archive, settings.network)


def ingest_demand(store: Store, settings: Settings) -> None:
    ingest_station_codes(store, settings.stations, settings)
    ingest_counts(store, settings)
    ingest_ridership(store, settings)
    ingest_empty_runs(store, settings)
    ingest_zones(store, settings)
