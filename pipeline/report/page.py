"""Fills the page. The template engine escapes every text, and the data goes in as JSON that no tag can end."""

import datetime as dt
from importlib.resources import files
from pathlib import PurePath

from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from syncline.evaluate.scoring import Score
from syncline.gtfs.archive import Archive
from syncline.report.data import chart_data
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, Store

_SCRIPTS = (
    "common.js",
    "map.js",
    "costs.js",
    "journeys.js",
    "tables.js",
    "timetables.js",
    "proposals.js",
    "lateness.js",
    "start.js",
)
_NOBODY = {"waited_min": 0, "tight": 0, "just_missed": 0}


def report_page(store: Store, plan: Row, archive: Archive, after_score: Score) -> str:
    settings, plan_id = load_settings(plan["settings"]), plan["plan_id"]
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["whole"] = lambda number: f"{number:,.0f}"
    environment.filters["day"] = lambda date: f"{dt.date.fromisoformat(str(date)):%A} {date}"
    before, after = store.rows("report/headline", plan_id=plan_id, comfort_s=settings.cost.comfort_s) or [_NOBODY] * 2
    return environment.from_string(_asset("page.html")).render(
        name=_feed_name(plan["feed"]),
        plan=plan,
        summary=plan["summary"],
        journeys=plan["summary"].get("journeys"),
        settings=settings,
        before=before,
        after=after,
        simulation=store.rows("report/simulation", plan_id=plan_id),
        last=store.rows("report/last_connections", plan_id=plan_id),
        data=chart_data(store, plan, archive, after_score, settings.cost),
        style=_asset("style.css"),
        scripts=[get_plotlyjs(), *map(_asset, _SCRIPTS)],
    )


def _feed_name(feed: str) -> str:
    """A page that is passed around should not show a machine's folders."""
    path = PurePath(feed)
    return (
        path.parent.name if path.stem.lower() in ("feed", "gtfs", "google_transit") and path.parent.name else path.stem
    )


def _asset(name: str) -> str:
    return files("syncline.report").joinpath(name).read_text(encoding="utf-8")
