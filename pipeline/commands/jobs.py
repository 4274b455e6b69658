"""The plan of one night's job: what a person published, or else a new search."""

from dataclasses import replace

from syncline.commands.drafting.base import Base
from syncline.commands.drafting.published import Published, kept_edits, remember_published
from syncline.commands.ingest import read_input
from syncline.commands.optimize import Chosen, outcome_of, searched_plan
from syncline.commands.reopening import reopen
from syncline.derive.stage import derive
from syncline.gtfs.archive import Archive
from syncline.model.edits import applied
from syncline.settings.model import Settings
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, Store


def tonights_plan(
    store: Store, archive: Archive, settings: Settings, earlier: Row | None
) -> tuple[Base, Chosen, list[Published]]:
    """Returns also the published edits that the next night must know of."""
    if earlier and earlier["summary"].get("adopted"):
        return _kept_plan(store, archive, settings, earlier)
    if not settings.retime:
        source = read_input(store, archive, settings)
        base = Base(store, archive, source, settings, derive(store, settings))
        return base, searched_plan(base, earlier), []
    from syncline.commands.retime import fitted_running_times

    fitted = fitted_running_times(archive, settings)
    edits = [edit for own in fitted.edits.values() for edit in own]
    source = read_input(store, archive, settings)
    base = Base(store, archive, source, settings, derive(store, settings, edited=[edit.trip.trip_id for edit in edits]))
    chosen = searched_plan(base, earlier, edits)
    return base, chosen._replace(origin={**chosen.origin, "retiming": fitted.summary}), []


def _kept_plan(store: Store, archive: Archive, job: Settings, earlier: Row) -> tuple[Base, Chosen, list[Published]]:
    """Edits are held to the limits and the dates that they were published with, whatever the job's flags say."""
    summary = earlier["summary"]
    published = load_settings(earlier["settings"])
    _recover_times(store, earlier)
    settings = replace(
        job,
        limits=replace(published.limits, may_move=()),
        lock=(),
        clock_face=published.clock_face,
        holds=False,
        starting=published.starting,
        ending=published.ending,
        days=published.days,
    )
    source = read_input(store, archive, settings)
    derivation = derive(store, settings, edited="all", replays_all=bool(summary.get("is_edited")))
    base = Base(store, archive, source, settings, derivation)
    store.warn(f"only what was adopted from plan {summary['adopted']['plan_id']} is published; --force plans afresh")
    planned, rows = kept_edits(base, earlier)
    origin = {
        **{
            name: summary[name] for name in ("solver", "adopted", "accepted", "is_edited", "by_hand") if name in summary
        },
        "started_from_plan": earlier["plan_id"],
    }
    outcome = outcome_of(base, planned, settings.span)
    return base, Chosen(origin, outcome, {"derive_s": derivation.seconds, "optimize_s": 0.0}), rows


def _recover_times(store: Store, adoption: Row) -> None:
    """Format 2 kept an adoption's shifts alone, so its times are read from its own feed."""
    if adoption["runs_moved"] and not store.rows("draft/published", plan_id=adoption["plan_id"]):
        base, planned = reopen(store, adoption)
        remember_published(store, adoption["plan_id"], applied(base.today, (edit for _, edit in planned)), planned)
        store.drop_temporary_tables()
        store.warnings = []
