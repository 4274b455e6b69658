"""Which plan is in force at each adjusted feed's file. A job goes on from the plan of its own output, and no other."""

import os
from pathlib import Path

from syncline.store.connection import Row, Store
from syncline.store.journal import now
from syncline.store.plans import newest_plan_id, stored_plan


class Output:
    def __init__(self, store: Store, database: Path, path: Path) -> None:
        self._store = store
        self.path = path
        self._names = [_path_from(database.resolve().parent, path.resolve()), str(path.resolve()), str(path)]
        self._known = next(iter(store.rows("store/output", names=self._names)), {})

    @property
    def is_rolled_back(self) -> bool:
        return bool(self._known.get("is_rollback"))

    @property
    def belongs_to_a_job(self) -> bool:
        return self._store.value("store/is_jobs_output", names=self._names)

    def in_force(self) -> Row | None:
        """The plan that was last written to this very file."""
        return stored_plan(self._store, self._known["plan_id"]) if self._known else None

    def plan(self) -> Row | None:
        """A file that is new to the database takes over the newest plan that was no trial."""
        plan_id = self._known.get("plan_id") or newest_plan_id(self._store)
        return stored_plan(self._store, plan_id) if plan_id else None

    def note(self, plan_id: int, is_rollback: bool = False, by_job: bool = False) -> None:
        self._store.query("store/forget_output", names=self._names)
        run_at = now() if by_job else self._known.get("run_at")
        row = {"output": self._names[0], "plan_id": plan_id, "is_rollback": is_rollback, "run_at": run_at}
        self._store.insert_rows("syncline.kept.outputs", [row])


def _path_from(folder: Path, path: Path) -> str:
    try:
        return os.path.relpath(path, folder)
    except ValueError:  # Windows has no path from one drive to another.
        return str(path)
