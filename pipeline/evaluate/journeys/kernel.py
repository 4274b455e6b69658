"""The compiled router. One pass over a day's hops, latest first, finds the best way from each to a few goals at once.

Each goal has a lane, and the loops over lanes become vector instructions. It is one file because numba's cache notices
a change only in the file of the function that is called.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.basics.compiling import compiled, inlined
from syncline.model.timetable import CLOSED, SEATED, Hops, Legs, Ways

Lanes = NDArray[np.float32]
Choices = NDArray[np.int32]
NONE, ARRIVE = -2, -1  # Other choices number a hop's walks, and then its links.
RIDING, WALKING, CHANGES, LOST, AT_HOME = range(5)
ORIGIN, LANE, OPENS, CLOSES, ON_FOOT = range(5)  # The columns of a row of riders.
TIE_S = np.float32(0.05)  # Of ways that cost the same, riders take the first.
MOST_BRANCHES = 64
NO_CHANGE = -1  # In place of a walk, for a first leg or for riders who stay seated.
WIDE_SPREAD_S = 60.0


class Order(NamedTuple):
    """A timetable's hops in order. A slot is a departure in the order of its platform's."""

    departure_s: Ints
    arrival_s: Ints
    turn: Ints  # Rises with the departure. Within one second, it is lower for a hop that may lead to the other.
    by_departure: Ints
    slots_from: Ints  # By platform.
    slot_s: Ints
    slot_variance: Floats
    starts_from: Ints  # By place.
    starts: Ints  # The hops that its riders can walk to, in order.
    start_s: Ints  # When they must set out for each.


class Tastes(NamedTuple):
    wait: float
    at_stop_s: float  # Of the first wait, only this much has that weight.
    change_s: float
    no_way_s: float

    def first_wait(self, wait_s: Ints) -> Floats:
        return wait_s + (self.wait - 1) * np.minimum(wait_s, self.at_stop_s)


class Work(NamedTuple):
    arrived: Lanes  # By platform: the walk from it to the goal, or no way.
    is_goal: Bools  # By platform: whether it is any lane's.
    aboard: Lanes  # By hop: the cost from its departure on.
    exit: Choices  # By hop: the hop after which riders get off.
    choice: Choices  # By hop: what those who get off after it do.
    best: Lanes  # By slot: the least of `wait * departure + aboard`, over it and all later ones.
    take: Choices  # By slot: the hop that gives that.
    top: Ints  # By platform: its earliest slot that the pass has reached.
    trial: Lanes
    masks: Choices
    chances: Floats
    off: Lanes  # By hop: the riders who get off after it. Empty before and after a loading.


@inlined
def _branches(hops: Hops, order: Order, work: Work, hop: int, walk: Ints) -> tuple[int, int]:
    """The first slot that someone may catch after this walk, and how many. Their chances go to `work.chances`."""
    ready, slot, end = order.arrival_s[hop] + walk[1], work.top[walk[0]], order.slots_from[walk[0] + 1]
    if slot == end:
        return slot, 0
    spread = 0.0 if walk[2] else math.sqrt(hops.arrival_variance[hop] + order.slot_variance[slot])
    reach = round(3 * spread)
    while slot < end and order.slot_s[slot] < ready - reach:
        slot += 1
    count, so_far = 0, 0.0
    while slot + count < end and so_far < 1:
        slack = order.slot_s[slot + count] - ready
        is_sure = slack >= reach or count == MOST_BRANCHES - 1
        chance = 1.0 if is_sure else (1 + math.erf(slack / (spread * math.sqrt(2)))) / 2
        work.chances[count], so_far, count = chance - so_far, chance, count + 1
    return slot, count


@inlined
def _early_gain_s(hops: Hops, order: Order, work: Work, hop: int, walk: Ints) -> float:
    """Where lateness is wide, some catch a run that leaves before their own hop is due to start. The scan has not
    reached it yet, so they count as taking the first that it has, that much sooner."""
    first, ready, gain_s = work.top[walk[0]], order.arrival_s[hop] + walk[1], 0.0
    spread = math.sqrt(hops.arrival_variance[hop] + order.slot_variance[first])
    if walk[2] or spread <= WIDE_SPREAD_S:
        return 0.0
    for slot in range(first - 1, order.slots_from[walk[0]] - 1, -1):
        slack = order.slot_s[slot] - ready
        if slack < -3 * spread:
            break
        gap_s = min(order.slot_s[slot + 1] - order.slot_s[slot], 3600)
        gain_s += gap_s * (1 + math.erf(slack / (spread * math.sqrt(2)))) / 2
    return gain_s


@inlined
def _walks_after(hops: Hops, ways: Ways, hop: int) -> tuple[int, int]:
    """The first, and how many."""
    end = hops.alights_at[hop]
    return (ways.walks_from[end], ways.walks_from[end + 1] - ways.walks_from[end]) if end >= 0 else (0, 0)


@inlined
def _is_closed(ways: Ways, hop: int, platform: int) -> bool:
    for link in range(ways.links_from[hop], ways.links_from[hop + 1]):
        if ways.links[link, 2] == CLOSED and ways.links[link, 0] == platform:
            return True
    return False


@inlined
def _link_cost(order: Order, tastes: Tastes, hop: int, link: Ints) -> float:
    """Riders count on a link only if the timetable leaves them its walk."""
    slack = order.departure_s[link[0]] - order.arrival_s[hop]
    if link[2] == SEATED:
        return slack
    return link[1] + tastes.change_s + tastes.wait * (slack - link[1]) if slack >= link[1] else tastes.no_way_s


@inlined
def _set_where(masks: Choices, values: Choices, value: int) -> None:
    """Without a branch, and on few arrays at a time, or the loop would not become vector instructions."""
    for lane in range(len(values)):
        values[lane] = (values[lane] & ~masks[lane]) | (value & masks[lane])


@inlined
def _copy(source: Choices | Ints, target: Choices | Ints) -> None:
    for lane in range(len(target)):
        target[lane] = source[lane]


@inlined
def _offer(work: Work, hop: int, choice: int, costs: Lanes, more: float) -> None:
    aboard, exits, choices = work.aboard[hop], work.exit[hop], work.choice[hop]
    masks, more_s = work.masks, np.float32(more)
    for lane in range(len(costs)):
        masks[lane] = -np.int32(costs[lane] + more_s < aboard[lane] - TIE_S)
    for lane in range(len(costs)):
        aboard[lane] = min(aboard[lane], costs[lane] + more_s)
    _set_where(masks, exits, hop)
    _set_where(masks, choices, choice)


@compiled
def scan(hops: Hops, ways: Ways, order: Order, tastes: Tastes, work: Work) -> None:
    lanes, no_way, trial = len(work.trial), np.float32(tastes.no_way_s), work.trial
    for platform in range(len(work.top)):
        work.top[platform] = order.slots_from[platform + 1]
    for rank in range(len(order.by_departure) - 1, -1, -1):
        hop = order.by_departure[rank]
        comes, end = order.arrival_s[hop], hops.alights_at[hop]
        aboard, exits, choices = work.aboard[hop], work.exit[hop], work.choice[hop]
        if hops.goes_on[hop]:
            dwell, onward, onward_exits = (
                np.float32(order.departure_s[hop + 1] - comes),
                work.aboard[hop + 1],
                work.exit[hop + 1],
            )
            for lane in range(lanes):
                aboard[lane] = onward[lane] + dwell
            _copy(onward_exits, exits)
        else:
            for lane in range(lanes):
                aboard[lane], exits[lane] = no_way, hop
        for lane in range(lanes):
            choices[lane] = NONE
        first, walks = _walks_after(hops, ways, hop)
        if end >= 0:
            if work.is_goal[end]:
                _offer(work, hop, ARRIVE, work.arrived[end], 0.0)
            for choice in range(walks):
                walk = ways.walks[first + choice]
                slot, count = _branches(hops, order, work, hop, walk)
                if not count or _is_closed(ways, hop, walk[0]):
                    continue
                since, left = np.float32(tastes.wait * (comes + walk[1])), 1.0
                for lane in range(lanes):
                    trial[lane] = 0
                for branch in range(count):
                    chance, best = np.float32(work.chances[branch]), work.best[slot + branch]
                    left -= work.chances[branch]
                    for lane in range(lanes):
                        trial[lane] += chance * min(best[lane] - since, no_way)
                sooner = tastes.wait * _early_gain_s(hops, order, work, hop, walk)
                _offer(work, hop, choice, trial, left * tastes.no_way_s + walk[1] + tastes.change_s - sooner)
        for number in range(ways.links_from[hop + 1] - ways.links_from[hop]):
            link = ways.links[ways.links_from[hop] + number]
            if link[2] != CLOSED and (end >= 0 or link[2] == SEATED) and order.turn[link[0]] > order.turn[hop]:
                _offer(work, hop, walks + number, work.aboard[link[0]], _link_cost(order, tastes, hop, link))
        ride = np.float32(comes - order.departure_s[hop])
        for lane in range(lanes):
            aboard[lane] += ride
        start = hops.boards_at[hop]
        if start >= 0:
            work.top[start] -= 1
            slot = work.top[start]
            leaves, best, take = np.float32(tastes.wait * order.departure_s[hop]), work.best[slot], work.take[slot]
            if slot + 1 == order.slots_from[start + 1]:
                for lane in range(lanes):
                    best[lane], take[lane] = aboard[lane] + leaves, hop
            else:
                later, masks = work.best[slot + 1], work.masks
                for lane in range(lanes):
                    masks[lane] = -np.int32(aboard[lane] + leaves <= later[lane] + TIE_S)
                for lane in range(lanes):
                    best[lane] = min(aboard[lane] + leaves, later[lane])
                _copy(work.take[slot + 1], take)
                _set_where(masks, take, hop)


@inlined
def _options(
    hops: Hops, ways: Ways, order: Order, work: Work, hop: int, lane: int, onward: Ints
) -> tuple[int, int, bool, bool]:
    """Of those who change after a hop: how many hops they may go on with, their walk, and whether that is certain and
    whether they stay seated. The hops go to `onward`, and their chances to `work.chances`."""
    (first, walks), choice = _walks_after(hops, ways, hop), work.choice[hop, lane]
    if choice >= walks:
        link = ways.links[ways.links_from[hop] + choice - walks]
        onward[0], work.chances[0] = link[0], 1.0
        return 1, link[1], True, link[2] == SEATED
    walk = ways.walks[first + choice]
    slot, count = _branches(hops, order, work, hop, walk)
    for branch in range(count):
        onward[branch] = work.take[slot + branch, lane]
    return count, walk[1], walk[2] > 0, False


@inlined
def _first_from(times: Ints, low: int, high: int, time_s: int) -> int:
    """np.searchsorted, which takes a second to compile."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] < time_s else (low, middle)
    return low


