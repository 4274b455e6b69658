"""The public tables, the format's version, and the steps from one version to the next."""

import re
from collections.abc import Iterator
from pathlib import Path

import duckdb

from syncline.errors import InputError, SynclineError
from syncline.store.connection import literal, sql_text

# The file in `sql/` at index n takes a database from version n + 1 to version n + 2.
MIGRATIONS = ["migrations/2"]

PLAN_TABLES = [
    "plans",
    "line_routes",
    "line_parameters",
    "dwell_times",
    "connections",
    "transfer_counts",
    "unserved_counts",
    "search_progress",
    "line_offsets",
    "binding_limits",
    "shifts",
    "simulations",
    "kept.runs",
    "kept.batches",
]
VIEWS = ["kept.changes", "transfer_costs", "cost_by_connection", "cost_by_station", "cost_by_hour"]
OTHER_TABLES = ["syncline_format", "jobs", "kept.feeds", "kept.downloads"]

_COLUMN = re.compile(r"^    (\w+)[^-\n]*-- (.+)$", re.MULTILINE)


def format_version() -> int:
    return len(MIGRATIONS) + 1


def create_schema(connection: duckdb.DuckDBPyConnection) -> None:
    tables = (sql_text(_file_of(name)) for name in [*OTHER_TABLES, *PLAN_TABLES, *VIEWS])
    version = f"insert into syncline_format values ({format_version()});"
    connection.execute("\n".join(["begin; create schema kept;", *tables, *_comments(), version, "commit;"]))


def _file_of(table: str) -> str:
    return "tables/" + table.replace(".", "_")


def _comments() -> Iterator[str]:
    """Each file's first line, and the comment beside each column, become comments in the database."""
    for name in [*OTHER_TABLES, *PLAN_TABLES, *VIEWS]:
        text, kind = sql_text(_file_of(name)), "view" if name in VIEWS else "table"
        yield f"comment on {kind} {name} is {literal(text.splitlines()[0].removeprefix('-- '))};"
        yield from (f"comment on column {name}.{column} is {literal(note)};" for column, note in _COLUMN.findall(text))


def stored_version(connection: duckdb.DuckDBPyConnection, path: Path) -> int:
    try:
        ((version,),) = connection.execute("select version from syncline_format").fetchall()
    except (duckdb.CatalogException, duckdb.BinderException, ValueError):
        raise InputError(f"{path}: not a Syncline database, so it is left alone; name another file") from None
    if version > format_version():
        raise InputError(
            f"{path}: has format {version}, and this Syncline reads up to {format_version()}; upgrade Syncline"
        )
    return version


def migrate(connection: duckdb.DuckDBPyConnection, version: int) -> None:
    """All steps or none."""
    if steps := MIGRATIONS[version - 1 :]:
        update = f"update syncline_format set version = {format_version()};"
        try:
            connection.execute("\n".join(["begin;", *map(sql_text, steps), *_comments(), update, "commit;"]))
        except duckdb.Error as error:
            raise SynclineError(f"the database could not be upgraded, and is left as it was: {error}") from None
