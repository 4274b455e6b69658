"""The compiled router. One pass over a day's hops, latest first, finds the best way from each to many goals at once.

Each goal has a lane, and lanes are worked on a whole vector at a time. Here a hop goes by its rank in the order of
departures, so that a pass reads and writes memory in order.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.basics.compiling import compiled, inlined
from syncline.basics.normal import MOST_SPREADS, NORMAL_CURVE, STEPS_IN_A_SPREAD
from syncline.basics.vectors import WIDTH, Vector, bits, prefetch, put, trailing_zeros, vector, where, widened
from syncline.model.timetable import CLOSED, SEATED, Legs, Ways

Lanes = NDArray[np.float32]
Choices = NDArray[np.int32]
NONE, ARRIVE = -2, -1  # Other choices number a hop's walks, and then its links.
RIDING, WALKING, CHANGES, LOST, AT_HOME = range(5)
ORIGIN, LANE, OPENS, CLOSES, ON_FOOT, HOUR, SERIES = range(7)  # The columns of a row of riders.
COST, ABOARD, LEAVES, ARRIVES = range(4)  # Those of a traced rider.
TIE_S = np.float32(0.05)  # Of ways that cost the same, riders take the first.
MOST_BRANCHES = 64
NO_CHANGE = -1  # In place of a walk, for a first leg or for riders who stay seated.
WIDE_SPREAD_S = 60.0
FAR_S = 1e9
AHEAD = 4  # Memory is asked for this many steps before it is read.
WALK_BITS = 15  # Of a batch's key.


class Order(NamedTuple):
    """A timetable's hops by rank. A slot is a departure in the order of its platform's."""

    hop: Choices  # Its number in the timetable.
    rank: Choices  # By that number.
    departure_s: Choices
    arrival_s: Choices
    arrival_variance: Lanes
    onward: Choices  # The same run's next hop, or -1.
    boards_at: Choices
    alights_at: Choices
    links: Choices  # How many it has.
    call: Choices
    turn: Choices  # Rises with the departure. Within one second, it is lower for a hop that may lead to the other.
    slots_from: Ints  # By platform.
    slots: Choices
    slot_s: Choices
    slot_variance: Lanes
    starts_from: Ints  # By place.
    starts: Choices  # The hops that its riders can walk to, in order.
    start_s: Choices  # When they must set out for each.
    start_walk_s: Choices


class Tastes(NamedTuple):
    wait: float
    at_stop_s: float  # Of the first wait, only this much has that weight.
    change_s: float
    no_way_s: float

    def first_wait(self, wait_s: Ints) -> Floats:
        return wait_s + (self.wait - 1) * np.minimum(wait_s, self.at_stop_s)


class Work(NamedTuple):
    """A scan for costs alone leaves `exit`, `choice` and `take` untouched."""

    arrived: Lanes  # By platform: the walk from it to the goal, or no way.
    is_goal: Bools  # By platform: whether it is any lane's.
    aboard: Lanes  # By hop: the cost from its departure on.
    best: Lanes  # By hop: the least of `wait * departure + aboard`, over it and all later ones from its platform.
    take: Choices  # By hop: the hop that gives that.
    exit: Choices  # By hop: the hop after which riders get off.
    choice: NDArray[np.int16]  # By hop: what those who get off after it do.
    off: Lanes  # By hop: the riders who get off after it. It must be empty before a loading.
    top: Ints  # By platform: its earliest slot that the pass has reached.
    listed: Choices  # Some lanes.
    chances: Floats
    sums: Floats  # Some rows, each with a number for every lane.


@inlined
def _chance_within(slack_s: float, spread_s: float) -> float:
    """The normal distribution, from a table: `erf` would take a third of a scan."""
    place = (min(max(slack_s / spread_s, -MOST_SPREADS), MOST_SPREADS) + MOST_SPREADS) * STEPS_IN_A_SPREAD
    below = NORMAL_CURVE[int(place)]
    return below + (place - int(place)) * (NORMAL_CURVE[int(place) + 1] - below)


@inlined
def _branches(ways: Ways, order: Order, work: Work, hop: int, walk: int) -> tuple[int, int, float]:
    """The first slot that someone may catch after this walk, how many, and the spread of lateness there.

    Their chances go to `work.chances`.
    """
    platform = ways.walks[walk, 0]
    ready = order.arrival_s[hop] + ways.walks[walk, 1]
    slot = work.top[platform]
    end = order.slots_from[platform + 1]
    if slot == end:
        return slot, 0, 0.0
    spread = 0.0 if ways.walks[walk, 2] else math.sqrt(order.arrival_variance[hop] + order.slot_variance[slot])
    reach = int(3 * spread + 0.5)
    while slot < end and order.slot_s[slot] < ready - reach:
        slot += 1
    count = 0
    so_far = 0.0
    while slot + count < end and so_far < 1:
        slack = order.slot_s[slot + count] - ready
        chance = 1.0 if slack >= reach or count == MOST_BRANCHES - 1 else _chance_within(slack, spread)
        work.chances[count] = chance - so_far
        so_far = chance
        count = count + 1
    return slot, count, spread


@inlined
def _early_gain_s(order: Order, work: Work, platform: int, ready: int, spread: float) -> float:
    """Where lateness is wide, some catch a run that leaves before their own hop is due to start. The scan has not
    reached it yet, so they count as taking the first that it has, that much sooner."""
    gain_s = 0.0
    for slot in range(work.top[platform] - 1, order.slots_from[platform] - 1, -1):
        slack = order.slot_s[slot] - ready
        if slack < -3 * spread:
            break
        gain_s += min(order.slot_s[slot + 1] - order.slot_s[slot], 3600) * _chance_within(slack, spread)
    return gain_s


@inlined
def _walks_after(ways: Ways, order: Order, hop: int) -> tuple[int, int]:
    """The first, and how many."""
    end = order.alights_at[hop]
    return (ways.walks_from[end], ways.walks_from[end + 1] - ways.walks_from[end]) if end >= 0 else (0, 0)


@inlined
def _is_closed(ways: Ways, order: Order, hop: int, platform: int) -> bool:
    for number in range(order.links[hop]):
        link = ways.links_from[order.hop[hop]] + number
        if ways.links[link, 2] == CLOSED and ways.links[link, 0] == platform:
            return True
    return False


@inlined
def _link_cost(tastes: Tastes, link: Ints, slack: int) -> float:
    """Riders count on a link only if the timetable leaves them its walk."""
    if link[2] == SEATED:
        return slack
    return link[1] + tastes.change_s + tastes.wait * (slack - link[1]) if slack >= link[1] else tastes.no_way_s


@inlined
def _copy(source: Choices | Ints, target: Choices | Ints) -> None:
    for lane in range(len(target)):
        target[lane] = source[lane]


@inlined
def _lanes(work: Work) -> range:
    """The first lane of each vector."""
    return range(0, work.aboard.shape[1], WIDTH)


@inlined
def _offer(work: Work, hop: int, lane: int, choice: int, costs: Vector, with_ways: bool) -> None:
    aboard = vector(work.aboard, hop, lane)
    put(work.aboard, hop, lane, min(aboard, costs))
    if with_ways:
        put(work.choice, hop, lane, where(costs < aboard - TIE_S, choice, vector(work.choice, hop, lane)))


@inlined
def _offer_walk(ways: Ways, order: Order, tastes: Tastes, work: Work, hop: int, choice: int, with_ways: bool) -> None:
    walk = ways.walks_from[order.alights_at[hop]] + choice
    platform = ways.walks[walk, 0]
    walk_s = ways.walks[walk, 1]
    slot, count, spread = _branches(ways, order, work, hop, walk)
    if not count or _is_closed(ways, order, hop, platform):
        return
    ready = order.arrival_s[hop] + walk_s
    left = 1.0
    for branch in range(count):
        left -= work.chances[branch]
    more = order.arrival_s[hop] - order.departure_s[hop] + walk_s + tastes.change_s + left * tastes.no_way_s
    if spread > WIDE_SPREAD_S + 1e-3:
        more -= tastes.wait * _early_gain_s(order, work, platform, ready, spread)
    first = order.slots[slot]
    chance = work.chances[0]
    since = tastes.wait * ready
    for lane in _lanes(work):
        costs = chance * min(vector(work.best, first, lane) - since, tastes.no_way_s)
        for branch in range(1, count):
            best = vector(work.best, order.slots[slot + branch], lane)
            costs = costs + work.chances[branch] * min(best - since, tastes.no_way_s)
        _offer(work, hop, lane, choice, costs + more, with_ways)


@inlined
def _note_departure(order: Order, tastes: Tastes, work: Work, hop: int, with_ways: bool) -> None:
    platform = order.boards_at[hop]
    leaves = tastes.wait * order.departure_s[hop]
    following = work.top[platform]
    work.top[platform] -= 1
    if following == order.slots_from[platform + 1]:
        for lane in _lanes(work):
            put(work.best, hop, lane, vector(work.aboard, hop, lane) + leaves)
            if with_ways:
                put(work.take, hop, lane, hop)
        return
    later = order.slots[following]
    for lane in _lanes(work):
        own = vector(work.aboard, hop, lane) + leaves
        other = vector(work.best, later, lane)
        put(work.best, hop, lane, min(own, other))
        if with_ways:
            put(work.take, hop, lane, where(own <= other + TIE_S, hop, vector(work.take, later, lane)))


@inlined
def _prefetch(order: Order, work: Work, hop: int, with_ways: bool) -> None:
    """A processor cannot foresee that rows are taken backwards, and each one's lanes forwards."""
    onward = max(order.onward[hop], 0)
    for lane in _lanes(work):
        prefetch(work.aboard, hop, lane)
        prefetch(work.best, hop, lane)
        prefetch(work.aboard, onward, lane)
        if with_ways:
            prefetch(work.take, hop, lane)
            prefetch(work.choice, hop, lane)
            prefetch(work.exit, hop, lane)
            prefetch(work.exit, onward, lane)


