"""The dates of a feed. A set of dates is a mask over all days from the calendar's first to its last."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Ints
from syncline.basics.dates import Span


class Weekly(NamedTuple):
    """A row of calendar.txt."""

    service_id: str
    weekdays: list[bool]  # From Monday on.
    start_date: dt.date
    end_date: dt.date


class Exceptional(NamedTuple):
    """A row of calendar_dates.txt."""

    service_id: str
    service_date: dt.date
    is_added: bool


class Calendar:
    def __init__(self, weekly: Iterable[Weekly], exceptions: Iterable[Exceptional]) -> None:
        self._weekly: dict[str, list[Weekly]] = defaultdict(list)
        self._exceptions: dict[str, list[Exceptional]] = defaultdict(list)
        ends = []
        for row in weekly:
            self._weekly[row.service_id].append(row)
            ends += [row.start_date, row.end_date]
        for exception in exceptions:
            self._exceptions[exception.service_id].append(exception)
            ends.append(exception.service_date)
        self.first = min(ends)
        self.last = max(ends)
        self.has_weeks = bool(self._weekly)
        self._dates: dict[str, Bools] = {}

    def service_ids(self) -> set[str]:
        return {*self._weekly, *self._exceptions}

    @cached_property
    def weekday(self) -> Ints:
        """Each day's place in its week, with 0 for Monday."""
        return (self.first.weekday() + np.arange(self.day(self.last) + 1)) % 7

    def day(self, date: dt.date) -> int:
        return (date - self.first).days

    def date(self, day: int | np.integer) -> dt.date:
        return self.first + dt.timedelta(days=int(day))

    def dates_of(self, service_id: str) -> Bools:
        if service_id not in self._dates:
            runs = np.zeros(len(self.weekday), bool)
            for row in self._weekly.get(service_id, ()):
                weekdays = tuple(day for day, runs_then in enumerate(row.weekdays) if runs_then)
                runs |= self.within(Span(row.start_date, row.end_date, weekdays))
            for exception in self._exceptions.get(service_id, ()):
                runs[self.day(exception.service_date)] = exception.is_added
            self._dates[service_id] = runs
        return self._dates[service_id]

    def within(self, span: Span) -> Bools:
        is_within = np.isin(self.weekday, span.weekdays)
        is_within[: max(self.day(span.starting or self.first), 0)] = False
        is_within[max(self.day(span.ending or self.last) + 1, 0) :] = False
        return is_within

    def kinds(self, masks: Iterable[Bools], coarser: Ints | None = None) -> Ints:
        """Numbers the days, so that two have the same number if each mask, and any `coarser`, treats them alike."""
        kind = np.zeros(len(self.weekday), np.int64) if coarser is None else coarser
        for mask in masks:
            kind = 2 * kind + mask
            is_used = np.bincount(kind) > 0
            kind = (np.cumsum(is_used) - 1)[kind]
        return kind

    def usual_weekdays(self, dates: Bools) -> tuple[tuple[int, ...], Ints]:
        """Returns the weekdays that most weeks of some dates have, and the days that are exceptions to that."""
        days = np.flatnonzero(dates)
        all_days = np.bincount(self.weekday[days[0] : days[-1] + 1], minlength=7)
        weekdays = tuple(np.flatnonzero(2 * np.bincount(self.weekday[days], minlength=7) > all_days).tolist())
        return weekdays, np.flatnonzero(dates != self.within(Span(self.date(days[0]), self.date(days[-1]), weekdays)))

    def as_rows(self, service_id: str, dates: Bools) -> tuple[Weekly | None, list[Exceptional]]:
        """Writes some dates as the feed writes its own: as usual weekdays with exceptions, or else one by one."""
        days = np.flatnonzero(dates)
        weekdays, odd_days = self.usual_weekdays(dates) if self.has_weeks else ((), days)
        weekly = Weekly(service_id, [day in weekdays for day in range(7)], self.date(days[0]), self.date(days[-1]))
        exceptions = [Exceptional(service_id, self.date(day), bool(dates[day])) for day in odd_days]
        return weekly if weekdays else None, exceptions
