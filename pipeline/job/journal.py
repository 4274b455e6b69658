"""The table `jobs`, and the upkeep that stops the database from growing for ever."""

import datetime as dt
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import duckdb

from syncline.store.connection import Store
from syncline.store.schema import PLAN_TABLES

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
    job, started = Job(), time.monotonic()
    job_id = store.value("select coalesce(max(job_id), 0) + 1 from syncline.jobs")
    store.execute(
        "insert into syncline.jobs values (?, ?, null, 'interrupted', null, 'it did not finish')", job_id, now()
    )

    def close(status: str, cause: str | None) -> None:
        # A full disk must not hide the failure itself, nor undo a job that has published.
        with suppress(duckdb.Error):
            update = "update syncline.jobs set seconds = ?, status = ?, plan_id = ?, cause = ? where job_id = ?"
            store.execute(update, time.monotonic() - started, status, job.plan_id, cause, job_id)
            store.execute("delete from syncline.jobs where job_id <= ?", job_id - MOST_JOBS)

    try:
        yield job
    except Exception as error:
        close("failed", str(error))
        raise
    close(job.status, None)


def next_plan_id(store: Store) -> int:
    return store.value("select coalesce(max(plan_id), 0) + 1 from syncline.plans")


def forget_plans(store: Store, before: int, since: int) -> None:
    """Removes the plans that are numbered below `before`, and whatever was derived for numbers from `since` on."""
    if store.value("select count(*) from syncline.line_routes where plan_id < ? or plan_id >= ?", before, since):
        for table in PLAN_TABLES:
            store.execute(f"delete from syncline.{table} where plan_id < ? or plan_id >= ?", before, since)


def forget_feeds(store: Store, needed: str) -> None:
    unused = "feed_sha256 <> ? and feed_sha256 not in (select feed_sha256 from syncline.plans)"
    store.execute(f"delete from syncline.kept.feeds where {unused}", needed)
