"""What another feed does to today's on each kind of day, found from its trips alone, as a Schedule."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from syncline.basics.errors import Fault
from syncline.export.meaning import hashes_of
from syncline.model.edits import trip_ids, unused
from syncline.model.feed import Feed, TripKey
from syncline.model.schedule import Schedule

MOVED_S = 1800  # Further than this, a trip of the same id is another trip.


def changes_by_day(feed: Feed, other: Feed) -> Iterator[tuple[dt.date, Schedule, list[Fault]]]:
    """Yields the first date of each way in which the feeds differ, with the trips that no rule can be checked for."""
    today = Schedule.of(feed)
    old_hashes = hashes_of(today)
    new_hashes = hashes_of(Schedule.of(other))
    days = np.arange(len(feed.calendar.weekday))
    other_days = days + other.calendar.day(feed.calendar.first)
    days = days[(other_days >= 0) & (other_days < len(other.calendar.weekday))]
    _, firsts = np.unique([feed.kind_of_day[days], other.kind_of_day[other_days[days]]], axis=1, return_index=True)
    seen = set()
    for day in np.sort(days[firsts]).tolist():
        olds = np.flatnonzero(feed.running_on(day) & feed.is_own)
        news = np.flatnonzero(other.running_on(int(other_days[day])))
        gone = olds[~np.isin(old_hashes[olds], new_hashes[news])]
        come = news[~np.isin(new_hashes[news], old_hashes[olds])]
        key = (olds.tobytes(), come.tobytes())
        if (len(gone) or len(come)) and key not in seen:
            seen.add(key)
            yield feed.calendar.date(day), *_schedule(today, other, olds.tolist(), gone.tolist(), come.tolist())


def _schedule(
    today: Schedule, other: Feed, olds: list[int], gone: list[int], come: list[int]
) -> tuple[Schedule, list[Fault]]:
    feed = today.feed
    schedule = today.copy()
    taken = trip_ids(today)
    alike = defaultdict(list)
    for run in olds:
        alike[_course(feed, run)].append(run)
    schedule.is_running[gone] = False
    unchecked = []
    for new in come:
        trip_id = other.trip_id[new]
        start_s = int(other.start_s[new])
        runs = alike[_course(other, new)]
        if not runs:
            unchecked.append(Fault("unchecked", f"trip '{trip_id}' calls at other stops than any trip of that day"))
            continue
        runs = sorted(runs, key=lambda run: abs(feed.start_s[run] - start_s))
        # A trip that changes from some date on has a successor, whose id begins with its own.
        namesakes = (run for run in runs if not schedule.is_running[run] and trip_id.startswith(feed.trip_id[run]))
        run = next((run for run in namesakes if abs(feed.start_s[run] - start_s) <= MOVED_S), -1)
        if run < 0:
            run = schedule.append(TripKey(unused(trip_id, taken), start_s), runs[0])
        template = schedule.template[run]
        schedule.is_running[run] = True
        schedule.shift_s[run] = start_s - feed.start_s[template]
        schedule.block_id[run] = other.block_id[new]
        stretch_s = other.offsets_s(new) - feed.offsets_s(template)
        if stretch_s.any():
            schedule.stretches[run] = stretch_s
            if np.diff(stretch_s)[1::2].any():
                schedule.retimed.add(run)
    return schedule, unchecked


def _course(feed: Feed, run: int) -> tuple[str, ...]:
    return feed.route_id[run], *feed.stop_ids[feed.stops(run)]
