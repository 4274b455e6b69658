"""What plans were made from. The database keeps that, and working tables are made afresh whenever they are needed."""

import json
from dataclasses import asdict, dataclass, field, fields, replace
from functools import partial
from pathlib import Path

from syncline.basics.errors import InputError
from syncline.store.connection import Row, Store
from syncline.store.schema import DEMAND_TABLES

PIECE_BYTES = 1 << 22


@dataclass(frozen=True)
class Input:
    """One reading of a feed and its demand."""

    feed: str
    feed_sha256: str
    feed_content_sha256: str
    demand_sha256: str
    feed_end_date: str | None
    ingest_s: float
    settings: Row
    warnings: list[str]
    arrivals: Row | None = None  # How the measured arrivals matched, where there are any.
    met: list[tuple[str, str]] = field(default_factory=list)  # The name and the hash of each other operator's feed.
    tables: list[Row] = field(default_factory=list)  # How each table was read.
    derived_with: Row | None = None  # The settings of the latest derivation.
    input_id: int = 0


def keep_input(store: Store, found: Input, feeds: dict[str, Path]) -> Input:
    found = replace(found, input_id=store.value("store/next_input_id"))
    for sha256, path in feeds.items():
        keep_file(store, sha256, path)
    store.insert_rows("syncline.kept.inputs", [{"input_id": found.input_id, "notes": json.dumps(asdict(found))}])
    for table in DEMAND_TABLES:
        store.connection.execute(f"insert into syncline.kept.{table} select {found.input_id}, * from ingested.{table}")
    store.run("store/drop_working_tables")
    return found


def note_input(store: Store, changed: Input) -> None:
    store.query("store/note_input", input_id=changed.input_id, notes=json.dumps(asdict(changed)))


def kept_input(store: Store, input_id: int | None = None) -> Input:
    """The latest, unless a number is given."""
    for number, text in store.query("store/inputs", input_id=input_id).fetchall():
        notes = {**json.loads(text), "input_id": number}
        return Input(**{each.name: notes[each.name] for each in fields(Input) if each.name in notes})
    raise InputError("the database holds nothing ingested yet; run `syncline ingest` first")


def earlier_lateness(store: Store, feed_content_sha256: str) -> Row | None:
    """Takes over the lateness of the latest reading, and returns how its arrivals matched.

    Whole days go by the numbers of trips, so they hold for the same feed only.
    """
    if store.value("store/next_input_id") == 1 or not (last := kept_input(store)).arrivals:
        return None
    store.query("ingest/kept_lateness", input_id=last.input_id)
    if last.feed_content_sha256 == feed_content_sha256:
        store.query("ingest/kept_days", input_id=last.input_id)
    return {"kept_from": Path(last.settings.get("arrivals", "")).name, **last.arrivals}


def restore_demand(store: Store, kept: Input) -> None:
    for table in DEMAND_TABLES:
        rows = f"select * exclude (input_id) from syncline.kept.{table} where input_id = {kept.input_id}"
        store.connection.execute(f"insert into ingested.{table} {rows}")


def forget_inputs(store: Store) -> None:
    """All but the latest, and those that plans rest on."""
    store.run("store/forget_inputs")
    unused = "input_id not in (select input_id from syncline.kept.inputs)"
    store.connection.execute("".join(f"delete from syncline.kept.{table} where {unused};" for table in DEMAND_TABLES))


def show_working_tables(store: Store, schema: str) -> None:
    """Copies them into the file, for people to look at."""
    store.connection.execute(f"drop schema if exists syncline.{schema} cascade; create schema syncline.{schema}")
    for table in store.column("store/working_tables", schema=schema):
        store.connection.execute(f"create table syncline.{schema}.{table} as from memory.{schema}.{table}")


def keep_file(store: Store, sha256: str, path: Path) -> None:
    if not store.value("store/has_feed", sha256=sha256):
        with path.open("rb") as file:
            for piece, data in enumerate(iter(partial(file.read, PIECE_BYTES), b"")):
                store.query("store/keep_piece", sha256=sha256, piece=piece, bytes=data)


def kept_file(store: Store, sha256: str) -> Path:
    path = store.scratch / f"kept-{sha256[:16]}.zip"
    pieces = store.query("store/pieces", sha256=sha256)
    with path.open("wb") as file:
        file.writelines(piece for (piece,) in iter(pieces.fetchone, None))
    return path
