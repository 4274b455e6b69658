"""Which platforms of a timetable the riders of each place walk to."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.model.demand import Place
from syncline.model.stops import METRES_PER_DEGREE, Stops, distance_m

TOO_FAR_S = 10**6
FAR_WALK_M = 800  # For people who have no stop within the usual walk.


class Access(NamedTuple):
    """Pairs of a place and a platform, sorted by place."""

    place: Ints
    platform: Ints
    walk_s: Ints
    near_pairs: Ints  # Sorted keys of an origin and a destination that are only a walk apart.
    near_walk_s: Ints
    places: int

    def on_foot_s(self, origin: Ints, destination: Ints) -> Ints:
        at = np.searchsorted(self.near_pairs, keys := origin * self.places + destination)
        return np.where(self.near_pairs[at] == keys, self.near_walk_s[at], TOO_FAR_S)


def access_to(stops: Stops, places: list[Place]) -> Access:
    served = defaultdict(list)
    platforms = defaultdict(list)
    places_at = defaultdict(list)
    for stop in stops.footpaths:
        for stop_id in (stops.listed[stop].stop_id, stops.listed[stop].parent_id):
            served[stop_id].append(stop)
    for platform, stop in enumerate(stops.of_platform.tolist()):
        platforms[stop].append(platform)
    own = [{stop for each in place.stops for stop in served[each.stop_id]} for place in places]
    for number, at in enumerate(own):
        for stop in at:
            places_at[stop].append(number)
    north = np.array([stops.listed[stop].lat for stop in stops.footpaths], float)
    rows = []
    near = {len(places) ** 2: TOO_FAR_S}
    for number, (place, at) in enumerate(zip(places, own, strict=True)):
        walks = [each for stop in at for each in stops.footpaths[stop].items()] or _by_distance(stops, north, place)
        for stop, walk_s in dict(sorted(walks, reverse=True)).items():
            rows += [(number, platform, walk_s) for platform in platforms[stop]]
            for key in (number * len(places) + other for other in places_at[stop]):
                near[key] = min(walk_s, near.get(key, walk_s))
            if not at:  # No walk from another place leads to a stop that is not served.
                for key in (other * len(places) + number for other in places_at[stop]):
                    near[key] = min(walk_s, near.get(key, walk_s))
    start, end, seconds = np.array(sorted(rows), np.int64).reshape(-1, 3).T
    pairs, pair_s = np.array(sorted(near.items())).T
    return Access(start, end, seconds, pairs, pair_s, len(places))


def _by_distance(stops: Stops, north: np.ndarray, place: Place) -> list[tuple[int, int]]:
    """People still set out from a stop that is no longer served. They walk further if no other is near."""
    served = np.array(list(stops.footpaths))
    usual_m = stops.walking.most_m
    most_m = max(usual_m, FAR_WALK_M)
    walks = [
        (other, metres)
        for stop in place.stops
        if stop.lat is not None
        for other in served[np.abs(north - stop.lat) * METRES_PER_DEGREE <= most_m].tolist()
        if (metres := distance_m(stop, stops.listed[other])) is not None and metres <= most_m
    ]
    near = [(other, metres) for other, metres in walks if metres <= usual_m]
    return [(other, stops.walking.seconds(metres)) for other, metres in near or walks]
