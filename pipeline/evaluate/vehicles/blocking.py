"""Blocks for the least fleet, and today's blocks mended after trips are added or cancelled.

Both match the trips of one kind of day after another, and take each link that leaves all days drivable.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.evaluate.vehicles.blocks import Blocks
from syncline.evaluate.vehicles.matching import cheapest_links
from syncline.evaluate.vehicles.turns import LONGEST_STAND_S, numbered, turns_at
from syncline.model.vehicles import KindOfDay, Workings

TODAYS_LINK_S = 0.03  # It only settles ties, and outweighs staying on one line.
SAME_BLOCK_S = 1e4  # In mending, a vehicle stays on its block whatever that wastes.
NEARBY_S = 120  # An empty run between two stops of one terminus.
OTHER_DAYS_S = 600  # A link between trips that run on different days leaves a hole in the block on some of them.
ROUNDS = 8

# How free a trip's end or start is. A link is made only where the two add up to NEW.
SETTLED = 0
PARTED = 1
NEW = 2


def fewest_blocks(days: Sequence[KindOfDay], taken: Collection[str] = ()) -> dict[int, str]:
    """Returns a block for each run, under none of the `taken` names. The first kind of day has the first choice."""
    blocks = Blocks(days)
    for day in days:
        for link in day.work.pairs(day.seated):
            blocks.join(*link)
    settled = np.empty(0, int)
    for day in days:
        freedom = np.where(np.isin(day.work.run, settled), SETTLED, NEW)
        _link_day(blocks, day, freedom, freedom, day.work.links(), TODAYS_LINK_S)
        settled = np.append(settled, day.work.run[freedom == NEW])
    return blocks.named(_names([day.work for day in days]), taken)


def mended_blocks(days: Sequence[KindOfDay], edited: Sequence[Workings]) -> dict[int, str]:
    """Returns the runs whose block must change, with their new one. `edited` has the trips of each of today's `days`.

    A run that today lacks is added, and gets a block if it has any name there, such as that of its template. Only
    added trips and those next to a cancelled one get new links, for the fewest vehicles that this allows.
    """
    blocked = [work.taken(work.block != "") for work in edited]
    remaining = [_without_added(work, day.work) for day, work in zip(days, blocked, strict=True)]
    after = [day.with_work(work) for day, work in zip(days, blocked, strict=True)]
    todays_links = [set(day.work.pairs(day.work.links())) for day in days]
    blocks = Blocks(after, trusted=set().union(*todays_links))
    names = _names(remaining)
    links = [work.pairs(work.links()) for work in remaining]
    closed_up = {names[run] for own, old in zip(links, todays_links, strict=True) for run, _ in set(own) - old}
    for own, old_links in zip(links, todays_links, strict=True):
        for link in filter(old_links.__contains__, own):
            blocks.join(*link, is_checked=names[link[0]] in closed_up)
    for today, day, work, old_links in zip(days, after, remaining, todays_links, strict=True):
        parted = old_links - set(work.pairs(_block_links(blocks, work)))
        is_added = ~np.isin(work.run, today.work.run)
        ends = np.select([is_added, np.isin(work.run, [run for run, _ in parted])], [NEW, PARTED], SETTLED)
        starts = np.select([is_added, np.isin(work.run, [run for _, run in parted])], [NEW, PARTED], SETTLED)
        _link_day(blocks, day, ends, starts, _natural_links(day, is_added), SAME_BLOCK_S, is_mending=True)
    given = _names(blocked)
    mended = blocks.named(_names([day.work for day in days]) | names)
    return {run: name for run, name in mended.items() if name != given[run]}


def _link_day(
    blocks: Blocks, day: KindOfDay, ends: Ints, starts: Ints, wished: Ints, bonus_s: float, is_mending: bool = False
) -> None:
    """Links the day's trips where their `ends` and `starts` are free enough, and favours the `wished` links."""
    if not (ends.any() or starts.any()):
        return
    work = day.work
    turns = turns_at(day.rules, work.terminals)
    calendar = numbered(blocks.days_of[run] for run in work.run.tolist())
    is_new = ends == NEW
    refused: list[Ints] = []

    def prefer(costs: Floats, rows: Ints, next_rows: Ints) -> None:
        np.add(costs, OTHER_DAYS_S, out=costs, where=calendar[rows, None] != calendar[next_rows])
        np.subtract(costs, bonus_s, out=costs, where=(wished[rows, None] == next_rows) & (costs < 0))
        costs[(ends[rows, None] < NEW - starts[next_rows]) & (made[rows, None] != next_rows)] = 0
        if is_mending:
            is_known = (made[rows, None] == next_rows) | (wished[rows, None] == next_rows)
            costs[_is_far_fetched(day, ends, starts, made, rows, next_rows) & ~is_known] = 0
        for links in refused:
            costs[links[rows, None] == next_rows] = 0

    for _ in range(ROUNDS):
        made = _block_links(blocks, work)
        kept = np.where(_has_room(work, made, is_new) & (day.seated < 0), -1, made)
        links = cheapest_links(turns, work, kept, prefer)
        rows = np.flatnonzero((links >= 0) & (links != made))
        # New trips join one another first, so that a round trip fills a hole that half of it could not.
        rows = rows[np.lexsort((work.start_s[rows], ~(is_new[rows] & is_new[links[rows]])))]
        failed = [row for row in rows if not blocks.join(int(work.run[row]), int(work.run[links[row]]))]
        if not failed:
            return
        refused.append(np.where(np.isin(np.arange(len(work)), failed), links, -1))


