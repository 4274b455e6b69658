"""The rules for added and cancelled trips.

Today's limits bind only pairs of trips that today has, so these rules are absolute. Where today's timetable is
already tighter on a stretch, it may stay so.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.dates import Span
from syncline.basics.times import HOUR
from syncline.basics.words import day as day_name
from syncline.basics.words import duration, line_name, time_of_day
from syncline.evaluate.rules.broken import Broken
from syncline.evaluate.rules.limits import MEETS, CallLimits
from syncline.evaluate.rules.passes import Day, Passes, days_of
from syncline.model.schedule import Schedule
from syncline.settings.model import LimitSettings

# A gap is long if it is half as long again as today's, give or take a minute. Past an hour, ten minutes more is long.
GAP_GROWTH = 1.5
GAP_LEEWAY_S = 60
RARE_GAP_S = HOUR
RARE_GAP_GROWTH_S = 600


def broken_by_service(
    schedule: Schedule, span: Span, calls: CallLimits, single_track: list[tuple[int, int]], limits: LimitSettings
) -> Iterator[Broken]:
    """`single_track` holds the two stations of each such stretch."""
    feed = schedule.feed
    changed = np.flatnonzero(schedule.is_added_or_cancelled)
    if not len(changed):
        return
    for run in changed[~feed.may_move[schedule.template[changed]]].tolist():
        change = "added" if schedule.is_running[run] else "cancelled"
        yield Broken("locked", f"{change}, but its line is locked", (run,))
    yield from _lost_meets(schedule, calls, limits.timed_meet_s)
    losses: dict[tuple, tuple[int, Broken]] = {}
    for day in days_of(schedule, span, changed):
        yield from _too_close(schedule, day, limits.separation_s)
        yield from _meets_on_single_track(schedule, day, single_track, limits.meet_margin_s)
        for size_s, loss in _losses(schedule, day):
            template = schedule.template[loss.runs[0]]
            way = loss.rule, feed.line[template], feed.direction[template]
            if way not in losses or size_s > losses[way][0]:
                losses[way] = size_s, loss
    yield from (loss for _, loss in losses.values())


def longest_allowed_s(todays_gap_s: Ints) -> Ints:
    rare_s = np.maximum(RARE_GAP_S, todays_gap_s + RARE_GAP_GROWTH_S)
    return np.minimum((GAP_GROWTH * todays_gap_s).astype(np.int64) + GAP_LEEWAY_S, rare_s)


def _too_close(schedule: Schedule, day: Day, separation_s: int) -> Iterator[Broken]:
    after = day.after
    feed = schedule.feed
    is_new = schedule.is_added[after.run]
    apart_s = _apart_s(after)
    follows = (after.link[1:] == after.link[:-1]) & (is_new[1:] | is_new[:-1])
    is_close = (apart_s < separation_s) & follows
    for end, row in np.argwhere(is_close).tolist():
        todays_s = _apart_s(day.before.on(after.link[row]))[end]
        least_s = max(int(todays_s.min(initial=separation_s)), 1)
        gap_s = apart_s[end, row]
        if gap_s < least_s:
            stop = (after.stop, after.next_stop)[end][row]
            gap = f"gap {duration(gap_s)}" if gap_s >= 0 else "one overtakes the other"
            what = f"{gap} at {feed.station_names[stop]} on a {day.date:%A}; the least gap is {duration(least_s)}"
            yield Broken("separation", what, tuple(after.run[row : row + 2].tolist()), int(feed.station[stop]))


def _apart_s(passes: Passes) -> Ints:
    """Returns a row of gaps as trips leave a link's first stop, and one as they reach its second."""
    return np.array([np.diff(passes.left_s), np.diff(passes.reached_s)])


def _meets_on_single_track(
    schedule: Schedule, day: Day, stretches: Iterable[tuple[int, int]], margin_s: int
) -> Iterator[Broken]:
    feed = schedule.feed
    is_new = schedule.is_added[day.after.run] & feed.on_track[schedule.template[day.after.run]]
    served = set(feed.station[np.append(day.after.stop[is_new], day.after.next_stop[is_new])].tolist())
    for ends in filter(served.issuperset, stretches):
        *_, todays_s = _opposed(schedule, day.before, ends)
        least_s = min(margin_s, todays_s[todays_s >= 0].min(initial=margin_s))
        first, second, free_s = _opposed(schedule, day.after, ends)
        for meet in np.flatnonzero((free_s < least_s) & (schedule.is_added[first] | schedule.is_added[second])):
            names = " and ".join(feed.station_names[list(ends)])
            what = f"the margin of the meet on single track between {names} is {duration(least_s - free_s[meet])}"
            runs = int(first[meet]), int(second[meet])
            yield Broken("single track", f"{what} too short on a {day.date:%A}", runs, ends[0])


def _opposed(schedule: Schedule, passes: Passes, ends: tuple[int, int]) -> tuple[Ints, Ints, Ints]:
    """Returns pairs of opposing trains on a stretch, with the time from the first's leaving to the other's entry."""
    station = schedule.feed.station
    trains = passes.taken(schedule.feed.on_track[schedule.template[passes.run]])
    ways = []
    for start, end in (ends, ends[::-1]):
        enters = trains.taken(station[trains.stop] == start)
        leaves = trains.taken(station[trains.next_stop] == end)
        run, entering, leaving = np.intersect1d(enters.run, leaves.run, return_indices=True)
        way = np.array([run, enters.left_s[entering], leaves.reached_s[leaving]])
        ways.append(way[:, way[2] >= way[1]])
    up, down = np.broadcast_arrays(ways[0][:, :, None], ways[1][:, None, :])
    first = np.where(up[1] <= down[1], up, down).reshape(3, -1)
    second = np.where(up[1] <= down[1], down, up).reshape(3, -1)
    return first[0], second[0], second[1] - first[2]


