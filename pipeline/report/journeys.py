"""Who gains and who loses, and the journeys that do so most, leg by leg."""

from typing import Any

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.times import HOUR
from syncline.evaluate.journeys.router import Leg, Router
from syncline.evaluate.scoring import Score
from syncline.model.timetable import Timetable
from syncline.store.connection import Row, Store

MOST_SHOWN = 6
MINUTES = np.arange(30, HOUR, 60)


def extreme_journeys(store: Store, after: Score) -> list[Row]:
    """For each date, the pairs of places whose riders gain and lose most, each in its most telling hour."""
    if not (evaluator := after.costing.evaluator):
        return []
    before, places, dates = (
        Score(after.costing, 0 * after.shifts),
        store.column("record/place_names"),
        store.column("record/dates"),
    )
    saved_s, found = (before.journey_s - after.journey_s) * (before.journey_s < evaluator.no_way_s), []
    saved_s[evaluator.column("is_assumed")] = 0
    for day, router in enumerate(evaluator.routers):
        own, journeys = np.flatnonzero(evaluator.day == day), router.demand
        for index in _extremes(router, saved_s[own] * evaluator.riders[own]):
            row, sign = router.rows[index], np.sign(saved_s[own[index]])
            start_s, rows = journeys.hour[row] * HOUR + MINUTES, np.full(len(MINUTES), row)
            old, new = (
                router.ways(evaluator.today[day].shifted(each.shifts), rows, start_s) for each in (before, after)
            )
            sooner_s = np.array(
                [a[-1].arrival_s - b[-1].arrival_s if a and b else np.nan for a, b in zip(old, new, strict=True)]
            )
            if np.isnan(sooner_s).all():
                continue
            # A rider who fares as the hour's riders do on average, or else as near to that as any.
            minute = int(np.nanargmin(np.abs(sooner_s - sign * np.nanmean(np.abs(sooner_s)))))
            found.append(
                {
                    "date": str(dates[day]),
                    "origin": places[journeys.origin[row]],
                    "destination": places[journeys.destination[row]],
                    "start": int(start_s[minute]),
                    "riders": round(float(evaluator.riders[own[index]]), 1),
                    "saved": round(float(saved_s[own[index]])),
                    "before": _named(store, evaluator.today[day], old[minute]),
                    "after": _named(store, evaluator.today[day], new[minute]),
                }
            )
    return found


def _extremes(router: Router, saved: np.ndarray) -> Ints:
    journeys, chosen = router.demand, []
    pair = (journeys.origin * len(journeys.chance) + journeys.destination)[router.rows]
    for gains in (saved, -saved):
        order = np.argsort(-gains, kind="stable")[: 100 * MOST_SHOWN]
        firsts = order[np.sort(np.unique(pair[order], return_index=True)[1])][:MOST_SHOWN]
        chosen.append(firsts[gains[firsts] > 0])
    return np.concatenate(chosen)


def _named(store: Store, timetable: Timetable, legs: list[Leg]) -> list[dict[str, Any]]:
    call = timetable.hops.call
    return [
        {
            **store.rows("report/leg", first=int(call[leg.first_hop]), last=int(call[leg.last_hop]) + 1)[0],
            "leaves": leg.departure_s,
            "arrives": leg.arrival_s,
        }
        for leg in legs
    ]