@inlined
def _from_the_door(order: Order, work: Work, start: int, lane: int) -> float:
    """The cost of a start's way, from the moment of setting out."""
    hop = order.starts[start]
    return work.aboard[hop, lane] + (order.departure_s[hop] - order.start_s[start])


@inlined
def _boardings(
    order: Order, tastes: Tastes, work: Work, row: Ints, taken: Ints, shares: Floats
) -> tuple[int, float, float, float, float]:
    """The starts that a row's riders take, with their shares. Returns how many; the riders' mean cost, and their mean
    wait at home; and from when until when any of them rides.

    Someone who would like to leave at time t goes straight to the stop, for `at_stop - wait * t`, or reads the
    timetable and waits at home, for `at_home - t`, whichever costs less. Or they walk all the way, or have no way.
    """
    lane, opens, closes, most = row[LANE], row[OPENS], row[CLOSES], min(row[ON_FOOT], tastes.no_way_s)
    if closes <= opens:
        return 0, tastes.no_way_s, 0.0, 0.0, 0.0
    first, end, wait = order.starts_from[row[ORIGIN]], order.starts_from[row[ORIGIN] + 1], tastes.wait
    after, extra_s = _first_from(order.start_s, first, end, closes), (wait - 1) * tastes.at_stop_s
    at_stop, at_home, stop_start, home_start = wait * closes + most, closes + most, -1, -1
    for start in range(after, end):
        time_s = order.start_s[start]
        if wait * time_s >= at_stop and time_s + extra_s >= at_home:
            break
        own = _from_the_door(order, work, start, lane)
        if own + wait * time_s < at_stop - TIE_S:
            at_stop, stop_start = own + wait * time_s, start
        if own + time_s + extra_s < at_home - TIE_S:
            at_home, home_start = own + time_s + extra_s, start
    count, total, home_s, until, earliest, latest = 0, 0.0, 0.0, float(closes), 0.0, 0.0
    for start in range(after - 1, first - 2, -1):
        is_last = start < first or order.start_s[start] <= opens
        since = float(opens if is_last else order.start_s[start])
        own = 0.0 if is_last else _from_the_door(order, work, start, lane)
        beats_stop, beats_home = own + wait * since <= at_stop + TIE_S, own + since + extra_s <= at_home + TIE_S
        if not (is_last or beats_stop or beats_home):
            continue
        served = min(max(min((at_stop - most) / wait, at_home - most), since), until)  # Before this, nobody rides.
        hurried = min(max((at_stop - at_home) / (wait - 1), served), until) if wait > 1 else served
        total += (served - since) * most + (hurried - served) * (at_home - (served + hurried) / 2)
        total += (until - hurried) * (at_stop - wait * (hurried + until) / 2)
        if home_start >= 0 and hurried > served and count < len(taken):
            taken[count], shares[count], count = home_start, (hurried - served) / (closes - opens), count + 1
            home_s += (hurried - served) * (order.start_s[home_start] - tastes.at_stop_s - (served + hurried) / 2)
        if stop_start >= 0 and until > hurried and count < len(taken):
            taken[count], shares[count], count = stop_start, (until - hurried) / (closes - opens), count + 1
        if until > served:
            earliest, latest = served, max(latest, until)
        if is_last:
            break
        if beats_stop:
            at_stop, stop_start = min(own + wait * since, at_stop), start
        if beats_home:
            at_home, home_start = min(own + since + extra_s, at_home), start
        until = since
    return count, total / (closes - opens), home_s / (closes - opens), earliest, latest