def _lost_meets(schedule: Schedule, calls: CallLimits, leeway_s: int) -> Iterator[Broken]:
    """A promised meet is lost with one of its trips, unless a new trip takes that one's place and makes it too."""
    feed = schedule.feed
    is_cancelled = ~schedule.is_running
    for number in calls.touching(is_cancelled, (*MEETS, "last train connection")).tolist():
        feeder = int(calls.first_run[number])
        onward = int(calls.second_run[number])
        rule = calls.rule[number]
        feeder_s = _later_s(schedule, feeder, int(calls.first_call[number]))
        onward_s = _later_s(schedule, onward, int(calls.second_call[number]))
        change_s = onward_s[:, None] - feeder_s
        is_made = (change_s >= calls.limits.low_s[number]) & ((change_s <= leeway_s) | (rule not in MEETS))
        if (is_cancelled[feeder] and is_cancelled[onward]) or (is_made.any() and rule != "through running"):
            continue
        stop = calls.second_call[number] // 2 if calls.second_call[number] >= 0 else feed.stops(onward)[0]
        if rule in MEETS or is_cancelled[onward]:
            what = f"the connection at {feed.station_names[stop]} is lost with a cancelled trip"
            yield Broken(rule, what, (feeder, onward), int(feed.station[stop]), is_refused=rule in MEETS)


def _later_s(schedule: Schedule, run: int, call: int) -> Ints:
    """Returns how much later than today a run makes a call; or if it is cancelled, each new trip of its line."""
    feed = schedule.feed
    template = schedule.template
    if call < 0:
        return np.zeros(1, np.int64)
    is_alike = (feed.line[template] == feed.line[run]) & (feed.direction[template] == feed.direction[run])
    if schedule.is_running[run]:
        others = [run]
    else:
        others = np.flatnonzero(is_alike & schedule.is_added & schedule.is_running).tolist()
    visit = np.flatnonzero(feed.stops(run) == call // 2)[0]
    todays_s = feed.start_s[run] + feed.offsets_s(run)[2 * visit + call % 2]
    times_s = [schedule.times_s(other)[call % 2 :: 2][feed.stops(template[other]) == call // 2] for other in others]
    return np.concatenate([np.empty(0, np.int64), *times_s]) - todays_s


def _losses(schedule: Schedule, day: Day) -> Iterator[tuple[int, Broken]]:
    """Yields the long gaps, the later first trips and the earlier last trips, each with its size."""
    feed = schedule.feed
    gone = day.before.taken(~np.isin(day.before.run, day.after.run))
    for link in np.unique(gone.link).tolist():
        old = day.before.on(link)
        new = day.after.on(link)
        lost = gone.on(link)
        stop = int(lost.stop[0])
        line = line_name(feed.lines[feed.line[lost.run[0]]])
        place = f"on {day_name(day.date)}, {line} from {feed.station_names[stop]}"
        found = []
        if not len(new.run):
            next_station = feed.station_names[lost.next_stop[0]]
            found.append((24 * HOUR, 0, "last train", f"{place} no longer goes to {next_station}"))
        else:
            later_s = new.left_s[0] - old.left_s[0]
            if later_s > 0:
                times = f"{time_of_day(new.left_s[0])}, not {time_of_day(old.left_s[0])}"
                found.append((later_s, 0, "first train", f"{place} starts at {times}"))
            earlier_s = old.left_s[-1] - new.left_s[-1]
            if earlier_s > 0:
                times = f"{time_of_day(new.left_s[-1])}, not {time_of_day(old.left_s[-1])}"
                found.append((earlier_s, old.left_s[-1], "last train", f"{place} ends at {times}"))
        for start_s, gap_s, todays_s in long_gaps(old.left_s, new.left_s):
            times = f"{duration(gap_s)} after {time_of_day(start_s)}, where today's longest gap is {duration(todays_s)}"
            found.append((gap_s, start_s + gap_s // 2, "long gap", f"{place} has no trip for {times}"))
        for size_s, when_s, rule, what in found:
            run = int(lost.run[np.abs(lost.left_s - when_s).argmin()])
            yield int(size_s), Broken(rule, what, (run,), int(feed.station[stop]), is_refused=False)


def long_gaps(old_s: Ints, new_s: Ints) -> Iterator[tuple[int, int, int]]:
    """Yields the start and length of each new gap that is much longer than the longest of today's that it overlaps."""
    old_gaps_s = np.diff(old_s)
    gaps_s = np.diff(new_s)
    firsts = np.maximum(np.searchsorted(old_s, new_s[:-1], side="right") - 1, 0)
    lasts = np.searchsorted(old_s, new_s[1:])
    for gap in np.flatnonzero(np.minimum(lasts, len(old_gaps_s)) - firsts > 1).tolist():
        todays_s = old_gaps_s[firsts[gap] : lasts[gap]].max()
        if gaps_s[gap] > longest_allowed_s(todays_s):
            yield int(new_s[gap]), int(gaps_s[gap]), int(todays_s)
