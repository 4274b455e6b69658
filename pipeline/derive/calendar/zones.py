"""Time zones: one clock for all agencies of a feed, and the country that a zone lies in."""

import datetime as dt
from importlib.resources import files
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from syncline.basics.errors import InputError
from syncline.basics.times import DAY
from syncline.store.connection import Store

_UNKNOWN = (ZoneInfoNotFoundError, ValueError, OSError)


def reconcile_zones(store: Store, dates: list[dt.date]) -> None:
    """GTFS allows one zone in a feed, but merged feeds have several."""
    for zone, home in store.query("derive/other_zones").fetchall():
        try:
            seconds, *others = dict.fromkeys(ahead_s(home, date) - ahead_s(zone, date) for date in dates)
        except _UNKNOWN:
            store.warn(f"agency.txt: the time zone '{zone}' or '{home}' is unknown, so their times count as the same")
            continue
        if others:
            raise InputError(
                f"agency.txt: the time zones {zone} and {home} are not equally far apart on all of "
                f"{', '.join(map(str, dates))}; plan those dates one at a time"
            )
        if seconds:
            store.query("derive/time_zones", zone=zone, seconds=seconds)
            store.warn(f"agency.txt has several time zones; times of {zone} are compared on the clock of {home}")


def save_near_days(store: Store, dates: list[dt.date]) -> None:
    """When the clocks change, two service days are 23 or 25 hours apart."""
    zone = store.query("ingest/validity").fetchall()[0][2] or "UTC"

    def offset_s(date: dt.date, later: int) -> int:
        try:
            return DAY * later + ahead_s(zone, date) - ahead_s(zone, date + dt.timedelta(later))
        except (*_UNKNOWN, OverflowError):
            return DAY * later

    rows = ({"service_date": d, "later": n, "offset_s": offset_s(d, n)} for d in dates for n in (-1, 0, 1))
    store.insert_rows("derived.near_days", rows)


def ahead_s(zone: str, date: dt.date) -> int:
    """How far a service day's times are ahead of UTC. They count from twelve hours before noon."""
    offset = dt.datetime.combine(date, dt.time(12), ZoneInfo(zone)).utcoffset()
    return round(offset.total_seconds()) if offset else 0


def country_of(zone: str | None) -> str | None:
    lines = files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8").splitlines()
    return next((line[:2] for line in lines if line.split("\t")[2:3] == [zone]), None)
