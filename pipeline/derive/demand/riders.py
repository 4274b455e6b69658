"""The derived journeys of a date as a Demand."""

import datetime as dt

import numpy as np

from syncline.basics.arrays import Floats, Ints, chances_for
from syncline.basics.times import HOUR
from syncline.model.demand import Demand, Place
from syncline.model.timetable import Timetable
from syncline.settings.model import Settings
from syncline.store.connection import Store

FEWEST_DESTINATIONS = 16
STEPS_OF_A_HOP = 5  # It takes as long to route as this many walks.


def load_demand(store: Store, date: dt.date, timetable: Timetable, settings: Settings) -> Demand:
    """The size of the timetable decides how many destinations can be routed to."""
    hops = timetable.hops
    ways = timetable.ways
    steps = STEPS_OF_A_HOP * len(hops.call) + np.diff(ways.walks_from)[hops.alights_at[hops.alights_at >= 0]].sum()
    most_destinations = max(int(settings.journeys.most_steps / max(steps, 1)), FEWEST_DESTINATIONS)
    listed = timetable.stops.listed
    rows = store.query("problem/places").fetchall()
    places = [Place(label, name, [listed[stop] for stop in stops]) for label, name, stops in rows]
    columns = store.arrays("derive/riders", date=date)
    riders = np.bincount(columns["destination"], columns["riders"], len(places)).astype(float)
    if np.count_nonzero(riders) > most_destinations:
        store.warn(
            f"the network is too large to route in full: journeys are scored on a sample of {most_destinations:,} of "
            f"{np.count_nonzero(riders):,} destinations; raise journeys.most_steps for more"
        )
    return Demand(
        places,
        chances_for(riders, most_destinations),
        in_period=_shares(columns["hour"], settings) * ~columns["is_assumed"],
        **columns,
    )


def _shares(hour: Ints, settings: Settings) -> Floats:
    """A period in the small hours also means those that end the service day."""
    if not settings.periods:
        return np.ones(len(hour))
    starts, ends = np.array(settings.periods).T[:, :, None]
    overlaps = (
        np.minimum(ends, opens + HOUR) - np.maximum(starts, opens) for opens in (hour * HOUR, (hour - 24) * HOUR)
    )
    return np.minimum(sum(np.maximum(each, 0).sum(0) for each in overlaps) / HOUR, 1)
