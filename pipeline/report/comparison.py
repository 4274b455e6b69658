"""The page for a comparison of two feeds: tables, which print as they are."""

from syncline.report.headlines import measured_days
from syncline.report.rendering import feed_name, rendered
from syncline.store.connection import Row, Store

_TABLES = ("lines", "hours", "origins", "pairs", "lost", "connections", "ways", "trips")
MOST_ROWS = 200


def comparison_page(store: Store, old_feed: str, new_feed: str, summary: Row) -> str:
    tables = {name: store.rows(f"comparison/{name}", number=summary["comparison_id"]) for name in _TABLES}
    names = {"old": feed_name(old_feed), "new": feed_name(new_feed)}
    return rendered("comparison.html", summary=summary, most=MOST_ROWS, days=measured_days(summary), **names, **tables)
