"""A DuckDB connection that runs the files in `sql/`."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import duckdb

log = logging.getLogger("syncline")

Row = dict[str, Any]


@cache
def sql_text(name: str) -> str:
    return files("syncline.sql").joinpath(f"{name}.sql").read_text(encoding="utf-8")


def literal(text: object) -> str:
    """For the few places where DuckDB takes no parameter."""
    return "'" + str(text).replace("'", "''") + "'"


def connect() -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(config={"autoinstall_known_extensions": False, "autoload_known_extensions": False})
    connection.execute("set enable_progress_bar = false; set write_buffer_row_group_count = 1")
    return connection


class Store:
    """The tables of one job, and a scratch folder that lasts as long as they are open.

    The stages work in memory. The database file, where there is one, is attached as `syncline`.
    """

    def __init__(self, connection: duckdb.DuckDBPyConnection, scratch: Path) -> None:
        self.connection = connection
        self.scratch = scratch
        self.warnings: list[str] = []

    def fork(self) -> "Store":
        """For another thread. It shares all tables but the temporary ones, and has warnings of its own."""
        other = Store(self.connection.cursor(), self.scratch)
        other.run("store/macros")
        return other

    def execute(self, statement: str, *parameters: Any) -> duckdb.DuckDBPyConnection:
        return self.connection.execute(statement, parameters)

    def value(self, statement: str, *parameters: Any) -> Any:
        rows = self.execute(statement, *parameters).fetchall()
        return rows[0][0] if rows else None

    def column(self, statement: str, *parameters: Any) -> list[Any]:
        return [row[0] for row in self.execute(statement, *parameters).fetchall()]

    def run(self, *names: str, **variables: Any) -> None:
        """Runs files of statements, which read the variables with `getvariable`."""
        for variable, value in variables.items():
            self.execute(f"set variable {variable} = ?", value)
        for name in names:
            self.connection.execute(sql_text(name))

    def query(self, name: str, **parameters: Any) -> duckdb.DuckDBPyConnection:
        return self.connection.execute(sql_text(name), parameters)

    def rows(self, name: str, **parameters: Any) -> list[Row]:
        return as_rows(self.query(name, **parameters))

    def arrays(self, name: str, **parameters: Any) -> dict[str, Any]:
        return self.query(name, **parameters).fetchnumpy()

    def insert(self, table: str, columns: Mapping[str, Any]) -> None:
        """Appends equally long numpy arrays or lists, matched to the table's columns by name."""
        if not len(next(iter(columns.values()), ())):
            return
        self.connection.register("incoming", {name: _as_array(values) for name, values in columns.items()})
        self.execute(f"insert into {table} by name from incoming")
        self.connection.unregister("incoming")

    def insert_rows(self, table: str, rows: Iterable[Mapping[str, Any]]) -> None:
        listed: Sequence[Mapping[str, Any]] = list(rows)
        self.insert(table, {name: [row[name] for row in listed] for name in (listed[0] if listed else ())})

    def warn(self, message: str) -> None:
        log.warning(message)
        self.warnings.append(message)


def _as_array(values: Any) -> Any:
    """Whatever is not plain numbers goes as text, which DuckDB casts to the column's type."""
    import numpy as np  # A job that finds nothing to do starts faster without it.

    if isinstance(values, np.ndarray):
        return values
    kinds = set(map(type, values))
    if kinds in ({int}, {float}):
        return np.array(values)
    return np.array(values if kinds == {str} else [None if each is None else str(each) for each in values], object)


def as_rows(result: duckdb.DuckDBPyConnection) -> list[Row]:
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]
