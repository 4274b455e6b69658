"""Users' own SQL, which can only read the database."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from syncline.errors import InputError
from syncline.store.opening import readable_store


@contextmanager
def answer(db: Path, wait_s: float, query: str, parameters: Sequence[Any] = ()) -> Iterator[duckdb.DuckDBPyConnection]:
    with readable_store(db, wait_s) as store:
        try:
            if not query.strip(" \n\t;"):
                raise InputError("the query is empty")
            yield store.connection.execute("use syncline").execute(query, parameters)
        except duckdb.Error as error:
            raise InputError(f"the query failed: {error}") from None
