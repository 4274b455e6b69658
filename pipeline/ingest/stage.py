"""The ingest stage."""

from syncline.ingest.archive import Archive
from syncline.ingest.counts import ingest_counts
from syncline.ingest.feed import ingest_feed
from syncline.ingest.places import ingest_station_codes
from syncline.ingest.ridership import ingest_ridership
from syncline.settings.model import Settings
from syncline.store.connection import Store, log


def ingest(store: Store, archive: Archive, settings: Settings) -> None:
    log.info("Reading %s", archive.label)
    ingest_feed(store, archive)
    ingest_station_codes(store, settings.stations, settings)
    ingest_counts(store, settings)
    ingest_ridership(store, settings)
