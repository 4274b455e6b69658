"""A gravity model: how many travel between places, from their sizes and how far apart they are."""

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.model.stops import METRES_PER_DEGREE, Stop

WALKABLE_M = 800
REACH_SHARE = 0.75  # Travel falls off over this share of the mean distance between places.
LONGEST_REACH_M = 20_000  # However large the network, most journeys are local.
ROUNDS = 30


def attraction(places: list[Stop], goals: Ints) -> Floats:
    """Returns the pull from each place to each goal. Few ride what they could walk, or across the whole network."""
    lat, lon = np.array([(stop.lat, stop.lon) for stop in places], float).reshape(-1, 2).T
    east = (lon[:, None] - lon[goals]) * np.cos(np.radians(lat))[:, None]
    metres = METRES_PER_DEGREE * np.hypot(lat[:, None] - lat[goals], east)
    known = metres[metres > 0]
    pull = np.ones(metres.shape)
    if known.size:
        metres = np.where(np.isnan(metres), known.mean(), metres)
        reach_m = min(REACH_SHARE * known.mean(), LONGEST_REACH_M)
        pull = -np.expm1(-((metres / WALKABLE_M) ** 2)) * np.exp(-metres / reach_m)
    pull[goals, np.arange(len(goals))] = 0
    return pull


def fitted(pull: Floats, leaving: Floats, coming: Floats) -> Floats:
    """Trips in step with `pull`, scaled in turn to the arrivals and to the departures, which are met exactly."""
    rows = leaving
    columns = coming
    for _ in range(ROUNDS):
        columns = coming / np.maximum(rows @ pull, 1e-100)
        columns /= columns.max(initial=0) or 1
        rows = np.where((reach := pull @ columns) > 0, leaving / np.maximum(reach, 1e-100), 0)
    return rows[:, None] * pull * columns
