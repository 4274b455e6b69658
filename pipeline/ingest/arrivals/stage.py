"""Matches arrivals to the feed's calls, and sums them up in `ingested.lateness_rows`. It needs `derived.runs`."""

import gzip
import zlib
from pathlib import Path

import duckdb

from syncline.basics.errors import InputError
from syncline.basics.files import files_in
from syncline.basics.log import log
from syncline.ingest.arrivals.realtime import is_realtime, realtime_source
from syncline.ingest.arrivals.tables import NoArrivalsError, Source, table_source
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store, sql_text

CAUSES = (
    "matched",
    "cancelled",
    "added",
    "skipped",
    "unknown trip",
    "unknown stop",
    "runs by frequency",
    "no time",
    "wild",
)
LEAST_MATCHED_SHARE = 0.2
_NOTES = (".md", ".json", ".pdf", ".log")


def ingest_arrivals(store: Store, path: Path, settings: Settings) -> Row:
    """Returns how many rows there are, how many matched and of how many trips, and why the others did not."""
    log.info("Reading the arrivals in %s", path)
    zone, ahead_s = store.query("ingest/zone_ahead").fetchall()[0]
    store.run(
        "ingest/forget_lateness",
        "ingest/scheduled_calls",
        zone=zone or "UTC",
        ahead_s=ahead_s,
        wild_s=settings.demand.wild_lateness_s,
    )
    sources = _sources(store, path, settings)
    visits, trips = (
        " union all by name ".join(
            f"({query})"
            for query in [
                sql_text("ingest/no_arrivals"),
                *(each.query for each in sources if each.lists_trips == wanted),
            ]
        )
        for wanted in (False, True)
    )
    try:
        store.run("ingest/joins_as_written")
        store.connection.execute(sql_text("ingest/observations").format(visits=visits, trips=trips))
    except duckdb.InvalidInputException as error:
        raise InputError(f"{path}: cannot be read: {str(error).partition('Possible')[0].strip()}") from None
    store.run(
        "ingest/joins_as_usual", "ingest/lateness_rows", "ingest/measured_calls", most_days=settings.demand.most_days
    )
    found = {
        CAUSES[row["cause"]]: row for row in store.rows("ingest/arrival_causes", trips=store.size("ingested.trips"))
    }
    store.drop_temporary_tables()
    rows = {cause: found[cause]["rows"] for cause in CAUSES if cause in found}
    total = sum(rows.values())
    matched = rows.pop("matched", 0)
    causes = ", ".join(f"{count:,} {cause.replace('wild', 'too far from their time')}" for cause, count in rows.items())
    foreign = sum(rows.get(cause, 0) for cause in ("unknown trip", "unknown stop", "wild"))
    if matched <= LEAST_MATCHED_SHARE * (matched + foreign):
        hint = "; they seem to belong to another feed, or to another version of this one" if foreign else ""
        raise InputError(
            f"{path}: only {matched:,} of {total:,} arrivals match the feed ({causes or 'it has no rows'}){hint}"
        )
    if rows:
        store.warn(f"{path.name}: {matched:,} of {total:,} arrivals are used; left out are {causes}")
    return {"rows": total, "matched": matched, "trips": found["matched"]["trips"], "left_out": rows}


def _sources(store: Store, path: Path, settings: Settings) -> list[Source]:
    paths = [each for each in files_in(path) if each == path or each.suffix.lower() not in _NOTES]
    if "stop_visits" in path.name:  # TIDES keeps the scheduled trips in a file beside it.
        paths += path.parent.glob(path.name.replace("stop_visits", "trips_performed")) if path.is_file() else ()
    sources = []
    messages = []
    refusals = []
    for each in paths:
        try:
            with each.open("rb") as file:
                head = file.read(4)
            with gzip.open(each) if head[:2] == b"\x1f\x8b" else each.open("rb") as file:
                is_message = ".pb" in map(str.lower, each.suffixes) or is_realtime(file.read(4))
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{each}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
        if is_message:
            messages.append(each)
            continue
        try:
            sources.append(table_source(store, each, head, settings))
        except NoArrivalsError as error:
            refusals.append(error)
    if refusals and not messages and all(source.lists_trips for source in sources):
        raise refusals[0]
    for refusal in refusals:
        store.warn(f"{refusal}; it is passed over")
    return sources + ([realtime_source(store, messages)] if messages else [])
