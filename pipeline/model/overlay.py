"""Lays a Schedule over what was derived from today's feed, without deriving anything again.

Today's rows stay in their order, less those of cancelled runs. An added run gets a copy of its template's rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from syncline.basics.arrays import Bools, Ints, grouped, in_order, ranges
from syncline.model.limits import Limits
from syncline.model.measured import MeasuredDays
from syncline.model.problem import Departures, Problem, Sections
from syncline.model.schedule import Schedule
from syncline.model.timetable import CLOSED, Hops, Published, Timetable, Ways
from syncline.model.transfers import Batches, OnwardCalls, Transfers
from syncline.model.trips import Duties, Trips

T = TypeVar("T", Batches, OnwardCalls, Departures, Sections, Trips)


class Counted(NamedTuple):
    """What a Problem lacks to share its counts among other feeders, and to find its departures along a trip."""

    count_id: Ints  # By the number of a batch: the count of which it is an equal share, and that count's hours.
    start_s: Ints
    end_s: Ints
    platform_stop: Ints


@dataclass(frozen=True, eq=False)
class Overlay:
    today: Problem
    counted: Counted
    schedule: Schedule
    driven: Schedule  # The same with the times that vehicles will keep, which differ where lateness is measured.
    in_force: Bools  # By planned date and run: whether the run is then as the schedule has it, or else as today.

    def timetables(self, today: Sequence[Timetable]) -> list[Timetable]:
        return [self._timetable(day, timetable) for day, timetable in enumerate(today)]

    def problem(self, limits: Limits) -> Problem:
        """`limits` are what the schedule leaves of today's, between today's sections."""
        return replace(
            self.today,
            sections=self._sections(),
            limits=replace(limits, first=self._renumbered(limits.first), second=self._renumbered(limits.second)),
            transfers=Transfers(self._batches(), self._onward_calls(), self.today.transfers.longest_wait_s),
            departures=self._departures(),
            timetables=tuple(self.timetables(self.today.timetables)),
            trips=self.trips,
        )

    @cached_property
    def trips(self) -> tuple[Trips, ...]:
        return tuple(self._trips(day, trips) for day, trips in enumerate(self.today.trips))

    @cached_property
    def _added(self) -> Ints:
        return np.flatnonzero(self.schedule.is_added)

    @cached_property
    def _runs_then(self) -> Bools:
        """Whether each run operates on each planned date, by date and run."""
        return np.where(self.in_force, self.schedule.is_running, ~self.schedule.is_added)

    def _rows(self, day: Ints | int, run: Ints) -> tuple[Ints, Ints]:
        """For a table with these dates and runs: the rows that the schedule's table is made of, and the run of each."""
        day = np.broadcast_to(day, len(run))
        source = np.arange(len(run))
        new_run = run
        if len(self._added):
            templates = self.schedule.template[self._added]
            copied = np.flatnonzero(np.isin(run, templates))
            order, firsts = grouped(run[copied], len(self.schedule))
            sizes = np.diff(firsts)[templates]
            source = np.append(source, copied[order[ranges(firsts[templates], sizes)]])
            new_run = np.append(run, np.repeat(self._added, sizes))
        is_kept = self._runs_then[day[source], new_run]
        return source[is_kept], new_run[is_kept]

    def _moves_s(self, schedule: Schedule, day: Ints | int, run: Ints, event: Ints) -> Ints:
        return schedule.event_shifts_s(run, event) * self.in_force[day, run]

    def _positions(self, run: Ints, stop: Ints, time_s: Ints) -> Ints:
        """Finds calls along their runs, but only on those runs where that matters."""
        position = np.zeros(len(run), np.int64)
        own = np.flatnonzero(self.schedule.is_stretched[run])
        if len(own):
            position[own] = self.schedule.feed.positions_at(self.schedule.template[run[own]], stop[own], time_s[own])
        return position

    def _renumbered(self, section: Ints) -> Ints:
        """A run's first section bears the run's number, so added runs push the later sections and the clock up."""
        return section + len(self._added) * (section >= len(self.schedule.feed))

    def _section(self, section: Ints, run: Ints) -> Ints:
        return np.where(run >= len(self.schedule.feed), run, self._renumbered(section))

    def _timetable(self, day: int, today: Timetable) -> Timetable:
        hops = today.hops
        published = today.published
        schedule = self.schedule
        source, run = self._rows(day, published.run)
        firsts = np.flatnonzero(np.roll(~hops.goes_on, 1))
        position = (np.arange(len(hops.call)) - np.repeat(firsts, np.diff(firsts, append=len(hops.call))))[source]
        last = schedule.feed.size[schedule.template[run]] - 1
        is_added = run >= len(schedule.feed)
        # A hop beyond the last call takes seated riders to the vehicle's next trip, which a new trip does not have.
        kept = np.flatnonzero(~is_added | (position < last))
        source = source[kept]
        run = run[kept]
        position = position[kept]
        last = last[kept]
        is_added = is_added[kept]
        leaves = 2 * position + 1
        arrives = np.minimum(leaves + 1, 2 * last + 1)
        new_hop = np.full(len(hops.call) + 1, -1)  # The last entry stands for no hop.
        new_hop[source[~is_added]] = np.flatnonzero(~is_added)
        goes_on = hops.goes_on[source] & (~is_added | (position < last - 1))
        template = schedule.template
        return replace(
            today,
            runs=today.runs._replace(
                trip_id=self._trip_ids, line=today.runs.line[template], direction=today.runs.direction[template]
            ),
            hops=Hops._make(column[source] for column in hops)._replace(
                section=self._section(hops.section[source], run),
                departure_s=hops.departure_s[source] + self._moves_s(self.driven, day, run, leaves),
                arrival_s=hops.arrival_s[source] + self._moves_s(self.driven, day, run, arrives),
                goes_on=goes_on,
            ),
            published=Published._make(column[source] for column in published)._replace(
                run=run,
                departure_s=published.departure_s[source] + self._moves_s(schedule, day, run, leaves),
                arrival_s=published.arrival_s[source] + self._moves_s(schedule, day, run, arrives),
            ),
            ways=_ways(today.ways, new_hop, len(source)),
            measured=today.measured and self._measured(today.measured, source, run, new_hop, goes_on),
        )

    def _measured(self, today: MeasuredDays, source: Ints, run: Ints, new_hop: Ints, goes_on: Bools) -> MeasuredDays:
        """A trip hands its lateness on only to the trip that its vehicle works next today too."""
        previous = new_hop[today.previous[source]]
        block_id = self.schedule.block_id
        return replace(
            today,
            late_s=today.late_s[:, source],
            due_s=today.due_s[source],
            goes_on=goes_on,
            leaves_a_timepoint=today.leaves_a_timepoint[source],
            previous=np.where(self.schedule.is_added[run] | (block_id[run] != block_id[run[previous]]), -1, previous),
        )

    @cached_property
    def _trip_ids(self) -> np.ndarray:
        added = np.array([trip.trip_id for trip in self.schedule.added], object)
        return np.append(self.schedule.feed.trip_id, added)

    def _trips(self, day: int, today: Trips) -> Trips:
        schedule = self.schedule
        run_of = self.today.sections.run
        source, run = self._rows(day, today.first_section)
        start_shift_s = schedule.shift_s * self.in_force[day]
        end_shift_s = schedule.end_shift_s * self.in_force[day]
        is_added = schedule.is_added[run]
        new_row = np.full(len(today.start_s) + 1, -1)
        new_row[source[~is_added]] = np.flatnonzero(~is_added)
        first, last, spread_s = today.duties
        is_stretched = schedule.is_stretched & self.in_force[day]
        is_reblocked = (schedule.is_reblocked | schedule.is_added) & self.in_force[day]
        return replace(
            _taken(today, source, but="courses duties terminals rules"),
            block=np.where(is_reblocked[run], schedule.block_id[run], today.block[source]),
            trip_id=self._trip_ids[run],
            first_section=run,
            last_section=self._section(today.last_section[source], run),
            start_s=today.start_s[source] + start_shift_s[run],
            end_s=today.end_s[source] + end_shift_s[run],
            running=today.running[source] + is_stretched[run],
            turns_into=np.where(is_added, -1, today.turns_into[source]),
            next=np.where(is_added, -1, new_row[today.next[source]]),
            duties=Duties(
                self._renumbered(first),
                self._renumbered(last),
                spread_s + end_shift_s[run_of[last]] - start_shift_s[run_of[first]],
            ),
        )

    def _sections(self) -> Sections:
        today = self.today.sections
        schedule = self.schedule
        later = np.arange(len(schedule.feed), len(today.run))
        source = np.append(schedule.template, later)
        run = np.append(np.arange(len(schedule)), today.run[later])
        next_section = np.where(schedule.is_added[run], -1, self._renumbered(today.next_section[source]))
        on_day = [
            np.flatnonzero(np.isin(source, sections) & self._runs_then[day, run])
            for day, sections in enumerate(today.on_day)
        ]
        return replace(
            _taken(today, source, but="on_day"),
            run=run,
            start_s=today.start_s[source] + schedule.shift_s[run],
            end_s=today.end_s[source] + schedule.end_shift_s[run],
            next_section=np.where(schedule.is_running[run[next_section]], next_section, -1),
            on_day=on_day,
        )

    def _batches(self) -> Batches:
        """Each count is shared equally among the feeders that now arrive in its hours, as it is among today's."""
        today = self.today.transfers.batches
        run = self.today.sections.run[today.feeder]
        position = self._positions(run, today.stop, today.arrival_s)
        driven_s = self._moves_s(self.driven, today.day, run, 2 * position)
        moved = replace(
            today,
            feeder=self._renumbered(today.feeder),
            arrival_s=today.arrival_s + self._moves_s(self.schedule, today.day, run, 2 * position),
            ready_s=today.ready_s + driven_s,
        )
        if not self.schedule.is_added_or_cancelled.any() or not len(run):
            return moved
        source, feeder, arrival_s = self._added_feeders(run)
        count = self.counted.count_id[today.number]
        is_running = self._runs_then[today.day, run]
        feeders = np.bincount(np.append(count[is_running], count[source]), minlength=count.max() + 1)
        # Where no feeder is left, the count's people stay as they are. To drop them would look like a gain.
        kept = np.flatnonzero(is_running | (feeders[count] == 0))
        rows = np.append(kept, source)
        share = np.where(feeders > 0, np.bincount(count) / np.maximum(feeders, 1), 1)[count[rows]]
        nth_copy = np.arange(len(source)) - np.searchsorted(source, source) + 1
        return replace(
            _taken(moved, rows),
            number=np.append(today.number[kept], today.number[source] + nth_copy * len(run)),
            feeder=np.append(moved.feeder[kept], feeder),
            arrival_s=np.append(moved.arrival_s[kept], arrival_s),
            ready_s=np.append(moved.ready_s[kept], arrival_s + (today.ready_s - today.arrival_s)[source]),
            passengers=today.passengers[rows] * share,
            is_promised=np.append(today.is_promised[kept], np.zeros(len(source), bool)),
        )

    def _added_feeders(self, run: Ints) -> tuple[Ints, Ints, Ints]:
        """Returns for each arrival of an added run in a count's hours: a batch of that count, the run and the time."""
        today = self.today.transfers.batches
        feed = self.schedule.feed
        calls = self.schedule.calls_of(self._added)
        arrival_s = calls["arrival_s"] + calls["arrival_shift_s"]
        ways = 2 * len(feed.lines)
        call_place = calls["stop"] * ways + (2 * feed.line + feed.direction)[calls["template"]]
        batch_place = today.stop * ways + (2 * feed.line + feed.direction)[run]
        own = np.flatnonzero(np.isin(batch_place, call_place))
        own = own[np.argsort(today.is_promised[own], kind="stable")]
        _, firsts = np.unique([self.counted.count_id[today.number[own]], batch_place[own]], axis=1, return_index=True)
        source = np.sort(own[firsts])
        order = np.argsort(call_place, kind="stable")
        starts = np.searchsorted(call_place[order], batch_place[source])
        sizes = np.searchsorted(call_place[order], batch_place[source], side="right") - starts
        call = order[ranges(starts, sizes)]
        source = np.repeat(source, sizes)
        number = today.number[source]
        day = today.day[source]
        is_planned = np.array([np.isin(calls["template"], each) for each in self.today.sections.on_day])
        brings = is_planned[day, call] & self._runs_then[day, calls["run"][call]] & (calls["position"][call] > 0)
        brings &= (arrival_s[call] >= self.counted.start_s[number]) & (arrival_s[call] < self.counted.end_s[number])
        return source[brings], calls["run"][call[brings]], arrival_s[call[brings]]

    def _onward_calls(self) -> OnwardCalls:
        today = self.today.transfers.onward
        batches = self.today.transfers.batches
        day_of_side = np.zeros(len(today.line_of_side), np.int64)
        day_of_side[batches.side] = batches.day
        source, run = self._rows(day_of_side[today.side], self.today.sections.run[today.section])
        calls = _taken(today, source, but="line_of_side")
        day = day_of_side[calls.side]
        leaves = 2 * self._positions(run, calls.stop, calls.departure_s + calls.further_s) + 1
        driven_s = self._moves_s(self.driven, day, run, leaves)
        return replace(
            calls,
            section=self._section(calls.section, run),
            arrival_s=calls.arrival_s + driven_s,
            departure_s=calls.departure_s + driven_s,
            further_s=calls.further_s + self._moves_s(self.schedule, day, run, leaves) - driven_s,
        )

    def _departures(self) -> Departures:
        today = self.today.departures
        source, run = self._rows(today.day, self.today.sections.run[today.section])
        rows = _taken(today, source)
        leaves = 2 * self._positions(run, self.counted.platform_stop[rows.platform], rows.departure_s) + 1
        columns = {
            "day": rows.day,
            "platform": np.unique(rows.platform, return_inverse=True)[1],
            "section": self._section(rows.section, run),
            "departure_s": rows.departure_s + self._moves_s(self.schedule, rows.day, run, leaves),
        }
        return Departures(**in_order(columns, rows.platform))


def _taken(table: T, rows: Ints, but: str = "") -> T:
    """Returns some rows of a table. `but` names the fields that are not columns."""
    columns = (each.name for each in fields(table) if each.name not in but.split())
    return replace(table, **{name: getattr(table, name)[rows] for name in columns})


def _ways(today: Ways, new_hop: Ints, hops: int) -> Ways:
    """Today's promised meets hold between the runs that are left. A new run is promised none."""
    owner = new_hop[np.repeat(np.arange(len(today.links_from) - 1), np.diff(today.links_from))]
    links = today.links.copy()
    names_a_hop = links[:, 2] != CLOSED
    links[names_a_hop, 0] = new_hop[links[names_a_hop, 0]]
    is_kept = (owner >= 0) & (links[:, 0] >= 0)
    return today._replace(links_from=np.searchsorted(owner[is_kept], np.arange(hops + 1)), links=links[is_kept])
