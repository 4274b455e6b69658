"""A feed with its saved drafts, one of which is open. Only one thread may use it."""

import tempfile
import uuid
from collections.abc import Collection
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

from msgspec.structs import replace

from syncline.basics.log import log
from syncline.basics.words import rule_name
from syncline.commands.drafting.base import Base
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.running_times import running_time_edits
from syncline.commands.drafting.shifting import Shifting
from syncline.commands.retime import Fitted, fitted_running_times
from syncline.model.edits import Edit, Step
from syncline.report.network import NetworkView, as_changes
from syncline.report.page import feed_name
from syncline.settings.model import Settings
from syncline.store.connection import Row
from syncline.workbench.drafts import Drafts, SavedDraft

FITTED_AFRESH = "this draft's running times were fitted afresh, since release 3 kept only their numbers; review them"
NEEDS_ARRIVALS = "this draft took running times in release 3, which are left out until it is opened with arrivals"


class StaleError(Exception):
    """The page asked about a draft that has changed since the page last saw it."""


class Desk:
    def __init__(self, settings: Settings, folder: Path) -> None:
        self.settings = settings
        self.offered: dict[str, Path] = {}  # Files to download, under keys that say nothing of where they lie.
        with ExitStack() as stack:
            self.scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="syncline-")))
            self.base = stack.enter_context(Base.read(settings))
            self.drafts = Drafts(folder, self.base.archive.content_sha256, self.base.today)
            self.draft = Draft(self.base, settings.span)
            log.info("Routing today's riders")
            self.draft.effect()
            self.go_to(next(iter(self.drafts.every()), None) or replace(self.drafts.new(), span=settings.span))
            self.close = stack.pop_all().close

    def expect(self, revision: str) -> None:
        """Holds a request against the file too, which another workbench on the same folder may have changed.

        If that file is lost or damaged, the draft that is open takes its place.
        """
        on_disk = self.drafts.find(self.saved.number)
        if on_disk != self.saved:
            self.go_to(on_disk or self.saved)
        if revision != self.saved.revision:
            raise StaleError

    def go_to(self, saved: SavedDraft) -> None:
        saved = self._with_running_times_as_edits(saved)
        draft = self.draft_of(saved)
        self.drafts.save(saved)
        self.saved: SavedDraft = saved
        self.draft = draft

    def draft_of(self, saved: SavedDraft) -> Draft:
        """The open draft is kept, with all that it has worked out, for as long as it is the one that is meant."""
        is_open = (self.draft.span, self.draft.steps) == (saved.span, saved.taken)
        return self.draft if is_open else Draft(self.base, saved.span, saved.taken)

    def with_step(self, step: Step) -> SavedDraft:
        """Returns the open draft as it would be with one more step, all of whose edits must fit."""
        self.draft.with_step(step)
        return self.saved.with_step(step)

    def without_edits(self, dropped: Collection[tuple[int, int]]) -> SavedDraft:
        """Drops edits by their steps and their places in those, as `Draft.unfit` names them."""
        steps = tuple(
            replace(step, edits=tuple(edit for place, edit in enumerate(step.edits) if (number, place) not in dropped))
            for number, step in enumerate(self.saved.steps)
        )
        return replace(self.saved, steps=steps)

    @cached_property
    def fitted(self) -> Fitted:
        return fitted_running_times(self.base.archive, self.settings)

    def running_times(self, draft: Draft, proposals: Collection[int]) -> tuple[Edit, ...]:
        return tuple(running_time_edits(draft, self.fitted.edits, proposals))

    def offer(self, path: Path) -> str:
        self.offered[key := uuid.uuid4().hex] = path
        return key

    @cached_property
    def network(self) -> Row:
        return NetworkView(self.base.store).today(self.base.archive)

    def state(self) -> Row:
        saved, steps, draft = self.saved, self.saved.steps, self.draft
        warnings = list(self.base.store.warnings)
        if saved.numbered:
            warnings.append(NEEDS_ARRIVALS)
        if any(step.source == FITTED_AFRESH for step in saved.taken):
            warnings.append(FITTED_AFRESH)
        return {
            "name": feed_name(self.base.archive.label),
            "revision": saved.revision,
            "draft": saved.number,
            "drafts": [{"number": d.number, "name": d.name, "steps": d.done} for d in self.drafts.every()],
            "steps": [{"label": step.label, "source": step.source} for step in saved.taken],
            "redo": steps[saved.done].label if saved.done < len(steps) else None,
            "has_arrivals": bool(self.settings.arrivals),
            **as_changes(draft.schedule),
            "locked": sorted(draft.locked),
            "unfit": [each._asdict() for each in draft.unfit],
            "faults": faults_of(draft),
            "warnings": warnings,
            "demand": self.base.derivation.basis["demand"],
        }

    def effect(self) -> Row:
        mend = Shifting(self.draft).mend() if self.draft.faults() else None
        return {"revision": self.saved.revision, "effect": self.draft.effect(), "mend": mend}

    def _with_running_times_as_edits(self, saved: SavedDraft) -> SavedDraft:
        if not (saved.numbered and self.settings.arrivals):
            return saved
        steps = list(saved.steps)
        for place, proposals in sorted(saved.numbered.items()):
            edits = self.running_times(Draft(self.base, saved.span, tuple(steps[:place])), proposals)
            steps[place] = replace(steps[place], edits=edits, source=FITTED_AFRESH)
        return replace(saved, steps=tuple(steps), numbered={})


def faults_of(draft: Draft) -> list[Row]:
    return [{**each._asdict(), "rule": rule_name(each.rule), "detail": each.what} for each in draft.broken]
