"""The reason among whole journeys. Riders are followed through both timetables, one for every minute or two.

What each gains or loses is put down to a change on their way, or else to their first wait.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints, chances_for, drawn
from syncline.evaluate.journeys.evaluator import Evaluator
from syncline.evaluate.journeys.kernel import NO_CHANGE
from syncline.evaluate.journeys.router import GOLDEN, Router, Traces, side_by_side
from syncline.evaluate.reasons.connections import Changing, best_connection, causes
from syncline.evaluate.reasons.kinds import Call, Cause, ConnectionReason, GapReason, Reason
from syncline.evaluate.scoring import Score
from syncline.model.timetable import Timetable

MOST_JOURNEYS = 3000
MOST_RIDERS = 90_000
MOST_CELLS = 8e6  # Hops times destinations.
FEWEST_DESTINATIONS = 16
FOLLOWED_HOURS = 3  # Where destinations must be sampled, only the hours that gain most are followed.


Pair = tuple[Timetable, Timetable]


class Followed(NamedTuple):
    """Riders, each with a row of the demand, the time when they would like to leave, and the people they stand for."""

    rows: Ints
    start_s: Ints
    people: Floats
    is_whole_day: bool


def reason_from_journeys(evaluator: Evaluator, alone: Score) -> Reason | None:
    """Both timetables must have the same hops."""
    saved_s = evaluator.before_s - alone.costs_for(evaluator)
    after = alone.timetables(evaluator)
    found = []
    for day, (router, today) in enumerate(zip(evaluator.routers, evaluator.today, strict=True)):
        riders = evaluator.riders_in_period[evaluator.day == day]
        followed = _followed(router, today, riders, saved_s[evaluator.day == day])
        if len(followed.rows):
            found += _reasons_of_a_day(router, (today, after[day]), followed)
    return max(found, key=lambda each: each[0], default=(0, None))[1]


def _reasons_of_a_day(router: Router, timetables: Pair, followed: Followed) -> list[tuple[float, Reason | None]]:
    until_s = followed.start_s.max() + router.tastes.no_way_s
    trace = partial(router.traces, rows=followed.rows, start_s=followed.start_s, until_s=until_s)
    old, new = side_by_side(trace, timetables)
    changed = np.flatnonzero(old.cost_s != new.cost_s)
    if not len(changed):
        return []
    old, new = (Traces._make(column[changed] for column in each) for each in (old, new))
    found = _reasons(timetables, old, new, followed.people[changed], router.tastes.wait)
    if followed.is_whole_day:
        return found
    return [(gain, each._replace(all_day=0) if isinstance(each, ConnectionReason) else each) for gain, each in found]


def _followed(router: Router, today: Timetable, riders: Floats, saved_s: Floats) -> Followed:
    demand = router.demand
    stake = riders * np.abs(saved_s) * (np.abs(saved_s) >= 0.5)
    goal = demand.destination[router.rows]
    most = max(int(MOST_CELLS / len(today.hops.call)), FEWEST_DESTINATIONS)
    is_whole_day = len(np.unique(goal[stake > 0])) <= most
    if not is_whole_day:
        hour = demand.hour[router.rows]
        last = np.convolve(np.bincount(hour, riders * saved_s), np.ones(FOLLOWED_HOURS)).argmax()
        stake *= (hour > last - FOLLOWED_HOURS) & (hour <= last)
    by_goal = chances_for(np.bincount(goal, stake).astype(float), most)
    chance = chances_for(stake * np.isin(goal, drawn(by_goal)) / np.maximum(by_goal[goal], 1e-12), MOST_JOURNEYS)
    own = drawn(chance)
    count = 60 if 60 * len(own) <= MOST_RIDERS else 30
    rows = np.repeat(router.rows[own], count)
    share = (np.arange(count) + (GOLDEN * own[:, None] + 0.5) % 1) / count
    start_s = demand.start_s[rows] + np.ceil(share.ravel() * (demand.end_s - demand.start_s)[rows]).astype(np.int64)
    people = np.repeat(riders[own] / chance[own] / by_goal[goal[own]] / count, count)
    return Followed(rows, start_s, people, is_whole_day)


def _reasons(
    timetables: Pair, old: Traces, new: Traces, people: Floats, wait_weight: float
) -> list[tuple[float, Reason | None]]:
    saved_s = old.cost_s - new.cost_s
    width = max(old.legs.shape[1], new.legs.shape[1])
    old_legs, new_legs = (
        np.pad(e.legs, ((0, 0), (0, width - e.legs.shape[1]), (0, 0)), constant_values=-1) for e in (old, new)
    )
    # The better of a rider's two ways shows what the other timetable lacks.
    gains = saved_s > 0
    everyone = np.arange(len(saved_s))
    legs = np.where(gains[:, None, None], new_legs, old_legs).astype(np.int64)
    feeder = legs[:, :-1, 1]
    onward = legs[:, 1:, 0]
    walk_s = legs[:, 1:, 2]
    before_s, after_s = (e.published.departure_s[onward] - e.published.arrival_s[feeder] - walk_s for e in timetables)
    worse_s = np.where(gains[:, None], before_s, after_s)
    better_s = np.where(gains[:, None], after_s, before_s)
    cause = np.where(walk_s == NO_CHANGE, Cause.NONE, causes(worse_s, better_s))
    same_start = old_legs[:, 0, 0] == new_legs[:, 0, 0]
    part_s = np.select(
        [cause == Cause.CAUGHT, cause == Cause.SHORTER, cause == Cause.SAFER],
        [
            np.abs(saved_s)[:, None],
            wait_weight * (worse_s - better_s) * (saved_s != 0)[:, None],
            (np.maximum(np.sign(saved_s) * (old.aboard_s - new.aboard_s), 0) * same_start)[:, None],
        ],
    )
    at = everyone, np.where(cause == Cause.CAUGHT, np.inf, part_s).argmax(1)
    part = people * np.sign(saved_s) * part_s[at]
    own = np.flatnonzero(part)
    hops = timetables[0].published
    runs = timetables[0].runs
    feeder = feeder[at][own]
    onward = onward[at][own]
    lines = runs.line[hops.run[feeder]], 2 * runs.line[hops.run[onward]] + runs.direction[hops.run[onward]]
    changing = Changing(
        (timetables[0].stops.station[hops.stop[onward]] << 36) + (lines[0] << 18) + lines[1],
        np.column_stack(
            [hops.run[feeder], hops.next_stop[feeder], *(e.published.arrival_s[feeder] for e in timetables)]
        ),
        _departures(timetables, onward),
        walk_s[at][own],
        people[own],
        part[own],
        (old.arrives_s - new.arrives_s)[own],
        (new.leaves_s - old.leaves_s)[own],
    )
    return [best_connection(changing), _best_gap(timetables, legs[:, 0, 0], people * saved_s - part)]


def _departures(timetables: Pair, hop: Ints) -> Ints:
    hops = timetables[0].published
    return np.column_stack([hops.run[hop], hops.stop[hop], *(each.published.departure_s[hop] for each in timetables)])


def _best_gap(timetables: Pair, first_hop: Ints, gain: Floats) -> tuple[float, GapReason | None]:
    """The line whose riders gain most before they board, at the moved departure that most of them take."""
    old, new = (each.published for each in timetables)
    runs = timetables[0].runs
    first_hop, gain = first_hop[first_hop >= 0], gain[first_hop >= 0]
    way = 2 * runs.line[old.run[first_hop]] + runs.direction[old.run[first_hop]]
    wins = (gain > 0) & (old.departure_s != new.departure_s)[first_hop]
    net = np.bincount(way, gain) * (np.bincount(way, wins) > 0)
    if net.max(initial=0) <= 0:
        return 0.0, None
    wins &= way == net.argmax()
    by_hop = np.bincount(first_hop[wins], gain[wins])
    busiest = np.argsort(-by_hop, kind="stable")[: min(np.count_nonzero(by_hop), 100)]
    calls = [Call(*each) for each in _departures(timetables, busiest).tolist()]
    for hop, call in zip(busiest, calls, strict=True):
        alike = np.flatnonzero((old.stop == old.stop[hop]) & (old.next_stop == old.next_stop[hop]))
        alike = alike[np.argsort(old.departure_s[alike], kind="stable")]
        if 0 < (place := int(np.argmax(alike == hop))) < len(alike) - 1:
            (a, b), (c, d) = (np.diff(each.departure_s[alike[place - 1 : place + 2]]).tolist() for each in (old, new))
            if abs(c - d) < abs(a - b) and c * c + d * d < a * a + b * b:
                return float(net.max()), GapReason(call, (a, b), (c, d))
    # Nothing gets evener, so the gain is that a long gap now falls where fewer people travel.
    return float(net.max()), GapReason(calls[0], None, None)
