"""The compiled core of the search: moving runs, and rescoring only what a move touches."""

import math
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.compiling import compiled, inlined
from syncline.optimize.trips.model import Layout, State, Weights

DEPARTURE = 0
ARRIVAL = 1
CALL = 2
MOST_PUSHED = 64
LONGEST_STRETCH = 12
# The shares of moves that take one run, and a stretch of a line or of a vehicle's work. The rest take a meeting.
ALONE = 0.6
ALONG_THE_LINE = 0.15
ALONG_THE_BLOCK = 0.1


class Scratch(NamedTuple):
    random: Ints  # One number: the generator's state.
    moved: Ints
    queue: Ints
    is_queued: Ints
    extra: Ints  # For each run, what the move under test adds to its shift.
    touched: Ints
    is_touched: Ints
    new_cost: Floats


def scratch_for(state: State, seed: int) -> Scratch:
    moved, queue, is_queued, extra = np.zeros((4, len(state.shift) + 1), np.int64)
    touched, is_touched = np.zeros((2, len(state.ready)), np.int64)
    return Scratch(np.array([seed]), moved, queue, is_queued, extra, touched, is_touched, np.zeros(len(state.ready)))


@inlined
def _uniform(scratch: Scratch) -> float:
    """A linear congruential generator, of which only the high bits are used."""
    state = np.uint64(scratch.random[0]) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    scratch.random[0] = np.int64(state)
    return float(state >> np.uint64(11)) / 2.0**53


@inlined
def _batch_cost(layout: Layout, state: State, weights: Weights, batch: int) -> float:
    """The cost curve is straight between its corners, so its mean over any range of lateness needs only two sums."""
    scale = layout.scale[batch]
    slots = state.slots
    comfort = layout.comfort_s
    longest = layout.longest_wait_s
    ready = state.ready[batch]
    slot = state.near_slot[batch]
    reach = weights.reach_s[scale] if scale >= 0 else 0
    while slots[slot - 1, DEPARTURE] >= ready - reach:
        slot -= 1
    while slots[slot, DEPARTURE] < ready - reach:
        slot += 1
    state.near_slot[batch] = slot
    tight = layout.rates[batch, 0]
    slope = layout.rates[batch, 1]
    wait = slots[slot, ARRIVAL] - ready
    if scale < 0:
        return slope * max(min(wait, longest) - comfort, 0) + layout.rates[batch, 2] * (wait >= longest)
    if slots[slot, DEPARTURE] >= ready + reach and comfort + reach <= wait < longest - reach:
        return slope * (wait - comfort)
    cost = 0.0
    start = 0
    top = 2 * reach + 1
    chance = weights.chance_below[scale]
    moment = weights.moment_below[scale]
    while start < top:
        wait = slots[slot, ARRIVAL] - ready
        stop = min(slots[slot, DEPARTURE] - ready + reach + 1, top)
        capped = min(max(wait - longest + reach + 1, start), stop)
        waiting = min(max(wait - math.ceil(comfort) + reach + 1, capped), stop)
        hurried = min(max(wait + reach + 1, waiting), stop)
        cost += slope * (longest - comfort) * (chance[capped] - chance[start])
        cost += slope * ((wait - comfort) * (chance[waiting] - chance[capped]) - moment[waiting] + moment[capped])
        cost += tight * (chance[stop] - chance[waiting])
        cost -= tight / comfort * (wait * (chance[hurried] - chance[waiting]) - moment[hurried] + moment[waiting])
        if wait >= longest and start <= reach < stop:
            cost += layout.rates[batch, 2]
        start = stop
        slot = slot + 1
    return cost


@compiled
def rescore(layout: Layout, state: State, weights: Weights) -> float:
    """Fills in every batch's cost, and returns the whole objective."""
    total = 0.0
    for batch in range(len(state.ready)):
        state.cost[batch] = _batch_cost(layout, state, weights, batch)
        total += state.cost[batch]
    for run in range(len(state.shift)):
        total += weights.price * layout.price[run] * (state.shift[run] != layout.anchor[run])
        for gap in range(layout.gaps_from[run], layout.gaps_from[run + 1]):
            change = state.shift[run] - state.shift[layout.gap_runs[gap]]
            total += weights.gaps * change * (layout.gap_terms[gap, 0] + layout.gap_terms[gap, 1] * change) / 2
    return total