@compiled
def scan(ways: Ways, order: Order, tastes: Tastes, work: Work, with_ways: bool) -> None:
    """Finds each hop's cost to each goal; and, `with_ways`, how its riders go on."""
    _copy(order.slots_from[1:], work.top)
    for hop in range(len(order.hop) - 1, -1, -1):
        _prefetch(order, work, max(hop - AHEAD, 0), with_ways)
        onward = order.onward[hop]
        end = order.alights_at[hop]
        ride_s = order.arrival_s[hop] - order.departure_s[hop]
        until_s = order.departure_s[onward] - order.departure_s[hop]
        for lane in _lanes(work):
            if onward >= 0:
                put(work.aboard, hop, lane, vector(work.aboard, onward, lane) + until_s)
            else:
                put(work.aboard, hop, lane, tastes.no_way_s + ride_s)
            if with_ways:
                put(work.choice, hop, lane, NONE)
        _, walks = _walks_after(ways, order, hop)
        if end >= 0 and work.is_goal[end]:
            for lane in _lanes(work):
                _offer(work, hop, lane, ARRIVE, vector(work.arrived, end, lane) + ride_s, with_ways)
        for choice in range(walks):
            _offer_walk(ways, order, tastes, work, hop, choice, with_ways)
        for number in range(order.links[hop]):
            link = ways.links[ways.links_from[order.hop[hop]] + number]
            if link[2] != CLOSED and (end >= 0 or link[2] == SEATED):
                other = order.rank[link[0]]
                if other >= 0 and order.turn[other] > order.turn[hop]:
                    more = ride_s + _link_cost(tastes, link, order.departure_s[other] - order.arrival_s[hop])
                    for lane in _lanes(work):
                        _offer(work, hop, lane, walks + number, vector(work.aboard, other, lane) + more, with_ways)
        if with_ways:
            for lane in _lanes(work):
                if onward >= 0:
                    gets_off = vector(work.choice, hop, lane) != NONE
                    put(work.exit, hop, lane, where(gets_off, hop, vector(work.exit, onward, lane)))
                else:
                    put(work.exit, hop, lane, hop)
        if order.boards_at[hop] >= 0:
            _note_departure(order, tastes, work, hop, with_ways)


