"""The whole timetable of each changed line, with a sheet for each date and direction."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from syncline.basics.words import day, line_name, time_of_day
from syncline.sheets.writing import AS_WRITTEN, Page, sheet_title
from syncline.store.connection import Row, Store

MOST_STOPS, MOST_TIMEPOINTS = 12, 24


def timetable_pages(store: Store, plan_id: int, taken: set[str]) -> Iterator[Page]:
    """`taken` holds the titles of the other sheets, in lower case."""
    trips, as_written = store.rows("export/timetables", plan_id=plan_id), []
    has_dates, taken = len({trip["service_date"] for trip in trips}) > 1, {*taken, AS_WRITTEN.lower()}
    for (date, line, _, towards), own in groupby(trips, itemgetter("service_date", "line", "direction", "towards")):
        taken.add((title := sheet_title(f"{date:%a} " * has_dates + f"{line} to {towards}", taken)).lower())
        header, *rows = _timetable(list(own))
        heading = f"{day(date)}, {line_name(line)} to {towards}. Changed trips are shaded, and show their new times."
        marked = {index for index, row in enumerate(rows, start=2) if row[1]}
        yield Page(title, [[heading], header, *rows], header_row=2, marked=marked)
        as_written += [[title, trip_id, *cells] for trip_id, _, *cells in rows]
    if as_written:
        yield Page(AS_WRITTEN, as_written, is_hidden=True)


def _timetable(trips: list[Row]) -> Iterator[list[Any]]:
    places = _main_places(trips)
    times: list[dict[str, int]] = [{call["place"]: call["time_s"] for call in trip["calls"]} for trip in trips]
    busiest = Counter(place for own in times for place in own if place in places).most_common(1)[0][0]
    yield ["Trip", "Proposal", "Today's start", "Minutes later", *places.values()]
    for trip, own in sorted(
        zip(trips, times, strict=True), key=lambda each: each[1].get(busiest) or each[0]["start_s"]
    ):
        minutes = round(trip["shift_s"] / 60, 2) if trip["proposal"] else None
        cells = (time_of_day(own[place]) if place in own else None for place in places)
        yield [trip["trip_id"], trip["proposal"], time_of_day(trip["start_s"]), minutes, *cells]


def _main_places(trips: list[Row]) -> dict[str, str]:
    """With their names: the agency's timepoints; or if it marks none, the ends, the interchanges and others between."""
    order: list[str] = []
    calls = {call["place"]: call for trip in trips for call in trip["calls"] if call["is_timepoint"]}
    courses = dict.fromkeys(tuple(call["place"] for call in trip["calls"] if call["place"] in calls) for trip in trips)
    for course in sorted(courses, key=len, reverse=True):
        at = next((order.index(place) for place in course if place in order), len(order))
        for place in course:
            if place not in order:
                order.insert(at, place)
            at = order.index(place) + 1
    if len(order) > (MOST_TIMEPOINTS if any(trip["has_other_stops"] for trip in trips) else MOST_STOPS):
        ends = {place for course in courses for place in course[:1] + course[-1:]}
        changes = sorted(
            (place for place in order if calls[place]["changing"]), key=lambda place: -calls[place]["changing"]
        )
        spaced = [order[index] for index in np.linspace(0, len(order) - 1, MOST_STOPS // 2).round().astype(int)]
        main = list(dict.fromkeys([*ends, *changes[: MOST_STOPS // 2], *spaced]))[: max(MOST_STOPS, len(ends))]
        order = [place for place in order if place in main]
    return {place: calls[place]["station"] for place in order}
