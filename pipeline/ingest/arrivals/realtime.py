"""Archived GTFS-Realtime trip updates, as the same query that a table of arrivals gives."""

import csv
import gzip
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from syncline.basics.errors import InputError
from syncline.ingest.arrivals.tables import Source
from syncline.store.connection import Store, pattern_for


def is_realtime(head: bytes) -> bool:
    """Every message opens with its header, and that with its version."""
    return head[:1] == head[2:3] == b"\n" and head[3:4] < b"\n"


def realtime_source(store: Store, paths: list[Path]) -> Source:
    try:
        from google.protobuf.message import DecodeError
        from google.transit import gtfs_realtime_pb2 as realtime
    except ImportError:
        raise InputError(
            f"{paths[0]}: GTFS-Realtime needs the extra `realtime`: run `pip install gtfs-realtime-bindings`"
        ) from None
    with (updates := store.scratch / "updates.csv").open("w", encoding="utf-8", newline="") as file:
        writer, word = csv.writer(file), 0
        writer.writerow(range(12))
        for path in paths:
            try:
                data = path.read_bytes()
                message = realtime.FeedMessage.FromString(gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data)
            except (DecodeError, OSError, EOFError):
                store.warn(f"{path}: not a whole GTFS-Realtime message, so it is left out")
                continue
            for entity in (each for each in message.entity if each.HasField("trip_update")):
                word += 1
                writer.writerows(_rows(word, entity.trip_update, message.header.timestamp))
    store.run("ingest/realtime_calls", updates=pattern_for(updates))
    return Source("from realtime_calls", lists_trips=False)


def _rows(word: int, update: Any, header_s: int) -> Iterator[list[object]]:
    trip = update.trip
    about = [word, update.timestamp or header_s, trip.trip_id, trip.start_date, trip.start_time]
    if (
        status := trip.ScheduleRelationship.Name(trip.schedule_relationship)
    ) != "SCHEDULED" or not update.stop_time_update:
        yield [*about, status, None, None, _given(update, "delay"), None, None, None]
        return
    for call in update.stop_time_update:
        times = (_given(event, name) for event in (call.arrival, call.departure) for name in ("delay", "time"))
        yield [
            *about,
            call.ScheduleRelationship.Name(call.schedule_relationship),
            _given(call, "stop_sequence"),
            call.stop_id,
            *times,
        ]


def _given(message: Any, name: str) -> int | None:
    return getattr(message, name) if message.HasField(name) else None
