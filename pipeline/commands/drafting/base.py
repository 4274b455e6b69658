"""Today's feed, read and derived once. It answers for any Schedule, and no answer changes it."""

import datetime as dt
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from syncline.basics.arrays import Bools, Ints
from syncline.basics.dates import Span
from syncline.commands.ingest import read_input
from syncline.derive.feed import load_feed
from syncline.derive.stage import Derivation, derive
from syncline.derive.vehicles import load_every_day
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.objective import Objective
from syncline.evaluate.rules.broken import Broken
from syncline.evaluate.rules.holds import broken_by_holds
from syncline.evaluate.rules.limits import ALONG, CLOCK, CallLimits
from syncline.evaluate.rules.service import broken_by_service
from syncline.evaluate.rules.turns import broken_turns, with_mended_blocks
from syncline.evaluate.scoring import EditedScore
from syncline.gtfs.archive import Archive
from syncline.gtfs.fetching import open_feeds
from syncline.model.edits import Edit, Shift, applied, edits_to
from syncline.model.overlay import Counted, Overlay
from syncline.model.schedule import Schedule, dates_like
from syncline.model.vehicles import KindOfDay
from syncline.record.limits import broken_limits
from syncline.settings.model import Settings
from syncline.store.connection import Store
from syncline.store.inputs import Input
from syncline.store.opening import trial_store

NEVER_WAITS_S = -(2**20)


