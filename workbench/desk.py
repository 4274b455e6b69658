"""A feed with its saved drafts, one of which is open. Only one thread may use it."""

import tempfile
import uuid
from contextlib import ExitStack
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from syncline.basics import stopping
from syncline.basics.dates import Span
from syncline.basics.log import log
from syncline.commands.drafting.base import Base
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.running_times import running_time_edits
from syncline.commands.retime import Fitted, fitted_running_times
from syncline.model.edits import Step
from syncline.report.network import network_view
from syncline.settings.model import Settings
from syncline.store.connection import Row
from syncline.workbench.drafts import Drafts, SavedDraft

DRAFTS_REMEMBERED = 3  # So that taking what was tried, and undoing it, route nobody again.
FITTED_AFRESH = "this draft's running times were fitted afresh, since release 3 kept only their numbers; review them"


class StaleError(Exception):
    """The page asked about a draft that has changed since the page last saw it."""


class Answer(NamedTuple):
    view: Row
    draft: SavedDraft  # As it was when the question was asked.
    offers: dict[str, Step]  # By their sources.


class Desk:
    def __init__(self, settings: Settings, folder: Path) -> None:
        self.settings = settings
        self.key = uuid.uuid4().hex  # Tells a page when it must fetch the network again.
        self.answers: dict[str, Answer] = {}  # The latest of each kind, so that a reload finds them again.
        self.offered: dict[str, Path] = {}  # Files to download, under keys that say nothing of where they lie.
        self._draft = lru_cache(DRAFTS_REMEMBERED)(lambda span, steps: Draft(self.base, span, steps))
        with ExitStack() as stack:
            self.scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="syncline-")))
            self.base = stack.enter_context(Base.read(settings))
            self.drafts = Drafts(folder, self.base.archive.content_sha256, self.base.today)
            log.info("Routing today's riders")
            self.go_to(next(iter(self.drafts.every()), None) or self.new_draft())
            self.draft.effect()
            self.close = stack.pop_all().close

    def draft_of(self, saved: SavedDraft, span: Span | None = None) -> Draft:
        return self._draft(span or saved.span, saved.taken)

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
        """Nothing is saved unless its rules can be checked, and nobody has cancelled meanwhile."""
        saved = self._with_running_times_as_edits(saved)
        draft = self.draft_of(saved)
        _ = draft.broken
        stopping.heed()
        self.drafts.save(saved)
        self.saved: SavedDraft = saved
        self.draft = draft

    def new_draft(self, name: str = "") -> SavedDraft:
        return replace(self.drafts.new(name), span=self.settings.span)

    def with_steps(self, *steps: Step) -> SavedDraft:
        """Returns the open draft with more steps, if all of their edits can be made."""
        draft = self.draft
        for step in steps:
            draft = draft.with_step(step)
        return self.saved.with_steps(*steps)

    def offer(self, path: Path) -> str:
        key = uuid.uuid4().hex
        self.offered[key] = path
        return key

    @cached_property
    def network(self) -> Row:
        return network_view(self.base.store, self.base.archive)

    @cached_property
    def fitted(self) -> Fitted:
        """Running times follow from the measured days alone, so they are fitted once for all drafts."""
        return fitted_running_times(self.base.archive, self.settings)

    def _with_running_times_as_edits(self, saved: SavedDraft) -> SavedDraft:
        if not (saved.numbered and self.settings.arrivals):
            return saved
        steps = list(saved.steps)
        for place, proposals in sorted(saved.numbered.items()):
            earlier = Draft(self.base, saved.span, tuple(steps[:place]))
            edits = tuple(running_time_edits(earlier, self.fitted.edits, proposals))
            steps[place] = replace(steps[place], edits=edits, source=FITTED_AFRESH)
        return replace(saved, steps=tuple(steps), numbered={})
