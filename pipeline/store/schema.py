"""The stored tables, the format's version, and the steps from one version to the next."""

import re
from collections.abc import Iterator
from pathlib import Path

import duckdb

from syncline.basics.errors import InputError, SynclineError
from syncline.store.connection import literal, sql_text

# The file in `sql/` at index n takes a database from version n + 1 to version n + 2.
MIGRATIONS = ["migrations/2", "migrations/3"]

COMPARED_TABLES = ["journey_costs", "journey_cost_by_line", "changed_connections", "first_and_last_ways"]
COMPARISON_TABLES = ["comparisons", "changed_trips", "changed_stops"]  # Besides those, which plans have too.
RETIMING_TABLES = ["retimings", "running_times", "retiming_proposals", "short_layovers"]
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
    *COMPARED_TABLES,
    "proposals",
    "lateness",
    "holds",
    "last_connections",
    "single_track",
    "kept.runs",
    "kept.batches",
    "kept.approved",
]
VIEWS = [
    "kept.changes",
    "transfer_costs",
    "cost_by_connection",
    "cost_by_station",
    "cost_by_hour",
    "journey_cost_by_origin",
    "journey_cost_by_hour",
    "journey_cost_by_pair",
]
OTHER_TABLES = [
    *COMPARISON_TABLES,
    *RETIMING_TABLES,
    "syncline_format",
    "jobs",
    "kept.feeds",
    "kept.downloads",
    "kept.inputs",
    "kept.outputs",
]
DEMAND_TABLES = [
    "station_codes",
    "count_rows",
    "od_rows",
    "boarding_rows",
    "lateness_rows",
    "measured_calls",
    "duty_files",
    "duty_events",
]

_COLUMN = re.compile(r"^    (\w+)[^-\n]*-- (.+)$", re.MULTILINE)


def format_version() -> int:
    return len(MIGRATIONS) + 1


def create_schema(connection: duckdb.DuckDBPyConnection) -> None:
    _bring_up_to_date(connection, [])


def stored_version(connection: duckdb.DuckDBPyConnection, path: Path) -> int:
    try:
        ((version,),) = connection.execute(sql_text("store/format")).fetchall()
    except (duckdb.CatalogException, duckdb.BinderException, ValueError):
        raise InputError(f"{path}: not a Syncline database, so it is left alone; name another file") from None
    if version > format_version():
        raise InputError(
            f"{path}: has format {version}, and this Syncline reads up to {format_version()}; upgrade Syncline"
        )
    return version


def migrate(connection: duckdb.DuckDBPyConnection, version: int) -> None:
    if steps := MIGRATIONS[version - 1 :]:
        try:
            _bring_up_to_date(connection, steps)
        except duckdb.Error as error:
            raise SynclineError(f"the database could not be upgraded, and is left as it was: {error}") from None


def _bring_up_to_date(connection: duckdb.DuckDBPyConnection, steps: list[str]) -> None:
    """Adds the tables that are missing, takes the steps, and makes the views afresh: all of that or none."""
    tables = "".join(sql_text(_file_of(name)) for name in [*OTHER_TABLES, *PLAN_TABLES])
    tables += re.sub(r"ingested\.(\w+) \(", r"kept.\1 (input_id integer, ", sql_text("ingest/demand_tables"))
    views = "".join(sql_text(_file_of(name)) for name in VIEWS)
    statements = [
        "begin; create schema if not exists kept;",
        tables.replace("create table", "create table if not exists"),
        *map(sql_text, steps),
        views.replace("create view", "create or replace view"),
        *_comments(),
        f"delete from syncline_format; insert into syncline_format values ({format_version()}); commit;",
    ]
    connection.execute("\n".join(statements))


def _file_of(table: str) -> str:
    return "tables/" + table.replace(".", "_")


def _comments() -> Iterator[str]:
    """Each file's first line, and the comment beside each column, become comments in the database."""
    for name in [*OTHER_TABLES, *PLAN_TABLES, *VIEWS]:
        text, kind = sql_text(_file_of(name)), "view" if name in VIEWS else "table"
        yield f"comment on {kind} {name} is {literal(text.splitlines()[0].removeprefix('-- '))};"
        yield from (f"comment on column {name}.{column} is {literal(note)};" for column, note in _COLUMN.findall(text))
