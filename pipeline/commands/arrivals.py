"""Reading measured arrivals, which needs the feed's lines."""

from pathlib import Path

from syncline.derive.stage import derive_network
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store


def read_arrivals(store: Store, path: Path | None, settings: Settings) -> Row | None:
    if path is None:
        return None
    from syncline.ingest.arrivals.stage import ingest_arrivals

    derive_network(store, settings)
    return ingest_arrivals(store, path, settings)
