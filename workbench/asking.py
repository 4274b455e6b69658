"""The requests that take a while and change no draft: proposals, comparisons and files to download."""

import datetime as dt
import re
import tempfile
import uuid
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from syncline.basics.dates import Span
from syncline.basics.errors import InputError
from syncline.basics.times import parse_date
from syncline.commands.compare import compared_feeds
from syncline.commands.connection import Wanted, ways_to_connect
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.plans import export_draft, rehearse_draft
from syncline.commands.drafting.shifting import Shifting, edits_for
from syncline.export.writing import write_feed
from syncline.model.edits import applied
from syncline.report.headlines import nothing_moves
from syncline.report.network import as_changes
from syncline.settings.reading import load_settings
from syncline.store.connection import Row
from syncline.workbench.desk import Desk
from syncline.workbench.fields import Fields
from syncline.workbench.uploads import Uploads

_FILES = {"feed": ("out", ".zip"), "workbook": ("changes", ".xlsx"), "report": ("report", ".html")}


def proposals(desk: Desk, asked: Fields, uploads: Uploads) -> Row:
    try:
        rows, declined = Shifting(desk.draft).proposals(asked.text("line"))
    except ValueError as error:
        raise InputError(str(error)) from None
    return {"proposals": _offered(desk, rows), "none": nothing_moves({"declined": declined})}


def connection(desk: Desk, asked: Fields, uploads: Uploads) -> Row:
    names = [asked.text(name) for name in ("at", "from", "to", "towards")]
    periods = load_settings(None, {"periods": asked.text("period") or None}).periods
    found = ways_to_connect(Shifting(desk.draft), Wanted._make([*names, periods]), asked.text("date"))
    causes = " ".join(f"{fault['detail']}." for fault in found["blocked_by"][:3])
    return {
        "proposals": _offered(desk, [{**way, "proposal": way["way"]} for way in found["ways"]]),
        "are_alternatives": True,
        "none": f"The rules forbid every way to make it work: {causes}" if causes else "It works already.",
    }


def running_times(desk: Desk, asked: Fields, uploads: Uploads) -> Row:
    today, edits = desk.base.today, desk.fitted.edits
    rows = [row | as_changes(applied(today, edits.get(row["proposal"], ()))) for row in desk.fitted.view["proposals"]]
    return desk.fitted.view | {"proposals": rows}


def compare(desk: Desk, asked: Fields, uploads: Uploads) -> Row:
    """The open draft is the new timetable, and whatever it is held against is the old one."""
    against = asked.text("against")
    if against == "today":
        return desk.draft.comparison_view()
    dates = new_dates = tuple(desk.base.dates)
    with tempfile.TemporaryDirectory(dir=desk.scratch) as folder:
        if against == "feed":
            old, dates = uploads.one("other"), _dates(asked.text("date"))
            new_dates = new_dates[:1]
        else:
            old = _written(desk.draft_of(desk.drafts.get(asked.number("draft"))), Path(folder, "other.zip"))
        settings = replace(desk.settings, feed=old, dates=dates, all_days=False, db=None, report=None)
        return compared_feeds(settings, _written(desk.draft, Path(folder, "draft.zip")), new_dates)[1]


def download(desk: Desk, asked: Fields, uploads: Uploads) -> Row:
    """A feed is checked as every export is, and its plan is stored if there is a database."""
    if (kind := asked.text("kind")) not in _FILES:
        raise InputError(f"kind: must be one of {', '.join(_FILES)}")
    (setting, suffix), folder = _FILES[kind], Path(tempfile.mkdtemp(dir=desk.scratch))
    path = folder / (re.sub(r"\W+", "-", desk.saved.name).strip("-")[:40] or "draft")
    files = load_settings(None, {setting: path.with_suffix(suffix)}, desk.base.settings)
    if kind == "feed":
        files = replace(files, db=desk.settings.db or folder / ".plan.duckdb")
        export_draft(desk.draft, files, asked.is_set("force"), {"name": desk.saved.name})
    else:
        rehearse_draft(desk.draft, files, {"name": desk.saved.name})
    written = sorted((each for each in folder.iterdir() if each.name[0] != "."), key=lambda each: len(each.name))
    return {"files": [{"name": each.name, "key": desk.offer(each)} for each in written]}


def _offered(desk: Desk, rows: list[Row]) -> list[Row]:
    start = desk.draft.schedule
    schedules = (applied(start, edits_for(desk.draft, row["moves"])) for row in rows)
    return [
        row | as_changes(own, start) | {"source": uuid.uuid4().hex} for row, own in zip(rows, schedules, strict=True)
    ]


def _written(draft: Draft, path: Path) -> Path:
    """The planned dates stand for their like within the draft's dates, so here only its days of the week count."""
    write_feed(draft.base.store, draft.base.archive, draft.schedule, Span(weekdays=draft.span.weekdays), path)
    return path


def _dates(text: str) -> tuple[dt.date, ...]:
    try:
        return (parse_date(text),) if text else ()
    except ValueError as error:
        raise InputError(str(error)) from None


QUESTIONS: dict[str, Callable[[Desk, Fields, Uploads], Row]] = {
    each.__name__: each for each in (proposals, connection, running_times, compare, download)
}
