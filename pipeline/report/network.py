"""Today's timetable as the views draw it, and the changes that are laid over it.

A change is `[run, event, seconds]`: that event of the run, and all after it, come so much later. A run's events are
its arrivals and departures in turn, from 0.
"""

from collections.abc import Iterable

import numpy as np

from syncline.basics.arrays import Ints
from syncline.evaluate.comparison.trips import TIGHT_S
from syncline.gtfs.archive import Archive
from syncline.gtfs.feed_file import load_file
from syncline.model.solution import moved_sections
from syncline.report.lateness import lateness_along_lines
from syncline.store.connection import Row, Store
from syncline.store.trips import Edit

MOST_ARRIVALS = 60_000
MARGINS = {"just_missed_s": 120, "long_wait_s": 300, "tight_s": TIGHT_S}


class NetworkView:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._connections = store.rows("report/connecting", most=MOST_ARRIVALS)
        self._shown = [row for row in self._connections if row.pop("is_shown")]
        self._today = self._arrivals(np.zeros(1, np.int64))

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
            "arrivals": self._today,
            "margins": MARGINS,
        }

    def changed_arrivals(self, shifts: Ints) -> dict[int, tuple]:
        """By their place among today's."""
        pairs = zip(self._today, self._arrivals(shifts), strict=True) if shifts.any() else ()
        return {place: new for place, (old, new) in enumerate(pairs) if old != new}

    def _arrivals(self, shifts: Ints) -> list[tuple]:
        shown = {name: np.array([row[name] for row in self._shown], np.int64) for name in ("day", "connection")}
        with self._store.given(shown=shown, moved=moved_sections(shifts)):
            return self._store.query("report/arrivals", **MARGINS).fetchall()


def as_changes(edits: Iterable[Edit]) -> list[tuple[int, int, int]]:
    return [(run, position and 2 * position + 1, seconds) for run, position, seconds in edits]
