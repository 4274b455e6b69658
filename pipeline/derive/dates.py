"""Choosing the service dates. Only the feed's calendar counts, never today's date, so that a job repeats."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Container
from statistics import median_high

from syncline.basics.errors import InputError, listing
from syncline.basics.times import day_type
from syncline.derive.zones import country_of, reconcile_zones
from syncline.settings.model import Settings
from syncline.store.connection import Store

FULL_SERVICE_SHARE = 0.8
WEDNESDAY = 2

Days = dict[dt.date, tuple[int, int]]  # Each date's timetable, and its number of runs.


def choose_dates(store: Store, settings: Settings) -> list[dt.date]:
    store.run("derive/service_days", dates=[str(date) for date in settings.dates])
    rows = store.query("derive/days").fetchall()
    days = {date: (timetable, runs) for date, timetable, runs in rows}
    if not days:
        raise InputError("the feed has no service on any date; see calendar.txt and calendar_dates.txt")
    if settings.meet:
        days = _served_by_all(store, days, settings.dates)
    for date in settings.dates:
        if date not in days:
            closest = min(days, key=lambda day: abs(day - date))
            raise InputError(
                f"calendar.txt and calendar_dates.txt have no service on {date}; "
                f"the nearest date with service is {closest}"
            )
    dates = list(settings.dates) or _typical_dates(store, days, 3 if settings.all_days else 1)
    reconcile_zones(store, dates[0])
    store.run("derive/day_runs", dates=[str(date) for date in dates])
    return dates


def _served_by_all(store: Store, days: Days, wanted: tuple[dt.date, ...]) -> Days:
    served = {name: set(filter(None, dates)) for name, dates in store.query("derive/operator_dates").fetchall()}
    common = set.intersection(*served.values())
    if not common or not common.issuperset(wanted):
        spans = [
            f"{name or 'your feed'}: {f'{min(dates)} to {max(dates)}' if dates else 'no dates'}"
            for name, dates in served.items()
        ]
        raise InputError(
            listing(f"the feeds do not all have service on {min(set(wanted) - common, default='any one date')}:", spans)
        )
    return {date: day for date, day in days.items() if date in common}


def _typical_dates(store: Store, days: Days, most: int) -> list[dt.date]:
    first, last, zone = store.query("ingest/validity").fetchall()[0]
    valid = {date: day for date, day in days.items() if (first or date) <= date <= (last or date)} or days
    by_kind = ([date for date in valid if day_type(date) == kind] for kind in ("weekday", "saturday", "sunday"))
    is_holiday = _holidays(zone)
    return sorted([_typical(dates, days, is_holiday) for dates in by_kind if dates][:most])


def _typical(dates: list[dt.date], days: Days, is_holiday: Callable[[dt.date], bool]) -> dt.date:
    """The commonest timetable among the days with full service, on its first date that is nearest to midweek."""
    # A calendar may go on for months with a shuttle alone.
    most_runs = max(days[date][1] for date in dates)
    usual_runs = median_high(runs for date in dates if 2 * (runs := days[date][1]) >= most_runs)
    full = [date for date in dates if days[date][1] >= FULL_SERVICE_SHARE * usual_runs]
    uses = Counter(days[date] for date in full)
    full.sort(key=lambda date: (-uses[days[date]], -days[date][1], abs(date.weekday() - WEDNESDAY), date))
    return next((date for date in full if not is_holiday(date)), full[0])


def _holidays(zone: str | None) -> Callable[[dt.date], bool]:
    """Those of the feed's country, and the days from Christmas Eve to New Year's Day."""
    import holidays  # A job with a date starts faster without it.

    try:
        public: Container[dt.date] = holidays.country_holidays(country_of(zone) or "")
    except (NotImplementedError, TypeError):
        public = ()
    return lambda date: date in public or not (1, 1) < (date.month, date.day) < (12, 24)
