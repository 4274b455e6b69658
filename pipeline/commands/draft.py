"""A timetable with edits. The feed is read once, and all questions are answered from memory."""

import datetime as dt
import weakref
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from syncline.basics.arrays import Bools, Ints, grouped
from syncline.basics.errors import CheckError, Fault, InputError, listing
from syncline.basics.files import replacing
from syncline.basics.times import parse_time
from syncline.basics.words import day, duration, moved_by
from syncline.commands.approved import remember_approved
from syncline.commands.check import MOST_SCORED_SHIFT_S, broken_rules
from syncline.commands.export import export_plan
from syncline.commands.ingest import read_input
from syncline.commands.optimize import Chosen, store_plan
from syncline.commands.report import write_side_files
from syncline.derive.calendar.dates import date_serving
from syncline.derive.stage import Derivation, derive, derive_network
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.figures import effect_of
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.gtfs.fetching import open_feeds
from syncline.model.problem import Problem
from syncline.model.solution import Solution
from syncline.optimize.graph import strides_of
from syncline.optimize.pushing import pushed
from syncline.optimize.stage import optimize
from syncline.record.limits import broken_limits
from syncline.record.plan import record_comparison
from syncline.record.proposals import proposal_rows
from syncline.report.plan import result_view
from syncline.settings.model import FOR_SCHEDULERS, Settings
from syncline.settings.paths import check_paths, database_of, files_of
from syncline.settings.reading import plain
from syncline.store.connection import Row
from syncline.store.inputs import keep_input
from syncline.store.journal import journalled
from syncline.store.opening import kept_in, rehearsal, transaction, trial_store
from syncline.store.outputs import Output
from syncline.store.plans import next_plan_id, stored_plan
from syncline.store.trips import Edit, TripIndex, edits_of


class Step(NamedTuple):
    """What one undo takes back."""

    edits: Sequence[Edit] = ()
    locks: Sequence[int] = ()  # Runs.
    unlocks: Sequence[int] = ()