class Options(NamedTuple):
    """The hops that riders may go on with after a change. Their chances are in `work.chances`."""

    link: int  # Or -1, for those who walk to a platform and take what comes.
    first_slot: int
    branches: int
    walk_s: int
    is_certain: bool


@inlined
def _options(ways: Ways, order: Order, work: Work, hop: int, choice: int) -> Options:
    first, walks = _walks_after(ways, order, hop)
    if choice >= walks:
        link = ways.links_from[order.hop[hop]] + choice - walks
        work.chances[0] = 1.0
        return Options(link, 0, 1, ways.links[link, 1], True)
    walk = first + choice
    slot, count, _ = _branches(ways, order, work, hop, walk)
    return Options(-1, slot, count, ways.walks[walk, 1], ways.walks[walk, 2] > 0)


@inlined
def _onward_hop(ways: Ways, order: Order, work: Work, options: Options, branch: int, lane: int) -> int:
    if options.link >= 0:
        return order.rank[ways.links[options.link, 0]]
    return work.take[order.slots[options.first_slot + branch], lane]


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
    return work.aboard[order.starts[start], lane] + order.start_walk_s[start]


@inlined
def _boardings(
    order: Order, tastes: Tastes, work: Work, row: Ints, taken: Ints, shares: Floats
) -> tuple[int, float, float, float, float]:
    """The starts that a row's riders take, with their shares. Returns how many; the riders' mean cost, and their mean
    wait at home; and from when until when any of them rides.

    Someone who would like to leave at time t goes straight to the stop, for `at_stop - wait * t`, or reads the
    timetable and waits at home, for `at_home - t`, whichever costs less. Or they walk all the way, or have no way.
    """
    lane = row[LANE]
    opens = row[OPENS]
    closes = row[CLOSES]
    most = min(row[ON_FOOT], tastes.no_way_s)
    if closes <= opens:
        return 0, tastes.no_way_s, 0.0, 0.0, 0.0
    first = order.starts_from[row[ORIGIN]]
    end = order.starts_from[row[ORIGIN] + 1]
    wait = tastes.wait
    after = _first_from(order.start_s, first, end, closes)
    extra_s = (wait - 1) * tastes.at_stop_s
    at_stop = wait * closes + most
    at_home = closes + most
    stop_start = -1
    home_start = -1
    for start in range(after, end):
        time_s = order.start_s[start]
        if wait * time_s >= at_stop and time_s + extra_s >= at_home:
            break
        own = _from_the_door(order, work, start, lane)
        if own + wait * time_s < at_stop - TIE_S:
            at_stop = own + wait * time_s
            stop_start = start
        if own + time_s + extra_s < at_home - TIE_S:
            at_home = own + time_s + extra_s
            home_start = start
    count = 0
    total = 0.0
    home_s = 0.0
    until = float(closes)
    earliest = 0.0
    latest = 0.0
    for start in range(after - 1, first - 2, -1):
        is_last = start < first or order.start_s[start] <= opens
        since = float(opens if is_last else order.start_s[start])
        own = 0.0 if is_last else _from_the_door(order, work, start, lane)
        beats_stop = own + wait * since <= at_stop + TIE_S
        beats_home = own + since + extra_s <= at_home + TIE_S
        if not (is_last or beats_stop or beats_home):
            continue
        served = min(max(min((at_stop - most) / wait, at_home - most), since), until)  # Before this, nobody rides.
        hurried = min(max((at_stop - at_home) / (wait - 1), served), until) if wait > 1 else served
        total += (served - since) * most + (hurried - served) * (at_home - (served + hurried) / 2)
        total += (until - hurried) * (at_stop - wait * (hurried + until) / 2)
        if home_start >= 0 and hurried > served and count < len(taken):
            taken[count] = home_start
            shares[count] = (hurried - served) / (closes - opens)
            count = count + 1
            home_s += (hurried - served) * (order.start_s[home_start] - tastes.at_stop_s - (served + hurried) / 2)
        if stop_start >= 0 and until > hurried and count < len(taken):
            taken[count] = stop_start
            shares[count] = (until - hurried) / (closes - opens)
            count = count + 1
        if until > served:
            earliest = served
            latest = max(latest, until)
        if is_last:
            break
        if beats_stop:
            at_stop = min(own + wait * since, at_stop)
            stop_start = start
        if beats_home:
            at_home = min(own + since + extra_s, at_home)
            home_start = start
        until = since
    return count, total / (closes - opens), home_s / (closes - opens), earliest, latest


