"""What journeys cost if riders keep their paths. A search can score that move by move; the evaluator then judges it.

That leaves people who walk up, batches who take the first of any run that serves their next leg, and people who sit
through a stop.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints, grouped, ranges
from syncline.basics.times import HOUR
from syncline.evaluate.journeys.kernel import Tastes
from syncline.evaluate.journeys.router import Flows
from syncline.evaluate.terms import Gaps
from syncline.evaluate.waits import Prices
from syncline.model.problem import Problem
from syncline.model.timetable import Timetable
from syncline.model.transfers import Batches, OnwardCalls, Transfers, scales_for, time_key

LEFT_OUT_SHARE = 0.01  # The riders of the smallest batches, which are many.
BLUR_S = 150  # A run may move this far, so it meets the mean rate of this long before and after it.
NO_COMFORT_S = 1e-3


class FixedPaths(NamedTuple):
    problem: Problem
    prices: Prices
    gaps: list[Gaps]


def fixed_paths(problem: Problem, tastes: Tastes, flows: list[Flows], shifts: Ints, usual_s: int) -> FixedPaths:
    days, sides = [], 0
    for day, (timetable, own) in enumerate(zip(problem.timetables, flows, strict=True)):
        days.append(_changing(problem, timetable, own, day, sides, usual_s))
        sides += len(days[-1][1].line_of_side)
    batches, onward = (
        type(parts[0])(*map(np.concatenate, zip(*(vars(each).values() for each in parts), strict=True)))
        for parts in zip(*days, strict=True)
    )
    transfers = Transfers(batches, onward, round(tastes.no_way_s / tastes.wait))
    prices = Prices(np.zeros(len(batches.day)), tastes.wait / 60 * batches.passengers, NO_COMFORT_S)
    gaps = [
        term
        for timetable, own in zip(problem.timetables, flows, strict=True)
        for term in (*_walking_up(timetable, tastes, own, shifts), _sitting(timetable, own))
    ]
    return FixedPaths(replace(problem, transfers=transfers), prices, gaps)


def _calls(timetable: Timetable, sides: Ints, shifts: Ints | None = None) -> tuple[Ints, Ints, Ints]:
    """The hops that leave these sides, by side and departure: their sides' places, themselves, and their times."""
    hops, legs = timetable.hops, timetable.legs
    members = np.flatnonzero(np.isin(legs.member_side, sides))
    by_call, starts = grouped(hops.call, len(legs.sides_from))
    sizes = np.diff(starts)[legs.member_call[members]]
    hop = by_call[ranges(starts[legs.member_call[members]], sizes)]
    side = np.repeat(np.searchsorted(sides, legs.member_side[members]), sizes)
    time_s = hops.departure_s[hop] + (0 if shifts is None else shifts[hops.section[hop]])
    order = np.argsort(time_key(side, time_s), kind="stable")
    return side[order], hop[order], time_s[order]


def _changing(
    problem: Problem, timetable: Timetable, flows: Flows, day: int, first_side: int, usual_s: int
) -> tuple[Batches, OnwardCalls]:
    hops, by_size = timetable.hops, np.argsort(flows.riders, kind="stable")
    kept = by_size[np.cumsum(flows.riders[by_size]) > LEFT_OUT_SHARE * flows.riders.sum()]
    hop, side, walk_s, is_certain = flows.unpacked(kept)
    sides, side = np.unique(side, return_inverse=True)
    order = np.argsort(time_key(side, hops.arrival_s[hop] + walk_s), kind="stable")
    hop, ones = hop[order], np.ones(len(hop))
    place, leaving, time_s = _calls(timetable, sides)
    ready_s = hops.arrival_s[hop] + walk_s[order]
    near = np.searchsorted(time_key(place, time_s), time_key(side[order], ready_s))
    near = leaving[np.minimum(near, np.searchsorted(place, side[order], side="right") - 1)]
    batches = Batches(
        number=hop,
        day=np.full(len(hop), day),
        side=side[order] + first_side,
        feeder=hops.section[hop],
        arrival_s=hops.arrival_s[hop],
        ready_s=ready_s,
        passengers=flows.riders[kept][order],
        weight=ones,
        headway_s=ones,
        dwell_s=ones,
        in_period=ones > 0,
        is_promised=is_certain[order] > 0,
        spread_s=ones,
        scale=scales_for(np.sqrt(hops.arrival_variance[hop] + hops.departure_variance[near]), usual_s),
    )
    middles = (np.searchsorted(place, range(len(sides))) + np.searchsorted(place, range(1, len(sides) + 1))) // 2
    lines = problem.sections.line[hops.section[leaving[middles]]]
    return batches, OnwardCalls(
        place + first_side, hops.section[leaving], time_s, time_s, 0 * time_s, np.zeros(len(place)), lines
    )


def _walking_up(timetable: Timetable, tastes: Tastes, flows: Flows, shifts: Ints) -> tuple[Gaps, Gaps]:
    """Those who come during a gap wait half of it. The second term corrects for rates that change within a gap."""
    hops, per_second = timetable.hops, tastes.wait / 60
    rates = flows.walk_up[(sides := np.flatnonzero(flows.walk_up.any(1)))]
    side, hop, time_s = _calls(timetable, sides, shifts)
    so_far, hours = np.cumsum(rates, axis=1) - rates, rates.shape[1]

    def come_by(when_s: Ints) -> Floats:
        hour = np.clip(when_s // HOUR, 0, hours - 1)
        return so_far[side, hour] + rates[side, hour] * np.clip(when_s / HOUR - hour, 0, 1)

    has_next, come = np.diff(side, append=-1) == 0, come_by(time_s)
    rate_here = (come_by(time_s + BLUR_S) - come_by(time_s - BLUR_S)) / (2 * BLUR_S)
    gap_s, waiting = np.diff(time_s, append=0) * has_next, np.diff(come, append=0) * has_next
    rate = np.where(gap_s > 0, waiting / np.maximum(gap_s, 1), rate_here)
    inner, section, clock = np.flatnonzero(has_next & (rate > 0)), hops.section[hop], len(shifts) - 1
    published_s = hops.departure_s[hop[inner + 1]] - hops.departure_s[hop[inner]]
    evenness = Gaps(
        section[inner + 1], section[inner], per_second * rate[inner] * published_s, per_second * rate[inner] / 2
    )
    pull = waiting - rate_here * gap_s + come * (np.diff(side, prepend=-1) != 0)
    pull = np.bincount(section, per_second * pull, clock + 1).astype(float)
    pulled = np.flatnonzero(pull)
    return _merged(evenness, clock + 1), Gaps(pulled, np.full(len(pulled), clock), pull[pulled], np.zeros(len(pulled)))


def _sitting(timetable: Timetable, flows: Flows) -> Gaps:
    hops = timetable.hops
    held = np.flatnonzero(hops.goes_on & (np.diff(hops.section, append=-1) != 0))
    return Gaps(hops.section[held + 1], hops.section[held], flows.sitting[held] / 60, np.zeros(len(held)))


def _merged(gaps: Gaps, size: int) -> Gaps:
    pairs, pair = np.unique(gaps.later * size + gaps.earlier, return_inverse=True)
    linear, square = (np.bincount(pair, each, len(pairs)).astype(float) for each in (gaps.linear, gaps.square))
    return Gaps(pairs // size, pairs % size, linear, square)
