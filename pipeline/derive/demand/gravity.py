"""A gravity model: how many travel between places, from their sizes and how far apart they are."""

import numpy as np

from syncline.basics.arrays import Floats
from syncline.model.stops import METRES_PER_DEGREE, Stop

WALKABLE_M = 800
REACH_SHARE = 0.75  # Travel falls off over this share of the mean distance between places.
LONGEST_REACH_M = 20_000  # However large the network, most journeys are local.
ROUNDS = 30


def attraction(places: list[Stop]) -> Floats:
    """Few ride what they could walk, and few ride across the whole network."""
    lat, lon = np.array([(stop.lat, stop.lon) for stop in places], float).reshape(-1, 2).T
    metres = METRES_PER_DEGREE * np.hypot(lat[:, None] - lat, (lon[:, None] - lon) * np.cos(np.radians(lat))[:, None])
    if not (known := metres[metres > 0]).size:
        return 1.0 - np.eye(len(places))
    metres = np.where(np.isnan(metres), known.mean(), metres)
    pull = -np.expm1(-((metres / WALKABLE_M) ** 2)) * np.exp(-metres / min(REACH_SHARE * known.mean(), LONGEST_REACH_M))
    np.fill_diagonal(pull, 0)
    return pull


def fitted(pull: Floats, leaving: Floats, coming: Floats) -> Floats:
    """Trips in step with `pull`, scaled in turn to the arrivals and to the departures, which are met exactly."""
    rows, columns = leaving, coming
    for _ in range(ROUNDS):
        columns = coming / np.maximum(rows @ pull, 1e-100)
        columns /= columns.max(initial=0) or 1
        rows = np.where((reach := pull @ columns) > 0, leaving / np.maximum(reach, 1e-100), 0)
    return rows[:, None] * pull * columns