@compiled
def spans_served(
    order: Order, tastes: Tastes, work: Work, rows: Ints, found: Floats, taken: Ints, shares: Floats
) -> None:
    """From when until when any of each row's riders rides."""
    for row in range(len(rows)):
        _, _, _, found[row, 0], found[row, 1] = _boardings(order, tastes, work, rows[row], taken, shares)


@inlined
def _note_start(order: Order, tastes: Tastes, work: Work, start: int) -> None:
    stop_s = order.start_walk_s[start] + tastes.wait * order.start_s[start]
    home_s = order.start_walk_s[start] + order.start_s[start] + (tastes.wait - 1) * tastes.at_stop_s
    hop = order.starts[start]
    soon = order.starts[max(start - AHEAD, 0)]
    for lane in _lanes(work):
        prefetch(work.aboard, soon, lane)
        aboard = widened(vector(work.aboard, hop, lane))
        put(work.sums, 0, lane, min(vector(work.sums, 0, lane), aboard + stop_s))
        put(work.sums, 1, lane, min(vector(work.sums, 1, lane), aboard + home_s))


@inlined
def _add_costs(tastes: Tastes, work: Work, vectors: int, since_s: float, until_s: float) -> None:
    """Of those who would like to leave between two starts, as in `_boardings`. `vectors` has a bit for each in use."""
    sums = work.sums
    wait = tastes.wait
    per_wait = 1 / wait
    per_extra = 1 / (wait - 1) if wait > 1 else 0.0
    while vectors:
        lane = WIDTH * trailing_zeros(vectors)
        vectors = vectors & (vectors - 1)
        at_stop = vector(sums, 0, lane)
        at_home = vector(sums, 1, lane)
        most = vector(sums, 4, lane)
        since = max(since_s, vector(sums, 2, lane))
        until = max(min(until_s, vector(sums, 3, lane)), since)
        served = min(max(min((at_stop - most) * per_wait, at_home - most), since), until)
        hurried = min(max((at_stop - at_home) * per_extra, served), until)
        cost = (
            (served - since) * most
            + (hurried - served) * (at_home - 0.5 * (served + hurried))
            + (until - hurried) * (at_stop - 0.5 * wait * (hurried + until))
        )
        put(sums, 5, lane, vector(sums, 5, lane) + cost)


