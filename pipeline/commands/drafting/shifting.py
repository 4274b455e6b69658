"""Further shifts on top of a draft: those that mend its broken rules, and those that would gain."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from syncline.basics.arrays import Bools, Ints
from syncline.basics.times import clock_text, parse_time
from syncline.commands.drafting.draft import Draft
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.objective import Objective
from syncline.evaluate.rules.broken import Broken
from syncline.model.edits import Edit, Hold, Shift, applied, station_at
from syncline.model.limits import Limits
from syncline.model.problem import Problem
from syncline.model.schedule import Schedule
from syncline.optimize.graph import strides_of
from syncline.optimize.pushing import pushed
from syncline.optimize.stage import optimize
from syncline.record.proposals import described
from syncline.settings.model import FOR_SCHEDULERS
from syncline.store.connection import Row


class Shifting:
    """Shifts here count from the draft's own times."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.base = draft.base
        self.schedule = draft.schedule

    @cached_property
    def problem(self) -> Problem:
        """The draft as a search sees a feed."""
        problem = self.draft.score.problem
        return problem.shifted(problem.no_shifts())

    @cached_property
    def objective(self) -> Objective:
        return (
            objective_for(self.problem, self.base.settings) if self.schedule.is_changed.any() else self.base.objective
        )

    @cached_property
    def is_settled(self) -> Bools:
        """For each section and the clock: whether its trip was moved, held, added, cancelled or locked."""
        return self._settled(self.draft.runs_edited((Shift, Hold)))

    def edits(self, shifts: Ints) -> list[Edit]:
        return [edit for _, edit in self.base.edits_of(self.schedule, shifts)]

    def broken_with(self, shifts: Ints) -> list[Broken]:
        try:
            schedule = applied(self.schedule, self.edits(shifts))
        except ValueError as error:
            return [Broken("largest shift", str(error))]
        return [each for each in self.base.broken(schedule, self.draft.span) if each.is_refused]

    def pushed(self, more: Ints, is_fixed: Bools, limits: Limits | None = None) -> Ints:
        """Returns these shifts with those of the trips that must give way, as whole trips."""
        settings = self.base.settings
        run = self.problem.sections.run
        later = np.flatnonzero(run != np.arange(len(run)))
        limits = (limits or self.problem.limits).with_equal(run[later], later)
        return pushed(limits, more, is_fixed, settings.step_s * strides_of(self.problem, settings))

    def mend(self) -> Row:
        """Returns the fewest further moves that keep every rule; or else the rules that any such moves would break.

        Trips that earlier steps moved give way only if nothing else will do.
        """
        owed = self.base.limits.standing(self.schedule).owed
        limits = replace(owed, first=self.problem.limits.first, second=self.problem.limits.second)
        latest = self._settled(self.draft.runs_edited((Shift, Hold), len(self.draft.steps) - 1))
        for is_fixed in (self.is_settled, latest):
            more = self.pushed(self.problem.no_shifts(), is_fixed | self._ends_of_retimed(owed), limits)
            if not (broken := self.broken_with(more)):
                return {"moves": moves_of(self.schedule, self.edits(more)), "blocked_by": []}
        locked = [run for each in broken for run in each.runs if run in self.draft.locked]
        broken = [Broken("locked", f"{self.schedule.name(run)} is locked", (run,)) for run in locked[:1]] + broken
        return {"moves": [], "blocked_by": [each.fault(self.schedule)._asdict() for each in broken]}

    def proposals(self, line: str = "") -> tuple[list[Row], dict[str, int] | None]:
        """Returns what else would gain, by a scheduler's defaults, and how many proposals failed each test.

        Edited and locked trips stay. With a line, no other moves.
        """
        given = self.base.settings
        usual = FOR_SCHEDULERS
        more_hours_percent = given.limits.more_hours_percent
        settings = replace(
            given,
            limits=replace(
                given.limits,
                more_hours_percent=usual.limits.more_hours_percent
                if more_hours_percent is None
                else more_hours_percent,
            ),
            max_moved=given.max_moved or usual.max_moved,
            search=replace(
                given.search, least_gain_per_run=max(given.search.least_gain_per_run, usual.search.least_gain_per_run)
            ),
            proposals=replace(given.proposals, vet=True),
        )
        problem = self._free_problem(line)
        objective = objective_for(problem, settings)
        found = optimize(problem, objective, settings)
        numbers = 0 * found.shifts if found.proposals is None else found.proposals
        rows = []
        for number in np.unique(numbers[numbers > 0]).tolist():
            shifts = found.shifts * (numbers == number)
            # The limits that the search kept know nothing of added trips.
            if not self.schedule.added or not self.draft.not_yet_broken(self.broken_with(shifts)):
                rows.append({"proposal": number, **self.described(objective, shifts)})
        return rows, found.declined

    def described(self, objective: Objective, shifts: Ints, words: str = "") -> Row:
        edits = self.edits(shifts)
        alone = objective.score(shifts, near=objective.score.input)
        after = applied(self.schedule, edits)
        row = described(self.base.store, self.base.derivation.basis, objective, alone, self.schedule, after, words)
        return {**row, "moves": moves_of(self.schedule, edits)}

    def _settled(self, is_edited: Bools) -> Bools:
        runs = np.flatnonzero(is_edited | self.schedule.is_added | ~self.schedule.is_running)
        return self.problem.sections_of(np.append(runs, np.array(list(self.draft.locked), np.int64)))

    def _ends_of_retimed(self, owed: Limits) -> Bools:
        """A trip with other running times pushes those that it now comes too close to."""
        broken = np.flatnonzero(owed.refuses(0 * owed.low_s))
        runs = np.append(self.base.limits.first_run[broken], self.base.limits.second_run[broken])
        return self.problem.sections_of(np.intersect1d(runs, list(self.schedule.retimed)))

    def _free_problem(self, line: str) -> Problem:
        problem = self.problem
        is_fixed = self.is_settled.copy()
        if line:
            is_fixed[:-1] |= ~self.base.runs_of_lines(self.schedule, line)[problem.sections.run]
        limits = problem.limits.with_equal(np.array(problem.clock), np.flatnonzero(is_fixed))
        run, later_run = self.base.store.arrays("draft/hourly_repeats").values()
        both_run = self.schedule.is_running[run] & self.schedule.is_running[later_run]
        return replace(problem, limits=limits.with_equal(run[both_run], later_run[both_run]))


