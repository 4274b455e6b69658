"""The page for new running times."""

from collections import defaultdict

from syncline.report.headlines import of_retiming
from syncline.report.rendering import feed_name, rendered
from syncline.store.connection import Row, Store

MOST_PICTURED = 40
MOST_ROWS = 200


def retiming_page(store: Store, feed: str, summary: Row, bands: list[str]) -> str:
    stretches = store.rows("retiming/worst_stretches", retiming_id=summary["retiming_id"])
    pictures: dict[tuple[str, str], dict[tuple[str, str], dict[str, Row]]] = {
        (row["line"], row["towards"]): defaultdict(dict) for row in stretches
    }
    for row in sorted(stretches, key=lambda row: row["place"]):
        pictures[row["line"], row["towards"]][row["from_station"], row["to_station"]][row["hours"]] = row
    return rendered(
        "retiming.html",
        name=feed_name(feed),
        summary=summary,
        headlines=of_retiming(summary),
        bands=bands,
        pictures=list(pictures.items())[:MOST_PICTURED],
        stretches=stretches[:MOST_ROWS],
        layovers=store.rows("retiming/short_layovers", retiming_id=summary["retiming_id"])[:MOST_ROWS],
    )
