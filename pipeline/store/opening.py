"""Opening a database: creating it whole, waiting for its lock, and refusing a file that is not ours."""

import glob
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import duckdb

from syncline.basics.errors import DatabaseBusyError, InputError, SynclineError
from syncline.basics.log import log
from syncline.store.connection import Store, connect, literal, sql_text
from syncline.store.schema import create_schema, format_version, migrate, stored_version

POLL_S = 0.1
STORAGE = "v1.2.0"  # The oldest DuckDB that opens a new file.
_SIGNS_OF_A_LOCK = ("could not set lock", "file handle conflict", "already attached", "another process", "already open")


@contextmanager
def _disk_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise SynclineError(f"could not write: {error}") from error
    except (MemoryError, duckdb.OutOfMemoryException) as error:
        raise SynclineError(f"out of memory: {error}") from error


@contextmanager
def memory_store() -> Iterator[Store]:
    """For work that leaves nothing behind."""
    with tempfile.TemporaryDirectory(prefix="syncline-") as scratch, connect() as connection, _disk_errors():
        yield _workspace(connection, Path(scratch))


@contextmanager
def trial_store() -> Iterator[Store]:
    """With the public tables too, but only in memory."""
    with memory_store() as store:
        _attach_in_memory(store.connection)
        yield store


@contextmanager
def kept_in(store: Store, path: Path, wait_s: float) -> Iterator[None]:
    """For a while, a trial store's public tables are those of a file."""
    store.connection.execute(sql_text("store/detach"))
    try:
        with _disk_errors():
            _open_for_writing(store.connection, path, wait_s, create=True)
            store.connection.execute("use memory")
            yield
    finally:
        with suppress(duckdb.Error):
            store.connection.execute(sql_text("store/detach"))
        _attach_in_memory(store.connection)


@contextmanager
def writable_store(path: Path, wait_s: float, create: bool = False) -> Iterator[Store]:
    """Holds the file's lock throughout, so whatever lies in its scratch folder is left from a dead job."""
    with _disk_errors(), connect() as connection:
        _open_for_writing(connection, path, wait_s, create)
        scratch = path.with_name(f".{path.name}.scratch")
        for leftover in [scratch, *path.parent.glob(f".{glob.escape(path.name)}.new-*")]:
            shutil.rmtree(leftover, ignore_errors=True)
        scratch.mkdir()
        try:
            yield _workspace(connection, scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def readable_store(path: Path, wait_s: float) -> Iterator[Store]:
    with tempfile.TemporaryDirectory(prefix="syncline-") as scratch, connect() as connection, _disk_errors():
        store = _workspace(connection, Path(scratch))
        _attach(connection, path, wait_s, "read_only")
        if stored_version(connection, path) < format_version():
            connection.execute(sql_text("store/detach"))
            with writable_store(path, wait_s):
                log.info("Upgraded %s to format %d", path, format_version())
            _attach(connection, path, wait_s, "read_only")
        connection.execute("use memory")
        yield store


@contextmanager
def transaction(store: Store) -> Iterator[None]:
    store.connection.begin()
    try:
        yield
        store.connection.commit()
    except BaseException:
        with suppress(duckdb.Error):
            store.connection.rollback()
        raise


@contextmanager
def rehearsal(store: Store) -> Iterator[None]:
    """Whatever is stored within is undone."""
    store.connection.begin()
    try:
        yield
    finally:
        store.connection.rollback()


def _attach_in_memory(connection: duckdb.DuckDBPyConnection) -> None:
    connection.execute("attach ':memory:' as syncline; use syncline")
    create_schema(connection, with_comments=False)
    connection.execute("use memory")


def _open_for_writing(connection: duckdb.DuckDBPyConnection, path: Path, wait_s: float, create: bool) -> None:
    if create and (not path.exists() or (path.is_file() and not path.stat().st_size)):
        _create(path)
    # Even opening a file for writing can change it, so it is identified first.
    _attach(connection, path, wait_s, "read_only")
    stored_version(connection, path)
    connection.execute(sql_text("store/detach"))
    _attach(connection, path, wait_s, "read_write")
    migrate(connection, stored_version(connection, path))


def _workspace(connection: duckdb.DuckDBPyConnection, scratch: Path) -> Store:
    connection.execute(f"use memory; set temp_directory = {literal(scratch / 'spill')}; {sql_text('store/macros')}")
    return Store(connection, scratch)


def _attach(connection: duckdb.DuckDBPyConnection, path: Path, wait_s: float, access: str) -> None:
    if not path.is_file():
        raise InputError(f"{path}: no such database; `syncline run` or `syncline ingest` makes one")
    deadline = time.monotonic() + wait_s
    announced = False
    while True:
        try:
            connection.execute(f"attach {literal(path)} as syncline (type duckdb, {access}); use syncline")
            return
        except duckdb.Error as error:
            if not any(sign in str(error).lower() for sign in _SIGNS_OF_A_LOCK):
                raise InputError(
                    f"{path}: cannot be opened as a Syncline database, so it is left alone: {error}"
                ) from None
        if time.monotonic() >= deadline:
            raise DatabaseBusyError(f"{path}: still in use by another process after {wait_s:g} s")
        if not announced:
            log.info("%s is in use; waiting up to %g s", path, wait_s)
            announced = True
        time.sleep(POLL_S)


@_disk_errors()
def _create(path: Path) -> None:
    """Built aside and linked into place, so that a kill leaves no half-made file and a race has one winner."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=f".{path.name}.new-", dir=path.parent))
    except (PermissionError, NotADirectoryError, FileExistsError, FileNotFoundError) as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    try:
        with (folder / "new.duckdb").open("wb") as file:
            file.write(_empty_database())
            file.flush()
            os.fsync(file.fileno())
        if not path.exists():
            # The log of a deleted database must not be replayed into this one.
            path.with_name(f"{path.name}.wal").unlink(missing_ok=True)
        try:
            os.link(folder / "new.duckdb", path)
        except OSError:
            if not path.exists() or not path.stat().st_size:
                os.replace(folder / "new.duckdb", path)
    except (OSError, duckdb.Error):
        if not path.exists():  # Otherwise a rival won the race, and cleared this folder away.
            raise
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@cache
def _empty_database() -> bytes:
    """The schema's six hundred comments take a fifth of a small job, so a process makes them once."""
    with tempfile.TemporaryDirectory(prefix="syncline-") as folder:
        path = Path(folder) / "empty.duckdb"
        with connect() as connection:
            connection.execute(f"attach {literal(path)} as syncline (storage_version '{STORAGE}'); use syncline")
            create_schema(connection)
            connection.execute("checkpoint")
        return path.read_bytes()
