"""A DuckDB connection that runs the SQL in `sql/`."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

import duckdb

from syncline.basics.cores import usable_cores
from syncline.basics.log import log

ROOMY_BYTES = 500_000_000
T = TypeVar("T")
Row = dict[str, Any]
Columns = Mapping[str, Any]  # Equally long numpy arrays or lists.
_PARSED: dict[str, list[Any]] = {}  # Each file's statements. Parsing is a tenth of a small feed's derivation.
_READS = re.compile(r"^-- reads: (.+)$", re.MULTILINE)
_CREATES = re.compile(r"^create (?:temp )?(?:table|view) ([\w.]+)", re.MULTILINE)
_OPTIONS = {
    "enable_progress_bar": False,
    # Where DuckDB expects few rows, it would pair each with every other for an asof join. It is often far out.
    "global asof_loop_join_threshold": 0,
    # A plan's rows go to the file once, as they are committed, and not by way of its log.
    "enable_optimistic_write": False,
    "checkpoint_threshold": "1MB",
}
# Slower, but a plan's rows need not all stay in memory until they are committed.
_WRITE_EARLY = {"enable_optimistic_write": True, "write_buffer_row_group_count": 1}


@cache
def sql_text(name: str) -> str:
    """A file such as `derive/runs`, or else the statement of that name in its folder's lookups.sql."""
    folder, short_name = name.split("/")
    if (file := files("syncline.sql").joinpath(f"{name}.sql")).is_file():
        return file.read_text(encoding="utf-8")
    _, *parts = re.split(r"^-- name: (\w+)$", sql_text(f"{folder}/lookups"), flags=re.MULTILINE)
    return parts[parts.index(short_name) + 1]


@cache
def reads(name: str) -> list[str]:
    """Returns the relations that a file names in its `-- reads:` lines."""
    return [relation for line in _READS.findall(sql_text(name)) for relation in line.split(", ")]


@cache
def makers() -> dict[str, str]:
    """Returns the file that creates each relation of the derive stage."""
    return {
        relation: name
        for name in (*sql_files("derive"), *sql_files("limits"))
        if not name.endswith("/lookups")
        for relation in _CREATES.findall(sql_text(name))
    }


def sql_files(folder: str) -> list[str]:
    found = files("syncline.sql").joinpath(folder).iterdir()
    return sorted(f"{folder}/{file.name.removesuffix('.sql')}" for file in found if file.name.endswith(".sql"))


def literal(text: object) -> str:
    """For the few places where DuckDB takes no parameter."""
    return "'" + str(text).replace("'", "''") + "'"


def pattern_for(path: Path) -> str:
    """DuckDB takes a path as a pattern."""
    return re.sub(r"[*?[]", r"[\g<0>]", str(path))


def connect() -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(config={"autoinstall_known_extensions": False, "autoload_known_extensions": False})
    ((threads,),) = connection.execute("select current_setting('threads')").fetchall()
    _tune(connection, _OPTIONS | {"threads": min(threads, usable_cores())})
    return connection


def _tune(connection: duckdb.DuckDBPyConnection, options: Mapping[str, object]) -> None:
    """No result depends on these options, so one that a release of DuckDB lacks is left out."""
    for name, value in options.items():
        with suppress(duckdb.CatalogException):
            connection.execute(f"set {name} = {literal(value)}")


