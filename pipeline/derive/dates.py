"""Choosing the service dates. Only the feed's calendar counts, never today's date, so that a job repeats."""

import datetime as dt
from collections import Counter
from statistics import median_high

from syncline.clock import day_type
from syncline.errors import InputError
from syncline.settings.model import Settings
from syncline.store.connection import Store

FULL_SERVICE_SHARE = 0.8
WEDNESDAY = 2


def choose_dates(store: Store, settings: Settings) -> list[dt.date]:
    store.run("derive/service_days", dates=[str(date) for date in settings.dates])
    days = {date: (kind, runs) for date, kind, runs in store.execute("from day_kinds order by 1").fetchall()}
    if not days:
        raise InputError("the feed has no service on any date; see calendar.txt and calendar_dates.txt")
    for date in settings.dates:
        if date not in days:
            closest = min(days, key=lambda day: abs(day - date))
            raise InputError(
                f"calendar.txt and calendar_dates.txt have no service on {date}; "
                f"the nearest date with service is {closest}"
            )
    typical = [_typical(days, kind) for kind in ("weekday", "saturday", "sunday")]
    found = [date for date in typical if date]
    dates = list(settings.dates) or sorted(found if settings.all_days else found[:1])
    store.run("derive/day_runs", dates=[str(date) for date in dates])
    return dates


def _typical(days: dict[dt.date, tuple[dt.date, int]], wanted: str) -> dt.date | None:
    """The commonest timetable among the days with full service, on its first date that is nearest to midweek."""
    dates = [date for date in days if day_type(date) == wanted]
    if not dates:
        return None
    # A calendar may go on for months with a shuttle alone.
    most_runs = max(days[date][1] for date in dates)
    usual_runs = median_high(runs for date in dates if 2 * (runs := days[date][1]) >= most_runs)
    full = [date for date in dates if days[date][1] >= FULL_SERVICE_SHARE * usual_runs]
    uses = Counter(days[date] for date in full)
    return min(full, key=lambda date: (-uses[days[date]], -days[date][1], abs(date.weekday() - WEDNESDAY), date))
