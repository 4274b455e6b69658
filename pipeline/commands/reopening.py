"""A kept plan with its working tables, made afresh from the database alone."""

from dataclasses import replace
from pathlib import Path

import msgspec

from syncline.basics.errors import InputError
from syncline.commands.arrivals import read_arrivals
from syncline.commands.drafting.base import Base
from syncline.commands.ingest import read_again
from syncline.commands.optimize import outcome_of
from syncline.derive.stage import derive
from syncline.gtfs.fetching import kept_feed
from syncline.ingest.stage import ingest_feed
from syncline.model.edits import Edit, Planned
from syncline.record.plan import Outcome
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, Store
from syncline.store.inputs import Input, kept_input


def reopen(store: Store, plan: Row, arrivals: Path | None = None) -> tuple[Base, list[Planned]]:
    """Release 1 kept the demand of its latest plans only. The others can be written again, but have no riders."""
    summary = plan["summary"]
    stored = load_settings(plan["settings"])
    settings = load_settings(
        plan["settings"], {"dates": summary["dates"], "objective": summary.get("objective", "transfers")}
    )
    rows = store.query("draft/plan_edits", plan_id=plan["plan_id"]).fetchall()
    planned = [Planned(proposal, msgspec.json.decode(definition, type=Edit)) for proposal, definition in rows]
    if plan["input_id"] is None:
        settings = replace(
            load_settings(None, {"dates": summary["dates"]}), network=settings.network, input=settings.input
        )
        archive = kept_feed(store, plan["feed_sha256"], plan["feed"], settings)
        ingest_feed(store, archive, settings)
        source = Input(plan["feed"], plan["feed_sha256"], plan["feed_content_sha256"], "", None, 0.0, {}, [])
    else:
        source = kept_input(store, plan["input_id"])
        archive = read_again(store, source)
        read_arrivals(store, arrivals, settings)
    derivation = derive(
        store,
        settings,
        edited="all" if summary.get("adopted") else [edit.trip.trip_id for _, edit in planned],
        may_model=plan["input_id"] is not None,
        replays_all=arrivals is not None or bool(summary.get("is_edited")),
    )
    as_stored = replace(
        settings,
        dates=stored.dates,
        all_days=stored.all_days,
        objective=stored.objective if "objective" in summary else settings.objective,
    )
    return Base(store, archive, source, as_stored if plan["input_id"] else settings, derivation), planned


def reopen_scored(store: Store, plan: Row, arrivals: Path | None = None) -> tuple[Base, Outcome]:
    if plan["input_id"] is None:
        raise InputError(f"the demand of plan {plan['plan_id']} is no longer kept; run `syncline optimize` first")
    base, planned = reopen(store, plan, arrivals)
    return base, outcome_of(base, planned, base.settings.span)
