"""Who gains and who loses, and the journeys that do so most, leg by leg."""

from typing import Any

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import HOUR
from syncline.evaluate.journeys.router import Router
from syncline.evaluate.scoring import Score
from syncline.model.timetable import Timetable
from syncline.store.connection import Row, Store

MOST_SHOWN = 6
MINUTES = np.arange(30, HOUR, 60)


def extreme_journeys(store: Store, after: Score) -> list[Row]:
    """For each date, the pairs of places whose riders gain and lose most, each in its most telling hour."""
    if not (evaluator := after.costing.evaluator):
        return []
    places = store.column("record/place_names")
    dates = store.column("record/dates")
    saved_s = (evaluator.before_s - after.journey_s) * (evaluator.before_s < evaluator.no_way_s)
    found = []
    saved_s[evaluator.column("is_assumed")] = 0
    for day, router in enumerate(evaluator.routers):
        own = np.flatnonzero(evaluator.day == day)
        journeys = router.demand
        timetables = evaluator.today[day], after.timetables(evaluator)[day]
        for index in _extremes(router, saved_s[own] * evaluator.riders[own]):
            row = router.rows[index]
            sign = np.sign(saved_s[own[index]])
            start_s = journeys.hour[row] * HOUR + MINUTES
            rows = np.full(len(MINUTES), row)
            old, new = (router.traces(each, rows, start_s) for each in timetables)
            sooner_s = np.where(
                (old.legs[:, 0, 0] >= 0) & (new.legs[:, 0, 0] >= 0), old.arrives_s - new.arrives_s, np.nan
            )
            # A gain that is only a better chance of catching something cannot be shown by one rider's legs.
            if not len(alike := np.flatnonzero(sign * sooner_s > 0)):
                continue
            minute = int(alike[np.argsort(sooner_s[alike], kind="stable")[len(alike) // 2]])
            found.append(
                {
                    "date": str(dates[day]),
                    "origin": places[journeys.origin[row]],
                    "destination": places[journeys.destination[row]],
                    "start": int(start_s[minute]),
                    "riders": round(float(evaluator.riders[own[index]]), 1),
                    "saved": round(float(saved_s[own[index]])),
                    "sooner": round(float(sooner_s[minute])),
                    "before": _named(store, timetables[0], old.way(minute)),
                    "after": _named(store, timetables[1], new.way(minute)),
                }
            )
    return found


def _extremes(router: Router, saved: np.ndarray) -> Ints:
    journeys = router.demand
    chosen = []
    pair = (journeys.origin * len(journeys.chance) + journeys.destination)[router.rows]
    for gains in (saved, -saved):
        order = np.argsort(-gains, kind="stable")[: 100 * MOST_SHOWN]
        firsts = order[np.sort(np.unique(pair[order], return_index=True)[1])][:MOST_SHOWN]
        chosen.append(firsts[gains[firsts] > 0])
    return np.concatenate(chosen)


def _named(store: Store, timetable: Timetable, legs: list[list[int]]) -> list[dict[str, Any]]:
    hops = timetable.hops
    printed = timetable.published
    return [
        {
            **store.rows("report/leg", first=int(hops.call[first]), last=int(hops.call[last]) + 1)[0],
            "leaves": int(printed.departure_s[first]),
            "arrives": int(printed.arrival_s[last]),
        }
        for first, last in legs
    ]
