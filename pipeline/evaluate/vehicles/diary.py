"""What each vehicle does over a day, trip by trip."""

from typing import Any

import numpy as np

from syncline.evaluate.vehicles.meter import block_links
from syncline.evaluate.vehicles.turns import turns_at
from syncline.model.trips import Trips

Diary = list[dict[str, Any]]


def diaries(trips: Trips, today: Trips) -> list[Diary]:
    """Returns one for each vehicle, by first departure. A vehicle may work several blocks, or trips that have none."""
    work = trips.work
    turns = turns_at(trips.rules, work.terminals)
    links = block_links(work, trips.rules)
    spent = turns.spent_after(work, links)
    is_from_depot = turns.has_depot[work.origin]
    is_from_depot[links[links >= 0]] = spent.is_at_depot[links >= 0]
    todays_start_s = dict(zip(today.work.run.tolist(), today.start_s.tolist(), strict=True))

    def entry(row: int) -> dict[str, Any]:
        return {
            "block_id": work.block[row] or None,
            "trip_id": trips.trip_id[row],
            "line": trips.line[row],
            "from_stop": work.terminals[work.origin[row]].stop.name,
            "to_stop": work.terminals[work.destination[row]].stop.name,
            "start_s": int(work.start_s[row]),
            "end_s": int(work.end_s[row]),
            "shift_s": int(work.start_s[row] - todays_start_s.get(work.run[row], work.start_s[row])),
            "layover_s": round(spent.layover_s[row]),
            "empty_s": round(spent.empty_s[row]),
            "pull_out_s": round(turns.pull_out_s[work.origin[row]]) if is_from_depot[row] else None,
            "to_depot": bool(spent.is_at_depot[row]),
        }

    firsts = np.setdiff1d(np.arange(len(work)), links)
    found = []
    for row in firsts[np.argsort(work.start_s[firsts], kind="stable")].tolist():
        rows = [row]
        while links[rows[-1]] >= 0:
            rows.append(int(links[rows[-1]]))
        found.append(list(map(entry, rows)))
    return found
