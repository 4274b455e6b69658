"""A draft as the search for a service sees it: one date's trips and floors, with the router and the meter as judges."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints, grouped, ranges
from syncline.basics.dates import Span
from syncline.basics.errors import InputError
from syncline.basics.times import HOUR, LATEST
from syncline.basics.words import day
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.lines import with_copies
from syncline.evaluate.rules.limits import MEETS
from syncline.evaluate.rules.passes import Passes, passes_of
from syncline.evaluate.rules.service import broken_by_service
from syncline.evaluate.vehicles.meter import least_fleet
from syncline.model.edits import Cancel, Edit, Shift, applied, new_trip, trip_ids
from syncline.model.feed import TripKey
from syncline.model.overlay import Overlay
from syncline.model.schedule import Schedule, like_on
from syncline.model.timetable import Timetable
from syncline.optimize.service.changes import Change, Course, spells
from syncline.optimize.service.floors import Floors, Meets
from syncline.optimize.service.guessing import Waiting
from syncline.optimize.service.passing import Difference, Passages, trips_of, unpacked
from syncline.optimize.service.services import Network

if TYPE_CHECKING:
    from syncline.evaluate.journeys.evaluator import Evaluator

HELD_BACK_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Budgeting:
    draft: Draft

    def __post_init__(self) -> None:
        base = self.draft.base
        if base.settings.goal != "journeys":
            raise InputError("transfer counts do not say who rides each trip; give --od or --boardings instead")
        if len(base.dates) > 1:
            raise InputError("a service is planned for one kind of day at a time; give one --date")
        if base.dates[0].weekday() not in self.draft.span.weekdays:
            raise InputError(f"{day(base.dates[0])} is none of the --days that change; give one of those as --date")
        if not len(self._runs):
            raise InputError(f"no trip is left on {day(base.dates[0])}, so there is no service to plan from")

    @cached_property
    def network(self) -> Network:
        trips = frozenset(trips_of(self._runs, self.draft.edited.start_s[self._runs]).tolist())
        judges = self.gain_s, self.fleet, lru_cache(self.line_fleet), self.veto
        return Network(trips, self._courses(), self._floors, self._waiting(), *judges)

    @property
    def evaluator(self) -> "Evaluator":
        evaluator = self.draft.base.objective.score.costing.evaluator
        assert evaluator
        return evaluator

    @cached_property
    def held_back(self) -> Floats:
        """The riders of each journey whom the search does not see. Each rider is drawn alone."""
        riders = self.evaluator.riders_in_period
        people = np.maximum(np.rint(riders), 1).astype(np.int64)
        random = np.random.default_rng(self.draft.base.settings.seed)
        return riders * random.binomial(people, HELD_BACK_SHARE) / people

    @cached_property
    def fitted(self) -> Floats:
        return self.evaluator.riders_in_period - self.held_back

    def timetables(self, difference: Difference) -> list[Timetable]:
        return self._overlay(difference).timetables(self.evaluator.today)

    def saved_s(self, difference: Difference) -> Floats:
        """Returns what each journey gains over the draft."""
        return self._before_s - self.evaluator.costs(self.timetables(difference))

    def means(self, saved_s: Floats) -> dict[str, float]:
        """Returns the gain of the mean rider, of those whom the search saw, and of those who were held back."""
        groups = {"": self.evaluator.riders_in_period, "fitted_": self.fitted, "held_back_": self.held_back}
        return {f"{name}saved_s": float(riders @ saved_s / (riders.sum() or 1)) for name, riders in groups.items()}

    def peak_load(self, change: Change) -> float:
        """Returns the most people aboard the line's trips during a change, and those within an hour of it."""
        (loads,) = self.evaluator.loads(self.timetables(change.difference))
        _, starts_s = unpacked(change.difference.dropped | change.difference.added)
        start_s = self._schedule(change.difference).start_s[loads.run]
        is_near = (start_s >= starts_s.min() - HOUR) & (start_s <= starts_s.max() + HOUR)
        is_own = loads.timetable.runs.line[loads.run] == change.line
        return round(float(loads.peak_load[is_own & is_near].max(initial=0)), 1)

    def gain_s(self, difference: Difference) -> float:
        """Riders of other hours, and those who are only assumed, count where they lose. Nobody may lose their way."""
        evaluator = self.evaluator
        saved_s = self.saved_s(difference)
        had_a_way = (evaluator.riders > 0) & (self._before_s < evaluator.no_way_s)
        if (self._before_s - saved_s >= evaluator.no_way_s)[had_a_way].any():
            return -np.inf
        others = evaluator.riders - evaluator.riders_in_period
        return float((self.fitted * saved_s + (1 - HELD_BACK_SHARE) * others * np.minimum(saved_s, 0)).sum())

    def fleet(self, difference: Difference) -> int:
        (trips,) = self._overlay(difference).trips
        return least_fleet(trips.work, trips.rules)

    def line_fleet(self, line: int, difference: Difference) -> int:
        (trips,) = self._overlay(difference).trips
        return least_fleet(trips.work.taken(trips.work.line == self.draft.edited.feed.lines[line]), trips.rules)

    def veto(self, difference: Difference) -> bool:
        """Says whether a trip would be too full, or would meet another on single track."""
        base = self.draft.base
        if base.settings.capacity and not self._overloaded(difference) <= self._overloaded_before:
            return True
        if not self._single_track:
            return False
        schedule = self._schedule(difference)
        found = broken_by_service(schedule, self._date, base.limits, self._single_track, base.settings.limits)
        return any(each.rule == "single track" and max(each.runs) >= len(self.draft.edited) for each in found)

    def edits(self, changes: Sequence[Change]) -> list[list[Edit]]:
        """Returns each change's edits. They hold on the dates when its line runs as on the planned one.

        Trips that only move are shifted, and keep their ids, if today's limits allow that in any choice of changes.
        """
        schedule = self.draft.edited
        taken = trip_ids(schedule)
        all_shifts: list[Edit] = []
        found = {}
        for change in sorted(changes, key=lambda each: min(each.difference.dropped | each.difference.added)):
            like = like_on(schedule.feed, change.line, self._day)
            gone = unpacked(change.difference.dropped)[0].tolist()
            runs, starts_s = (column.tolist() for column in unpacked(change.difference.added))
            if runs == gone:
                moves_s = (starts_s - schedule.start_s[runs]).tolist()
                shifts = with_copies(schedule, map(Shift, map(schedule.key, runs), moves_s), like)
                if self._keeps_limits(shifts) and self._keeps_limits([*all_shifts, *shifts]):
                    all_shifts += shifts
                    found[change] = shifts
                    continue
            added = [new_trip(schedule, run, start_s, taken) for run, start_s in zip(runs, starts_s, strict=True)]
            found[change] = with_copies(schedule, [*added, *map(Cancel, map(schedule.key, gone))], like)
        return [found[change] for change in changes]

    def newly_broken(self, changes: Sequence[Change]) -> list[tuple[str, Ints]]:
        """Returns the rules of any date that the changes would break, in words and with their lines."""
        changed = self.draft.with_edits(edit for own in self.edits(changes) for edit in own)
        schedule = changed.schedule
        return [
            (each.fault(schedule).detail, schedule.feed.line[schedule.template[list(each.runs)]])
            for each in self.draft.not_yet_broken(changed.broken)
        ]

    def _keeps_limits(self, shifts: list[Edit]) -> bool:
        limits = self.draft.base.limits
        try:
            shifted = applied(self.draft.edited, shifts)
        except ValueError:
            return False
        return not (limits.standing(shifted).is_broken & ~limits.standing(self.draft.edited).is_broken).any()

    @property
    def _day(self) -> int:
        return self.draft.edited.feed.calendar.day(self.draft.base.dates[0])

    @property
    def _date(self) -> Span:
        date = self.draft.base.dates[0]
        return self.draft.span._replace(starting=date, ending=date)

    @cached_property
    def _in_force(self) -> Bools:
        return self.draft.base.overlay(self.draft.edited, self.draft.span).in_force[0]

    @cached_property
    def _runs(self) -> Ints:
        """The agency's own runs of the date."""
        (trips,) = self._overlay(Difference()).trips
        return np.sort(trips.first_section)

    @cached_property
    def _before_s(self) -> Floats:
        return self.evaluator.costs(self.timetables(Difference()))

    @cached_property
    def _single_track(self) -> list[tuple[int, int]]:
        return self.draft.base.store.query("problem/single_track_ends").fetchall()

    @cached_property
    def _overloaded_before(self) -> set[int]:
        return self._overloaded(Difference())

    def _overloaded(self, difference: Difference) -> set[int]:
        return {each.run for each in self.evaluator.overloads(self.timetables(difference))[0]}

    def _overlay(self, difference: Difference) -> Overlay:
        return self.draft.base.overlay(self._schedule(difference), self.draft.span)

    def _schedule(self, difference: Difference) -> Schedule:
        """Gives what the edits would, many times quicker. Its new trips have no names."""
        schedule = self.draft.edited
        source, start_s = unpacked(difference.added)
        template = schedule.template[source]
        is_running = np.append(schedule.is_running, np.ones(len(source), bool))
        is_running[unpacked(difference.dropped)[0]] = False
        new = dict(enumerate(source.tolist(), start=len(schedule)))
        stretches = {run: schedule.stretches[own] for run, own in new.items() if own in schedule.stretches}
        return replace(
            schedule,
            template=np.append(schedule.template, template),
            shift_s=np.append(schedule.shift_s, start_s - schedule.feed.start_s[template]),
            is_running=is_running,
            block_id=np.append(schedule.block_id, np.full(len(source), "", object)),
            stretches=schedule.stretches | stretches,
            retimed=schedule.retimed | {run for run, own in new.items() if own in schedule.retimed},
            added=schedule.added | {TripKey("", run): run for run in new},
        )

    @cached_property
    def _floors(self) -> Floors:
        base = self.draft.base
        schedule = self.draft.edited
        feed = schedule.feed
        template = schedule.template
        (trips,) = self._overlay(Difference()).trips
        travel_s = np.zeros(len(schedule), np.int64)
        travel_s[trips.first_section] = trips.end_s - trips.start_s
        is_locked = ~feed.may_move[template] | feed.is_faulty[template] | schedule.is_added | (schedule.shift_s != 0)
        is_locked[[*self.draft.locked, *self._beside_cancelled()]] = True
        is_counted = np.zeros(2 * LATEST // HOUR, bool)
        is_counted[self.evaluator.column("hour")[self.evaluator.riders_in_period > 0]] = True
        todays = base.derivation.problem.trips[0].first_section
        now = passes_of(schedule, self._runs, self._in_force)
        today = passes_of(schedule, todays, np.zeros_like(self._in_force))
        names = np.union1d(now.link, today.link)

        def passages(passes: Passes, start_s: Ints) -> Passages:
            link = np.searchsorted(names, passes.link)
            after_s = passes.left_s - start_s[passes.run]
            return Passages.of(len(schedule), len(names), passes.run, link, after_s, passes.reached_s - passes.left_s)

        longest_s = np.full(len(names), LATEST)
        for name, minutes in base.settings.service.longest_headway_by_line.items():
            lines = base.derivation.network.lines_in_setting("service.longest_headway_by_line", name)
            is_own = np.isin(feed.line[template[now.run]], [feed.lines.index(line) for line in lines])
            np.minimum.at(longest_s, np.searchsorted(names, now.link[is_own]), 60 * minutes)
        return Floors(
            start_s=schedule.start_s,
            travel_s=travel_s,
            zone_s=feed.zone_s[template],
            is_locked=is_locked,
            is_counted=is_counted,
            lacks_counts=self._lacks_counts(),
            locked_hours=base.settings.service.locked_hours,
            meets=self._meets(),
            links=passages(now, schedule.start_s),
            today=passages(today, feed.start_s).day_of(trips_of(todays, feed.start_s[todays])),
            longest_s=longest_s,
            separation_s=base.settings.limits.separation_s,
        )

    def _beside_cancelled(self) -> list[int]:
        """Returns the runs on either side of each that the draft cancels. While they stay, nothing fills its gap."""
        is_running = self.draft.edited.is_running
        todays = self.draft.base.derivation.problem.trips[0].first_section
        pairs = (pair for runs in self._by_ends(np.union1d(todays, self._runs)).values() for pair in pairwise(runs))
        return [run for pair in pairs if not is_running[list(pair)].all() for run in pair]

    def _lacks_counts(self) -> Bools:
        """Returns the runs whose riders are mostly assumed, and those of the lines on which the demand has nobody."""
        evaluator = self.evaluator
        (router,) = evaluator.routers
        (timetable,) = self.timetables(Difference())
        stated = router.loads(timetable, evaluator.stated_riders)
        line = timetable.runs.line[stated.run]
        lacks_counts = np.zeros(len(self.draft.edited), bool)
        lacks_counts[stated.run] = np.bincount(line, stated.boardings)[line] == 0
        assumed = evaluator.riders - evaluator.stated_riders
        if assumed.any():
            lacks_counts[stated.run] |= router.loads(timetable, assumed).boardings > stated.boardings
        return lacks_counts

    def _by_ends(self, runs: Ints) -> dict[tuple[int, int, int, int], list[int]]:
        """Sorts runs by line, direction, first station and last, and each of those groups by start."""
        schedule = self.draft.edited
        feed = schedule.feed
        by_ends = defaultdict(list)
        for run in runs[np.argsort(schedule.start_s[runs], kind="stable")].tolist():
            template = schedule.template[run]
            origin, destination = feed.station[feed.stops(template)[[0, -1]]].tolist()
            by_ends[int(feed.line[template]), int(feed.direction[template]), origin, destination].append(run)
        return by_ends

    def _meets(self) -> Meets:
        """A run's copies on other dates change with it, so their meets bind it too."""
        base = self.draft.base
        schedule = self.draft.edited
        calls = base.limits
        feed = schedule.feed
        own = self._runs[self._runs < len(feed)]
        planned = np.full(feed.copies.max() + 1, -1)
        planned[feed.copies[own]] = own
        numbers = calls.touching(np.isin(feed.copies, feed.copies[own]), (*MEETS, "last train connection"))
        runs = np.array([calls.first_run[numbers], calls.second_run[numbers]])
        is_copy = (planned[feed.copies[runs]] >= 0) & ~np.isin(runs, own)
        feeder, onward = np.where(is_copy, planned[feed.copies[runs]], runs)
        moved_s = schedule.shift_s[onward] - schedule.shift_s[feeder]
        low_s = np.minimum(calls.limits.low_s[numbers] - moved_s, 0).astype(float)
        high_s = np.maximum(np.minimum(calls.limits.high_s[numbers], base.settings.limits.timed_meet_s) - moved_s, 0)
        high_s = np.where(np.isin(calls.rule[numbers], MEETS), high_s, np.inf)
        # Nobody stays seated into a new trip, so a run that goes straight on may not be replaced at all.
        is_seated = calls.rule[numbers] == "through running"
        return Meets(feeder, onward, low_s, high_s, np.append(feeder[is_seated], onward[is_seated]))

    def _courses(self) -> list[Course]:
        """Returns those with trips that may change."""
        schedule = self.draft.edited
        floors = self._floors
        starts_s = schedule.start_s
        courses = []
        for ends, runs in sorted(self._by_ends(self._runs).items()):
            for spell in spells(np.array(runs), starts_s):
                is_barred = np.any(list(floors.barred(spell, starts_s[spell]).values()), axis=0)
                if len(spell) > 1 and not is_barred.all():
                    first_s, last_s = starts_s[spell[~is_barred][[0, -1]]].tolist()
                    travel_s = int(np.median(floors.travel_s[spell]))
                    courses.append(Course(*ends, spell, starts_s[spell], (first_s, last_s + 1), travel_s))
        return courses

    def _waiting(self) -> Waiting:
        (timetable,) = self.timetables(Difference())
        (router,) = self.evaluator.routers
        hops = timetable.hops
        legs = timetable.legs
        published = timetable.published
        flows = router.flows(timetable, router.rows, self.fitted, 0)
        riders = np.pad(flows.walk_up, ((0, 0), (0, 1)))
        feeder, side, _, _ = flows.unpacked()
        np.add.at(riders, (side, np.clip(hops.arrival_s[feeder] // HOUR, 0, riders.shape[1] - 1)), flows.riders)
        members = np.flatnonzero(riders.sum(axis=1)[legs.member_side])
        own = np.flatnonzero(published.is_own_day)
        by_call, firsts = grouped(hops.call[own], len(legs.sides_from))
        sizes = np.diff(firsts)[legs.member_call[members]]
        hop = own[by_call[ranges(firsts[legs.member_call[members]], sizes)]]
        run = published.run[hop]
        after_s = published.departure_s[hop] - self.draft.edited.start_s[run]
        side = np.repeat(legs.member_side[members], sizes)
        sides = Passages.of(len(self.draft.edited), len(riders), run, side, after_s)
        return Waiting(sides, riders, router.tastes.wait, router.tastes.at_stop_s)
