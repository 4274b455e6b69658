"""The difference between a Schedule and today's feed, as trips of the feed to change, to drop and to copy.

A trip that changes on all of its dates is changed where it stands. One that changes only on some keeps its rows and
its id for the others, and has a successor under a new id. A run of a frequency-based trip that no longer has that
trip's running times or block becomes a trip of its own.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools
from syncline.basics.dates import Span
from syncline.basics.words import time_of_day
from syncline.model.duties import Successor
from syncline.model.edits import trip_ids, unused
from syncline.model.schedule import Schedule


class Version(NamedTuple):
    """A trip of the new feed, made from the rows of one of today's."""

    trip_id: str
    cells: dict[str, str]  # Those of trips.txt that differ.
    run: int | None = None  # The run whose times it has, if they are not today's.
    starts: dict[int, int] | None = None  # For frequencies.txt: the departures that it keeps, each with its shift.
    is_successor: bool = True  # Or else it is a further trip, for which no transfer was agreed.


@dataclass
class Rewriting:
    versions: dict[str, list[Version]] = field(default_factory=dict)  # By today's id. A trip with none is dropped.
    services: dict[str, Bools] = field(default_factory=dict)  # The dates of new services.
    successors: dict[int, Successor] = field(default_factory=dict)  # Of the runs that are cancelled, or have a new id.


class _Planner:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.feed = schedule.feed
        self.found = Rewriting()
        self.is_stretched = schedule.is_stretched
        self.is_reblocked = schedule.is_reblocked
        self.trip_ids = trip_ids(schedule)
        self.service_ids = self.feed.calendar.service_ids()
        self.made: dict[tuple[str, bytes], str] = {}
        self.frequency_runs: dict[str, list[int]] = defaultdict(list)
        for run in np.flatnonzero(self.feed.is_frequency).tolist():
            self.frequency_runs[self.feed.trip_id[run]].append(run)

    def change(self, trip_id: str, groups: list[tuple[list[int], Bools]]) -> None:
        """`groups` holds the trip's changed runs, by the dates on which they change."""
        calendar = self.feed.calendar
        service_id = self.feed.service_id[groups[0][0][0]]
        own = calendar.dates_of(service_id)
        parts = [(own, [run for runs, _ in groups for run in runs])]
        if any(dates is not own for _, dates in groups):
            kind = calendar.kinds(dates for _, dates in groups)
            # The dates on which nothing changes are of the lowest kind, so they come first and keep the id.
            firsts = np.flatnonzero(own)[np.unique(kind[own], return_index=True)[1]]
            changed = [[run for runs, dates in groups if dates[day] for run in runs] for day in firsts]
            parts = [(own & (kind == kind[day]), runs) for day, runs in zip(firsts, changed, strict=True)]
        versions: list[Version] = []
        self.found.versions[trip_id] = versions
        for number, (dates, runs) in enumerate(parts):
            cells = self.service_cell(service_id, dates)
            name = trip_id if number == 0 else unused(f"{trip_id}-{self.first_date(dates)}", self.trip_ids)
            if trip_id in self.frequency_runs:
                versions += self.by_frequency(trip_id, name, cells, set(runs))
            elif not runs:
                versions.append(Version(name, cells))
            elif self.schedule.is_running[runs[0]]:
                versions.append(Version(name, cells | self.block_cell(runs[0]), runs[0]))
            if runs and trip_id not in self.frequency_runs and (number or not self.schedule.is_running[runs[0]]):
                new_id = name if self.schedule.is_running[runs[0]] else None
                kept = versions[0].cells.get("service_id", "") if number else ""
                self.found.successors[runs[0]] = Successor(new_id, cells.get("service_id", ""), kept)

    def by_frequency(self, trip_id: str, name: str, cells: dict[str, str], changed: set[int]) -> list[Version]:
        schedule = self.schedule
        starts = {}
        listed = []
        for run in self.frequency_runs[trip_id]:
            start_s = int(self.feed.start_s[run])
            if run not in changed:
                starts[start_s] = 0
            elif not schedule.is_running[run]:
                continue
            elif self.is_stretched[run] or self.is_reblocked[run]:
                own_id = unused(f"{name}-{time_of_day(start_s).replace(':', '')}", self.trip_ids)
                listed.append(Version(own_id, cells | self.block_cell(run), run))
            else:
                starts[start_s] = int(schedule.shift_s[run])
        return [Version(name, cells, starts=starts), *listed] if starts else listed

    def add(self, run: int, dates: Bools) -> None:
        template = self.schedule.template[run]
        trip_id = self.feed.trip_id[template]
        if trip_id not in self.found.versions:
            runs = self.frequency_runs.get(trip_id, [])
            starts = dict.fromkeys(self.feed.start_s[runs].tolist(), 0) if runs else None
            self.found.versions[trip_id] = [Version(trip_id, {}, starts=starts)]
        cells = self.service_cell(self.feed.service_id[template], dates)
        if self.schedule.block_id[run] != self.feed.block_id[template]:
            cells["block_id"] = self.schedule.block_id[run]
        self.found.versions[trip_id].append(Version(self.schedule.key(run).trip_id, cells, run, is_successor=False))

    def block_cell(self, run: int) -> dict[str, str]:
        return {"block_id": self.schedule.block_id[run]} if self.is_reblocked[run] else {}

    def service_cell(self, service_id: str, dates: Bools) -> dict[str, str]:
        own = self.feed.calendar.dates_of(service_id)
        if dates is own or np.array_equal(dates, own):
            return {}
        key = (service_id, np.packbits(dates).tobytes())
        if key not in self.made:
            days = np.flatnonzero(dates)
            name = f"{service_id}-from-{self.first_date(dates)}"
            if days[0] == own.argmax():
                name = f"{service_id}-until-{self.feed.calendar.date(days[-1]):%Y%m%d}"
            self.made[key] = unused(name, self.service_ids)
            self.found.services[self.made[key]] = dates
        return {"service_id": self.made[key]}

    def first_date(self, dates: Bools) -> str:
        return f"{self.feed.calendar.date(int(dates.argmax())):%Y%m%d}"


def rewriting_of(schedule: Schedule, span: Span) -> Rewriting:
    planner = _Planner(schedule)
    feed = schedule.feed
    by_trip: dict[str, dict[int, tuple[list[int], Bools]]] = defaultdict(dict)
    added = []
    for group, (runs, dates) in enumerate(schedule.by_dates(span)):
        # A trip whose service has no dates at all is still changed where it stands.
        if dates.any() or dates is feed.calendar.dates_of(feed.service_id[schedule.template[runs[0]]]):
            added += [(run, dates) for run in runs[runs >= len(feed)].tolist()]
            for run in runs[runs < len(feed)].tolist():
                by_trip[feed.trip_id[run]].setdefault(group, ([], dates))[0].append(run)
    for trip_id in sorted(by_trip):
        planner.change(trip_id, list(by_trip[trip_id].values()))
    for run, dates in sorted(added, key=lambda each: each[0]):
        planner.add(run, dates)
    return planner.found
