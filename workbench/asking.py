"""The requests that take a while and change no draft: proposals, comparisons and files to download."""

import datetime as dt
import re
import tempfile
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from syncline.basics.dates import Span
from syncline.basics.errors import InputError
from syncline.basics.times import parse_date, parse_period, parse_time
from syncline.basics.words import counted, line_name, listed
from syncline.commands.blocks import vehicle_proposals
from syncline.commands.compare import compared_feeds
from syncline.commands.connection import Wanted, ways_to_connect
from syncline.commands.drafting.plans import export_draft, rehearse_draft
from syncline.commands.drafting.shifting import Shifting, edits_for
from syncline.commands.service import Budget, best_service
from syncline.export.writing import write_feed
from syncline.model.edits import Step, applied
from syncline.report.headlines import nothing_moves
from syncline.report.network import as_changes, changed_dates
from syncline.report.wording import in_page_words
from syncline.settings.model import Hours
from syncline.settings.reading import load_settings
from syncline.store.connection import Row
from syncline.workbench.desk import Answer, Desk
from syncline.workbench.drafts import SavedDraft
from syncline.workbench.fields import Fields
from syncline.workbench.uploads import Uploads

_FILES = {"feed": ("out", ".zip"), "workbook": ("changes", ".xlsx"), "report": ("report", ".html")}
MOST_CAUSES = 3


def proposals(desk: Desk, asked: Fields, uploads: Uploads) -> Answer:
    rows, declined = Shifting(desk.draft).proposals(asked.text("line"))
    return _offered(desk, _moving(desk, rows), {"none": nothing_moves({"declined": declined})})


def connection(desk: Desk, asked: Fields, uploads: Uploads) -> Answer:
    names = [asked.text(name) for name in ("at", "from", "to", "towards")]
    found = ways_to_connect(
        Shifting(desk.draft), Wanted._make([*names, _periods(asked.text("period"))]), asked.text("date")
    )
    causes = " ".join(in_page_words(f"{fault['detail']}.") for fault in found["blocked_by"][:MOST_CAUSES])
    none = f"The rules forbid every way to make it work. {causes}" if causes else "It works already."
    rows = [{**way, "proposal": way["way"]} for way in found["ways"]]
    return _offered(desk, _moving(desk, rows), {"none": none, "are_alternatives": True})


def vehicles(desk: Desk, asked: Fields, uploads: Uploads) -> Answer:
    rows = vehicle_proposals(desk.draft, asked.number("seconds") / 60)
    return _offered(desk, _moving(desk, rows, " to save a vehicle"), {"none": "No such moves save a vehicle."})


def budget(desk: Desk, asked: Fields, uploads: Uploads) -> Answer:
    found = best_service(desk.draft, Budget(hours=asked.text("hours"), vehicles=asked.text("vehicles")))
    rows = [{name: row[name] for name in row.keys() - {"edits"}} for row in found.proposals]
    none = "No change of service was found that gains within this budget."
    return _offered(desk, zip(rows, found.steps, strict=True), {**found.summary, "none": none})


def running_times(desk: Desk, asked: Fields, uploads: Uploads) -> Answer:
    view = desk.fitted.view
    rows = []
    for row in view["proposals"]:
        changes = as_changes(applied(desk.base.today, desk.fitted.edits.get(row["proposal"], ())))
        rows.append({**row, **changes, "source": f"times-{row['proposal']}"})
    return Answer({**view, "proposals": rows}, desk.saved, {})