@compiled
def mean_costs(order: Order, tastes: Tastes, work: Work, rows: Ints, found: Floats) -> None:
    """Each row's mean cost, after a scan. Rows are sorted by series and hour, and those of one hour go together.

    The rows of a series have one origin, and each lane at most once in an hour.
    """
    sums = work.sums
    end = len(rows)
    start = 0
    while end:
        origin = rows[end - 1, ORIGIN]
        first = end - 1
        while (
            first and rows[first - 1, SERIES] == rows[end - 1, SERIES] and rows[first - 1, HOUR] == rows[end - 1, HOUR]
        ):
            first -= 1
        if end == len(rows) or rows[end, SERIES] != rows[end - 1, SERIES]:
            start = order.starts_from[origin + 1] - 1
            for lane in range(sums.shape[1]):
                sums[0, lane] = FAR_S
                sums[1, lane] = FAR_S
        opens_s = FAR_S
        until_s = 0.0
        vectors = 0
        for row in range(first, end):
            lane = rows[row, LANE]
            sums[2, lane] = rows[row, OPENS]
            sums[3, lane] = rows[row, CLOSES]
            sums[4, lane] = min(rows[row, ON_FOOT], tastes.no_way_s)
            sums[5, lane] = 0
            if rows[row, CLOSES] > rows[row, OPENS]:
                opens_s = min(opens_s, rows[row, OPENS])
                until_s = max(until_s, rows[row, CLOSES])
                vectors |= 1 << lane // WIDTH
        while start >= order.starts_from[origin] and order.start_s[start] > opens_s:
            if order.start_s[start] < until_s:
                _add_costs(tastes, work, vectors, float(order.start_s[start]), until_s)
                until_s = order.start_s[start]
            _note_start(order, tastes, work, start)
            start -= 1
        if opens_s < until_s:
            _add_costs(tastes, work, vectors, opens_s, until_s)
        for row in range(first, end):
            span_s = rows[row, CLOSES] - rows[row, OPENS]
            found[row] = sums[5, rows[row, LANE]] / span_s if span_s > 0 else tastes.no_way_s
        end = first


