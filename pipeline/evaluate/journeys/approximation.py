"""What journeys cost if riders keep their paths. A search can score that move by move, and the router then judges it.

On fixed paths, a shift changes only three things:

- the wait of those who change, who become batches that take the first trip for their next leg;
- the wait of those who walk up to their first stop, which depends on the gaps between its departures;
- the time of those who sit through a hold.
"""

from dataclasses import fields, replace
from typing import NamedTuple, TypeVar

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.times import HOUR, LATEST
from syncline.evaluate.journeys.kernel import Tastes
from syncline.evaluate.journeys.router import EARLY_S, Flows, next_departures, side_departures
from syncline.evaluate.terms import Gaps
from syncline.evaluate.waits import Prices
from syncline.model.problem import Problem
from syncline.model.timetable import Timetable
from syncline.model.transfers import Batches, OnwardCalls, Transfers, scales_for, time_key

Columns = TypeVar("Columns", Batches, OnwardCalls)

LEFT_OUT_SHARE = 0.01  # Of riders: those of the smallest batches, which are many.
MOST_LEFT_OUT_SHARE = 0.1
MANY_BATCHES = 20_000  # More than the first share is left out only to come down to this.
BLUR_S = 150  # A run may move this far, so it meets the mean rate of this long before and after it.
NO_COMFORT_S = 1e-3


class FixedPaths(NamedTuple):
    problem: Problem
    prices: Prices
    gaps: list[Gaps]


def fixed_paths(problem: Problem, tastes: Tastes, flows: list[Flows], shifts: Ints, usual_s: int) -> FixedPaths:
    """`flows` are each date's riders under `shifts`, and `usual_s` is the usual spread of lateness."""
    batches: list[Batches] = []
    onward: list[OnwardCalls] = []
    gaps: list[Gaps] = []
    for day, (timetable, own) in enumerate(zip(problem.timetables, flows, strict=True)):
        first_side = sum(len(each.line_of_side) for each in onward)
        sides, changing = _batches(timetable, own, day, first_side, usual_s)
        batches.append(changing)
        onward.append(_onward_calls(timetable, sides, first_side, problem.sections.line))
        gaps += [*_walking_up(timetable, tastes, own, shifts), _sitting(timetable, own)]
    transfers = Transfers(_joined(batches), _joined(onward), round(tastes.no_way_s / tastes.wait))
    people = transfers.batches.passengers
    prices = Prices(np.zeros(len(people)), tastes.wait / 60 * people, NO_COMFORT_S)
    return FixedPaths(replace(problem, transfers=transfers), prices, gaps)


def _joined(days: list[Columns]) -> Columns:
    columns = {column.name: np.concatenate([getattr(day, column.name) for day in days]) for column in fields(days[0])}
    return type(days[0])(**columns)


def _batches(timetable: Timetable, flows: Flows, day: int, first_side: int, usual_s: int) -> tuple[Ints, Batches]:
    """Returns the sides that people change to, and their batches. Those number the sides from `first_side` on."""
    hops = timetable.hops
    kept = _largest(flows.riders)
    hop, side, walk_s, _ = flows.unpacked(kept)
    kept = kept[np.argsort(time_key(side, hops.arrival_s[hop] + walk_s), kind="stable")]
    hop, side, walk_s, is_certain = flows.unpacked(kept)
    ready_s = hops.arrival_s[hop] + walk_s
    variance = hops.arrival_variance[hop] + hops.departure_variance[next_departures(timetable, side, ready_s)]
    sides, number = np.unique(side, return_inverse=True)
    unused = np.ones(len(hop))  # Only the paper's cost reads these.
    return sides, Batches(
        number=hop,
        day=np.full(len(hop), day),
        side=first_side + number,
        feeder=hops.section[hop],
        stop=timetable.published.next_stop[hop],
        arrival_s=hops.arrival_s[hop],
        walk_s=walk_s,
        ready_s=ready_s,
        passengers=flows.riders[kept],
        weight=unused,
        headway_s=unused,
        dwell_s=unused,
        in_period=np.ones(len(hop), bool),
        is_promised=is_certain > 0,
        spread_s=unused,
        scale=scales_for(np.sqrt(variance), usual_s),
    )


def _largest(riders: Floats) -> Ints:
    """Returns the batches that are worth a search's time."""
    by_size = np.argsort(riders, kind="stable")
    shares = np.array([LEFT_OUT_SHARE, MOST_LEFT_OUT_SHARE])
    fewest, most = np.searchsorted(np.cumsum(riders[by_size]), shares * riders.sum(), "right")
    return by_size[np.clip(len(riders) - MANY_BATCHES, fewest, most) :]


