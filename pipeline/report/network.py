"""Today's timetable as the views draw it, and the changes that are laid over it.

A change is `[run, event, seconds]`: that event of the run, and all after it, come so much later. A run's events are
its arrivals and departures in turn, from 0.
"""

import datetime as dt

import numpy as np

from syncline.basics.dates import Span
from syncline.evaluate.comparison.trips import TIGHT_S
from syncline.gtfs.archive import Archive
from syncline.gtfs.feed_file import load_file
from syncline.model.schedule import Schedule
from syncline.report.lateness import lateness_along_lines
from syncline.store.connection import Row, Store

MOST_ARRIVALS = 60_000
MARGINS = {"just_missed_s": 120, "long_wait_s": 300, "tight_s": TIGHT_S}


def network_view(store: Store, archive: Archive) -> Row:
    connections = store.rows("report/connecting", most=MOST_ARRIVALS)
    shown = [row for row in connections if row.pop("is_shown")]
    with store.given(shown={name: np.array([row[name] for row in shown], np.int64) for name in ("day", "connection")}):
        arrivals = store.query("report/arrivals", **MARGINS).fetchall()
    with store.fork() as reader:
        load_file(reader, archive, "shapes", "raw_shapes")
        tracks = reader.rows("report/tracks")
    return {
        "dates": store.column("record/dates"),
        "stations": store.rows("report/places"),
        "stops": store.query("report/stop_names").fetchall(),
        "routes": store.query("report/route_names").fetchall(),
        "tracks": tracks,
        "timings": store.rows("report/timings"),
        "turns": store.query("report/turns").fetchall(),
        "lateness": lateness_along_lines(store),
        "connections": shown,
        "connections_left_out": len(connections) - len(shown),
        "arrivals": arrivals,
        "margins": MARGINS,
    }


def changed_dates(schedule: Schedule, span: Span) -> list[dt.date]:
    days = np.flatnonzero(np.any([dates for _, dates in schedule.by_dates(span)], axis=0))
    return list(map(schedule.feed.calendar.date, days))


def as_changes(schedule: Schedule, start: Schedule | None = None) -> Row:
    """Returns what a schedule changes beyond another, or beyond today. An added run's count from its template."""
    start = start or Schedule.of(schedule.feed)
    known = len(start)
    later_s = schedule.shift_s - np.append(start.shift_s, np.zeros(len(schedule) - known, np.int64))
    changes = [(run, 0, int(later_s[run])) for run in np.flatnonzero(later_s * schedule.is_running).tolist()]
    for run in (run for run in schedule.stretches.keys() | start.stretches.keys() if schedule.is_running[run]):
        steps_s = np.diff(schedule.stretch_s(run) - (start.stretch_s(run) if run < known else 0), prepend=0)
        changes += [(run, event, int(steps_s[event])) for event in np.flatnonzero(steps_s).tolist()]
    is_reblocked = schedule.is_running & (
        schedule.block_id != np.append(start.block_id, [""] * (len(schedule) - known))
    )
    return {
        "changes": sorted(changes),
        "added": [
            (run, int(schedule.template[run])) for run in range(known, len(schedule)) if schedule.is_running[run]
        ],
        "cancelled": np.flatnonzero(start.is_running & ~schedule.is_running[:known]).tolist(),
        "blocks": [(run, schedule.block_id[run]) for run in np.flatnonzero(is_reblocked).tolist()],
    }
