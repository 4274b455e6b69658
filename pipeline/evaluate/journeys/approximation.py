"""What journeys cost if riders keep their paths. A search can score that move by move; the evaluator then judges it.

That leaves people who walk up, batches who take the first of any run that serves their next leg, and people who sit
through a stop.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.times import HOUR, LATEST
from syncline.evaluate.journeys.kernel import Tastes
from syncline.evaluate.journeys.router import EARLY_S, Flows, side_departures
from syncline.evaluate.terms import Gaps
from syncline.evaluate.waits import Prices
from syncline.model.problem import Problem
from syncline.model.timetable import Timetable
from syncline.model.transfers import Batches, OnwardCalls, Transfers, scales_for, time_key

LEFT_OUT_SHARE, MOST_LEFT_OUT_SHARE = 0.01, 0.1  # Of riders: those of the smallest batches, which are many.
MANY_BATCHES = 20_000  # More than the first share is left out only to come down to this.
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


def _changing(
    problem: Problem, timetable: Timetable, flows: Flows, day: int, first_side: int, usual_s: int
) -> tuple[Batches, OnwardCalls]:
    hops, by_size = timetable.hops, np.argsort(flows.riders, kind="stable")
    few, most = np.searchsorted(
        np.cumsum(flows.riders[by_size]), np.array([LEFT_OUT_SHARE, MOST_LEFT_OUT_SHARE]) * flows.riders.sum(), "right"
    )
    kept = by_size[np.clip(len(by_size) - MANY_BATCHES, few, most) :]
    hop, side, walk_s, is_certain = flows.unpacked(kept)
    sides, side = np.unique(side, return_inverse=True)
    order = np.argsort(time_key(side, hops.arrival_s[hop] + walk_s), kind="stable")
    hop, ones = hop[order], np.ones(len(hop))
    place, leaving, time_s = side_departures(timetable, sides)
    ready_s = hops.arrival_s[hop] + walk_s[order]
    near = np.searchsorted(time_key(place, time_s), time_key(side[order], ready_s))
    near = leaving[np.minimum(near, np.searchsorted(place, side[order], side="right") - 1)]
    batches = Batches(
        number=hop,
        day=np.full(len(hop), day),
        side=side[order] + first_side,
        feeder=hops.section[hop],
        stop=timetable.published.next_stop[hop],
        arrival_s=hops.arrival_s[hop],
        walk_s=walk_s[order],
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
    calls = place + first_side, hops.section[leaving], timetable.published.stop[leaving]
    return batches, OnwardCalls(*calls, time_s, time_s, 0 * time_s, np.zeros(len(place)), lines)


def _walking_up(timetable: Timetable, tastes: Tastes, flows: Flows, shifts: Ints) -> tuple[Gaps, Gaps]:
    """Those who come during a gap wait out the rest of it. The second term corrects for changing rates."""
    hops, is_own_day = timetable.hops, timetable.published.is_own_day
    riders = flows.walk_up[(sides := np.flatnonzero(flows.walk_up.any(1)))] / 60
    side, hop, time_s = side_departures(timetable, sides, shifts)
    opens, closes = _open_hours(side[is_own_day[hop]], hops.departure_s[hop[is_own_day[hop]]], *riders.shape)
    so_far = np.cumsum(riders, axis=1) - riders

    def come_by(when_s: Ints) -> Floats:
        at = side * riders.shape[1] + np.clip(when_s // HOUR, 0, riders.shape[1] - 1)
        opens_s = opens.take(at)
        return so_far.take(at) + riders.take(at) * np.clip((when_s - opens_s) / (closes.take(at) - opens_s), 0, 1)

    has_next = (np.diff(side, append=-1) == 0) & (is_own_day[hop] == np.roll(is_own_day[hop], -1))
    come, rate_here = come_by(time_s), (come_by(time_s + BLUR_S) - come_by(time_s - BLUR_S)) / (2 * BLUR_S)
    gap_s = np.diff(time_s, append=0) * has_next
    rate = np.where(gap_s > 0, np.diff(come, append=0) / np.maximum(gap_s, 1), rate_here)
    # A gap that grows by a second costs one more wait of its whole length.
    slope = tastes.first_wait(gap_s)
    bend = (tastes.first_wait(gap_s + BLUR_S) - tastes.first_wait(gap_s - BLUR_S)) / (2 * BLUR_S)
    inner, section, clock = np.flatnonzero(has_next & (rate > 0)), hops.section[hop], len(shifts) - 1
    grown_s = np.diff(shifts[section], append=0)
    evenness = Gaps(
        section[inner + 1], section[inner], (rate * (slope - bend * grown_s))[inner], (rate * bend / 2)[inner]
    )
    is_first, early = ~np.roll(has_next, 1), come_by(time_s - EARLY_S)
    pull = (rate - rate_here) * slope + tastes.wait * is_first * (come - early)
    pull = np.bincount(section, pull + is_first * early * is_own_day[hop], clock + 1).astype(float)
    pulled = np.flatnonzero(pull)
    return _merged(evenness, clock + 1), Gaps(pulled, np.full(len(pulled), clock), pull[pulled], np.zeros(len(pulled)))


def _open_hours(side: Ints, time_s: Ints, sides: int, hours: int) -> tuple[Ints, Ints]:
    """By side and hour: when its riders come. That is from just before its first departure, and until its last."""
    first_s, last_s = np.full(sides, LATEST), np.zeros(sides, np.int64)
    np.minimum.at(first_s, side, time_s - EARLY_S)
    np.maximum.at(last_s, side, time_s)
    hour_s = np.arange(hours) * HOUR
    opens, closes = np.maximum(hour_s, first_s[:, None]), np.minimum(hour_s + HOUR, last_s[:, None])
    return np.where(opens < closes, opens, hour_s), np.where(opens < closes, closes, hour_s + HOUR)


def _sitting(timetable: Timetable, flows: Flows) -> Gaps:
    hops = timetable.hops
    held = np.flatnonzero(hops.goes_on & (np.diff(hops.section, append=-1) != 0))
    return Gaps(hops.section[held + 1], hops.section[held], flows.sitting[held] / 60, np.zeros(len(held)))


def _merged(gaps: Gaps, size: int) -> Gaps:
    pairs, pair = np.unique(gaps.later * size + gaps.earlier, return_inverse=True)
    linear, square = (np.bincount(pair, each, len(pairs)).astype(float) for each in (gaps.linear, gaps.square))
    return Gaps(pairs // size, pairs % size, linear, square)