def compare(desk: Desk, asked: Fields, uploads: Uploads) -> Answer:
    """The open draft is the later timetable, unless the two are swapped."""
    against = asked.text("against")
    if against == "today":
        view = desk.draft.comparison_view() | {"before": "today's timetable", "after": desk.saved.name}
        return Answer(view, desk.saved, {})
    dates = tuple(desk.base.dates)
    with tempfile.TemporaryDirectory(dir=desk.scratch) as folder:
        own = desk.saved.name, _written(desk, desk.saved, Path(folder, "draft.zip")), dates
        more = {}
        if against == "feed":
            path = uploads.one("other")
            other_dates: tuple[dt.date, ...] = (parse_date(asked.text("date")),) if asked.text("date") else ()
            other = path.name, path, other_dates
            own = *own[:2], dates[:1]
        else:
            saved = desk.drafts.get(asked.number("draft"))
            other = saved.name, _written(desk, saved, Path(folder, "other.zip")), dates
            more["sides"] = [_side(desk, each) for each in (saved, desk.saved)]
        (before, old, old_dates), (after, new, new_dates) = (own, other) if asked.is_set("is_swapped") else (other, own)
        settings = replace(desk.settings, feed=old, dates=old_dates, all_days=False, db=None, report=None)
        view = compared_feeds(settings, new, new_dates)[1]
    return Answer(view | more | {"before": before, "after": after}, desk.saved, {})


def download(desk: Desk, asked: Fields, uploads: Uploads) -> Answer:
    """A feed is checked as every export is, and its plan is stored if there is a database."""
    kind = asked.text("kind")
    if kind not in _FILES:
        raise InputError(f"kind: must be one of {', '.join(_FILES)}")
    setting, suffix = _FILES[kind]
    folder = Path(tempfile.mkdtemp(dir=desk.scratch))
    path = folder / (re.sub(r"\W+", "-", desk.saved.name).strip("-")[:40] or "draft")
    files = load_settings(None, {setting: path.with_suffix(suffix)}, desk.base.settings)
    more = {"name": desk.saved.name, "steps": [step.label for step in desk.saved.taken if step.edits]}
    if kind == "feed":
        files = replace(files, db=desk.settings.db or folder / ".plan.duckdb")
        export_draft(desk.draft, files, asked.is_set("force"), more)
    else:
        rehearse_draft(desk.draft, files, more)
    written = sorted((each for each in folder.iterdir() if each.name[0] != "."), key=lambda each: len(each.name))
    return Answer({"files": [{"name": each.name, "key": desk.offer(each)} for each in written]}, desk.saved, {})


def _moving(desk: Desk, rows: list[Row], purpose: str = "") -> Iterable[tuple[Row, Step]]:
    for row in rows:
        label = f"Move {counted(row['runs'], 'trip')} of {listed(list(map(line_name, row['lines'])))}{purpose}"
        yield row, Step(label, tuple(edits_for(desk.draft, row["moves"])), stands_alone=bool(purpose))


def _offered(desk: Desk, found: Iterable[tuple[Row, Step]], view: Row) -> Answer:
    """A proposal's new trips are numbered below zero, since the draft may add others before it is taken."""
    schedule = desk.draft.schedule
    rows = []
    offers = {}
    for row, step in found:
        source = uuid.uuid4().hex[:8]
        offers[source] = Step(step.label, step.edits, source=source, stands_alone=step.stands_alone)
        changes = as_changes(applied(schedule, step.edits), schedule)
        for name in ("changes", "added"):
            changes[name] = [(run if run < len(schedule) else -run, *rest) for run, *rest in changes[name]]
        rows.append({**row, **changes, "source": source})
    return Answer({**view, "proposals": rows}, desk.saved, offers)


def _side(desk: Desk, saved: SavedDraft) -> Row:
    draft = desk.draft_of(saved)
    return {
        "name": saved.name,
        "effect": draft.effect(),
        "steps": [step.label for step in saved.taken],
        "faults": len(draft.faults()),
        "dates": changed_dates(draft.schedule, draft.span),
    }


def _written(desk: Desk, saved: SavedDraft, path: Path) -> Path:
    """The date that is shown stands for its like, even if the draft starts later."""
    span = Span(weekdays=saved.span.weekdays)
    write_feed(desk.base.store, desk.base.archive, desk.draft_of(saved, span).schedule, span, path)
    return path


def _periods(text: str) -> list[Hours]:
    """Reads a period, or a single time, which stands for its minute."""
    with suppress(ValueError):
        return [Hours(parse_time(text), parse_time(text) + 59)]
    return [Hours(*parse_period(text))] if text.strip() else []


QUESTIONS: dict[str, Callable[[Desk, Fields, Uploads], Answer]] = {
    each.__name__: each for each in (proposals, connection, vehicles, budget, running_times, compare, download)
}