@compiled
def first_and_last(order: Order, work: Work, is_own_day: Bools, longest_s: float, pairs: Ints, found: Ints) -> None:
    """For pairs of an origin and a lane: when riders must set out for the day's first way and for its last.

    The first is the one that someone who reads the timetable takes.
    """
    for pair in range(len(pairs)):
        lane = pairs[pair, LANE]
        best = np.inf
        first = order.starts_from[pairs[pair, ORIGIN]]
        end = order.starts_from[pairs[pair, ORIGIN] + 1]
        found[pair, 0] = 0
        found[pair, 1] = -1
        for start in range(first, end):
            time_s = order.start_s[start]
            own = _from_the_door(order, work, start, lane)
            if time_s > best:
                break
            if own < longest_s and own + time_s <= best + TIE_S and is_own_day[order.starts[start]]:
                best = own + time_s
                found[pair, 0] = time_s
        for start in range(end - 1, first - 1 if best < np.inf else end, -1):
            if _from_the_door(order, work, start, lane) < longest_s and is_own_day[order.starts[start]]:
                found[pair, 1] = order.start_s[start]
                break


class Tally(NamedTuple):
    """What a loading counts. The riders who are still under way are in `work.off`."""

    walk_up: Floats  # By side and hour.
    boarding: Floats  # By hop.
    sitting: Floats  # By hop: how many more sit through the stop after it than through the one before.
    batches: Ints  # The keys of those who change, as `Flows.unpacked` reads them. A key may come twice.
    riders: Floats  # By batch.
    latest: Ints  # By side: its latest batch, or -1.
    parcel: float  # Riders are not split into smaller groups than this. Those go one way, which is drawn by its chance.
    luck: float


@inlined
def _board(legs: Legs, order: Order, work: Work, tally: Tally, hop: int, lane: int, riders: float) -> int:
    """Puts riders aboard until their exit. Returns the side at which they waited."""
    last = work.exit[hop, lane]
    work.off[last, lane] += riders
    tally.boarding[hop] += riders
    tally.sitting[hop] += riders
    tally.sitting[last] -= riders
    return legs.sides[legs.sides_from[order.call[hop]] + order.hop[last] - order.hop[hop]]


@inlined
def _prefetch_exits(order: Order, work: Work, starts: Ints, lane: int) -> None:
    """They lie far apart in memory, and are fetched sooner together than in turn."""
    for start in starts:
        prefetch(work.off, work.exit[order.starts[start], lane], lane)


@inlined
def _changing_lanes(work: Work, hop: int) -> int:
    """Lists in `work.listed` the lanes whose riders change after this hop. Returns how many."""
    count = 0
    for first in _lanes(work):
        changing = bits(vector(work.off, hop, first) != 0) & ~bits(vector(work.choice, hop, first) < 0)
        while changing:
            work.listed[count] = first + trailing_zeros(changing)
            count += 1
            changing &= changing - 1  # Clears the lowest bit.
    return count


@inlined
def _uniform(luck: float, number: int, lane: int) -> float:
    """Returns a draw from 0 to 1. The draws are evenly spread over numbers and lanes."""
    spread = 0.7548776662 * number + 0.5698402910 * lane + luck
    return spread - math.floor(spread)


@compiled
def load_first_legs(
    legs: Legs,
    order: Order,
    tastes: Tastes,
    work: Work,
    rows: Ints,
    riders: Floats,
    tally: Tally,
    taken: Ints,
    shares: Floats,
) -> None:
    """Puts each row's riders on their first trips, after a scan. Groups below a parcel wait until they fill one."""
    for row in range(len(rows)):
        lane = rows[row, LANE]
        gathered = _uniform(tally.luck, row, 0) * tally.parcel
        if gathered + abs(riders[row]) <= tally.parcel:
            continue
        count = _boardings(order, tastes, work, rows[row], taken, shares)[0]
        if abs(riders[row]) > count * tally.parcel:
            _prefetch_exits(order, work, taken[:count], lane)
        for index in range(count):
            people = riders[row] * shares[index]
            if abs(people) < tally.parcel:
                gathered += abs(people)
                if gathered < tally.parcel:
                    continue
                gathered -= tally.parcel
                people = math.copysign(tally.parcel, people)
            side = _board(legs, order, work, tally, order.starts[taken[index]], lane, people)
            tally.walk_up[side, rows[row, HOUR]] += people


