"""A draft's edits as a plan: rehearsed, or stored and written."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from syncline.basics.dates import Span
from syncline.basics.errors import CheckError, listing
from syncline.basics.files import replacing
from syncline.commands.drafting.base import Base
from syncline.commands.drafting.draft import Draft, own_warnings
from syncline.commands.drafting.published import on_top_of_published, remember_published
from syncline.commands.optimize import Chosen, check_span, outcome_of, store_plan
from syncline.commands.report import write_side_files
from syncline.commands.writing import export_plan
from syncline.model.edits import Planned
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, database_of, files_of
from syncline.settings.reading import plain
from syncline.store.connection import Row
from syncline.store.inputs import keep_input
from syncline.store.journal import journalled
from syncline.store.opening import kept_in, rehearsal, transaction
from syncline.store.outputs import Output
from syncline.store.plans import next_plan_id, stored_plan


def export_draft(draft: Draft, files: Settings, force: bool = False, more: Row | None = None) -> Row:
    planned, labels = draft.planned()
    notes = {number: {"words": f"{label}."} for number, label in labels.items()}
    return export_edits(draft.base, planned, draft.span, files, force, notes, more)


def rehearse_draft(draft: Draft, files: Settings, more: Row | None = None) -> Row:
    planned, labels = draft.planned()
    notes = {number: {"words": f"{label}."} for number, label in labels.items()}
    return rehearse_edits(draft.base, planned, draft.span, files, notes, more)


def export_edits(
    base: Base,
    planned: list[Planned],
    span: Span,
    files: Settings,
    force: bool = False,
    notes: Mapping[int, Row] | None = None,
    more: Row | None = None,
) -> Row:
    """Stores edits as a plan, and writes the files that are named. A broken rule is a CheckError, unless `force`.

    `notes` go into the proposals' rows, with `words` as the reason; `more` goes into the summary, and may name the
    `solver` that found the edits.
    """
    store = base.store
    db = database_of(files)
    check_paths(files := replace(files, db=db))
    chosen = _chosen(base, planned, span, notes, more)
    _refuse_faults(chosen, force)
    with (
        own_warnings(base),
        kept_in(store, db, files.job.wait_s),
        journalled(store) as job,
        replacing(files.report, files.changes, files.out) as staged,
    ):
        output = Output(store, db, files.out) if files.out else None
        if output and (adopted := on_top_of_published(base, output.in_force(), planned, span)):
            chosen = _chosen(base, planned, span, notes, more, adopted)
            _refuse_faults(chosen, force, ", with the proposals that were adopted for that file")
        with transaction(store):
            plan = _stored(base, chosen)
            job.plan_id = plan["plan_id"]
            job.status = "written" if output else "planned"
            if not (output and output.belongs_to_a_job):
                store.query("store/note_trial", plan_id=job.plan_id)
            if output:
                export_plan(base, plan, chosen.outcome, staged[output.path], files)
                output.note(plan["plan_id"])
            write_side_files(base, plan, chosen.outcome, files, staged)
    return {"status": job.status, **plan["summary"], **files_of(files)}


def rehearse_edits(
    base: Base,
    planned: list[Planned],
    span: Span,
    files: Settings,
    notes: Mapping[int, Row] | None = None,
    more: Row | None = None,
) -> Row:
    """Does what `export_edits` does, but writes no feed and stores nothing."""
    chosen = _chosen(base, planned, span, notes, more)
    with own_warnings(base), replacing(files.report, files.changes) as staged, rehearsal(base.store):
        plan = _stored(base, chosen)
        write_side_files(base, plan, chosen.outcome, files, staged)
    return {**plan["summary"], "plan_id": None}


def _chosen(
    base: Base,
    planned: list[Planned],
    span: Span,
    notes: Mapping[int, Row] | None,
    more: Row | None,
    adopted: Sequence[Planned] = (),
) -> Chosen:
    """Adopted proposals keep their numbers, and these edits' come after them."""
    check_span(base.today.feed.calendar, span)
    offset = max((proposal or 0 for proposal, _ in adopted), default=0)
    own = [Planned(proposal and proposal + offset, edit) for proposal, edit in planned]
    outcome = outcome_of(base, [*adopted, *own], span, {number + offset: row for number, row in (notes or {}).items()})
    origin = {
        "solver": "edits",
        "is_edited": True,
        "started_from_plan": None,
        "by_hand": sorted({proposal for proposal, _ in own if proposal}),
        "accepted": [each.fault(outcome.schedule)._asdict() for each in outcome.broken if each.is_refused],
        **(more or {}),
    }
    return Chosen(origin, outcome, {"derive_s": base.derivation.seconds, "optimize_s": 0.0})


def _refuse_faults(chosen: Chosen, force: bool, context: str = "") -> None:
    if not force and (faults := chosen.origin["accepted"]):
        places = [f"{fault['rule']}: {fault['detail']}" for fault in faults]
        raise CheckError(listing(f"the edits break rules{context}:", places, most=20))


def _stored(base: Base, chosen: Chosen) -> Row:
    """Edits count as adopted, so that a nightly job keeps them and adds nothing."""
    store = base.store
    outcome = chosen.outcome
    numbers = sorted({proposal for proposal, _ in outcome.planned if proposal})
    origin = {**chosen.origin, "adopted": {"plan_id": next_plan_id(store), "proposals": numbers}}
    source = keep_input(
        store, replace(base.source, derived_with=plain(base.settings), tables=store.readings), base.archive.paths
    )
    summary = store_plan(base, source, chosen._replace(origin=origin))
    remember_published(store, summary["plan_id"], outcome.schedule, outcome.planned)
    return stored_plan(store)
