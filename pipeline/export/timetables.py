"""The whole timetable of each changed line, with a sheet for each date and direction."""

from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from syncline.basics.words import day, line_name, time_of_day
from syncline.model.schedule import Schedule
from syncline.sheets.writing import AS_WRITTEN, LONGEST_TITLE, Page, sheet_title
from syncline.store.connection import Row, Store

BLOCK = "Block"
MOST_STOPS = 12
MOST_TIMEPOINTS = 24


def timetable_pages(store: Store, schedule: Schedule, proposals: Mapping[int, int], taken: set[str]) -> Iterator[Page]:
    """`taken` holds the titles of the other sheets, in lower case, and gains these."""
    trips = list(_trips(store, schedule, proposals))
    as_written = []
    has_dates = len({trip["service_date"] for trip in trips}) > 1
    taken.add(AS_WRITTEN.lower())
    for (date, line, _, towards), own in groupby(trips, itemgetter("service_date", "line", "direction", "towards")):
        taken.add((title := sheet_title(_title(f"{date:%a} " * has_dates + line, towards), taken)).lower())
        own_trips = list(own)
        header, *rows = _timetable(own_trips)
        heading = f"{day(date)}, {line_name(line)} to {towards}. Changed trips are shaded, and show their new times."
        changed = {(trip["trip_id"], time_of_day(trip["start_s"])) for trip in own_trips if trip["is_changed"]}
        marked = {index for index, row in enumerate(rows, start=2) if (row[0], row[2]) in changed}
        yield Page(title, [[heading], header, *rows], header_row=2, marked=marked)
        times = slice(2, -1 if header[-1] == BLOCK and any(trip["block"] for trip in own_trips) else None)
        as_written += [[title, row[0], *row[times]] for row in rows]
    if as_written:
        yield Page(AS_WRITTEN, as_written, is_hidden=True)


def _trips(store: Store, schedule: Schedule, proposals: Mapping[int, int]) -> Iterator[Row]:
    """Yields the trips of the changed lines on the planned dates, with their published times as the plan has them."""
    feed = schedule.feed
    template = schedule.template
    is_changed = schedule.is_changed
    changing = {(station, line): people for station, line, people in store.query("export/stations_changing").fetchall()}
    rank = np.argsort(store.arrays("export/lines_in_order")["line_number"])
    has_new_times = schedule.is_moved | schedule.is_added
    is_shown = np.isin(feed.line[template], feed.line[template[is_changed]])
    for date in store.column("record/dates"):
        runs = np.flatnonzero(is_shown & schedule.running_on(feed.calendar.day(date), is_changed))
        keys = schedule.start_s[runs], feed.direction[template[runs]], rank[feed.line[template[runs]]]
        for run in runs[np.lexsort(keys)].tolist():
            own = template[run]
            rows = feed.rows(template[run])
            line = int(feed.line[own])
            direction = int(feed.direction[own])
            times_s = schedule.times_s(run)
            leaves_s = [*times_s[1:-1:2].tolist(), int(times_s[-2])]
            is_timepoint = feed.calls.is_timepoint[rows].copy()
            is_timepoint[[0, -1]] = True
            calls = [
                {
                    "place": feed.station[stop],
                    "station": feed.station_names[stop],
                    "is_timepoint": is_timepoint[position],
                    "changing": changing.get((feed.stop_ids[feed.station[stop]], feed.lines[line])),
                    "time_s": leaves_s[position],
                }
                for position, stop in enumerate(feed.stops(own).tolist())
                if feed.calls.is_published[rows.start + position]
            ]
            trip_id, start_s = schedule.key(run)
            yield {
                "service_date": date,
                "line": feed.lines[line],
                "direction": direction,
                "towards": feed.towards[line, direction],
                "trip_id": trip_id,
                "start_s": start_s,
                "proposal": proposals.get(run),
                "shift_s": int(times_s[1]) - start_s,
                "is_changed": has_new_times[run],
                "block": schedule.block_id[run],
                "has_other_stops": not is_timepoint.all(),
                "calls": calls,
            }


