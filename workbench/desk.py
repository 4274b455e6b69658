"""A feed with its saved drafts, one of which is open in a `Draft`. Only one thread may use it."""

import tempfile
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from syncline.basics.errors import InputError
from syncline.basics.log import log
from syncline.basics.words import rule_name
from syncline.commands.draft import Draft, Step
from syncline.commands.retime import retimed_input
from syncline.derive.stage import Derivation
from syncline.record.limits import broken_limit_rows
from syncline.report.network import NetworkView, as_changes
from syncline.report.page import feed_name
from syncline.settings.model import Settings
from syncline.store.connection import Row
from syncline.store.trips import Edit, edits_of
from syncline.workbench.drafts import Drafts, SavedDraft, SavedStep


class StaleError(Exception):
    """The page asked about a draft that has changed since the page last saw it."""


class Desk:
    def __init__(self, settings: Settings, folder: Path) -> None:
        self.settings, self._stack = settings, ExitStack()
        self.scratch = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="syncline-")))
        self.offered: dict[str, Path] = {}  # Files to download, under keys that say nothing of where they lie.
        try:
            self.today = self.draft = self._stack.enter_context(Draft(settings))
            self._retimed: list[int] = []
            self._view: tuple[Derivation, NetworkView] | None = None
            self._views_made = 0
            self.drafts = Drafts(folder / self.today.archive.content_sha256[:16])
            log.info("Routing today's riders")
            self.today.effect()
            self.saved = self._latest_usable()
            self.drafts.save(self.saved)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._stack.close()

    def expect(self, revision: str) -> None:
        """Holds a request against the file too, which another workbench on the same folder may have changed."""
        self._load(on_disk := self.drafts.get(self.saved.number))
        self.saved = on_disk
        if revision != self.saved.revision:
            raise StaleError

    def go_to(self, saved: SavedDraft) -> None:
        """Nothing is saved unless all of its steps can be taken."""
        try:
            self._load(saved)
            self.drafts.save(saved)
        except BaseException:
            self._load(self.saved)
            raise
        self.saved = saved

    @contextmanager
    def trying(self, saved: SavedDraft) -> Iterator[None]:
        try:
            self._load(saved)
            yield
        finally:
            self._load(self.saved)

    def with_step(self, label: str, step: Step, source: str = "") -> SavedDraft:
        trips = self.draft.trips.by_run
        if unknown := {*step.locks, *step.unlocks, *(edit.run for edit in step.edits)} - trips.keys():
            raise InputError(f"only your own trips can be changed, and {len(unknown):,} of these are not")
        edits = [(*trips[run][:2], position, seconds) for run, position, seconds in step.edits]
        locks, unlocks = ([trips[run][:2] for run in runs] for runs in (step.locks, step.unlocks))
        return self.saved.with_step(SavedStep(label, edits, locks, unlocks, source=source))

    def offer(self, path: Path) -> str:
        self.offered[key := uuid.uuid4().hex] = path
        return key

    def network(self) -> Row:
        return self._network_view().today(self.draft.archive)

    def state(self) -> Row:
        saved, steps = self.saved, self.saved.steps
        self._load(saved)  # Cancelled work may have left another draft in its place.
        self._network_view()
        return {
            "name": feed_name(self.today.archive.label),
            "revision": saved.revision,
            "network_revision": self._views_made,
            "draft": saved.number,
            "drafts": [{"number": d.number, "name": d.name, "steps": d.done} for d in self.drafts.every()],
            "steps": [{"label": step.label, "source": step.source} for step in saved.taken],
            "redo": steps[saved.done].label if saved.done < len(steps) else None,
            "running_times_taken": saved.running_times,
            "has_arrivals": bool(self.settings.arrivals),
            "changes": as_changes(edits_of(self.draft.store, self.draft.shifts)),
            "locked": sorted(self.draft.locked),
            "faults": self.faults(),
            "warnings": self.draft.store.warnings,
            "demand": self.draft.derivation.basis["demand"],
        }

    def faults(self) -> list[Row]:
        rows = broken_limit_rows(self.draft.store, self.draft.derivation.problem, self.draft.shifts)
        return [{**row, "rule": rule_name(row["rule"])} for row in rows]

    def effect(self) -> Row:
        return {
            "revision": self.saved.revision,
            "effect": self.draft.effect(),
            "mend": self.draft.mend() if self.draft.broken_rules() else None,
            "arrivals": self._network_view().changed_arrivals(self.draft.shifts),
        }

    def _network_view(self) -> NetworkView:
        """A hold at a new place, another date and new running times all derive the timetable again."""
        if not self._view or self._view[0] is not self.draft.derivation:
            self._view, self._views_made = (self.draft.derivation, NetworkView(self.draft.store)), self._views_made + 1
        return self._view[1]

    def _latest_usable(self) -> SavedDraft:
        for saved in self.drafts.every():
            try:
                self._load(saved)
                return saved
            except InputError as error:
                self.today.store.warn(f"the draft '{saved.name}' cannot be opened with these files: {error}")
        self._load(new := self.drafts.new())
        return new

    def _load(self, saved: SavedDraft) -> None:
        if saved.running_times != self._retimed:
            draft = self._with_running_times(saved.running_times) if saved.running_times else self.today
            if self.draft is not self.today:
                self.draft.close()
            self.draft, self._retimed = draft, saved.running_times
        try:
            self.draft.restore(list(map(self._step, saved.taken)))
        except ValueError as error:
            raise InputError(str(error)) from None

    def _with_running_times(self, proposals: Sequence[int]) -> Draft:
        """Edits then count from the new times, as they do in `run --retime`."""
        folder, only = Path(tempfile.mkdtemp(dir=self.scratch)), ",".join(map(str, proposals))
        archive, settings, _ = retimed_input(self.today.archive, self.settings, folder, only)
        return self._stack.enter_context(Draft(replace(settings, feed=archive.path)))

    def _step(self, saved: SavedStep) -> Step:
        runs = self.draft.trips.runs
        return Step(
            [Edit(run, *edit) for trip_id, start_s, *edit in saved.edits for run in runs(trip_id, start_s)],
            [run for trip in saved.locks for run in runs(*trip)],
            [run for trip in saved.unlocks for run in runs(*trip)],
        )
