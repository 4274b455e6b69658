"""Changes to a line over some hours. Each is a function that gives edits."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from syncline.basics.arrays import Bools, Ints
from syncline.basics.dates import EVERY_DAY
from syncline.basics.errors import InputError
from syncline.basics.names import folded
from syncline.basics.times import period_text
from syncline.basics.words import counted, day, duration, line_name, listed, time_of_day
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.offsets import free_offsets_s
from syncline.model.edits import Add, Cancel, Edit, RunningTimes, Step, new_trip, trip_ids
from syncline.model.schedule import Like, Schedule, dates_like, like_on
from syncline.model.series import Series, Way
from syncline.store.connection import Row

MOST_STOPS_NAMED = 4


class Headway(NamedTuple):
    line: str
    direction: str  # Both if empty.
    start_s: int
    end_s: int
    headway_s: int
    first_s: int | None = None  # The offset is free without it.
    template: int | None = None
    place: str = ""  # Where it was written.


def with_headways(
    draft: Draft, headways: Sequence[Headway], spoken_for: Mapping[int, str] | None = None
) -> tuple[Draft, list[Row]]:
    """Returns the draft with a step for each headway, and what each came to.

    `spoken_for` holds the runs that other rows of the same table have changed, with their places.
    """
    series = [_series(draft, headway) for headway in headways]
    _refuse_overlaps(draft, headways, series)
    offsets_s = {
        number: headway.first_s - headway.start_s
        for number, headway in enumerate(headways)
        if headway.first_s is not None
    }
    rows = {}
    for is_free in (False, True):
        numbers = [number for number, headway in enumerate(headways) if (headway.first_s is None) == is_free]
        if is_free and numbers:
            offsets_s |= zip(numbers, free_offsets_s(draft, [series[number] for number in numbers]), strict=True)
        for number in numbers:
            draft, rows[number] = _built(draft, headways[number], series[number], offsets_s[number], spoken_for or {})
    return draft, [row for _, row in sorted(rows.items())]


def line_running_times(
    draft: Draft, line: str, direction: str, start_s: int, end_s: int, from_stop: str, to_stop: str, seconds: int
) -> list[Edit]:
    """Sets the time between two stops for the line's trips that start in some hours of the draft's date.

    Their copies on other dates change with them. A ValueError says what cannot be found.
    """
    schedule = draft.edited
    trips = draft.trips
    for stop in (from_stop, to_stop):
        trips.stops.find(stop)
    starts_s = schedule.start_s
    is_meant = _on_its_date(draft) & (starts_s >= start_s) & (starts_s < end_s)
    edits: list[Edit] = []
    for runs in _directions(draft, line, direction):
        for run in runs[is_meant[runs]].tolist():
            try:
                first, last = trips.section(run, from_stop, to_stop)
            except ValueError:
                continue  # It goes the other way, or is a branch.
            if run not in draft.locked:
                edits.append(RunningTimes.over(schedule, run, first, last, seconds))
    if not edits:
        hours = f" that starts {period_text(start_s, end_s)}" if start_s else ""
        raise ValueError(
            f"{line_name(line)} has no unlocked trip{hours} from '{from_stop}' to '{to_stop}' on {day(_date(draft))}"
        )
    return [edit for edit in with_copies(schedule, edits, None) if schedule.run_of(edit.trip) not in draft.locked]


def with_copies(schedule: Schedule, edits: Iterable[Edit], like: Like | None) -> list[Edit]:
    """Repeats edits for the same trips under other services. With `like`, trips are added and cancelled only then."""
    feed = schedule.feed
    taken = trip_ids(schedule)
    edits = list(edits)
    taken |= {edit.trip.trip_id for edit in edits}
    dates = dates_like(feed, like) if like else np.ones(len(feed.calendar.weekday), bool)
    copies = feed.copies[schedule.template]
    starts_s = schedule.start_s
    found: dict[Edit, None] = {}
    for edit in edits:
        if like and isinstance(edit, Add | Cancel):
            edit = replace(edit, only_like=like)
        found[edit] = None
        if (run := schedule.run_of(edit.template if isinstance(edit, Add) else edit.trip)) is None:
            continue
        is_covered = feed.calendar.dates_of(feed.service_id[schedule.template[run]])
        for copy in np.flatnonzero(
            (copies == copies[run]) & (starts_s == starts_s[run]) & schedule.is_running
        ).tolist():
            own = feed.calendar.dates_of(feed.service_id[schedule.template[copy]])
            if (own & dates).any() and not (own & is_covered).any():
                if isinstance(edit, Add):
                    is_covered = is_covered | own
                    found[new_trip(schedule, copy, edit.trip.start_s, taken, like)] = None
                else:
                    found[replace(edit, trip=schedule.key(copy))] = None
    # A trip is copied before it is cancelled or changed, whichever service it is of.
    return sorted(found, key=lambda edit: not isinstance(edit, Add))


def _date(draft: Draft) -> dt.date:
    return next((date for date in draft.base.dates if date.weekday() in draft.span.weekdays), draft.base.dates[0])


def _on_its_date(draft: Draft) -> Bools:
    schedule = draft.edited
    date = _date(draft)
    in_force = draft.base.overlay(schedule, draft.span).in_force[draft.base.dates.index(date)]
    return schedule.running_on(schedule.feed.calendar.day(date), in_force)


def _directions(draft: Draft, line: str, direction: str) -> list[Ints]:
    """Returns the runs of each direction that is meant, which is named by its id or by where it heads."""
    feed = draft.edited.feed
    template = draft.edited.template
    name, *others = sorted(draft.base.derivation.network.find_lines(line))
    if others:
        raise ValueError(f"'{line}' could be {listed([name, *others])}; name one of those")
    number = feed.lines.index(name)
    ends = {own: end for (each, own), end in sorted(feed.towards.items()) if each == number}
    wanted = folded(direction.removeprefix("to "))
    exact = [own for own, end in ends.items() if wanted in (str(own), folded(end))]
    chosen = exact or [own for own, end in ends.items() if not wanted.isdecimal() and wanted in folded(end)]
    if direction and len(chosen) != 1:
        known = " or ".join(f"{own} ('{end}')" for own, end in ends.items())
        raise ValueError(f"'{direction}' is not one direction of {line_name(name)}; write {known}")
    if not feed.is_own[feed.line == number].any():
        raise ValueError(f"{line_name(name)} has no trips of your own")
    return [np.flatnonzero((feed.line[template] == number) & (feed.direction[template] == own)) for own in chosen]


def _series(draft: Draft, headway: Headway) -> Series:
    try:
        return _checked_series(draft, headway)
    except ValueError as error:
        raise InputError(f"{headway.place}: {error}".removeprefix(": ")) from None


def _checked_series(draft: Draft, headway: Headway) -> Series:
    schedule = draft.edited
    settings = draft.base.settings
    date = _date(draft)
    line, direction, start_s, end_s, headway_s, first_s, template, _ = headway
    if headway_s <= 0:
        raise ValueError("a headway must be more than zero; to take trips away, cancel them")
    if first_s is not None and not start_s <= first_s < end_s:
        raise ValueError(f"the first departure {time_of_day(first_s)} is not within {period_text(start_s, end_s)}")
    if date.weekday() not in draft.span.weekdays:
        raise ValueError(f"{day(date)} is none of the days that change; choose one of those as the date")
    runs_then = _on_its_date(draft)
    starts_s = schedule.start_s
    directions = [own for runs in _directions(draft, line, direction) if len(own := runs[runs_then[runs]])]
    if not directions:
        raise ValueError(f"{line_name(line)} has no such trip on {day(date)}; choose a date on which it runs")
    trips = len(directions) * math.ceil((end_s - start_s) / headway_s)
    if trips > (most := settings.service.most_added_trips):
        raise ValueError(f"that is {trips:,} trips, above the limit of {most:,}; see service.most_added_trips")
    todays = np.concatenate(directions)
    if template is not None:
        alike = todays[
            schedule.feed.trip_id[schedule.template[todays]] == schedule.feed.trip_id[schedule.template[template]]
        ]
        if template not in todays and not len(alike):
            raise ValueError(f"{schedule.name(template)} is not of that line and direction on {day(date)}")
        template = template if template in todays else int(alike[0])
    ways = tuple(
        Way(
            schedule,
            runs[np.argsort(starts_s[runs], kind="stable")],
            start_s,
            end_s,
            template if template in runs else None,
        )
        for runs in directions
    )
    rules = draft.base.derivation.problem.trips[0].rules
    own_s = rules.recovery_by_line.get(_line_of(ways[0]))
    usual_s = (max(rules.least_recovery_s, math.ceil(rules.recovery_share * way.travel_s)) for way in ways)
    return Series(ways, headway_s, tuple(each if own_s is None else own_s for each in usual_s))


def _line_of(way: Way) -> str:
    feed = way.schedule.feed
    return feed.lines[feed.line[way.schedule.template[way.runs[0]]]]


def _refuse_overlaps(draft: Draft, headways: Sequence[Headway], series: Sequence[Series]) -> None:
    for (one, own), (other, others) in combinations(zip(headways, series, strict=True), 2):
        is_same_way = any(a.runs[0] == b.runs[0] for a in own.ways for b in others.ways)
        if is_same_way and one.start_s < other.end_s and other.start_s < one.end_s:
            hours = period_text(max(one.start_s, other.start_s), min(one.end_s, other.end_s))
            name = line_name(_line_of(own.ways[0]))
            raise InputError(f"{one.place} and {other.place} both give {name} a headway for {hours}; keep one")


def _built(
    draft: Draft, headway: Headway, series: Series, offset_s: int, spoken_for: Mapping[int, str]
) -> tuple[Draft, Row]:
    schedule = draft.edited
    feed = draft.edited.feed
    starts_s = series.starts_s(offset_s, keeps_edges=headway.first_s is None)
    taken = trip_ids(schedule)
    edits = []
    staying = []
    for way, wanted_s in zip(series.ways, starts_s, strict=True):
        own, runs = way.edits(wanted_s, taken)
        edits += own
        staying += runs
        _refuse_contradictions(schedule, headway, way, wanted_s, runs, spoken_for)
    # Days that were named are meant even where the line has other trips outside these hours.
    hours = () if draft.span.weekdays == EVERY_DAY else (headway.start_s, headway.end_s)
    like = like_on(feed, feed.lines.index(_line_of(series.ways[0])), feed.calendar.day(_date(draft)), *hours)
    row = _described(series, headway, starts_s, edits, staying)
    step = Step(row["label"], tuple(with_copies(schedule, edits, like)), stands_alone=True)
    return draft.with_step(step, [headway.place] * len(step.edits) if headway.place else ()), row


def _refuse_contradictions(
    schedule: Schedule, headway: Headway, way: Way, wanted_s: Ints, staying: list[int], spoken_for: Mapping[int, str]
) -> None:
    feed = schedule.feed
    own = schedule.template[way.main[0]]
    for run, place in spoken_for.items():
        is_replaced = run in way.inside and run not in staying
        is_alike = feed.pattern[schedule.template[run]] == feed.pattern[own]
        is_alike &= feed.service_id[schedule.template[run]] == feed.service_id[own]
        if is_replaced or (is_alike and not schedule.is_running[run] and schedule.start_s[run] in wanted_s):
            raise InputError(f"{place} changes {schedule.name(run)}, and {headway.place} undoes that; keep one")


def _described(series: Series, headway: Headway, starts_s: list[Ints], edits: list[Edit], staying: list[int]) -> Row:
    out = series.ways[0]
    feed = series.ways[0].schedule.feed
    ends = [feed.station_names[way.stations[-1]] for way in series.ways]
    name = line_name(_line_of(out)) + (f" to {ends[0]}" if headway.direction else "")
    todays_s = out.todays_headway_s
    instead = f", not {duration(todays_s)}," if todays_s not in (None, series.headway_s) and todays_s else ""
    hours = f"from {time_of_day(headway.start_s)} to {time_of_day(headway.end_s)}"
    label = f"{name[0].upper()}{name[1:]}: every {duration(series.headway_s)}{instead} {hours}"
    firsts = [f"{time_of_day(own_s[0])} to {end}" for own_s, end in zip(starts_s, ends, strict=True) if len(own_s)]
    added = sum(isinstance(edit, Add) for edit in edits)
    chosen = ", which is the best offset that was found" if headway.first_s is None else ""
    sentences = [
        f"{label}.",
        f"The first {'leaves' if len(firsts) == 1 else 'leave'} at {listed(firsts)}{chosen}.",
        f"{counted(added, 'trip')} added, {len(edits) - added:,} cancelled and {len(staying):,} kept.",
    ]
    round_trip_s = None
    if (vehicles := series.vehicles) is not None:
        is_loop = out.stations[0] == out.stations[-1]
        round_trip_s = vehicles * series.headway_s // (len(series.ways) if is_loop else 1)
        needed = counted(vehicles, "vehicle")
        sentences.append(f"A round trip takes {duration(round_trip_s)} with recovery, so {needed} in these hours.")
    others = [
        (way, run)
        for way in series.ways
        for run in way.inside.tolist()
        if run not in staying and not np.array_equal(way.stations_of(run), way.stations)
    ]
    if others:
        unserved = {
            feed.station_names[stop] for way, run in others for stop in np.setdiff1d(way.stations_of(run), way.stations)
        }
        lost = f", which does not call at {listed(sorted(unserved), MOST_STOPS_NAMED)}," if unserved else ""
        sentences.append(f"The main pattern{lost} replaces {counted(len(others), 'trip')} of branches and short turns.")
    return {
        "line": _line_of(out),
        "towards": ends,
        "hours": period_text(headway.start_s, headway.end_s),
        "headway_s": series.headway_s,
        "first_departures": [time_of_day(own_s[0]) if len(own_s) else None for own_s in starts_s],
        "offset_is_chosen": headway.first_s is None,
        "added": added,
        "cancelled": len(edits) - added,
        "kept": len(staying),
        "other_patterns_replaced": len(others),
        "round_trip_s": round_trip_s,
        "vehicles": vehicles,
        "label": label,
        "sentence": " ".join(sentences),
    }
