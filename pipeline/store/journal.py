"""The table `jobs`."""

import datetime as dt
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import duckdb

from syncline.store.connection import Store

MOST_JOBS = 1000


@dataclass
class Job:
    status: str = "written"
    plan_id: int | None = None


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None)


@contextmanager
def journalled(store: Store) -> Iterator[Job]:
    """A job is entered as interrupted, which is what stays if it is killed."""
    job = Job()
    started = time.monotonic()
    job_id = store.value("store/start_job", now=now())

    def close(status: str, cause: str | None) -> None:
        # A full disk must not hide the failure itself, nor undo a job that has published.
        with suppress(duckdb.Error):
            seconds = time.monotonic() - started
            store.query(
                "store/end_job", seconds=seconds, status=status, plan_id=job.plan_id, cause=cause, job_id=job_id
            )
            store.query("store/forget_jobs", last=job_id - MOST_JOBS)

    try:
        yield job
    except Exception as error:
        close("failed", str(error))
        raise
    close(job.status, None)