@compiled
def mean_costs(
    order: Order, tastes: Tastes, work: Work, rows: Ints, found: Floats, taken: Ints, shares: Floats
) -> None:
    """Columns: each row's mean cost, and from when until when any of its riders rides."""
    for row in range(len(rows)):
        _, found[row, 0], _, found[row, 1], found[row, 2] = _boardings(order, tastes, work, rows[row], taken, shares)


@compiled
def first_and_last(order: Order, work: Work, is_own_day: Bools, longest_s: float, rows: Ints, found: Ints) -> None:
    """When each row's riders must set out for the day's first way and for its last. Rows are sorted by origin.

    The first is the one that someone who reads the timetable takes. `found` has a spare row for each lane.
    """
    ends, best = found[len(rows) :], work.trial
    for row in range(len(rows)):
        origin = rows[row, ORIGIN]
        if row == 0 or origin != rows[row - 1, ORIGIN]:
            for lane in range(len(best)):
                best[lane], ends[lane, 0], ends[lane, 1] = np.inf, 0, -1
            for start in range(order.starts_from[origin], order.starts_from[origin + 1]):
                time_s = order.start_s[start]
                for lane in range(len(best) if is_own_day[order.starts[start]] else 0):
                    own = _from_the_door(order, work, start, lane)
                    if own < longest_s:
                        ends[lane, 1] = time_s
                        if own + time_s <= best[lane] + TIE_S:
                            best[lane], ends[lane, 0] = own + time_s, time_s
        found[row, 0], found[row, 1] = ends[rows[row, LANE], 0], ends[rows[row, LANE], 1]


