"""The list of changed trips, for a scheduling system. `apply` reads it back as the same timetable."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from syncline.basics.times import clock_text
from syncline.model.schedule import Schedule
from syncline.store.trips import call_names

HEADER = (
    "route_id line direction trip_id block_id service_id first_stop_id old_departure new_departure shift_s proposal "
    "holds running_times change new_block_id"
)


def edit_list(schedule: Schedule, proposals: Mapping[int, int]) -> tuple[list[str], list[list[Any]]]:
    """Returns its header and its rows. The row of an added trip names the trip that it copies."""
    feed = schedule.feed
    start_s = schedule.start_s
    is_stretched = schedule.is_stretched
    rows = []
    for run in np.flatnonzero(schedule.is_changed).tolist():
        own = schedule.template[run]
        is_running = schedule.is_running[run]
        change = "add" if run >= len(feed) else None if is_running else "cancel"
        has_new_block = is_running and schedule.block_id[run] != ("" if change else feed.block_id[own])
        rows.append(
            [
                *(feed.route_id[own], feed.lines[feed.line[own]], int(feed.direction[own]), feed.trip_id[own]),
                *(feed.block_id[own] or None, feed.service_id[own], feed.stop_ids[feed.stops(own)[0]]),
                clock_text(feed.start_s[own]),
                clock_text(start_s[run]) if is_running else None,
                None if change else int(schedule.shift_s[run]),
                proposals.get(run),
                *(_stretches(schedule, run) if is_running and is_stretched[run] else (None, None)),
                change,
                schedule.block_id[run] if has_new_block else None,
            ]
        )
    rows.sort(key=lambda row: (*row[1::-1], row[2], row[8] if row[13] == "add" else row[7], row[3]))
    return HEADER.split(), rows


def _stretches(schedule: Schedule, run: int) -> tuple[str | None, str | None]:
    """Returns a run's holds, and its new times from each stop that has one to the next."""
    feed = schedule.feed
    template = schedule.template[run]
    names = call_names(feed, template)
    times_s = schedule.times_s(run)
    stretch_s = schedule.stretch_s(run)
    held_s = np.diff(stretch_s)[::2]
    holds = [f"{held_s[position]} s at {names[position]}" for position in np.flatnonzero(held_s)]
    running_times = [
        f"{times_s[2 * last] - times_s[2 * first + 1]} s from {names[first]} to {names[last]}"
        for first, last in pairwise(np.flatnonzero(feed.calls.is_published[feed.rows(template)]).tolist())
        if stretch_s[2 * last] != stretch_s[2 * first + 1]
    ]
    return "; ".join(holds) or None, "; ".join(running_times) or None
