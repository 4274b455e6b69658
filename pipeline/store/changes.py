"""How SQL sees a Schedule."""

from contextlib import AbstractContextManager

import numpy as np

from syncline.model.schedule import Schedule
from syncline.store.connection import Store


def given_changes(store: Store, schedule: Schedule) -> AbstractContextManager[None]:
    """Lets the SQL within read three tables.

    `changed_runs` has a row for each run that is moved, added or cancelled, with the shifts of its two ends.
    `changed_calls` has one for each call of those that run, and `moved` the shift of each of today's that starts at
    another time. An added run's shifts count from its template's times.
    """
    runs = np.flatnonzero(schedule.is_moved | schedule.is_added_or_cancelled)
    moved = np.flatnonzero(schedule.is_moved & (schedule.shift_s != 0))
    return store.given(
        changed_runs={
            "run": runs,
            "template": schedule.template[runs],
            "is_running": schedule.is_running[runs],
            "start_shift_s": schedule.shift_s[runs],
            "end_shift_s": schedule.end_shift_s[runs],
        },
        changed_calls=schedule.calls_of(runs[schedule.is_running[runs]]),
        moved={"section": moved, "shift_s": schedule.shift_s[moved]},
    )
