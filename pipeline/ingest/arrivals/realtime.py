"""Archived GTFS-Realtime trip updates, as the same query that a table of arrivals gives."""

import csv
import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from syncline.ingest.arrivals.tables import Source
from syncline.store.connection import Store, pattern_for


def is_realtime(head: bytes) -> bool:
    """Every message opens with its header, and that with its version."""
    return head[:1] == head[2:3] == b"\n" and head[3:4] < b"\n"


def realtime_source(store: Store, paths: list[Path]) -> Source:
    from google.protobuf.message import DecodeError
    from google.transit import gtfs_realtime_pb2 as realtime

    with (updates := store.scratch / "updates.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        word = 0
        writer.writerow(range(16))
        for path in paths:
            try:
                data = path.read_bytes()
                message = realtime.FeedMessage.FromString(gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data)
            except (DecodeError, OSError, EOFError, zlib.error):
                store.warn(f"{path}: not a whole GTFS-Realtime message, so it is left out")
                continue
            for entity in (each for each in message.entity if each.HasField("trip_update")):
                word += 1
                writer.writerows(_rows(word, entity.trip_update, message.header.timestamp))
    store.run("ingest/realtime_calls", updates=pattern_for(updates))
    return Source("from realtime_calls", lists_trips=False)


def _rows(word: int, update: Any, header_s: int) -> Iterator[list[object]]:
    trip = update.trip
    said_s = update.timestamp or header_s
    status = trip.ScheduleRelationship.Name(trip.schedule_relationship)
    about = [
        word,
        said_s,
        trip.trip_id,
        trip.route_id,
        _given(trip, "direction_id"),
        trip.start_date,
        trip.start_time,
        status,
    ]
    calls = update.stop_time_update if status in ("SCHEDULED", "UNSCHEDULED") else ()
    if not calls or update.HasField("delay"):
        yield [*about, "SCHEDULED", None, None, _given(update, "delay"), None, None, None, False]
    for call in calls:
        events = (call.arrival, call.departure)
        sequence = _given(call, "stop_sequence")
        is_reassigned = sequence is not None and call.stop_time_properties.assigned_stop_id
        yield [
            *about,
            call.ScheduleRelationship.Name(call.schedule_relationship),
            sequence,
            None if is_reassigned else call.stop_id,
            *(_given(event, name) for event in events for name in ("delay", "time")),
            any(_given(event, "uncertainty") == 0 for event in events),
        ]


def _given(message: Any, name: str) -> int | None:
    return getattr(message, name) if message.HasField(name) else None
