"""The public tables, the format's version, and the steps from one version to the next."""

import re
from pathlib import Path

import duckdb

from syncline.errors import InputError
from syncline.store.connection import literal, sql_text

# The file in `sql/` at index n takes a database from version n + 1 to version n + 2.
MIGRATIONS: list[str] = []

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
    """Each file's first line, and the comment beside each column, become comments in the database."""
    statements = ["begin; create schema kept;"]
    for name in [*OTHER_TABLES, *PLAN_TABLES, *VIEWS]:
        text = sql_text("tables/" + name.replace(".", "_"))
        kind = "view" if name in VIEWS else "table"
        statements += [text, f"comment on {kind} {name} is {literal(text.splitlines()[0].removeprefix('-- '))};"]
        statements += [
            f"comment on column {name}.{column} is {literal(note)};" for column, note in _COLUMN.findall(text)
        ]
    connection.execute("\n".join([*statements, f"insert into syncline_format values ({format_version()}); commit;"]))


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
        connection.execute("\n".join(["begin;", *map(sql_text, steps), update, "commit;"]))