@compiled
def load_changes(ways: Ways, legs: Legs, order: Order, tastes: Tastes, work: Work, tally: Tally) -> int:
    """Goes through the day, and puts those who get off on their next trips. Returns the number of batches."""
    batches = 0
    _copy(order.slots_from, work.top)
    for hop in range(len(order.hop)):
        if order.boards_at[hop] >= 0:
            work.top[order.boards_at[hop]] += 1
        choice = NONE
        for lane in work.listed[: _changing_lanes(work, hop)]:
            if work.choice[hop, lane] != choice:  # Neighbouring lanes mostly choose alike.
                choice = work.choice[hop, lane]
                options = _options(ways, order, work, hop, choice)
            is_parcel = abs(work.off[hop, lane]) < 2 * tally.parcel
            draw = _uniform(math.sqrt(2) * tally.luck, hop, lane)
            for branch in range(options.branches):
                share = work.chances[branch]
                if is_parcel:  # It goes whole, by the branch on which the draw falls.
                    share = 1.0 if 0 <= draw < share else 0.0
                    draw -= work.chances[branch]
                    if not share:
                        continue
                onward = _onward_hop(ways, order, work, options, branch, lane)
                if work.aboard[onward, lane] < tastes.no_way_s:
                    people = work.off[hop, lane] * share
                    side = _board(legs, order, work, tally, onward, lane, people)
                    batches = _add_to_batch(tally, batches, order.hop[hop], side, options, people)
    return batches


@inlined
def _add_to_batch(tally: Tally, batches: int, feeder: int, side: int, options: Options, people: float) -> int:
    """Returns how many batches there now are. Once the room is used up, new ones go uncounted."""
    walk = min(2 * options.walk_s + options.is_certain, 2**WALK_BITS - 1)
    key = ((feeder * len(tally.latest) + side) << WALK_BITS) + walk
    if tally.latest[side] >= 0 and tally.batches[tally.latest[side]] == key:
        tally.riders[tally.latest[side]] += people
        return batches
    if batches == len(tally.batches):
        return batches
    tally.batches[batches] = key
    tally.riders[batches] = people
    tally.latest[side] = batches
    return batches + 1


class Rests(NamedTuple):
    """The parts of what is left of a journey after a change."""

    number: Choices  # By hop and lane: a row of `parts`. It may share the memory of `work.off`.
    parts: Lanes  # Row 0 is empty, for those who arrive.


@inlined
def _add_leg(order: Order, work: Work, rests: Rests, hop: int, lane: int, share: float, parts: np.ndarray) -> None:
    """Adds to `parts` this share of the journey from boarding `hop` to its end."""
    last = work.exit[hop, lane]
    rest = rests.number[last, lane]
    parts[RIDING] += share * (order.arrival_s[last] - order.departure_s[hop] + rests.parts[rest, RIDING])
    parts[WALKING] += share * (rests.parts[rest, WALKING] if rest else work.arrived[order.alights_at[last], lane])
    parts[CHANGES] += share * rests.parts[rest, CHANGES]
    parts[LOST] -= share * (1 - rests.parts[rest, LOST])


@compiled
def itemize_changes(ways: Ways, order: Order, tastes: Tastes, work: Work, rests: Rests) -> None:
    """Goes back through the day after a loading, and finds the rest of the journey wherever anyone changes."""
    rest = 0
    _copy(order.slots_from[1:], work.top)
    for hop in range(len(order.hop) - 1, -1, -1):
        changing = work.listed[: _changing_lanes(work, hop)]
        for lane in _lanes(work):
            put(rests.number, hop, lane, 0)
        choice = NONE
        for lane in changing:
            if work.choice[hop, lane] != choice:
                choice = work.choice[hop, lane]
                options = _options(ways, order, work, hop, choice)
            rest += 1
            rests.number[hop, lane] = rest
            parts = rests.parts[rest]
            parts[LOST] = 1  # Each branch that arrives takes its share off.
            if options.link >= 0 and ways.links[options.link, 2] == SEATED:
                parts[RIDING] = order.departure_s[order.rank[ways.links[options.link, 0]]] - order.arrival_s[hop]
            else:
                parts[WALKING] = options.walk_s
                parts[CHANGES] = 1
            for branch in range(options.branches):
                onward = _onward_hop(ways, order, work, options, branch, lane)
                if work.aboard[onward, lane] < tastes.no_way_s:
                    _add_leg(order, work, rests, onward, lane, work.chances[branch], parts)
        if order.boards_at[hop] >= 0:
            work.top[order.boards_at[hop]] -= 1


