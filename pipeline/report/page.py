"""The page for a plan."""

from plotly.offline import get_plotlyjs

from syncline.evaluate.scoring import Score
from syncline.gtfs.archive import Archive
from syncline.report.data import chart_data
from syncline.report.headlines import headlines
from syncline.report.rendering import asset, feed_name, rendered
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
    before, after = store.rows("report/headline", plan_id=plan_id, comfort_s=settings.cost.comfort_s) or [_NOBODY] * 2
    return rendered(
        "page.html",
        name=feed_name(plan["feed"]),
        plan=plan,
        summary=plan["summary"],
        journeys=plan["summary"].get("journeys"),
        headlines=headlines(plan["summary"]),
        settings=settings,
        before=before,
        after=after,
        simulation=store.rows("report/simulation", plan_id=plan_id),
        last=store.rows("report/last_connections", plan_id=plan_id),
        data=chart_data(store, plan, archive, after_score, settings.cost),
        scripts=[get_plotlyjs(), *map(asset, _SCRIPTS)],
    )
