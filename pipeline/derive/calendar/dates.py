"""Choosing the service dates. Only the feed's calendar counts, never today's date, so that a job repeats."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Container, Sequence
from statistics import median_high

from syncline.basics.errors import InputError, listing
from syncline.basics.times import day_type
from syncline.derive.calendar.zones import country_of, reconcile_zones, save_near_days
from syncline.settings.model import Settings
from syncline.store.connection import Store

FULL_SERVICE_SHARE = 0.8
WEDNESDAY = 2

Days = dict[dt.date, tuple[int, int]]  # Each date's timetable, and its number of runs.


def choose_dates(store: Store, settings: Settings) -> list[dt.date]:
    """Returns the dates given, or else typical ones among those that a change is for, if any of them has service."""
    span = settings.span
    days = _days(store, settings.dates, hoped=[span.starting] if span.starting else [])
    within = {
        date: day
        for date, day in days.items()
        if (span.starting or date) <= date <= (span.ending or date) and date.weekday() in span.weekdays
    }
    dates = list(settings.dates) or _typical_dates(store, within or days, 3 if settings.all_days else 1)
    return _chosen(store, days, dates)


def choose_rival_dates(store: Store, settings: Settings, today: list[dt.date]) -> list[dt.date]:
    """For a feed that is compared with today's: the dates given, else the same, else typical ones of their kind."""
    if settings.dates and len(settings.dates) != len(today):
        raise InputError(f"give --new-date once for each date that is compared: {', '.join(map(str, today))}")
    days = _days(store, settings.dates, today)
    dates = list(settings.dates or today)
    if not settings.dates and not days.keys() >= set(today):
        typical = {day_type(date): date for date in _typical_dates(store, days, 3)}
        dates = [date if date in days else typical.get(day_type(date), date) for date in today]
        for old, new in zip(today, dates, strict=True):
            if old != new:
                store.warn(f"the new feed has no service on {old}, so its {new:%A} {new} is taken; see --new-date")
    if len(set(dates)) < len(dates):
        raise InputError("two of the dates would be compared with the same new one; compare them one at a time")
    return _chosen(store, days, dates)


def _days(store: Store, wanted: Sequence[dt.date], hoped: Sequence[dt.date] = ()) -> Days:
    store.run("derive/service_days", dates=[str(date) for date in (*wanted, *hoped)])
    days = {date: (timetable, runs) for date, timetable, runs in store.query("derive/days").fetchall()}
    if not days:
        raise InputError("the feed has no service on any date; see calendar.txt and calendar_dates.txt")
    return _served_by_all(store, days, wanted) if store.value("derive/met_routes") else days


def _chosen(store: Store, days: Days, dates: list[dt.date]) -> list[dt.date]:
    for date in dates:
        if date not in days:
            closest = min(days, key=lambda day: abs(day - date))
            raise InputError(
                f"calendar.txt and calendar_dates.txt have no service on {date}; "
                f"the nearest date with service is {closest}"
            )
    reconcile_zones(store, dates)
    store.run("derive/day_runs", dates=[str(date) for date in dates])
    save_near_days(store, dates)
    return dates


def _served_by_all(store: Store, days: Days, wanted: Sequence[dt.date]) -> Days:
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