def _title(line: str, towards: str) -> str:
    """A long name of a line gives way, so that the direction still shows."""
    direction = f" to {towards}"
    return line[: max(LONGEST_TITLE - len(direction), LONGEST_TITLE // 2)].rstrip() + direction


def _timetable(trips: list[Row]) -> Iterator[list[Any]]:
    calls = _calls_by_column(trips)
    shown = _main_columns(trips, calls)
    times = [{column: call["time_s"] for column, call in own.items()} for own in calls]
    names = {column: call["station"] for own in calls for column, call in own.items()}
    has_blocks = any(trip["block"] for trip in trips)
    stations = [names[column] for column in shown]
    yield ["Trip", "Proposal", "Today's start", "Minutes later", *stations, *([BLOCK] if has_blocks else [])]
    for index in _in_order_of_time(times):
        trip = trips[index]
        minutes = round(trip["shift_s"] / 60, 2) if trip["proposal"] else None
        cells = (time_of_day(times[index][column]) if column in times[index] else None for column in shown)
        block = [trip["block"] or None] if has_blocks else []
        yield [trip["trip_id"], trip["proposal"], time_of_day(trip["start_s"]), minutes, *cells, *block]


def _calls_by_column(trips: list[Row]) -> list[dict[int, Row]]:
    """Returns each trip's calls at timepoints. A loop has a column for each visit."""
    timepoints = {call["place"] for trip in trips for call in trip["calls"] if call["is_timepoint"]}
    calls = [[call for call in trip["calls"] if call["place"] in timepoints] for trip in trips]
    courses = [tuple(call["place"] for call in own) for own in calls]
    stations: list[str] = []
    for course in sorted(dict.fromkeys(courses), key=len, reverse=True):
        if _columns_of(course, stations) is None:
            steps = SequenceMatcher(None, stations, course, autojunk=False).get_opcodes()
            stations = [
                place
                for kind, start, end, own_start, own_end in steps
                for place in (*stations[start:end], *(() if kind == "equal" else course[own_start:own_end]))
            ]
    columns = {course: _columns_of(course, stations) or [] for course in set(courses)}
    return [dict(zip(columns[course], own, strict=True)) for course, own in zip(courses, calls, strict=True)]


def _columns_of(course: tuple[str, ...], stations: list[str]) -> list[int] | None:
    """Returns the columns that a course takes, as close together as they can be; or None if it does not fit."""
    found = []
    for start in (column for column, place in enumerate(stations) if course[:1] == (place,)):
        left = iter(range(start, len(stations)))
        columns = [next((column for column in left if stations[column] == place), -1) for place in course]
        if -1 not in columns:
            found.append(columns)
    return min(found, key=lambda columns: columns[-1] - columns[0], default=None)


def _in_order_of_time(times: list[dict[int, int]]) -> list[int]:
    """Puts each trip, the longest first, before the first that is later at a stop which they share."""
    order: list[int] = []

    def is_earlier(own: dict[int, int], other: dict[int, int]) -> bool:
        return next((own[column] < other[column] for column in own if column in other), False)

    for index in sorted(range(len(times)), key=lambda index: -len(times[index])):
        later = (place for place, other in enumerate(order) if is_earlier(times[index], times[other]))
        order.insert(next(later, len(order)), index)
    return order


def _main_columns(trips: list[Row], calls: list[dict[int, Row]]) -> list[int]:
    """Returns all timepoints; or if the agency marks none, the ends, the interchanges and some others between."""
    changing = {column: call["changing"] or 0 for own in calls for column, call in own.items()}
    used = sorted(changing)
    if len(used) <= (MOST_TIMEPOINTS if any(trip["has_other_stops"] for trip in trips) else MOST_STOPS):
        return used
    ends = {end(own) for own in calls if own for end in (min, max)}
    interchanges = sorted(filter(changing.get, used), key=lambda column: -changing[column])
    spaced = [used[index] for index in np.linspace(0, len(used) - 1, MOST_STOPS // 2).round().astype(int)]
    main = list(dict.fromkeys([*ends, *interchanges[: MOST_STOPS // 2], *spaced]))
    return sorted(main[: max(MOST_STOPS, len(ends))])
