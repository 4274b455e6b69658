"""The network's connections as a sheet to fill in."""

from pathlib import Path

from syncline.basics.files import replacing
from syncline.derive.demand.template import TEMPLATE_COLUMNS, template_rows
from syncline.derive.stage import derive_network
from syncline.gtfs.fetching import open_feeds
from syncline.ingest.stage import ingest_feed
from syncline.settings.model import Settings
from syncline.sheets.writing import write_sheet
from syncline.store.opening import memory_store


def template_command(settings: Settings, out: Path | None = None) -> tuple[list[str], list[list[object]]]:
    """Returns the header and the rows."""
    with memory_store() as store:
        ingest_feed(store, open_feeds(store, settings), settings)
        rows = template_rows(store, derive_network(store, settings), settings)
    with replacing(out) as staged:
        for draft in staged.values():
            write_sheet(draft, TEMPLATE_COLUMNS, rows)
    return TEMPLATE_COLUMNS, rows