class Loads(NamedTuple):
    walk_up: Floats  # By side and hour.
    boarding: Floats  # By hop.
    sitting: Floats  # By hop: how many more sit through the stop after it than through the one before.
    batches: Ints  # Columns: the hop that brings it, the side, and twice the walk, plus one if it is certain.
    riders: Floats


@inlined
def _board(hops: Hops, legs: Legs, work: Work, loads: Loads, hop: int, lane: int, riders: float) -> int:
    """Returns the side that they wait at."""
    last = work.exit[hop, lane]
    work.off[last, lane] += riders
    loads.boarding[hop] += riders
    loads.sitting[hop] += riders
    loads.sitting[last] -= riders
    return legs.sides[legs.sides_from[hops.call[hop]] + last - hop]


@compiled
def load(
    hops: Hops,
    ways: Ways,
    legs: Legs,
    order: Order,
    tastes: Tastes,
    work: Work,
    rows: Ints,
    riders: Floats,
    loads: Loads,
    taken: Ints,
    shares: Floats,
) -> int:
    """Puts the riders on their best ways, after a scan. Returns the number of batches."""
    for row in range(len(rows)):
        for index in range(_boardings(order, tastes, work, rows[row], taken, shares)[0]):
            people = riders[row] * shares[index]
            side = _board(hops, legs, work, loads, order.starts[taken[index]], rows[row, LANE], people)
            loads.walk_up[side, rows[row, OPENS] // 3600] += people
    batches = 0
    _copy(order.slots_from, work.top)
    for hop in order.by_departure:
        if hops.boards_at[hop] >= 0:
            work.top[hops.boards_at[hop]] += 1
        first = batches
        for lane in range(len(work.trial)):
            off, work.off[hop, lane] = work.off[hop, lane], 0
            if not off or work.choice[hop, lane] < 0:
                continue
            count, walk_s, is_certain, _ = _options(hops, ways, order, work, hop, lane, taken)
            for branch in range(count):
                if work.aboard[taken[branch], lane] >= tastes.no_way_s:
                    continue
                people, batch, walk = off * work.chances[branch], first, 2 * walk_s + is_certain
                side = _board(hops, legs, work, loads, taken[branch], lane, people)
                while batch < batches and (loads.batches[batch, 1] != side or loads.batches[batch, 2] != walk):
                    batch += 1
                if batch == batches < len(loads.riders):
                    loads.batches[batch, 0], loads.batches[batch, 1], loads.batches[batch, 2] = hop, side, walk
                    loads.riders[batch], batches = 0, batches + 1
                if batch < batches:
                    loads.riders[batch] += people
    return batches


@inlined
def _add_leg(order: Order, work: Work, after: Lanes, hop: int, lane: int, share: float, parts: Floats) -> None:
    last = work.exit[hop, lane]
    parts[RIDING] += share * (order.arrival_s[last] - order.departure_s[hop])
    parts[LOST] -= share
    for part in range(4):
        parts[part] += share * after[last, lane, part]


@compiled
def itemize(
    hops: Hops,
    ways: Ways,
    order: Order,
    tastes: Tastes,
    work: Work,
    rows: Ints,
    parts: Floats,
    after: Lanes,
    taken: Ints,
    shares: Floats,
) -> None:
    """The parts of each row's mean journey, after a scan. `parts` has a spare row."""
    own = parts[len(rows)]
    for platform in range(len(work.top)):
        work.top[platform] = order.slots_from[platform + 1]
    for rank in range(len(order.by_departure) - 1, -1, -1):
        hop = order.by_departure[rank]
        for lane in range(len(work.trial)):
            if work.exit[hop, lane] != hop:
                continue
            own[RIDING], own[WALKING], own[CHANGES], own[LOST] = 0, 0, 0, work.choice[hop, lane] != ARRIVE
            if work.choice[hop, lane] == ARRIVE:
                own[WALKING] = work.arrived[hops.alights_at[hop], lane]
            elif work.choice[hop, lane] >= 0:
                count, walk_s, _, is_seated = _options(hops, ways, order, work, hop, lane, taken)
                if is_seated:
                    own[RIDING] = order.departure_s[taken[0]] - order.arrival_s[hop]
                else:
                    own[WALKING], own[CHANGES] = walk_s, 1
                for branch in range(count):
                    if work.aboard[taken[branch], lane] < tastes.no_way_s:
                        _add_leg(order, work, after, taken[branch], lane, work.chances[branch], own)
            for part in range(4):
                after[hop, lane, part] = own[part]
        if hops.boards_at[hop] >= 0:
            work.top[hops.boards_at[hop]] -= 1
    for row in range(len(rows)):
        count, _, parts[row, AT_HOME], _, _ = _boardings(order, tastes, work, rows[row], taken, shares)
        parts[row, LOST], left = 1, 1.0
        for index in range(count):
            hop, left = order.starts[taken[index]], left - shares[index]
            _add_leg(order, work, after, hop, rows[row, LANE], shares[index], parts[row])
            parts[row, WALKING] += shares[index] * (order.departure_s[hop] - order.start_s[taken[index]])
        if rows[row, ON_FOOT] < tastes.no_way_s:
            parts[row, LOST] -= left
            parts[row, WALKING] += left * rows[row, ON_FOOT]


@compiled
def trace(
    hops: Hops, ways: Ways, order: Order, tastes: Tastes, work: Work, rows: Ints, legs: Choices, found: Floats
) -> None:
    """The way of one rider who would like to leave as each row opens, if every run is on time. See `Traces`."""
    for row in range(len(rows)):
        origin, lane, time_s = rows[row, ORIGIN], rows[row, LANE], rows[row, OPENS]
        best, chosen, end = min(rows[row, ON_FOOT], tastes.no_way_s), -1, order.starts_from[origin + 1]
        for start in range(_first_from(order.start_s, order.starts_from[origin], end, time_s), end):
            wait_s = order.start_s[start] - time_s
            waited = wait_s + (tastes.wait - 1) * min(wait_s, tastes.at_stop_s)
            if waited >= best:
                break
            if waited + _from_the_door(order, work, start, lane) < best - TIE_S:
                best, chosen = waited + _from_the_door(order, work, start, lane), start
        found[row, 0], found[row, 1], found[row, 2] = best, 0, time_s
        found[row, 3] = time_s + best if chosen < 0 and best < tastes.no_way_s else np.nan
        if chosen >= 0:
            hop = order.starts[chosen]
            found[row, 1], found[row, 2] = work.aboard[hop, lane], order.start_s[chosen]
            found[row, 3] = _follow(hops, ways, order, tastes, work, hop, lane, legs[row])


@inlined
def _follow(
    hops: Hops, ways: Ways, order: Order, tastes: Tastes, work: Work, hop: int, lane: int, legs: Choices
) -> float:
    """Returns when the rider arrives."""
    walk_s = NO_CHANGE
    for leg in range(len(legs)):
        if work.aboard[hop, lane] >= tastes.no_way_s:
            break
        last = work.exit[hop, lane]
        legs[leg, 0], legs[leg, 1], legs[leg, 2] = hop, last, walk_s
        (first, walks), choice = _walks_after(hops, ways, last), work.choice[last, lane]
        if choice == ARRIVE:
            return order.arrival_s[last] + float(work.arrived[hops.alights_at[last], lane])
        if choice == NONE:
            break
        if choice >= walks:
            link = ways.links[ways.links_from[last] + choice - walks]
            hop, walk_s = link[0], NO_CHANGE if link[2] == SEATED else link[1]
            continue
        platform, walk_s = ways.walks[first + choice, 0], ways.walks[first + choice, 1]
        end = order.slots_from[platform + 1]
        slot = _first_from(order.slot_s, order.slots_from[platform], end, order.arrival_s[last] + walk_s)
        if slot == end:
            break
        hop = work.take[slot, lane]
    return np.nan