def _onward_calls(timetable: Timetable, sides: Ints, first_side: int, line_of_section: Ints) -> OnwardCalls:
    """A side may pool several lines. It counts as that of its middle departure."""
    side, hop, time_s = side_departures(timetable, sides)
    section = timetable.hops.section[hop]
    firsts = np.searchsorted(side, np.arange(len(sides) + 1))
    return OnwardCalls(
        side=first_side + side,
        section=section,
        stop=timetable.published.stop[hop],
        arrival_s=time_s,
        departure_s=time_s,
        further_s=np.zeros_like(time_s),
        spread_s=np.zeros(len(hop)),
        line_of_side=line_of_section[section[(firsts[:-1] + firsts[1:]) // 2]],
    )


def _walking_up(timetable: Timetable, tastes: Tastes, flows: Flows, shifts: Ints) -> tuple[Gaps, Gaps]:
    """Those who come during a gap wait out the rest of it. An entry is a departure, with the gap after it.

    If waiting g seconds costs w(g), a gap of g that grows by d costs rate * (w(g) * d + w'(g) * d * d / 2) more.
    That is the first term. The second pulls on single departures: where the rate changes, and at a day's first.
    """
    sides = np.flatnonzero(flows.walk_up.any(1))
    side, hop, time_s = side_departures(timetable, sides, shifts)
    section = timetable.hops.section[hop]
    is_own_day = timetable.published.is_own_day[hop]
    riders = flows.walk_up[sides] / 60  # So that their seconds add up to minutes.
    opens_s, closes_s = _open_hours(side[is_own_day], timetable.hops.departure_s[hop[is_own_day]], *riders.shape)
    in_earlier_hours = np.cumsum(riders, axis=1) - riders

    def come_by(when_s: Ints) -> Floats:
        """Returns the riders who have come to each departure's side by then."""
        at = side * riders.shape[1] + np.clip(when_s // HOUR, 0, riders.shape[1] - 1)
        share = np.clip((when_s - opens_s.take(at)) / (closes_s.take(at) - opens_s.take(at)), 0, 1)
        return in_earlier_hours.take(at) + riders.take(at) * share

    has_next = (np.diff(side, append=-1) == 0) & (is_own_day == np.roll(is_own_day, -1))
    gap_s = np.where(has_next, np.diff(time_s, append=0), 0)
    come = come_by(time_s)
    rate_here = (come_by(time_s + BLUR_S) - come_by(time_s - BLUR_S)) / (2 * BLUR_S)
    rate = np.where(gap_s > 0, np.diff(come, append=0) / np.maximum(gap_s, 1), rate_here)
    wait = tastes.first_wait(gap_s)
    slope = (tastes.first_wait(gap_s + BLUR_S) - tastes.first_wait(gap_s - BLUR_S)) / (2 * BLUR_S)
    # The formula counts from `shifts`, and a term from today's times.
    linear = rate * (wait - slope * np.diff(shifts[section], append=0))
    gaps = np.flatnonzero(has_next & (rate > 0))
    evenness = Gaps(section[gaps + 1], section[gaps], linear[gaps], (rate * slope / 2)[gaps])

    # Whoever has come before a first departure waits longer if it moves, and the last of them do so at the stop.
    at_home = come_by(time_s - EARLY_S)
    waiting = np.where(np.roll(has_next, 1), 0, tastes.wait * (come - at_home) + np.where(is_own_day, at_home, 0))
    pull = np.bincount(section, (rate - rate_here) * wait + waiting, len(shifts)).astype(float)
    pulled = np.flatnonzero(pull)
    clock = np.full(len(pulled), len(shifts) - 1)
    return _merged(evenness, len(shifts)), Gaps(pulled, clock, pull[pulled], np.zeros(len(pulled)))


def _open_hours(side: Ints, time_s: Ints, sides: int, hours: int) -> tuple[Ints, Ints]:
    """Returns by side and hour when its riders come. That is from just before its first departure until its last."""
    first_s = np.full(sides, LATEST)
    last_s = np.zeros(sides, np.int64)
    np.minimum.at(first_s, side, time_s - EARLY_S)
    np.maximum.at(last_s, side, time_s)
    hour_s = np.arange(hours) * HOUR
    opens_s = np.maximum(hour_s, first_s[:, None])
    closes_s = np.minimum(hour_s + HOUR, last_s[:, None])
    is_open = opens_s < closes_s
    return np.where(is_open, opens_s, hour_s), np.where(is_open, closes_s, hour_s + HOUR)


def _sitting(timetable: Timetable, flows: Flows) -> Gaps:
    hops = timetable.hops
    held = np.flatnonzero(hops.goes_on & (np.diff(hops.section, append=-1) != 0))
    return Gaps(hops.section[held + 1], hops.section[held], flows.sitting[held] / 60, np.zeros(len(held)))


def _merged(gaps: Gaps, sections: int) -> Gaps:
    """Two trips follow each other at many stops, and the search needs only the sum."""
    pairs, pair = np.unique(gaps.later * sections + gaps.earlier, return_inverse=True)
    linear = np.bincount(pair, gaps.linear, len(pairs)).astype(float)
    square = np.bincount(pair, gaps.square, len(pairs)).astype(float)
    return Gaps(pairs // sections, pairs % sections, linear, square)
