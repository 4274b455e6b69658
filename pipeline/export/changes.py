"""The list of changes. A workbook also has a sheet for each line, laid out as a timetable."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from syncline.sheets.writing import Rows, write_sheet
from syncline.store.connection import Row, Store

MOST_STOPS = 10


def write_changes(store: Store, plan_id: int, path: Path) -> None:
    moved = store.query("export/changes", plan_id=plan_id)
    write_sheet(path, [column[0] for column in moved.description], moved.fetchall(), _timetables(store, plan_id))


def _timetables(store: Store, plan_id: int) -> Iterator[tuple[str, Rows]]:
    for line, runs in groupby(store.rows("export/timetables", plan_id=plan_id), key=itemgetter("line")):
        parts = (list(_timetable(list(own))) for _, own in groupby(runs, key=itemgetter("direction")))
        yield line, [row for part in parts for row in (*part, [])]


def _timetable(runs: list[Row]) -> Iterator[list[Any]]:
    """Two rows for each run, under the main stops of the longest: its ends, its interchanges, and others in between."""
    calls = max((run["calls"] for run in runs), key=len)
    spaced = np.linspace(0, len(calls) - 1, min(len(calls), MOST_STOPS)).round().astype(int).tolist()
    interchanges = [index for index, call in enumerate(calls) if call["is_interchange"]]
    main = [
        calls[index] for index in sorted(list(dict.fromkeys([0, len(calls) - 1, *interchanges, *spaced]))[:MOST_STOPS])
    ]
    main += list({call["place"]: call for run in runs for call in run["calls"][:1] if not _at(main, run)}.values())
    yield [f"To {runs[0]['towards']}", "Service", "Proposal", "Times", *(call["station"] for call in main)]
    for run in runs:
        own = {call["place"]: call for call in run["calls"]}
        for when in ("old", "new"):
            times = (own[call["place"]][when] if call["place"] in own else None for call in main)
            yield [run["trip_id"], run["service_id"], run["proposal"], when, *times]


def _at(stops: list[Row], run: Row) -> bool:
    return not {call["place"] for call in stops}.isdisjoint(call["place"] for call in run["calls"])
