"""Advice for a scheduler: a job with their defaults, or the ways to make one connection work."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from syncline.basics.errors import InputError
from syncline.commands.run import plan_job
from syncline.settings.model import FOR_ONES_OWN_EDITS, FOR_SCHEDULERS
from syncline.settings.paths import check_paths, with_papers
from syncline.settings.reading import Config, load_settings
from syncline.store.connection import Row


def propose_command(config: Config, flags: Mapping[str, Any], force: bool = False) -> Row:
    return plan_job(with_papers(load_settings(config, flags, FOR_SCHEDULERS)), force)


def connection_command(config: Config, flags: Mapping[str, Any], *names: str | None) -> Row:
    """`names` are those of a `Wanted`. The periods choose arrivals, and riders are scored at all hours."""
    from syncline.commands.connection import Wanted, ways_to_connect
    from syncline.commands.drafting.base import Base
    from syncline.commands.drafting.draft import Draft
    from syncline.commands.drafting.plans import export_draft
    from syncline.commands.drafting.shifting import Shifting, edits_for

    if not all(names[:3]):
        raise InputError("one connection needs all of --at, --from and --to")
    settings = with_papers(load_settings(config, flags, FOR_ONES_OWN_EDITS))
    check_paths(settings)
    with Base.read(replace(settings, periods=())) as base:
        draft = Draft(base, settings.span)
        found = ways_to_connect(Shifting(draft), Wanted._make([*(name or "" for name in names), settings.periods]))
        if not found["ways"]:
            return {"status": "unchanged", "connection": found, "warnings": base.store.warnings}
        draft = draft.with_edits(edits_for(draft, found["ways"][0]["moves"]))
        return {**export_draft(draft, settings), "connection": found}
