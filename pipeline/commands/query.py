"""Users' own SQL, which can only read the database."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from syncline.basics.errors import InputError
from syncline.store.opening import readable_store

# The file is read-only, so these reach only temporary tables. What is left out could write or attach other files.
_HARMLESS = ("SELECT", "CREATE", "INSERT", "UPDATE", "DELETE", "DROP", "ALTER", "TRANSACTION")
_WRITING = re.compile(r"\b(enable_(logging|profiling)\W*\(|persistent\b.*\bsecret\b)", re.IGNORECASE | re.DOTALL)


def _only_reads(statement: duckdb.Statement) -> bool:
    is_reading = re.match(
        r"\s*(set\s+variable|use|explain(\s+analy[sz]e)?\s+(select|from))\b", statement.query, re.IGNORECASE
    )
    return bool(statement.type.name in _HARMLESS or is_reading) and not _WRITING.search(statement.query)


@contextmanager
def answer(db: Path, wait_s: float, query: str, parameters: Sequence[Any] = ()) -> Iterator[duckdb.DuckDBPyConnection]:
    with readable_store(db, wait_s) as store:
        try:
            if not (statements := store.connection.extract_statements(query)):
                raise InputError("the query is empty")
            for statement in (each for each in statements if not _only_reads(each)):
                raise InputError(f"queries can only read, and this one could write: {statement.query.strip()[:80]}")
            yield store.connection.execute("use syncline").execute(query, parameters)
        except duckdb.Error as error:
            raise InputError(f"the query failed: {error}") from None