class Draft:
    """What it is made of is its steps. Dates and places for holds are added as the edits need them."""

    def __init__(self, settings: Settings) -> None:
        self._given, self.steps, self._holds = settings, list[Step](), set[tuple[str, str]]()
        self.settings = replace(
            settings, move="trips", solver="ga", max_moved=None, out=None, report=None, changes=None
        )
        with ExitStack() as stack:
            self.store = stack.enter_context(trial_store())
            self.archive = open_feeds(self.store, settings)
            self._source = read_input(self.store, self.archive, settings)
            self.network = derive_network(self.store, self.settings)
            self.trips, self._is_derived = TripIndex(self.store), False
            self.close = weakref.finalize(self, stack.pop_all().close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @cached_property
    def derivation(self) -> Derivation:
        if self._is_derived:
            self.network = derive_network(self.store, self.settings)
        self.store.insert_rows("derived.wanted_holds", ({"route_id": a, "stop_id": b} for a, b in sorted(self._holds)))
        self._is_derived = True
        return derive(self.store, self.settings, self.network)

    @cached_property
    def objective(self) -> Objective:
        return objective_for(self.derivation.problem, self.settings)

    @cached_property
    def shifts(self) -> Ints:
        return self._shifts_of([edit for step in self.steps for edit in step.edits])

    @property
    def locked(self) -> set[int]:
        runs = set[int]()
        for step in self.steps:
            runs = runs.union(step.locks).difference(step.unlocks)
        return runs

    def edit(self, edits: Sequence[Edit]) -> None:
        self.take(Step(edits))

    def take(self, step: Step) -> None:
        """It is taken whole or not at all."""
        totals = dict.fromkeys((edit[:2] for edit in step.edits), 0)
        for edit in (each for own in (*self.steps, step) for each in own.edits if each[:2] in totals):
            totals[edit[:2]] += edit.seconds
        locked = self.locked
        if problems := [
            text for key, total_s in totals.items() if (text := self._refusal(Edit(*key, total_s), locked))
        ]:
            raise InputError(listing("these edits cannot be made:", problems))
        if step.edits:
            self._make_room_for(step.edits)
            self.shifts = self.shifts + self._shifts_of(step.edits)
        self.steps.append(step)

    def restore(self, steps: Sequence[Step]) -> None:
        """Goes to other steps, by way of those that they have in common with its own."""
        while self.steps != list(steps[: len(self.steps)]):
            self.undo()
        self._make_room_for([edit for step in steps[len(self.steps) :] for edit in step.edits])
        for step in steps[len(self.steps) :]:
            self.take(step)

    def adopt(self, moves: Iterable[Row]) -> None:
        self.edit(self.edits_for(moves))

    def edits_for(self, moves: Iterable[Row]) -> list[Edit]:
        """Moves in the form that `moves_of` gives."""
        edits = []
        for move in moves:
            seconds = round(60 * move["shift_minutes"])
            for run in self.trips.runs(move["trip_id"], parse_time(move["old_departure"])):
                edits.append(
                    self.trips.hold(run, move["stop_id"], seconds) if move["stop_id"] else Edit(run, 0, seconds)
                )
        return edits

    def lock(self, name: str) -> None:
        self.take(Step(locks=list(self.trips.runs(name)) if name in self.trips else self._runs_of_line(name)))

    def undo(self) -> bool:
        if self.steps and self.steps[-1].edits:
            self.shifts = self.shifts - self._shifts_of(self.steps[-1].edits)
        return bool(self.steps and self.steps.pop())

    def broken_rules(self) -> list[Fault]:
        """That riders are worse off breaks none."""
        return list(broken_limits(self.store, self.derivation.problem, self.shifts))

    def compare(self, plan_id: int | None = None) -> Row:
        found = record_comparison(self.store, self.objective.score.input, self._score, plan_id, self.settings)
        return {**self.derivation.basis, **found, "warnings": list(self.store.warnings)}

    def comparison_view(self) -> Row:
        """The same as a page shows it, for which the public tables hold it a while."""
        _ = self.objective
        with rehearsal(self.store):
            return result_view(self.store, self.compare(plan_id=0), 0, self._score)

    def effect(self) -> Row:
        """The few figures that are quick enough to follow each edit."""
        return effect_of(self.objective.score.input, self._score)

    @property
    def _score(self) -> Score:
        return self.objective.score(self.shifts, near=self.objective.score.input)

    def mend(self) -> Row:
        """The fewest further moves that keep every rule; or else the rules that any such moves would break."""
        shifts = self.shifts
        more = self.pushed(0 * shifts, shifts != 0)
        if faults := list(broken_limits(self.store, self.derivation.problem, shifts + more)):
            return {"moves": [], "blocked_by": [fault._asdict() for fault in faults]}
        return {"moves": self.moves_of(more), "blocked_by": []}

    def pushed(self, more: Ints, is_fixed: Bools) -> Ints:
        """Further shifts: these, and those of the trips that must give way. Edited and locked trips do not."""
        problem, shifts = self.derivation.problem, self.shifts
        stride_s = self.settings.step_s * strides_of(problem, self.settings)
        limits = problem.limits.with_equal(*self._without_new_holds())
        return pushed(limits, shifts + more, is_fixed | self.is_settled, stride_s) - shifts

    @property
    def is_settled(self) -> Bools:
        """For each section: whether its trip is edited or locked."""
        runs = [*self.locked, *(edit.run for step in self.steps for edit in step.edits)]
        return self.derivation.problem.sections_of(np.array(runs, np.int64))

    def as_edited(self) -> Objective:
        """For which the edits are today's timetable."""
        shifts = self.shifts
        return objective_for(self.derivation.problem.shifted(shifts), self.settings) if shifts.any() else self.objective

    def propose(self, line: str = "") -> list[Row]:
        """What else would gain, by a scheduler's defaults, around the trips that are edited or locked.

        With a line, no other moves.
        """
        return self.vetted_proposals(line)[0]

    def vetted_proposals(self, line: str) -> tuple[list[Row], dict[str, int] | None]:
        """With how many failed each test."""
        problem, given, usual = self._free_problem(line), self._given, FOR_SCHEDULERS
        price = max(given.search.least_gain_per_run, usual.search.least_gain_per_run)
        settings = replace(
            self.settings,
            holds=given.holds,
            limits=replace(given.limits, more_hours_percent=usual.limits.more_hours_percent)
            if given.limits.more_hours_percent is None
            else given.limits,
            max_moved=given.max_moved or usual.max_moved,
            search=replace(given.search, least_gain_per_run=price),
            proposals=replace(given.proposals, vet=True),
        )
        found = optimize(problem, objective := objective_for(problem, settings), settings)
        numbers = 0 * found.shifts if found.proposals is None else found.proposals
        rows = proposal_rows(self.store, self.derivation.basis, objective, found.shifts, numbers)
        moves = (self.moves_of(found.shifts * (numbers == row["proposal"])) for row in rows)
        return [{**row, "moves": own} for row, own in zip(rows, moves, strict=True)], found.declined

    def moves_of(self, shifts: Ints) -> list[Row]:
        """A row for each trip that moves, and one with a `stop_id` for each hold."""
        columns = np.array(edits_of(self.store, shifts), np.int64).reshape(-1, 3).T.copy()
        with self.store.given(moved=dict(zip(("run", "first_position", "shift_s"), columns, strict=True))):
            return self.store.rows("draft/moves")

    def export(self, files: Settings, force: bool = False) -> Row:
        """Stores the edits as a plan, and writes the files that are named."""
        if not force and (faults := self.broken_rules()):
            raise CheckError(
                listing("the edits break rules:", [f"{rule}: {detail}" for rule, detail in faults], most=20)
            )
        check_paths(files := replace(files, db=(db := database_of(files))))
        store, objective = self.store, self.objective
        with (
            kept_in(store, db, files.job.wait_s),
            journalled(store) as job,
            replacing(files.report, files.changes, files.out) as staged,
            transaction(store),
        ):
            plan = self._stored()
            job.plan_id, job.status = plan["plan_id"], "written" if files.out else "planned"
            output = Output(store, db, files.out) if files.out else None
            if not (output and output.belongs_to_a_job):
                store.query("store/note_trial", plan_id=job.plan_id)
            if output:
                export_plan(store, plan, self.archive, objective, staged[output.path], files)
                output.note(plan["plan_id"])
            write_side_files(store, plan, self.archive, objective, files, staged)
        return {"status": job.status, **plan["summary"], **files_of(files)}

    def rehearse(self, files: Settings) -> Row:
        """As `export`, but it writes no feed and stores nothing."""
        objective = self.objective
        with replacing(files.report, files.changes) as staged, rehearsal(self.store):
            write_side_files(self.store, plan := self._stored(), self.archive, objective, files, staged)
        return {**plan["summary"], "plan_id": None}

    def _stored(self) -> Row:
        """Edits count as adopted, so that a nightly job keeps them and adds nothing."""
        store, shifts, objective = self.store, self.shifts, self.objective
        score, faults = broken_rules(store, objective, shifts)
        basis = {
            **self.derivation.basis,
            "started_from_plan": None,
            "adopted": {"plan_id": next_plan_id(store), "proposals": [1] * bool(shifts.any())},
            "accepted": [fault._asdict() for fault in faults],
            "is_edited": True,
        }
        problem = self.derivation.problem
        numbers = problem.sections_of(problem.sections.run[np.flatnonzero(shifts)]).astype(np.int64)
        solution = Solution(shifts, steps=((0.0, objective.stated(score or objective.score.input)),), proposals=numbers)
        source = replace(self._source, derived_with=plain(self.settings), tables=store.readings)
        chosen = Chosen(basis, solution, objective, {"derive_s": self.derivation.seconds, "optimize_s": 0.0})
        summary = store_plan(store, keep_input(store, source, self.archive.paths), chosen, self.settings)
        remember_approved(store, summary["plan_id"])
        return stored_plan(store)

    def _runs_of_line(self, name: str) -> list[int]:
        return self.store.column("draft/runs_of_lines", lines=sorted(self.network.find_lines(name)))

    def _free_problem(self, line: str) -> Problem:
        problem, is_fixed = self.derivation.problem.shifted(self.shifts), self.is_settled
        if line:
            is_fixed[:-1] |= ~problem.sections_of(np.array(self._runs_of_line(line)))[:-1]
        settled = np.flatnonzero(is_fixed)
        limits = problem.limits.with_equal(np.array(problem.clock), settled).with_equal(*self._without_new_holds())
        return replace(problem, limits=limits.with_equal(*self.store.arrays("draft/hourly_repeats").values()))

    def _without_new_holds(self) -> tuple[Ints, Ints]:
        """Pairs of sections that move as one. That someone held one trip is no leave to hold others."""
        run = self.derivation.problem.sections.run
        later = np.flatnonzero((run != np.arange(len(run))) & ~self.is_settled[:-1] & (not self._given.holds))
        return run[later], later

    def _refusal(self, total: Edit, locked: set[int]) -> str:
        trip = self.trips.by_run[total.run]
        causes = {
            "it is locked": total.run in locked,
            f"it would move {moved_by(total.seconds)}, which makes it another trip; `syncline compare` judges that": (
                abs(total.seconds) > MOST_SCORED_SHIFT_S
            ),
            "it would start before 00:00": not total.position and trip.first_arrival_s + total.seconds < 0,
            f"it would stand {duration(-total.seconds)} less than today": total.position and total.seconds < 0,
            "with counts alone, nobody knows who sits through a hold": total.position
            and self.settings.goal != "journeys",
        }
        return next((f"trip '{trip.trip_id}': {cause}" for cause, holds in causes.items() if holds), "")

    def _make_room_for(self, edits: Sequence[Edit]) -> None:
        calls = (self.store.rows("draft/calls", run=edit.run)[edit.position] for edit in edits if edit.position)
        if more := {(call["route_id"], call["stop_id"]) for call in calls} - self._holds:
            self._holds |= more
            self._derive_again(holds=True)
        runs = [edit.run for edit in edits]
        if runs and not (self._is_derived or self.settings.dates or self.settings.all_days):
            self._derive_again(dates=(self._date_of(runs[0]),))
        while runs and (unchecked := set(runs) - self._checked_runs):
            dates = self.derivation.basis["dates"]
            self.store.warn(
                f"{day(date := self._date_of(min(unchecked)))} is scored too, since an edited trip runs then"
            )
            self._derive_again(dates=tuple(sorted({date, *map(dt.date.fromisoformat, dates)})), all_days=False)

    def _date_of(self, run: int) -> dt.date:
        if (date := date_serving(self.store, self.settings, run)) is None:
            raise InputError(f"trip '{self.trips.by_run[run].trip_id}' runs on no date, so it cannot be checked")
        return date

    def _derive_again(self, **changes: Any) -> None:
        self.settings = replace(self.settings, **changes)
        for name in ("derivation", "objective", "shifts", "_sections", "_checked_runs"):
            vars(self).pop(name, None)

    @cached_property
    def _checked_runs(self) -> set[int]:
        _ = self.derivation
        return set(self.store.column("draft/checked_runs"))

    @cached_property
    def _sections(self) -> tuple[Ints, Ints, Ints]:
        """Where each section starts in its run, and the sections grouped by run."""
        run, first = self.store.arrays("draft/sections").values()
        return first, *grouped(run, len(run))

    def _shifts_of(self, edits: Sequence[Edit]) -> Ints:
        shifts, (first, order, starts) = self.derivation.problem.no_shifts(), self._sections
        for edit in edits:
            own = order[starts[edit.run] : starts[edit.run + 1]]
            if edit.position not in first[own]:
                raise InputError(
                    f"trip '{self.trips.by_run[edit.run].trip_id}' is locked or has faults, so it has no holds"
                )
            shifts[own[first[own] >= edit.position]] += edit.seconds
        return shifts
