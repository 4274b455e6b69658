"""Today's timetable as the views draw it, and the changes that are laid over it.

A change is `[run, event, seconds]`: that event of the run, and all after it, come so much later. A run's events are
its arrivals and departures in turn, from 0.
"""

import numpy as np

from syncline.evaluate.comparison.trips import TIGHT_S
from syncline.gtfs.archive import Archive
from syncline.gtfs.feed_file import load_file
from syncline.model.schedule import Schedule
from syncline.report.lateness import lateness_along_lines
from syncline.store.connection import Row, Store

MOST_ARRIVALS = 60_000
MARGINS = {"just_missed_s": 120, "long_wait_s": 300, "tight_s": TIGHT_S}


class NetworkView:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._connections = store.rows("report/connecting", most=MOST_ARRIVALS)
        self._shown = [row for row in self._connections if row.pop("is_shown")]

    def today(self, archive: Archive) -> Row:
        store = self._store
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
            "connections": self._shown,
            "connections_left_out": len(self._connections) - len(self._shown),
            "arrivals": self._arrivals(),
            "margins": MARGINS,
        }

    def _arrivals(self) -> list[tuple]:
        shown = {name: np.array([row[name] for row in self._shown], np.int64) for name in ("day", "connection")}
        with self._store.given(shown=shown):
            return self._store.query("report/arrivals", **MARGINS).fetchall()


def as_changes(schedule: Schedule, start: Schedule | None = None) -> Row:
    """Returns what a schedule changes beyond another, or beyond today. An added run's count from its template."""
    start = start or Schedule.of(schedule.feed)
    known = len(start)
    later_s = schedule.shift_s - np.append(start.shift_s, np.zeros(len(schedule) - known, np.int64))
    changes = [(run, 0, int(later_s[run])) for run in np.flatnonzero(later_s * schedule.is_running).tolist()]
    for run in (run for run in schedule.stretches.keys() | start.stretches.keys() if schedule.is_running[run]):
        steps_s = np.diff(schedule.stretch_s(run) - (start.stretch_s(run) if run < known else 0), prepend=0)
        changes += [(run, event, int(steps_s[event])) for event in np.flatnonzero(steps_s).tolist()]
    return {
        "changes": sorted(changes),
        "added": [
            (run, int(schedule.template[run])) for run in range(known, len(schedule)) if schedule.is_running[run]
        ],
        "cancelled": np.flatnonzero(start.is_running & ~schedule.is_running[:known]).tolist(),
    }
