"""Time zones: one clock for all agencies of a feed, and the country that a zone lies in."""

import datetime as dt
from importlib.resources import files
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from syncline.store.connection import Store


def reconcile_zones(store: Store, date: dt.date) -> None:
    """GTFS allows one zone in a feed, but merged feeds have several."""
    for zone, home in store.query("derive/other_zones").fetchall():
        try:
            seconds = ahead_s(home, date) - ahead_s(zone, date)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            store.warn(f"agency.txt: the time zone '{zone}' or '{home}' is unknown, so their times count as the same")
            continue
        if seconds:
            store.query("derive/time_zones", zone=zone, seconds=seconds)
            store.warn(f"agency.txt has several time zones; times of {zone} are compared on the clock of {home}")


def ahead_s(zone: str, date: dt.date) -> int:
    """How far a service day's times are ahead of UTC. They count from twelve hours before noon."""
    offset = dt.datetime.combine(date, dt.time(12), ZoneInfo(zone)).utcoffset()
    return round(offset.total_seconds()) if offset else 0


def country_of(zone: str | None) -> str | None:
    lines = files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8").splitlines()
    return next((line[:2] for line in lines if line.split("\t")[2:3] == [zone]), None)