@dataclass(frozen=True, eq=False)
class Base:
    store: Store
    archive: Archive
    source: Input
    settings: Settings
    derivation: Derivation

    @classmethod
    @contextmanager
    def read(cls, settings: Settings, may_model: bool = True) -> Iterator["Base"]:
        """Reads a feed into memory, with the limits of all of its dates. Edits are judged on every measured day."""
        settings = replace(settings, move="trips", solver="ga", out=None, report=None, changes=None)
        with trial_store() as store:
            archive = open_feeds(store, settings)
            source = read_input(store, archive, settings)
            derivation = derive(store, settings, edited="all", may_model=may_model, replays_all=True)
            yield cls(store, archive, source, settings, derivation)

    @cached_property
    def today(self) -> Schedule:
        return Schedule.of(load_feed(self.store))

    @cached_property
    def objective(self) -> Objective:
        return objective_for(self.derivation.problem, self.settings)

    @cached_property
    def dates(self) -> list[dt.date]:
        """The dates that figures are for."""
        return self.store.column("record/dates")

    @cached_property
    def kinds_of_day(self) -> list[KindOfDay]:
        # It may be asked for while a plan is being stored, and one transaction writes to only one database.
        with self.store.fork() as other:
            other.warnings = list(self.store.warnings)
            days = load_every_day(other, self.derivation.network, self.settings, self.dates)
            other.warnings = []
        return days

    @cached_property
    def limits(self) -> CallLimits:
        """They name their calls only where the derivation was made for edits."""
        problem = self.derivation.problem
        run_of = np.append(problem.sections.run, CLOCK)
        return CallLimits(
            problem.limits,
            first_run=run_of[problem.limits.first],
            second_run=run_of[problem.limits.second],
            **self.store.arrays("problem/limit_calls", along=ALONG),
        )

    def schedule(self, edits: Iterable[Edit], span: Span) -> Schedule:
        return self.mended(applied(self.today, edits), span)

    def mended(self, schedule: Schedule, span: Span) -> Schedule:
        """Blocks follow from the added and cancelled trips, so no edit has to say them."""
        if not (schedule.is_added_or_cancelled.any() and (schedule.feed.block_id != "").any()):
            return schedule
        return with_mended_blocks(schedule, span, self.kinds_of_day)

    def overlay(self, schedule: Schedule, span: Span) -> Overlay:
        """A planned date stands for its like within the span, so only the span's days of the week count here."""
        calendar = schedule.feed.calendar
        in_force = np.array([[date.weekday() in span.weekdays] for date in self.dates]).repeat(len(schedule), axis=1)
        days = list(map(calendar.day, self.dates))
        for run, likes in schedule.only_like.items():
            in_force[:, run] &= np.any([dates_like(schedule.feed, like)[days] for like in likes], axis=0)
        return Overlay(self.derivation.problem, self._counted, schedule, self._as_driven(schedule), in_force)

    def score(self, schedule: Schedule, span: Span) -> EditedScore:
        room = self.limits.standing(schedule).room
        return EditedScore(self.objective.score.costing, self.overlay(schedule, span), room, self.settings.cost)

    def broken(self, schedule: Schedule, span: Span) -> list[Broken]:
        """Returns each broken rule and each loss of service once, over all dates that the schedule changes."""
        store = self.store
        rules = self.settings.limits
        found = list(broken_limits(store, self.limits, self.limits.standing(schedule)))
        if schedule.stretches:
            found += broken_by_holds(schedule, span, set(store.query("problem/barred_holds").fetchall()), rules)
        if schedule.is_added_or_cancelled.any():
            single_track = store.query("problem/single_track_ends").fetchall()
            found += broken_by_service(schedule, span, self.limits, single_track, rules)
        if (schedule.is_added_or_cancelled | schedule.is_reblocked).any() and (schedule.block_id != "").any():
            found += broken_turns(schedule, span, self.kinds_of_day)
        if self.settings.capacity and (evaluator := self.objective.score.costing.evaluator):
            overloads = evaluator.overloads(self.overlay(schedule, span).timetables(evaluator.today))
            for full in (full for day in overloads for full in day):
                found.append(Broken(full.rule, full.detail, (full.run,), int(schedule.feed.station[full.stop])))
        first: dict[tuple, Broken] = {}
        for each in found:
            first.setdefault((each.rule, each.runs), each)
        return list(first.values())

    def edits_of(self, schedule: Schedule, shifts: Ints) -> Iterator[tuple[int, Edit]]:
        """Yields the edits that a search's shifts come to, with their runs. `schedule` is what it started from."""
        run, position = self._sections
        later = np.arange(len(schedule.feed), len(run))
        own_s = shifts[: len(schedule)]
        later_s = shifts[len(schedule) : -1]
        is_held = np.zeros(len(schedule), bool)
        is_held[run[later][later_s != own_s[run[later]]]] = True
        for each in np.flatnonzero((own_s != 0) | is_held).tolist():
            if not is_held[each]:
                yield each, Shift(schedule.key(each), int(own_s[each]))
                continue
            events_s = np.full(2 * schedule.feed.size[each], own_s[each])
            for section in later[run[later] == each]:
                events_s[2 * position[section] + 1 :] = later_s[section - len(schedule.feed)]
            yield from ((each, edit) for edit in edits_to(schedule, each, events_s))

    def runs_of_lines(self, schedule: Schedule, name: str) -> Bools:
        lines = [schedule.feed.lines.index(line) for line in self.derivation.network.find_lines(name)]
        return np.isin(schedule.feed.line[schedule.template], lines)

    @cached_property
    def _sections(self) -> tuple[Ints, Ints]:
        columns = self.store.arrays("draft/sections")
        return columns["run"], columns["position"]

    @cached_property
    def _counted(self) -> Counted:
        return Counted(**self.store.arrays("problem/batch_counts"), **self.store.arrays("problem/platform_stops"))

    def _as_driven(self, schedule: Schedule) -> Schedule:
        """A new running time makes no vehicle quicker or slower. It only changes how long one waits at a timepoint."""
        feed = schedule.feed
        punctuality = self.derivation.punctuality
        if not (schedule.retimed and punctuality and self.derivation.problem.is_measured):
            return schedule
        runs = np.array(sorted(schedule.retimed))
        calls = schedule.calls_of(runs)
        run = calls["run"]
        position = calls["position"]
        late_s, _ = punctuality.at(calls["template"], calls["stop"], calls["departure_s"], True)
        waits = feed.calls.is_timepoint[feed.first_call[calls["template"]] + position]
        least_s = calls["departure_shift_s"] - schedule.shift_s[run] - np.maximum(late_s, 0)
        least_s = np.where(position == 0, 0, np.where(waits, least_s, NEVER_WAITS_S))
        stretches = dict(schedule.stretches)
        for each, own_s in zip(runs.tolist(), np.split(least_s, np.flatnonzero(position == 0)[1:]), strict=True):
            leaves_s = np.maximum.accumulate(own_s)
            stretches[each] = np.column_stack([np.append(0, leaves_s[:-1]), leaves_s]).ravel()
        return replace(schedule, stretches=stretches)
