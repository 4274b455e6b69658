"""Blocks under a Schedule: mended where trips are added or cancelled, and checked where a vehicle has a new turn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from syncline.basics.arrays import Bools
from syncline.basics.dates import Span
from syncline.basics.words import duration
from syncline.evaluate.rules.broken import Broken
from syncline.evaluate.vehicles.blocking import mended_blocks
from syncline.evaluate.vehicles.turns import turn_faults
from syncline.model.schedule import Schedule
from syncline.model.vehicles import KindOfDay, Workings


def with_mended_blocks(schedule: Schedule, span: Span, days: Sequence[KindOfDay]) -> Schedule:
    """Gives added trips a vehicle, and closes the holes that cancelled ones leave. Other dates keep their blocks."""
    feed = schedule.feed
    is_new = schedule.is_added_or_cancelled & (feed.block_id != "")[schedule.template]
    # A scheduler who has given an added trip its block has done this already.
    if not is_new.any() or (schedule.block_id[schedule.is_added & schedule.is_running] != "").any():
        return schedule
    likes = [schedule.only_like.get(run, ()) for run in np.flatnonzero(is_new).tolist()]
    mended = schedule.copy()
    mended.block_id[schedule.is_added] = feed.block_id[schedule.template[schedule.is_added]]
    todays = []
    edited = []
    for today, in_force in _kinds_of_day(schedule, span, days):
        if (in_force & is_new).any():
            todays.append(today)
            edited.append(workings_of(mended, today.work, in_force))
    if not all(likes):
        # A trip that changes its block does so on all of its dates, so those without any edit must stay drivable.
        untouched = [day for day in days if all(day.work is not each.work for each in todays)]
        todays += untouched
        edited += [day.work for day in untouched]
    changes = mended_blocks(todays, edited)
    is_changed = schedule.is_changed
    mended = mended.copy()
    for run, block_id in changes.items():
        mended.block_id[run] = block_id
        if all(likes) and not is_changed[run]:
            mended.only_like[run] = tuple(sorted({like for own in likes for like in own}))
    return mended


def broken_turns(schedule: Schedule, span: Span, days: Sequence[KindOfDay]) -> Iterator[Broken]:
    """Today's turns are among the limits, so only the others are judged here."""
    feed = schedule.feed
    for today, in_force in _kinds_of_day(schedule, span, days):
        links = today.work.links()
        todays = set(zip(today.work.run[links >= 0].tolist(), today.work.run[links[links >= 0]].tolist(), strict=True))
        work = workings_of(schedule, today.work, in_force)
        for fault in turn_faults(work, today.rules):
            runs = int(work.run[fault.row]), int(work.run[fault.next_row])
            if runs not in todays:
                stop = feed.stops(schedule.template[runs[1]])[0]
                least = f"the least is {duration(fault.needed_s)}" if fault.needed_s < np.inf else "it cannot get there"
                what = f"layover {duration(fault.gap_s)} at {feed.station_names[stop]}; {least}"
                yield Broken("block layover", what, runs, int(feed.station[stop]))


def workings_of(schedule: Schedule, today: Workings, in_force: Bools) -> Workings:
    """Returns a day's trips as the schedule has those runs that are `in_force`."""
    row_of = np.full(len(schedule.feed), -1)
    row_of[today.run] = np.arange(len(today))
    rows = row_of[schedule.template]
    run = np.flatnonzero((rows >= 0) & np.where(in_force, schedule.is_running, ~schedule.is_added))
    work = today.taken(rows[run])
    has_new_block = (schedule.is_reblocked | schedule.is_added) & in_force
    return replace(
        work,
        run=run,
        start_s=work.start_s + (schedule.shift_s * in_force)[run],
        end_s=work.end_s + (schedule.end_shift_s * in_force)[run],
        block=np.where(has_new_block[run], schedule.block_id[run], work.block),
    )


def _kinds_of_day(schedule: Schedule, span: Span, days: Sequence[KindOfDay]) -> Iterator[tuple[KindOfDay, Bools]]:
    feed = schedule.feed
    by_kind = {feed.kind_of_day[feed.calendar.day(day.dates[0])]: day for day in days}
    for day, in_force in schedule.kinds_of_day(span):
        if feed.kind_of_day[day] in by_kind:
            yield by_kind[feed.kind_of_day[day]], in_force