@inlined
def _push_along(layout: Layout, state: State, scratch: Scratch, region: Ints, own: int, count: int, sign: int) -> int:
    """Adds every run that a limit forces to follow. Returns how many move; minus that, if the move cannot be made."""
    side = int(sign < 0)
    queue = scratch.queue
    extra = scratch.extra
    for index in range(count):
        queue[index] = scratch.moved[index]
        scratch.is_queued[queue[index]] = 1
    waiting = count
    is_possible = True
    while waiting:
        waiting -= 1
        run = queue[waiting]
        scratch.is_queued[run] = 0
        shift = state.shift[run] + extra[run]
        is_possible &= (
            region[run] == own and layout.lowest[run] <= shift <= layout.highest[run] and count <= MOST_PUSHED
        )
        if not is_possible:
            continue
        for push in range(layout.pushes_from[side, run], layout.pushes_from[side, run + 1]):
            other = layout.pushes[push, 0]
            lead = sign * (shift - state.shift[other] - extra[other])
            if layout.pushes[push, 1] < lead < layout.pushes[push, 2]:
                if not extra[other]:
                    scratch.moved[count] = other
                    count += 1
                extra[other] -= sign * ((layout.pushes[push, 1] - lead) // layout.step_s[other] * layout.step_s[other])
                if not scratch.is_queued[other]:
                    scratch.is_queued[other] = 1
                    queue[waiting] = other
                    waiting += 1
    return count if is_possible else -count


@inlined
def _reslot(state: State, call: int, seconds: int) -> int:
    """Moves a call and keeps its side in order. Returns the departure that then precedes it."""
    slots = state.slots
    slot = state.slot_of[call]
    departure = slots[slot, DEPARTURE] + seconds
    arrival = slots[slot, ARRIVAL] + seconds
    sign = 1 if seconds > 0 else -1
    while True:
        lead = departure - slots[slot + sign, DEPARTURE]
        if sign * (lead if lead else arrival - slots[slot + sign, ARRIVAL]) <= 0:
            break
        for column in range(3):
            slots[slot, column] = slots[slot + sign, column]
        state.slot_of[slots[slot, CALL]] = slot
        slot += sign
    slots[slot, DEPARTURE] = departure
    slots[slot, ARRIVAL] = arrival
    slots[slot, CALL] = call
    state.slot_of[call] = slot
    return slots[slot - 1, DEPARTURE]


@inlined
def _touch(scratch: Scratch, batch: int, touched: int) -> int:
    if scratch.is_touched[batch]:
        return touched
    scratch.is_touched[batch] = 1
    scratch.touched[touched] = batch
    return touched + 1


@inlined
def _shift_run(layout: Layout, state: State, scratch: Scratch, run: int, seconds: int, reach: int, touched: int) -> int:
    """Notes the batches whose cost may change, unless `reach` is negative. Returns how many are noted."""
    state.shift[run] += seconds
    for feed in range(layout.feeds_from[run], layout.feeds_from[run + 1]):
        state.ready[layout.feeds[feed]] += seconds
        if reach >= 0:
            touched = _touch(scratch, layout.feeds[feed], touched)
    for entry in range(layout.calls_from[run], layout.calls_from[run + 1]):
        call = layout.calls[entry, 0]
        slot = state.slot_of[call]
        since = state.slots[slot - 1, DEPARTURE]
        until = state.slots[slot, DEPARTURE] + max(seconds, 0)
        since = min(since, _reslot(state, call, seconds))
        if reach >= 0:
            for batch in range(layout.calls[entry, 1], layout.calls[entry, 2]):
                if since - reach <= state.ready[batch] <= until + reach:
                    touched = _touch(scratch, batch, touched)
    return touched


@inlined
def _try_move(
    layout: Layout,
    state: State,
    weights: Weights,
    scratch: Scratch,
    region: Ints,
    own: int,
    count: int,
    seconds: int,
    allowed: float,
) -> float:
    """Moves the first `count` runs of `scratch.moved`, if that adds less than `allowed`. Returns what it added."""
    for index in range(count):
        step_s = layout.step_s[scratch.moved[index]]
        scratch.extra[scratch.moved[index]] = (1 if seconds > 0 else -1) * -(-abs(seconds) // step_s) * step_s
    count = _push_along(layout, state, scratch, region, own, count, 1 if seconds > 0 else -1)
    change = 0.0
    touched = 0
    reach = weights.reach_s[-1]
    for index in range(count):
        run = scratch.moved[index]
        shift = state.shift[run]
        extra = scratch.extra[run]
        change += (
            weights.price
            * layout.price[run]
            * (int(shift + extra != layout.anchor[run]) - int(shift != layout.anchor[run]))
        )
        for gap in range(layout.gaps_from[run], layout.gaps_from[run + 1]):
            other = layout.gap_runs[gap]
            if other != run:
                linear = layout.gap_terms[gap, 0]
                square = layout.gap_terms[gap, 1]
                change += weights.gaps * extra * (linear + square * (2 * (shift - state.shift[other]) + extra))
        touched = _shift_run(layout, state, scratch, run, extra, reach, touched)
    for index in range(touched):
        batch = scratch.touched[index]
        scratch.is_touched[batch] = 0
        scratch.new_cost[index] = _batch_cost(layout, state, weights, batch)
        change += scratch.new_cost[index] - state.cost[batch]
    if change < allowed:
        for index in range(touched):
            state.cost[scratch.touched[index]] = scratch.new_cost[index]
    else:
        change = 0.0
        for index in range(count):
            _shift_run(layout, state, scratch, scratch.moved[index], -scratch.extra[scratch.moved[index]], -1, 0)
    for index in range(abs(count)):
        scratch.extra[scratch.moved[index]] = 0
    return change


@inlined
def _choose_runs(layout: Layout, state: State, scratch: Scratch, run: int) -> int:
    """One run; a stretch of its line; its vehicle's next runs; or the runs that it meets at one interchange."""
    scratch.moved[0] = run
    count = 1
    kind = _uniform(scratch)
    if kind < ALONE:
        return count
    if kind < ALONE + ALONG_THE_LINE + ALONG_THE_BLOCK:
        for _ in range(1 + int(_uniform(scratch) ** 3 * (LONGEST_STRETCH - 1))):
            run = layout.follower[int(kind >= ALONE + ALONG_THE_LINE), run]
            if run < 0:
                break
            count = _add_run(scratch, run, count)
        return count
    feeds = layout.feeds_from[run + 1] - layout.feeds_from[run]
    if feeds:
        batch = layout.feeds[layout.feeds_from[run] + int(_uniform(scratch) * feeds)]
        slot = state.near_slot[batch]
        while state.slots[slot, DEPARTURE] < state.ready[batch]:
            slot += 1
        if state.slots[slot, CALL] >= 0:
            count = _add_run(scratch, layout.call_run[state.slots[slot, CALL]], count)
    return count


@inlined
def _add_run(scratch: Scratch, run: int, count: int) -> int:
    for index in range(count):
        if scratch.moved[index] == run:
            return count
    scratch.moved[count] = run
    return count + 1


@compiled
def anneal(
    layout: Layout,
    state: State,
    weights: Weights,
    scratch: Scratch,
    region: Ints,
    runs: Ints,
    moves: int,
    heat: Floats,
    widest_s: Floats,
) -> float:
    """Tries moves that start from `runs`, which share a region that no move leaves. Returns the change in cost."""
    change = 0.0
    for move in range(moves):
        run = runs[move % len(runs)]
        count = _choose_runs(layout, state, scratch, run)
        step_s = layout.step_s[run]
        seconds = step_s * int(math.exp(_uniform(scratch) * math.log(max(widest_s[run] / step_s, 1) + 1)))
        seconds *= 1 if _uniform(scratch) < 0.5 else -1
        if weights.returning and state.shift[run] != layout.anchor[run] and _uniform(scratch) < weights.returning:
            seconds = layout.anchor[run] - state.shift[run]
            count = 1 if _uniform(scratch) < 0.5 else count
        allowed = -heat[run] * math.log(1 - _uniform(scratch))
        change += _try_move(layout, state, weights, scratch, region, region[run], count, seconds, allowed)
    return change


@compiled
def take_back(layout: Layout, state: State, weights: Weights, scratch: Scratch, region: Ints) -> float:
    """Returns each run to its anchor where its shift is not worth defending. Returns the change in cost."""
    change = 0.0
    for run in range(len(state.shift)):
        seconds = layout.anchor[run] - state.shift[run]
        if seconds and layout.leader[run] == run:
            scratch.moved[0] = run
            change += _try_move(layout, state, weights, scratch, region, region[run], 1, seconds, 1e-9)
    return change
