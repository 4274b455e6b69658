"""Connections that need a scheduler's eye: the day's last ones, and those that another operator's retiming broke."""

import numpy as np

from syncline.basics.errors import listing
from syncline.evaluate.scoring import Score
from syncline.store.connection import Store

BROKEN_S = 60


def name_broken_connections(store: Store, earlier_plan_id: int, kept: Score) -> None:
    """`kept` is the earlier plan on today's feeds."""
    with store.given(waits={"batch": kept.problem.transfers.batches.number, "wait_s": kept.wait_s.astype(np.int64)}):
        rows = store.rows("record/broken_connections", plan_id=earlier_plan_id, broken_s=BROKEN_S)
    words = [
        f"at {row['station']}, from {row['from_line']} to {row['to_line']} towards {row['to_towards']}: "
        f"the wait rose from {row['old_s'] / 60:.1f} to {row['new_s'] / 60:.1f} min"
        for row in rows
    ]
    if words:
        store.warn(listing("changes in the feeds broke these connections with another operator:", words, most=10))
