"""The connections that riders use in either of two timetables, and that the other one makes, breaks or tightens."""

from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.comparison.trips import TIGHT_S
from syncline.evaluate.journeys.router import Flows, next_departures
from syncline.model.timetable import Timetable
from syncline.model.transfers import time_key

WORKS_S = 600  # A connection works with this much to spare, or less.
LEAST_CHANGE_S = 300
SAME_ARRIVAL_S = 900
LEAST_RIDERS = 0.05
NEVER = 10**6


class _Board(NamedTuple):
    """A timetable's arrivals or departures, by lane and time. A lane is a line's way between two stations."""

    keys: Ints
    hop: Ints
    lane: Ints  # By hop.
    time_s: Ints

    @classmethod
    def of(cls, lane: Ints, time_s: Ints, platform: Ints) -> "_Board":
        hop = np.flatnonzero(platform >= 0)
        order = np.argsort(keys := time_key(lane[hop], time_s[hop]), kind="stable")
        return cls(
            np.append(keys[order], 2**62), np.append(hop[order], -1), np.append(lane, -1), np.append(time_s, NEVER)
        )

    def first(self, lane: Ints, time_s: Ints, back: int = 0) -> Ints:
        """The first hop that is not earlier, or the one before that; -1 if there is none."""
        hop = self.hop[np.searchsorted(self.keys, time_key(lane, time_s)) - back]
        return np.where(self.lane[hop] == lane, hop, -1)

    def nearest(self, lane: Ints, time_s: Ints) -> Ints:
        later = self.first(lane, time_s)
        earlier = self.first(lane, time_s, back=1)
        hop = np.where(self.time_s[later] - time_s <= np.abs(time_s - self.time_s[earlier]), later, earlier)
        return np.where(np.abs(self.time_s[hop] - time_s) <= SAME_ARRIVAL_S, hop, -1)


def changed_connections(timetables: tuple[Timetable, Timetable], flows: tuple[Flows, Flows]) -> dict[str, np.ndarray]:
    """As columns, by the published times. A time that is not there is NEVER."""
    pairs = list(zip(timetables, _lanes(timetables), strict=True))
    arrivals = [_Board.of(lane, each.published.arrival_s, each.hops.alights_at) for each, lane in pairs]
    departures = [_Board.of(lane, each.published.departure_s, each.hops.boards_at) for each, lane in pairs]
    parts = []
    for side, (timetable, lane) in enumerate(pairs):
        feeder, onward, walk_s, riders = _used(timetable, flows[side], lane)
        other = arrivals[1 - side].nearest(lane[feeder], timetable.published.arrival_s[feeder])
        part = {"walk_s": walk_s, "riders": riders, "lane": lane[onward], **_names(timetable, feeder, onward)}
        for own, when in enumerate(("before", "after")):
            hop = feeder if own == side else other
            comes_s = arrivals[own].time_s[hop]
            taken = np.where(hop >= 0, departures[own].first(lane[onward], np.where(hop >= 0, comes_s + walk_s, 0)), -1)
            part |= {
                f"feeder_{when}": hop,
                f"arrival_{when}_s": comes_s,
                f"departure_{when}_s": departures[own].time_s[taken],
            }
            part[f"spare_{when}_s"] = np.where(taken >= 0, part[f"departure_{when}_s"] - comes_s - walk_s, NEVER)
        parts.append(part)
    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    old_s = found["spare_before_s"]
    new_s = found["spare_after_s"]
    kinds = {
        "broken": (old_s <= WORKS_S) & (new_s - old_s >= LEAST_CHANGE_S),
        "made": (new_s <= WORKS_S) & (old_s - new_s >= LEAST_CHANGE_S),
        "tight": (new_s < TIGHT_S) & (old_s >= TIGHT_S),
    }
    found["change"] = np.select(list(kinds.values()), list(kinds), "").astype(object)
    busiest = np.flatnonzero(found["change"] != "")
    busiest = busiest[np.argsort(-found["riders"][busiest], kind="stable")]
    identity = np.column_stack([found.pop(name) for name in ("feeder_before", "feeder_after", "lane")])[busiest]
    kept = busiest[np.sort(np.unique(identity, axis=0, return_index=True)[1])]
    return {name: values[kept] for name, values in found.items()}


def _lanes(timetables: tuple[Timetable, Timetable]) -> list[Ints]:
    """Lines that only one of the timetables has count as one, since they may just have been renamed."""
    common = set(timetables[0].runs.lines) & set(timetables[1].runs.lines)
    numbers: dict[tuple[str, str, str], int] = {}
    lanes = []
    for each in timetables:
        hops = each.published
        runs = each.runs
        stops = each.stops
        _, firsts, call = np.unique(each.hops.call, return_index=True, return_inverse=True)
        lines = (runs.lines[line] for line in runs.line[hops.run[firsts]].tolist())
        here, there = (
            [stops.listed[n].stop_id for n in stops.station[end[firsts]].tolist()]
            for end in (hops.stop, hops.next_stop)
        )
        keys = zip((line if line in common else "" for line in lines), here, there, strict=True)
        lanes.append(np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)[call])
    return lanes


def _used(timetable: Timetable, flows: Flows, lane: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """Each hop after which people change, for each lane that they go on by: a hop of it, their walk, and how many."""
    feeder, side, walk_s, _ = flows.unpacked()
    onward = next_departures(timetable, side, timetable.hops.arrival_s[feeder] + walk_s)
    _, firsts, group = np.unique(feeder << 32 | lane[onward], return_index=True, return_inverse=True)
    riders = np.bincount(group, flows.riders, len(firsts)).astype(float)
    kept = firsts[riders >= LEAST_RIDERS]
    return feeder[kept], onward[kept], walk_s[kept], riders[riders >= LEAST_RIDERS]


def _names(timetable: Timetable, feeder: Ints, onward: Ints) -> dict[str, np.ndarray]:
    hops = timetable.published
    runs = timetable.runs
    columns = {
        "station": (timetable.stops.name, hops.next_stop[feeder]),
        "from_line": (runs.line_of, hops.run[feeder]),
        "to_line": (runs.line_of, hops.run[onward]),
        "to_towards": (runs.heading_of, hops.run[onward]),
    }
    found = {}
    for column, (name_of, numbers) in columns.items():
        distinct, place = np.unique(numbers, return_inverse=True)
        found[column] = np.array(list(map(name_of, distinct.tolist())), object)[place]
    return found
