"""What the page is told about a draft. `report/views/payloads.d.ts` has the types."""

from syncline.basics.words import rule_name
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.running_times import taken_proposals
from syncline.commands.drafting.shifting import Shifting
from syncline.evaluate.rules.broken import Broken
from syncline.report.network import as_changes, changed_dates
from syncline.report.page import feed_name
from syncline.report.wording import in_page_words
from syncline.store.connection import Row
from syncline.workbench.desk import FITTED_AFRESH, Answer, Desk

NEEDS_ARRIVALS = "this draft took running times in release 3, which are left out until it is opened with arrivals"


def draft_view(draft: Draft) -> Row:
    """Returns the edits that hold on the dates that are shown, and the rules that they break on any date."""
    in_force = draft.score.overlay.in_force.max(axis=0)
    changes = as_changes(draft.schedule)
    return {
        **{name: [row for row in changes[name] if in_force[row[0]]] for name in ("changes", "added", "blocks")},
        "cancelled": [run for run in changes["cancelled"] if in_force[run]],
        "faults": [_fault(each) for each in draft.broken if each.is_refused],
        "losses": [_fault(each) for each in draft.broken if not each.is_refused],
    }


def _fault(broken: Broken) -> Row:
    return {"rule": rule_name(broken.rule), "detail": broken.what, "runs": broken.runs, "station": broken.station}


def state_view(desk: Desk) -> Row:
    saved = desk.saved
    draft = desk.draft
    calendar = draft.schedule.feed.calendar
    return {
        **draft_view(draft),
        "name": feed_name(desk.base.archive.label),
        "revision": saved.revision,
        "network_revision": desk.key,
        "draft": saved.number,
        "drafts": [{"number": each.number, "name": each.name, "steps": each.done} for each in desk.drafts.every()],
        "steps": [step.label for step in saved.taken],
        "redo": next((step.label for step in saved.steps[saved.done :]), None),
        "unfit": [
            {"step": step, "edit": edit, "words": f"{saved.steps[step].label}. For {trip}, {cause}."}
            for step, edit, trip, cause in draft.unfit
        ],
        "calendar": {
            **saved.span._asdict(),
            "first": calendar.first,
            "last": calendar.last,
            "changed": changed_dates(draft.schedule, draft.span),
        },
        "locked": sorted(draft.locked),
        "has_arrivals": bool(desk.settings.arrivals),
        "warnings": _warnings(desk),
        "demand": desk.base.derivation.basis["demand"],
        "standing": {question: _standing(desk, question, answer) for question, answer in desk.answers.items()},
    }


def answers_view(desk: Desk) -> Row:
    return {question: answer.view | _standing(desk, question, answer) for question, answer in desk.answers.items()}


def _standing(desk: Desk, question: str, answer: Answer) -> Row:
    """An answer holds while the draft has no other new steps than its own proposals. A file also bears its name."""
    saved = desk.saved
    if question == "running_times":
        taken = [f"times-{number}" for number in taken_proposals(desk.draft, desk.fitted.edits)]
        return {"is_current": True, "taken": taken}
    others = tuple(step for step in saved.taken if step.source not in answer.offers)
    is_same = (answer.draft.taken, answer.draft.span) == (others, saved.span)
    return {
        "is_current": is_same and ("proposals" in answer.view or answer.draft.name == saved.name),
        "taken": [step.source for step in saved.taken if step.source in answer.offers],
    }


def _warnings(desk: Desk) -> list[str]:
    warnings = list(desk.base.store.warnings)
    if desk.saved.numbered:
        warnings.append(NEEDS_ARRIVALS)
    if any(step.source == FITTED_AFRESH for step in desk.saved.taken):
        warnings.append(FITTED_AFRESH)
    return list(map(in_page_words, warnings))


def effect_view(desk: Desk) -> Row:
    draft = desk.draft
    mend = None
    if any(each.is_refused for each in draft.broken):
        found = Shifting(draft).mend()
        locks = [fault["detail"].partition(": trip '")[0] for fault in found["blocked_by"] if fault["rule"] == "locked"]
        mend = {"moves": found["moves"], "obstacle": f"Other trips could give way, but {locks[0]}." if locks else ""}
    return {"revision": desk.saved.revision, "effect": draft.effect(), "mend": mend}
