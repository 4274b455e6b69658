"""Each line's measured lateness along its route, and what that means for a scheduler."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from syncline.store.connection import Row, Store

ENOUGH_OBSERVATIONS = 20
WRONG_HOP_S = 60
WRONG_RUN_S = 120


def lateness_along_lines(store: Store) -> list[Row]:
    return [{**line, "findings": list(_findings(line))} for line in store.rows("report/lateness")]


def _findings(line: Row) -> Iterator[str]:
    known = [at for at, count in enumerate(line["observations"]) if count >= ENOUGH_OBSERVATIONS]
    if not known:
        return
    width_s = median(line["high"][at] - line["low"][at] for at in known)
    if line["headway"] and width_s >= line["headway"]:
        yield (
            f"Timing cannot help until it runs more regularly: eight in ten arrivals are spread over {width_s:.0f} s, "
            f"and trips are {line['headway']:.0f} s apart."
        )
    stretches = [(known[0], known[-1], WRONG_RUN_S), *((a, b, WRONG_HOP_S) for a, b in pairwise(known) if known[2:])]
    for a, b, least_s in stretches:
        if abs(change_s := line["median"][b] - line["median"][a]) >= least_s:
            wrong = f"{abs(change_s):.0f} s too {'short' if change_s > 0 else 'long'}"
            yield f"The published running time from {line['stops'][a]} to {line['stops'][b]} is steadily {wrong}."
