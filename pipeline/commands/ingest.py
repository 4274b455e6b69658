"""Reading a feed and its demand into the database."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from syncline.basics.errors import refuse_bad_rows
from syncline.commands.arrivals import read_arrivals
from syncline.gtfs.archive import Archive
from syncline.gtfs.fetching import kept_feed, open_feeds
from syncline.ingest.stage import ingest, ingest_feed
from syncline.settings.identity import demand_sha256, expiry_warning
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, database_of
from syncline.settings.reading import Config, load_settings, plain
from syncline.store.connection import Row, Store
from syncline.store.inputs import Input, earlier_lateness, keep_input, restore_demand, show_working_tables
from syncline.store.opening import transaction, writable_store
from syncline.store.plans import forget_plans, next_plan_id


def ingest_command(config: Config, flags: Mapping[str, Any]) -> Row:
    check_paths(settings := load_settings(config, flags))
    with writable_store(database_of(settings), settings.job.wait_s, create=True) as store:
        archive = open_feeds(store, settings, remembers=True)
        source = read_input(store, archive, settings)
        refuse_bad_rows(store.query("ingest/bad_counts").fetchall())
        with transaction(store):
            keep_input(store, source, archive.paths)
            forget_plans(store, before=0, since=next_plan_id(store))
            show_working_tables(store, "ingested")
        return {
            **sizes(store, "ingested", "stops routes trips stop_times count_rows od_rows"),
            "boarding_rows": store.size("ingested.boarding_counts"),
            "arrivals": source.arrivals,
            "tables": source.tables,
        }


def read_input(store: Store, archive: Archive, settings: Settings) -> Input:
    started = time.monotonic()
    ingest(store, archive, settings)
    arrivals = read_arrivals(store, settings.arrivals, settings)
    if not arrivals and settings.job.keep_lateness and (arrivals := earlier_lateness(store, archive.content_sha256)):
        store.warn(f"lateness is as it was measured earlier, in {arrivals['kept_from']}; see job.keep_lateness")
    if plan_id := store.value("store/plan_with_output", sha256=archive.content_sha256):
        store.warn(f"the input is the output of plan {plan_id}, so shifts would pile up; give the agency's own feed")
    end_date = store.rows("ingest/validity")[0]["end_date"]
    for warning in expiry_warning(end_date, settings):
        store.warn(warning)
    hashes = archive.sha256, archive.content_sha256, demand_sha256(settings, archive.met_content)
    seconds = time.monotonic() - started
    found = Input(archive.label, *hashes, end_date and str(end_date), seconds, plain(settings), list(store.warnings))
    return replace(
        found,
        arrivals=arrivals,
        tables=store.readings,
        met=[(name, other.sha256) for name, other in archive.met.items()],
    )


def read_again(store: Store, kept: Input) -> Archive:
    """The ingested tables, from the database alone."""
    store.warnings = list(kept.warnings)
    archive = kept_feed(store, kept.feed_sha256, kept.feed, settings := load_settings(kept.settings))
    archive.met = {name: kept_feed(store, sha256, name, settings) for name, sha256 in kept.met}
    ingest_feed(store, archive, settings)
    restore_demand(store, kept)
    return archive


def sizes(store: Store, schema: str, tables: str) -> Row:
    return {**{table: store.size(f"{schema}.{table}") for table in tables.split()}, "warnings": store.warnings}
