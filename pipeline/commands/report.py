"""The report and the list of changes, which are made from a stored plan."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from syncline.basics.dates import Span
from syncline.basics.files import Staged, replacing, stand_in_for
from syncline.basics.log import log
from syncline.commands.drafting.base import Base
from syncline.commands.reopening import reopen_scored
from syncline.evaluate.proposals.choices import Choice, tested_choices
from syncline.evaluate.scoring import Score
from syncline.export.changes import write_changes
from syncline.export.writing import written_duties
from syncline.model.schedule import Schedule
from syncline.record.plan import Outcome
from syncline.report.headlines import headlines
from syncline.report.plan import plan_page
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, database_of
from syncline.settings.reading import Config, load_settings
from syncline.store.connection import Row, Store
from syncline.store.opening import readable_store
from syncline.store.plans import stored_plan


def report_command(config: Config, flags: Mapping[str, Any], plan_id: int | None) -> Path:
    db = database_of(given := load_settings(config, flags))
    path = given.report or db.with_suffix(".html")
    with readable_store(db, given.job.wait_s) as store:
        plan = stored_plan(store, plan_id)
        check_paths(settings := replace(load_settings(plan["settings"]), db=db, report=path, changes=None))
        with replacing(path) as staged:
            base, outcome = reopen_scored(store, plan)
            write_side_files(base, plan, outcome, settings, staged)
    return path


def write_duties(store: Store, schedule: Schedule, span: Span, out: Path | None, staged: Staged) -> None:
    """Those that came apart from the feed go beside it, whenever it is written."""
    if out in staged and staged[out].stat().st_size:
        for name, data in written_duties(store, schedule, span, in_feed=False).items():
            log.info("The duties with their new times go to %s", path := out.with_name(f"{out.stem}-{name}"))
            staged[path] = stand_in_for(path)
            staged[path].write_bytes(data)


def write_side_files(base: Base, plan: Row, outcome: Outcome, files: Settings, staged: Staged) -> None:
    """A plan whose demand is no longer kept has only its list of changes."""
    store = base.store
    has_riders = plan["input_id"] is not None
    write_duties(store, outcome.schedule, outcome.span, files.out, staged)
    if files.changes:
        lines = headlines(plan["summary"]) if has_riders else None
        write_changes(store, plan, outcome.schedule, outcome.planned, lines, staged[files.changes])
    if files.report and has_riders:
        log.info("Writing the report")
        page = plan_page(
            store, plan, base.archive, outcome.schedule, outcome.planned, outcome.after, _harms(base, outcome)
        )
        staged[files.report].write_bytes(page)


def _harms(base: Base, outcome: Outcome) -> Callable[[], dict[Choice, str]]:
    """Choices among a search's proposals are tested, so that a report offers none that `export` would refuse."""

    def score(choice: Choice) -> Score:
        if outcome.search:
            objective, solution = outcome.search
            numbers = 0 if solution.proposals is None else solution.proposals
            return objective.score(solution.shifts * np.isin(numbers, choice), near=objective.score.input)
        edits = (edit for proposal, edit in outcome.planned if proposal in choice)
        return base.score(base.schedule(edits, outcome.span), outcome.span)

    offered = tuple(sorted({proposal for proposal, _ in outcome.planned if proposal}))
    is_guarded = not (
        outcome.schedule.retimed or (outcome.schedule.is_added_or_cancelled | outcome.schedule.is_reblocked).any()
    )
    return partial(tested_choices, base.objective, offered, score if is_guarded else None)