class Store:
    """The tables of one job, and a scratch folder that lasts as long as they are open.

    The stages work in memory. The database file, where there is one, is attached as `syncline`.
    """

    def __init__(self, connection: duckdb.DuckDBPyConnection, scratch: Path) -> None:
        self.connection = connection
        self.scratch = scratch
        self.warnings: list[str] = []
        self.readings: list[Row] = []  # How each of the user's tables was read.
        self._is_large = False

    @contextmanager
    def fork(self) -> Iterator["Store"]:
        """For another thread, or to try statements that may fail. It has its own transaction and temporary tables."""
        with self.connection.cursor() as cursor:
            (other := Store(cursor, self.scratch)).run("store/macros")
            yield other
        self.warnings += other.warnings
        self.readings += other.readings

    @contextmanager
    def beside(self, work: Callable[["Store"], T]) -> Iterator[Future[T]]:
        """Does the work on a fork while the block runs; or before it, where both at once would take too much memory."""
        with self.fork() as other, ThreadPoolExecutor(1) as pool:
            self.make_room()
            done = pool.submit(work, other)
            try:
                if self._is_large:
                    done.result()
                    self.make_room()
                yield done
                done.result()
            finally:
                while not done.done():  # The block has failed or was interrupted.
                    other.connection.interrupt()
                    wait([done], timeout=0.02)

    def run(self, *names: str, **variables: Any) -> None:
        """Runs files of statements, which read the variables with `getvariable`. What a file reads is made first."""
        for variable, value in variables.items():
            self.connection.execute(f"set variable {variable} = ?", [value])
        done = self._files_done() if any(map(reads, names)) else set()
        for name in names:
            self._run_file(name, done)

    def make(self, *relations: str) -> None:
        """Makes those of the derive stage's relations that do not exist yet."""
        if relations:
            self._make(relations, self._files_done())

    def _make(self, relations: Sequence[str], done: set[str]) -> None:
        for relation in relations:
            if makers()[relation] not in done:
                self._run_file(makers()[relation], done)

    def _run_file(self, name: str, done: set[str]) -> None:
        self._make(reads(name), done)
        if name not in _PARSED:
            _PARSED[name] = self.connection.extract_statements(sql_text(name))
        for statement in _PARSED[name]:
            self.connection.execute(statement)
        done.add(name)

    def _files_done(self) -> set[str]:
        return {makers()[table] for table in self.column("store/derived_tables") if table in makers()}

    def query(self, name: str, /, **parameters: Any) -> duckdb.DuckDBPyConnection:
        self.make(*reads(name))
        return self.connection.execute(sql_text(name), parameters)

    def value(self, name: str, /, **parameters: Any) -> Any:
        return next(iter(self.column(name, **parameters)), None)

    def column(self, name: str, /, **parameters: Any) -> list[Any]:
        return [row[0] for row in self.query(name, **parameters).fetchall()]

    def rows(self, name: str, /, **parameters: Any) -> list[Row]:
        result = self.query(name, **parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def arrays(self, name: str, /, **parameters: Any) -> dict[str, Any]:
        """Whole numbers come as int64."""
        columns = self.query(name, **parameters).fetchnumpy()
        return {key: each.astype("int64") if each.dtype.kind == "i" else each for key, each in columns.items()}

    def size(self, table: str) -> int:
        ((rows,),) = self.connection.execute(f"select count(*) from {table}").fetchall()
        return rows

    @contextmanager
    def given(self, **tables: Columns) -> Iterator[None]:
        """Lets the SQL within read these arrays as tables."""
        for name, columns in tables.items():
            self.connection.register(name, {key: _as_array(values) for key, values in columns.items()})
        yield
        for name in tables:
            self.connection.unregister(name)

    def insert(self, table: str, columns: Columns) -> None:
        """Appends columns, matched to the table's by name."""
        if len(next(iter(columns.values()), ())):
            with self.given(incoming=columns):
                self.connection.execute(f"insert into {table} by name from incoming")

    def insert_rows(self, table: str, rows: Iterable[Mapping[str, Any]]) -> None:
        listed: Sequence[Mapping[str, Any]] = list(rows)
        self.insert(table, {name: [row[name] for row in listed] for name in (listed[0] if listed else ())})

    def drop_temporary_tables(self) -> None:
        """A stage ends with this, so that only its schema speaks to the next."""
        found = self.query("store/temporary_tables").fetchall()
        self.connection.execute("".join(f"drop {kind} temp.{name};" for kind, name in found))

    def make_room(self) -> None:
        """Puts large tables on disk until they are next read. A lasting limit could make a statement fail."""
        if self._is_large or self.value("store/memory_bytes") > ROOMY_BYTES:
            self._is_large = True
            _tune(self.connection, _WRITE_EARLY)
            with suppress(duckdb.OutOfMemoryException):
                self.connection.execute(f"set memory_limit = '{ROOMY_BYTES // 8}B'")
            self.connection.execute("reset memory_limit")

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            log.warning(message)
            self.warnings.append(message)


def _as_array(values: Any) -> Any:
    """Whatever is not plain numbers goes as text, which DuckDB casts to the column's type."""
    import numpy as np  # A job that finds nothing to do starts faster without it.

    if isinstance(values, np.ndarray):
        return values
    kinds = set(map(type, values))
    if kinds in ({int}, {float}, set()):
        return np.array(values)
    return np.array(values if kinds == {str} else [None if each is None else str(each) for each in values], object)
