"""Larger and slightly changed versions of a case."""

import csv
import datetime as dt
import io
import random
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from harness import Case

from syncline.export.stop_times import moved_cell

Rows = list[dict[str, str]]
_NAMES = ("stop_id", "stop_name", "parent_station", "route_id", "route_short_name", "trip_id", "shape_id", "block_id")


def _read(data: bytes) -> Rows:
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def _text(header: Iterable[str], rows: Iterable[dict[str, str]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(header), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _renamed(row: dict[str, str], copy: int, prefix: str = "") -> dict[str, str]:
    return {
        key: f"{copy}.{cell}" if cell and key.startswith(prefix) and key.endswith(_NAMES) else cell
        for key, cell in row.items()
    }


def joined_copies(case: Case, copies: int, folder: Path) -> Case:
    """Copies of a network in a ring: every hundredth connection also leads to the next copy."""
    feed, counts = folder / f"{case.name}-x{copies}.zip", folder / f"{case.name}-x{copies}.csv"
    with (
        zipfile.ZipFile(case.feed) as source,
        zipfile.ZipFile(feed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            rows = _read(source.read(name))
            if rows and any(key.endswith(_NAMES) for key in rows[0]):
                target.writestr(name, _text(rows[0], (_renamed(row, copy) for copy in range(copies) for row in rows)))
            else:
                target.writestr(name, source.read(name))
    rows = _read(case.counts.read_bytes())
    bridges = set(list(dict.fromkeys(tuple(row.values())[:6] for row in rows))[::100])
    joins = [
        _renamed(_renamed(row, copy, "from_"), (copy + 1) % copies, "to_")
        for copy in range(copies)
        for row in rows
        if tuple(row.values())[:6] in bridges
    ]
    counts.write_text(_text(rows[0], [*(_renamed(row, copy) for copy in range(copies) for row in rows), *joins]))
    return replace(case, feed=feed, counts=counts)


def longer_counts(case: Case, times: int, folder: Path) -> Case:
    """The same counts for several Wednesdays."""
    rows, counts = _read(case.counts.read_bytes()), folder / f"{case.name}-counts-x{times}.csv"
    dates = (str(dt.date(2030, 1, 2) + dt.timedelta(weeks=week)) for week in range(times))
    counts.write_text(_text(["date", *rows[0]], ({"date": date, **row} for date in dates for row in rows)))
    return replace(case, counts=counts)


def retimed(case: Case, share: float, folder: Path) -> tuple[Case, set[str]]:
    """The feed with a share of its trips a minute later, and those trips."""
    feed = folder / f"{case.name}-retimed.zip"
    with zipfile.ZipFile(case.feed) as source, zipfile.ZipFile(feed, "w", zipfile.ZIP_DEFLATED) as target:
        rows = _read(source.read("stop_times.txt"))
        trips = sorted({row["trip_id"] for row in rows})
        chosen = set(random.Random(0).sample(trips, round(share * len(trips))))
        for row in rows:
            if row["trip_id"] in chosen:
                row.update({key: moved_cell(row[key], 60) for key in ("arrival_time", "departure_time")})
        for name in source.namelist():
            target.writestr(name, _text(rows[0], rows) if name == "stop_times.txt" else source.read(name))
    return replace(case, feed=feed), chosen
