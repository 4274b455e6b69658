"""Carrying a stage's working tables and notes between memory and the database file."""

import json
from typing import Any

from syncline.errors import InputError
from syncline.store.connection import Store

_MADE_BY = {"ingested": "ingest", "derived": "derive"}


def save_stage(store: Store, schema: str, notes: dict[str, Any]) -> None:
    """A new ingest also discards what was derived from the last one."""
    for outdated in {schema, "derived"}:
        store.execute(f"drop schema if exists syncline.{outdated} cascade")
    _copy(store, schema, "memory", "syncline")
    save_notes(store, schema, notes)


def restore_stage(store: Store, schema: str) -> dict[str, Any]:
    notes = stage_notes(store, schema)
    _copy(store, schema, "syncline", "memory")
    return notes


def save_notes(store: Store, schema: str, notes: dict[str, Any]) -> None:
    store.execute(f"create or replace table syncline.{schema}.notes as select ? as notes", json.dumps(notes))


def stage_notes(store: Store, schema: str) -> dict[str, Any]:
    if "notes" not in _tables(store, "syncline", schema):
        raise InputError(f"the database holds nothing {schema} yet; run `syncline {_MADE_BY[schema]}` first")
    return json.loads(store.value(f"select notes from syncline.{schema}.notes"))


def _tables(store: Store, database: str, schema: str) -> list[str]:
    query = "select table_name from duckdb_tables() where database_name = ? and schema_name = ? order by 1"
    return [name for (name,) in store.execute(query, database, schema).fetchall()]


def _copy(store: Store, schema: str, source: str, target: str) -> None:
    store.execute(f"create schema {target}.{schema}")
    for table in _tables(store, source, schema):
        store.execute(f"create table {target}.{schema}.{table} as from {source}.{schema}.{table}")