def moves_of(schedule: Schedule, edits: Iterable[Edit]) -> list[Row]:
    """Returns shifts and holds as programs see them: a row for each trip, and one with a `stop_id` for each hold."""
    feed = schedule.feed
    rows = []
    for edit in sorted(edits, key=lambda edit: edit.trip.start_s):
        assert isinstance(edit, Shift | Hold)
        run = edit.run(schedule)
        line = int(feed.line[schedule.template[run]])
        direction = int(feed.direction[schedule.template[run]])
        call = edit.call if isinstance(edit, Hold) else None
        rows.append(
            {
                "trip_id": edit.trip.trip_id,
                "line": feed.lines[line],
                "towards": feed.towards[line, direction],
                "old_departure": clock_text(edit.trip.start_s),
                "station": station_at(schedule, run, call.position(schedule, run) if call else 0),
                "stop_id": call.stop_id if call else None,
                "shift_minutes": edit.seconds / 60,
            }
        )
    return rows


def edits_for(draft: Draft, moves: Iterable[Mapping[str, Any]]) -> list[Edit]:
    """Reads the rows that `moves_of` gives."""
    edits: list[Edit] = []
    for move in moves:
        seconds = round(60 * move["shift_minutes"])
        for run in draft.trips.runs(move["trip_id"], parse_time(move["old_departure"])):
            stop_id = move["stop_id"]
            edits.append(
                draft.trips.hold(run, stop_id, seconds) if stop_id else Shift(draft.schedule.key(run), seconds)
            )
    return edits
