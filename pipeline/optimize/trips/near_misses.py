"""Last connections that are narrowly missed. Nobody takes such a way today, so no fixed path shows its gain."""

from collections.abc import Iterator

import numpy as np

from syncline.evaluate.scoring import Score

MOST_TRIED = 6


def near_misses(plan: Score, reach_s: int) -> Iterator[tuple[int, int]]:
    """The onward section that stranded passengers just miss, and by how much; those with most passengers first."""
    boards, batches = plan.boards, plan.problem.transfers.batches
    ready = boards.ready(which := np.flatnonzero(plan.is_stranded & batches.in_period))
    slot = boards.caught(ready) - 1
    section, missed_s = boards.section[slot], ready - boards.departure[slot]
    near = np.flatnonzero((section >= 0) & (missed_s <= reach_s))
    order = near[np.argsort(-batches.passengers[which[near]], kind="stable")]
    return zip(section[order].tolist(), missed_s[order].tolist(), strict=True)
