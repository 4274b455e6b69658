"""Holds a written feed against a Schedule by what it means: which trips run on each date, whatever their ids."""

import datetime as dt
from collections import defaultdict

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.dates import Span
from syncline.model.feed import Feed
from syncline.model.schedule import Schedule

_MIXER = np.uint64(0x9E3779B97F4A7C15)


def differing_dates(schedule: Schedule, span: Span, written: Feed) -> list[dt.date]:
    """Returns the dates on which the written feed has other trips than the schedule's, or outside its dates today's."""
    feed = schedule.feed
    today = Schedule.of(schedule.feed)
    if (written.calendar.first, written.calendar.last) != (feed.calendar.first, feed.calendar.last):
        return [written.calendar.first]
    hashes = hashes_of(schedule)
    todays_hashes = hashes_of(today)
    expected = _sums_by_date(feed, todays_hashes)
    for runs, dates in schedule.by_dates(span):
        expected[dates] += hashes[runs[schedule.is_running[runs]]].sum(keepdims=True)
        expected[dates] -= todays_hashes[runs[runs < len(feed)]].sum(keepdims=True)
    found = _sums_by_date(written, hashes_of(Schedule.of(written)))
    return [feed.calendar.date(day) for day in np.flatnonzero(expected != found)]


def _sums_by_date(feed: Feed, hashes: np.ndarray) -> np.ndarray:
    runs_of: dict[str, list[int]] = defaultdict(list)
    for run in np.flatnonzero(feed.is_own).tolist():
        runs_of[feed.service_id[run]].append(run)
    sums = np.zeros(len(feed.calendar.weekday), np.uint64)
    for service_id, runs in runs_of.items():
        sums[feed.calendar.dates_of(service_id)] += hashes[runs].sum(keepdims=True)
    return sums


def hashes_of(schedule: Schedule) -> np.ndarray:
    """Returns a hash of each run's route, block, stops and published times."""
    feed = schedule.feed
    calls = schedule.calls_of(np.arange(len(schedule)))
    template = calls["template"]
    is_published = feed.calls.is_published[feed.first_call[template] + calls["position"]]
    arrival_s = (calls["arrival_s"] + calls["arrival_shift_s"] - feed.zone_s[template]) * is_published
    departure_s = (calls["departure_s"] + calls["departure_shift_s"] - feed.zone_s[template]) * is_published
    by_call = _mixed(_of_texts(feed.stop_ids)[calls["stop"]], calls["position"], arrival_s, departure_s)
    by_run = np.add.reduceat(by_call, np.flatnonzero(calls["position"] == 0))
    return _mixed(by_run, _of_texts(feed.route_id)[schedule.template], _of_texts(schedule.block_id))


def _of_texts(texts: np.ndarray) -> Ints:
    return np.array([hash(text) for text in texts.tolist()])


def _mixed(*columns: np.ndarray) -> np.ndarray:
    mixed = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        mixed = (mixed + column.astype(np.uint64)) * _MIXER
        mixed ^= mixed >> np.uint64(29)
    return mixed
