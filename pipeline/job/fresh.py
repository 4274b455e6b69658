"""All four stages in one go. A second thread does the work that nothing is waiting for."""

import importlib
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from syncline.export.publishing import replacing, sync, validate
from syncline.ingest.archive import Archive
from syncline.job.feeds import keep_feed
from syncline.job.journal import next_plan_id
from syncline.job.steps import derive_step, ingest_step
from syncline.job.stored import record_output
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store
from syncline.store.opening import transaction
from syncline.store.stages import save_stage


def plan_and_publish(store: Store, archive: Archive, out: Path, settings: Settings, earlier_plan: int | None) -> Row:
    with replacing(out) as draft, ThreadPoolExecutor(1) as beside:
        ingested = ingest_step(store, archive, settings)
        loading = beside.submit(importlib.import_module, "syncline.job.exporting")  # With scipy, which is slow to load.
        if not settings.counts_by_day:  # Routing needs scipy too, and two threads must not import it at once.
            loading.result()
        notes = derive_step(store, settings, ingested)
        loading.result()
        from syncline.job.exporting import write_checked
        from syncline.job.planning import make_plan
        from syncline.job.recording import record_plan

        writer = store.fork()
        # The plan is stored before the rename. If the job dies in between, the next one finds it and publishes it.
        with writer.connection, transaction(writer), _awaited() as tasks:
            notes["plans"] = [next_plan_id(writer)]
            tasks += [
                beside.submit(keep_feed, writer, archive),
                beside.submit(save_stage, writer, "ingested", ingested),
                beside.submit(save_stage, writer, "derived", dict(notes)),
            ]
            plan, summary = make_plan(store, settings, notes, earlier_plan)
            tasks.append(beside.submit(record_plan, writer, plan, summary, settings, notes))
            written = write_checked(store, archive, draft, plan.guard, summary["after"])
            validate(draft, settings)
            sync(draft)
            wait(tasks)
            summary["warnings"] = list(store.warnings)
            tasks.append(beside.submit(record_output, writer, notes["plans"][0], summary, written))
    return summary


@contextmanager
def _awaited() -> Iterator[list[Future[Any]]]:
    """No task outlives the block, and the first that failed fails it."""
    tasks: list[Future[Any]] = []
    try:
        yield tasks
    finally:
        wait(tasks)
    for task in tasks:
        task.result()
