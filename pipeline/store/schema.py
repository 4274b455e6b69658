"""The stored tables, the format's version, and the steps from one version to the next."""

import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import duckdb

from syncline.basics.errors import InputError, SynclineError
from syncline.store.connection import literal, sql_text

# The file in `sql/` at index n takes a database from version n + 1 to version n + 2.
MIGRATIONS = ["migrations/2", "migrations/3", "migrations/4"]

_RELATION = re.compile(r"^create (table|view) ([\w.]+) \(\n    (\w+)", re.MULTILINE)
_COLUMN = re.compile(r"^    (\w+)[^-\n]*-- (.+)$", re.MULTILINE)


def _file_of(table: str) -> str:
    return "tables/" + table.replace(".", "_")


def _stored(kind: str, first_column: str | None = None) -> list[str]:
    """Names the tables or views in `sql/tables`. Those in the schema `kept` come first, since others read them."""
    stems = sorted(file.name.removesuffix(".sql") for file in files("syncline.sql").joinpath("tables").iterdir())
    found = (row for stem in stems for row in _RELATION.findall(sql_text(f"tables/{stem}")))
    names = [name for own_kind, name, column in found if own_kind == kind and first_column in (None, column)]
    return sorted(names, key=lambda name: "." not in name)


# A table's first column says what its rows belong to, and so when they are forgotten.
TABLES = _stored("table")
VIEWS = _stored("view")
PLAN_TABLES = _stored("table", "plan_id")
COMPARISON_TABLES = _stored("table", "comparison_id")
RETIMING_TABLES = _stored("table", "retiming_id")
COMPARED_TABLES = [name for name in PLAN_TABLES if "    comparison_id " in sql_text(_file_of(name))]
DEMAND_TABLES = re.findall(r"create table ingested\.(\w+)", sql_text("ingest/demand_tables"))


def format_version() -> int:
    return len(MIGRATIONS) + 1


def create_schema(connection: duckdb.DuckDBPyConnection, with_comments: bool = True) -> None:
    _bring_up_to_date(connection, [], with_comments)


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


def _bring_up_to_date(connection: duckdb.DuckDBPyConnection, steps: list[str], with_comments: bool = True) -> None:
    """Adds the tables that are missing, takes the steps, and makes the views afresh: all of that or none."""
    tables = "".join(sql_text(_file_of(name)) for name in TABLES)
    tables += re.sub(r"ingested\.(\w+) \(", r"kept.\1 (input_id integer, ", sql_text("ingest/demand_tables"))
    views = "".join(sql_text(_file_of(name)) for name in VIEWS)
    statements = [
        "begin; create schema if not exists kept;",
        tables.replace("create table", "create table if not exists"),
        *map(sql_text, steps),
        views.replace("create view", "create or replace view"),
        *(_comments() if with_comments else ()),
        f"delete from syncline_format; insert into syncline_format values ({format_version()}); commit;",
    ]
    connection.execute("\n".join(statements))


def _comments() -> Iterator[str]:
    """Each file's first line, and the comment beside each column, become comments in the database."""
    for name in [*TABLES, *VIEWS]:
        text = sql_text(_file_of(name))
        kind = "view" if name in VIEWS else "table"
        yield f"comment on {kind} {name} is {literal(text.splitlines()[0].removeprefix('-- '))};"
        yield from (f"comment on column {name}.{column} is {literal(note)};" for column, note in _COLUMN.findall(text))
