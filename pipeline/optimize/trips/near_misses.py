"""Connections that are narrowly missed before a long wait. Nobody takes such a way, so no fixed path shows its gain."""

from collections.abc import Iterator

import numpy as np

from syncline.evaluate.scoring import Score

LONG_WAIT_S = 1200


def near_misses(plan: Score, reach_s: int, margin_s: int) -> Iterator[tuple[int, int]]:
    """Sections, each with a further shift that would mend one: the onward trip's, and then the feeder's."""
    boards = plan.boards
    batches = plan.problem.transfers.batches
    ready = boards.ready(which := np.flatnonzero((plan.wait_s >= LONG_WAIT_S) & batches.in_period))
    slot = boards.caught(ready) - 1
    section = boards.section[slot]
    missed_s = ready - boards.departure[slot]
    near = np.flatnonzero((section >= 0) & (missed_s <= reach_s))
    for each in near[np.argsort(-(batches.passengers * plan.wait_s)[which[near]], kind="stable")].tolist():
        yield int(section[each]), int(missed_s[each]) + margin_s
        yield int(batches.feeder[which[each]]), -int(missed_s[each]) - margin_s
