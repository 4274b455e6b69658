"""Which platforms of a timetable the riders of each place use."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.model.demand import Place
from syncline.model.timetable import Platforms


class Access(NamedTuple):
    """Pairs of a place and a platform, sorted by place."""

    place: Ints
    platform: Ints


def access_to(platforms: Platforms, places: list[Place]) -> Access:
    at_stop = defaultdict(list)
    for platform, stop_id in enumerate(platforms.stop_ids):
        at_stop[stop_id].append(platform)
    pairs = [(n, platform) for n, place in enumerate(places) for stop in place.stop_ids for platform in at_stop[stop]]
    return Access(*np.array(sorted(pairs), np.int64).reshape(-1, 2).T)
