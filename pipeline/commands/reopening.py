"""A kept plan with its working tables, made afresh from the database alone."""

from pathlib import Path

from syncline.basics.arrays import Ints
from syncline.basics.errors import InputError
from syncline.commands.arrivals import read_arrivals
from syncline.commands.ingest import read_again
from syncline.derive.stage import derive, derive_network
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.objective import Objective
from syncline.gtfs.archive import Archive
from syncline.gtfs.fetching import kept_feed
from syncline.ingest.stage import ingest_feed
from syncline.model.solution import as_shifts
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, Store
from syncline.store.inputs import kept_input


def reopen(store: Store, plan: Row, arrivals: Path | None = None) -> tuple[Archive, Objective | None]:
    """Release 1 kept the demand of its latest plans only. The others can be written again, but not scored."""
    settings = load_settings(
        plan["settings"],
        {"dates": plan["summary"]["dates"], "objective": plan["summary"].get("objective", "transfers")},
    )
    if plan["input_id"] is None:
        ingest_feed(store, archive := kept_feed(store, plan["feed_sha256"], plan["feed"], settings), settings)
        derive_network(store, settings)
        return archive, None
    archive = read_again(store, kept_input(store, plan["input_id"]))
    read_arrivals(store, arrivals, settings)
    network = derive_network(store, settings)
    store.query("record/stored_holds", plan_id=plan["plan_id"])
    return archive, objective_for(derive(store, settings, network, replays_all=arrivals is not None).problem, settings)


def reopen_scored(store: Store, plan: Row, arrivals: Path | None = None) -> tuple[Archive, Objective]:
    archive, objective = reopen(store, plan, arrivals)
    if objective is None:
        raise InputError(f"the demand of plan {plan['plan_id']} is no longer kept; run `syncline optimize` first")
    return archive, objective


def stored_shifts(store: Store, plan: Row) -> Ints:
    return as_shifts(store.arrays("export/stored_shifts", plan_id=plan["plan_id"]), store.size("derived.sections"))
