"""Riders for the hours that the demand leaves out, as a survey of the peak does.

Without them, a search would take trips from those hours for nothing.
"""

import datetime as dt
from itertools import groupby

import numpy as np

from syncline.basics.arrays import Bools, Floats
from syncline.basics.times import HOUR, period_text
from syncline.derive.demand.journeys import MOST_MADE_ROWS, thinned
from syncline.store.connection import Store

LEAST_SHARE = 0.15  # Of the day's service. If less has no demand, it is only the first and last trips.


def protect_other_hours(store: Store, date: dt.date, departures: Floats, has_demand: Bools) -> None:
    """Both arrays go by the hour. Vehicles are taken to be as full as in the other hours, with trips both ways."""
    missing = np.flatnonzero((departures > 0) & ~has_demand)
    known = store.arrays("derive/daily_journeys", date=date)
    if departures[missing].sum() < LEAST_SHARE * departures.sum() or not len(known["riders"]):
        return
    origins = np.append(known["origin"], known["destination"])
    destinations = np.append(known["destination"], known["origin"])
    shares = departures[missing] / max(departures[has_demand].sum(), departures.max())
    kept, riders = thinned(np.outer(shares, np.tile(known["riders"] / 2, 2)).ravel(), MOST_MADE_ROWS // 3)
    hour, pair = np.divmod(kept, len(origins))
    rows = {"origin": origins[pair], "destination": destinations[pair], "hour": missing[hour], "riders": riders}
    with store.given(found=rows):
        store.query("derive/add_journeys", date=date, is_assumed=True)
    store.warn(
        f"the demand leaves out {_spans(missing.tolist())}. To protect those hours, they are given modelled riders "
        "in step with their service, who count in no stated figure"
    )


def _spans(hours: list[int]) -> str:
    stretches = ([hour for _, hour in own] for _, own in groupby(enumerate(hours), lambda each: each[1] - each[0]))
    return " and ".join(period_text(each[0] * HOUR, (each[-1] + 1) * HOUR) for each in stretches)
