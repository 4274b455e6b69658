"""The rules on standing longer at a stop."""

from collections.abc import Iterator

import numpy as np

from syncline.basics.dates import Span
from syncline.basics.words import duration
from syncline.evaluate.rules.broken import Broken
from syncline.evaluate.rules.passes import days_of
from syncline.model.schedule import Schedule
from syncline.settings.model import LimitSettings


def holds_of(schedule: Schedule) -> Iterator[tuple[int, int, int]]:
    """Yields the run, the position and the seconds of each hold."""
    for run, stretch_s in sorted(schedule.stretches.items()):
        held_s = np.diff(stretch_s)[::2] * schedule.is_running[run]
        for position in np.flatnonzero(held_s).tolist():
            yield run, position, int(held_s[position])


def broken_by_holds(
    schedule: Schedule, span: Span, barred: set[tuple[int, int]], limits: LimitSettings
) -> Iterator[Broken]:
    """`barred` holds the patterns' calls at which the settings allow no hold."""
    feed = schedule.feed
    totals_s: dict[int, int] = {}
    trains = set()
    for run, position, held_s in holds_of(schedule):
        template = schedule.template[run]
        stop = int(feed.stops(template)[position])
        totals_s[run] = totals_s.get(run, 0) + held_s
        most_s = 0 if (feed.pattern[template], position) in barred else limits.hold_s
        if held_s > most_s:
            what = f"stands {duration(held_s)} longer at {feed.station_names[stop]}; the most is {duration(most_s)}"
            yield Broken("hold", what, (run,), int(feed.station[stop]))
        if feed.on_track[template]:
            trains.add((run, stop))
    for run, total_s in totals_s.items():
        if total_s > limits.holds_in_run_s:
            what = f"stands {duration(total_s)} longer; the most is {duration(limits.holds_in_run_s)}"
            yield Broken("holds in a run", what, (run,))
    if trains:
        yield from _blocked_platforms(schedule, span, sorted(trains), limits.platform_clear_s)


def _blocked_platforms(schedule: Schedule, span: Span, held: list[tuple[int, int]], clear_s: int) -> Iterator[Broken]:
    """A held train has left its platform before the next one comes, by as much as it has today if that is less."""
    feed = schedule.feed
    for day in days_of(schedule, span, np.unique([run for run, _ in held])):
        for run, stop in held:
            for link in np.unique(day.after.link[(day.after.run == run) & (day.after.next_stop == stop)]).tolist():
                coming = day.after.on(link)
                behind = int(np.argmax(coming.run == run)) + 1
                if behind == len(coming.run):
                    continue
                follower = int(coming.run[behind])
                free_s = []
                for passes in (day.before, day.after):
                    came_s = passes.reached_s[(passes.link == link) & (passes.run == follower)]
                    left_s = passes.left_s[(passes.stop == stop) & (passes.run == run)]
                    free_s.append(came_s[0] - left_s[0] if len(came_s) and len(left_s) else clear_s)
                short_s = min(clear_s, free_s[0]) - free_s[1]
                if short_s > 0:
                    what = f"{duration(short_s)} too close at {feed.station_names[stop]}"
                    yield Broken("platform", what, (run, follower), int(feed.station[stop]))
