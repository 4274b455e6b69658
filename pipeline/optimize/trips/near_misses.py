"""Last connections that are narrowly missed. Nobody takes such a way today, so no fixed path shows its gain."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from syncline.basics.arrays import Ints
from syncline.evaluate.scoring import Score
from syncline.optimize.graph import Edges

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


def delayed(edges: Edges, steps: Ints, node: int, more: int, strides: Ints) -> Ints | None:
    """The steps with one node that much later, and those that it pushes along; None if a limit forbids it."""
    more += -more % int(strides[node])
    room = dijkstra(edges.after(steps).reversed().matrix(), indices=node, limit=more)
    pushed = np.maximum(more - np.nan_to_num(room, posinf=more), 0).astype(np.int64)
    found = steps + pushed + -pushed % strides
    return None if pushed[-1] or (edges.after(found).weight < 0).any() else found
