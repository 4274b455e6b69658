"""The part of a summary that says on which dates a plan changes anything, and what service it takes away."""

from collections.abc import Sequence

import numpy as np

from syncline.basics.arrays import Bools
from syncline.basics.dates import Span, weekdays_text
from syncline.basics.times import HOUR
from syncline.basics.words import counted, listed
from syncline.evaluate.rules.broken import Broken
from syncline.model.calendar import Calendar
from syncline.model.schedule import Schedule
from syncline.record.duties import NewTrip, affected_duties
from syncline.store.connection import Row, Store

YEAR = 365
MOST_DATES_NAMED = 6
UNCHECKED = (
    "for added trips, these rules are not checked: platforms that lines share, even gaps with other routes, and the "
    "clock face"
)
UNCHECKED_ON_RAILS = "; nor is overtaking between the stops of a faster train"


def span_summary(
    store: Store, schedule: Schedule, span: Span, broken: Sequence[Broken], found: Row, cost_per_hour: float | None
) -> Row:
    """`found` is the comparison for the planned dates."""
    feed = schedule.feed
    changed = np.zeros(len(feed.calendar.weekday), bool)
    more_s = np.zeros(len(changed))
    last = feed.first_call + feed.size - 1
    running_s = feed.calls.arrival_s[last][schedule.template]
    planned_s = (running_s + schedule.end_shift_s - schedule.shift_s) * schedule.is_running
    todays_s = running_s * ~schedule.is_added
    change_s = planned_s - todays_s
    for runs, dates in schedule.by_dates(span):
        changed |= dates
        more_s[dates] += change_s[runs].sum()
    added = schedule.template[schedule.is_added & schedule.is_running]
    if len(added):
        store.warn(UNCHECKED + (UNCHECKED_ON_RAILS if schedule.feed.on_track[added].any() else ""))
    if schedule.is_changed.any() and not changed.any():
        store.warn("no date changes: the edited trips run on none of the dates and days that were chosen")
    elif (schedule.is_moved | schedule.is_added_or_cancelled).any() and _is_unchanged(found["trips"]):
        store.warn("the edits change no trip of the date that the figures are for; choose one of theirs with --date")
    return {
        "dates_changed": _dates(feed.calendar, changed),
        "service_lost": [{"rule": each.rule, "detail": each.what} for each in broken if not each.is_refused],
        "yearly": _yearly(feed.calendar, changed, more_s, cost_per_hour) if cost_per_hour is not None else None,
        "duties_affected": _duties(store, schedule),
    }


def dates_changed(schedule: Schedule, span: Span) -> Row:
    calendar = schedule.feed.calendar
    changed = np.zeros(len(calendar.weekday), bool)
    for _, dates in schedule.by_dates(span):
        changed |= dates
    return _dates(calendar, changed)


def _is_unchanged(trips: Row) -> bool:
    return trips["unchanged"] == trips["before"] == trips["after"]


def _dates(calendar: Calendar, dates: Bools) -> Row:
    days = np.flatnonzero(dates)
    if not len(days):
        return {"count": 0, "first": None, "last": None, "text": "No date changes."}
    first = str(calendar.date(days[0]))
    last = str(calendar.date(days[-1]))
    weekdays, odd_days = calendar.usual_weekdays(dates)
    text = listed([str(calendar.date(day)) for day in days], MOST_DATES_NAMED)
    if len(days) > MOST_DATES_NAMED and weekdays:
        text = f"{weekdays_text(weekdays)} from {first} to {last}"
        for words, own in (("but not", odd_days[~dates[odd_days]]), ("and also", odd_days[dates[odd_days]])):
            if len(own):
                text += f", {words} {listed([str(calendar.date(day)) for day in own], MOST_DATES_NAMED)}"
    return {"count": len(days), "first": first, "last": last, "text": f"{counted(len(days), 'date')}: {text}."}


def _yearly(calendar: Calendar, changed: Bools, more_s: np.ndarray, cost_per_hour: float) -> Row:
    """The year from the first date that changes. Where the calendar ends sooner, its days stand for the rest."""
    first = int(changed.argmax())
    known_s = more_s[first : first + YEAR]
    goes_on = len(known_s) < YEAR and changed[-7:].any()
    hours = float(known_s.sum()) / HOUR * (YEAR / len(known_s) if goes_on else 1)
    return {
        "service_hours_change": round(hours, 1),
        "cost_change": round(hours * cost_per_hour),
        "from": str(calendar.date(first)),
        "days_in_calendar": len(known_s),
        "is_extended": bool(goes_on),
    }


def _duties(store: Store, schedule: Schedule) -> list[Row]:
    if not schedule.is_added_or_cancelled.any():
        return []
    cancelled = np.flatnonzero(~schedule.is_running & ~schedule.is_added).tolist()
    new_trips = [
        NewTrip(key.trip_id, int(schedule.template[run]), schedule.block_id[run], int(schedule.start_s[run]))
        for key, run in schedule.added.items()
        if schedule.is_running[run]
    ]
    changed = np.flatnonzero(schedule.is_moved | schedule.is_reblocked).tolist()
    return affected_duties(store, cancelled, changed, new_trips)