def _is_far_fetched(day: KindOfDay, ends: Ints, starts: Ints, made: Ints, rows: Ints, next_rows: Ints) -> Bools:
    """Returns which links from these rows to those no scheduler would make for a mend.

    A vehicle changes lines only as some do today. A block that lost no trip takes only new ones of its own line, in a
    gap or within a stand of either end.
    """
    work = day.work
    turns = turns_at(day.rules, work.terminals)
    is_interlined = np.eye(turns.line.max() + 1, dtype=bool)
    for here, there in turns.practice:
        is_interlined[turns.line[here], turns.line[there]] = True
    line = turns.line[work.origin]
    is_settled_end = (ends[rows] == SETTLED)[:, None]
    is_settled_start = starts[next_rows] == SETTLED
    is_in_a_gap = (is_settled_end & (made[rows, None] >= 0)) | (is_settled_start & np.isin(next_rows, made))
    is_soon = work.start_s[next_rows] - work.end_s[rows, None] <= LONGEST_STAND_S
    is_near = (line[rows, None] == line[next_rows]) & (is_in_a_gap | is_soon)
    return np.where(is_settled_end | is_settled_start, ~is_near, ~is_interlined[line[rows, None], line[next_rows]])


def _natural_links(day: KindOfDay, is_added: Bools) -> Ints:
    """Returns the links of the blocks if each new trip is in its template's, but none that makes one run empty."""
    work = day.work
    links = work.links()
    empty_s = turns_at(day.rules, work.terminals).empty_s(work.destination, work.origin[links])
    return np.where((is_added | is_added[links]) & (empty_s > NEARBY_S), -1, links)


def _has_room(work: Workings, links: Ints, is_new: Bools) -> Bools:
    """Returns which links leave the time for a new trip in between."""
    order = np.flatnonzero(is_new)[np.argsort(work.start_s[is_new])]
    soonest_end_s = np.minimum.accumulate(np.append(work.end_s[order], np.inf)[::-1])[::-1]
    return soonest_end_s[np.searchsorted(work.start_s[order], work.end_s)] <= work.start_s[links]


def _block_links(blocks: Blocks, work: Workings) -> Ints:
    return replace(work, block=blocks.numbers(work.run).astype(str)).links()


def _without_added(work: Workings, today: Workings) -> Workings:
    return replace(work, block=np.where(np.isin(work.run, today.run), work.block, ""))


def _names(days: Sequence[Workings]) -> dict[int, str]:
    return {run: name for work in days for run, name in zip(work.run.tolist(), work.block.tolist(), strict=True)}