@compiled
def itemize_rows(
    order: Order, tastes: Tastes, work: Work, rows: Ints, rests: Rests, found: Floats, taken: Ints, shares: Floats
) -> None:
    """Finds the parts of each row's mean journey. Every row must have had riders in the loading."""
    for row in range(len(rows)):
        lane = rows[row, LANE]
        parts = found[row]
        count, _, parts[AT_HOME], _, _ = _boardings(order, tastes, work, rows[row], taken, shares)
        _prefetch_exits(order, work, taken[:count], lane)
        parts[LOST] = 1
        not_riding = 1.0
        for index in range(count):
            not_riding -= shares[index]
            _add_leg(order, work, rests, order.starts[taken[index]], lane, shares[index], parts)
            parts[WALKING] += shares[index] * order.start_walk_s[taken[index]]
        if rows[row, ON_FOOT] < tastes.no_way_s:
            parts[LOST] -= not_riding
            parts[WALKING] += not_riding * rows[row, ON_FOOT]


@compiled
def trace(ways: Ways, order: Order, tastes: Tastes, work: Work, rows: Ints, legs: Choices, found: Floats) -> None:
    """Follows one rider who would like to leave as each row opens, if every run is on time. See `Traces`."""
    for row in range(len(rows)):
        lane = rows[row, LANE]
        time_s = rows[row, OPENS]
        start, cost_s = _best_start(order, tastes, work, rows[row])
        found[row, COST] = cost_s
        if start >= 0:
            found[row, ABOARD] = work.aboard[order.starts[start], lane]
            found[row, LEAVES] = order.start_s[start]
            found[row, ARRIVES] = _follow(ways, order, tastes, work, order.starts[start], lane, legs[row])
        else:
            found[row, ABOARD] = 0
            found[row, LEAVES] = time_s
            found[row, ARRIVES] = time_s + cost_s if cost_s < tastes.no_way_s else np.nan


@inlined
def _best_start(order: Order, tastes: Tastes, work: Work, row: Ints) -> tuple[int, float]:
    """Returns the start, or -1 for a rider who walks or has no way; and the cost of the journey."""
    best = -1
    least_s = min(row[ON_FOOT], tastes.no_way_s)
    end = order.starts_from[row[ORIGIN] + 1]
    for start in range(_first_from(order.start_s, order.starts_from[row[ORIGIN]], end, row[OPENS]), end):
        wait_s = order.start_s[start] - row[OPENS]
        waited_s = wait_s + (tastes.wait - 1) * min(wait_s, tastes.at_stop_s)
        if waited_s >= least_s:
            break
        cost_s = waited_s + _from_the_door(order, work, start, row[LANE])
        if cost_s < least_s - TIE_S:
            best = start
            least_s = cost_s
    return best, least_s


@inlined
def _follow(ways: Ways, order: Order, tastes: Tastes, work: Work, hop: int, lane: int, legs: Choices) -> float:
    """Notes each leg's first hop, its last, and the walk to it. Returns when the rider arrives, or not a number."""
    walk_s = NO_CHANGE
    for leg in range(len(legs)):
        if work.aboard[hop, lane] >= tastes.no_way_s:
            break
        last = work.exit[hop, lane]
        legs[leg, 0] = order.hop[hop]
        legs[leg, 1] = order.hop[last]
        legs[leg, 2] = walk_s
        choice = work.choice[last, lane]
        if choice == ARRIVE:
            return order.arrival_s[last] + float(work.arrived[order.alights_at[last], lane])
        if choice == NONE:
            break
        first, walks = _walks_after(ways, order, last)
        if choice >= walks:
            link = ways.links[ways.links_from[order.hop[last]] + choice - walks]
            hop = order.rank[link[0]]
            walk_s = NO_CHANGE if link[2] == SEATED else link[1]
            continue
        platform = ways.walks[first + choice, 0]
        walk_s = ways.walks[first + choice, 1]
        end = order.slots_from[platform + 1]
        slot = _first_from(order.slot_s, order.slots_from[platform], end, order.arrival_s[last] + walk_s)
        if slot == end:
            break
        hop = work.take[order.slots[slot], lane]
    return np.nan
