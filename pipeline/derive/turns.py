"""Which run a vehicle works next, where the feed has no blocks to say so."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

import numpy as np

from syncline.store.connection import Store

LONGEST_LAYOVER_S = 7200


def derive_turns(store: Store, turnaround_s: int) -> None:
    events = store.query("derive/terminal_events").fetchall()
    turns = [
        (day, run, next_run)
        for (day, _), at_terminal in groupby(events, key=itemgetter(0, 1))
        for run, next_run in first_in_first_out((event[2:] for event in at_terminal), turnaround_s)
    ]
    columns = np.array(turns, np.int32).reshape(-1, 3).T.copy()
    with store.given(inferred_turns=dict(zip(("day", "run", "next_run"), columns, strict=True))):
        store.run("derive/turns", "vehicles/terminals", longest_layover_s=LONGEST_LAYOVER_S)


def first_in_first_out(events: Iterable[tuple[int, bool, int]], turnaround_s: int) -> Iterator[tuple[int, int]]:
    """Pairs a terminal's arrivals with its departures. Events are a time, whether the run leaves, and the run.

    After a peak more trains arrive than leave. So where more wait than did at the day's first turn, and the second has
    had time to turn, the first is taken to go to the depot. So is one that would wait for hours.
    """
    waiting: deque[tuple[int, int]] = deque()
    usual = 0
    for time_s, leaves, run in events:
        if not leaves:
            waiting.append((time_s, run))
            continue
        while waiting and time_s - waiting[0][0] > LONGEST_LAYOVER_S:
            waiting.popleft()
        if waiting:
            usual = usual or len(waiting)
            while len(waiting) > usual and time_s - waiting[1][0] >= turnaround_s:
                waiting.popleft()
            yield waiting.popleft()[1], run
