"""Writes a plan's edits into the public tables: as they are, and as the shifts and holds that they come to."""

from collections.abc import Sequence

import msgspec
import numpy as np

from syncline.basics.times import clock_text
from syncline.evaluate.rules.holds import holds_of
from syncline.model.edits import Planned
from syncline.model.schedule import Schedule
from syncline.store.connection import Store


def record_edits(store: Store, plan_id: int, schedule: Schedule, planned: Sequence[Planned]) -> None:
    feed = schedule.feed
    edits = [edit for _, edit in planned]
    runs = np.array([edit.run(schedule) for edit in edits], np.int64)
    store.insert(
        "syncline.edits",
        {
            "plan_id": [plan_id] * len(edits),
            "edit": np.arange(len(edits)) + 1,
            "proposal": [proposal for proposal, _ in planned],
            "kind": [edit.kind for edit in edits],
            "trip_id": [edit.trip.trip_id for edit in edits],
            "departure": [clock_text(edit.trip.start_s) for edit in edits],
            "line": np.array(feed.lines, object)[feed.line[schedule.template[runs]]],
            "seconds": [getattr(edit, "seconds", None) for edit in edits],
            "description": [edit.describe(schedule) for edit in edits],
            "definition": [msgspec.json.encode(edit).decode() for edit in edits],
        },
    )
    numbers = np.zeros(len(schedule), np.int64)
    for run, (proposal, _) in zip(runs.tolist(), planned, strict=True):
        numbers[run] = proposal or numbers[run]
    moved = np.flatnonzero(schedule.is_moved)
    holds = np.array([hold for hold in holds_of(schedule) if hold[0] < len(feed)], np.int64).reshape(-1, 3)
    with store.given(
        proposed={"run": moved, "shift_s": schedule.shift_s[moved], "proposal": numbers[moved]},
        held=dict(zip(("run", "position", "hold_s"), holds.T.copy(), strict=True)),
    ):
        store.run("record/shifts", "record/holds")
    added = ({"plan_id": plan_id, "run": run, "trip_id": key.trip_id, "nth": 0} for key, run in schedule.added.items())
    store.insert_rows("syncline.kept.runs", added)
