"""Who gains and who loses: for a plan, a draft or two feeds alike."""

from syncline.basics.words import busiest_hour
from syncline.report.headlines import of_comparison, riders_heading
from syncline.report.page import feed_name, page
from syncline.report.wording import in_page_words
from syncline.store.connection import Row, Store

_GAINS = ("lines", "hours", "origins", "pairs", "zones", "losses", "lost")
_TABLES = (*_GAINS, "connections", "ways", "loads_by_hour", "loads_by_stop")


def riders_view(store: Store, plan_id: int | None = None, comparison_id: int | None = None) -> Row:
    tables = {name: store.rows(f"comparison/{name}", plan=plan_id, number=comparison_id) for name in _TABLES}
    gains = {row["name"]: row["riders"] * row["saved_s"] for row in tables["hours"]}
    return {**tables, "busiest_hour": busiest_hour(gains)}


def comparison_view(store: Store, summary: Row) -> Row:
    number = summary["comparison_id"]
    return {
        "heading": riders_heading(summary),
        "headlines": of_comparison(summary),
        "warnings": list(map(in_page_words, summary["warnings"])),
        "operating": summary["operating"],
        "riders": riders_view(store, comparison_id=number),
        "trips": store.rows("comparison/trips", number=number),
        "stops": summary["stops"],
        "demand": summary["demand"],
    }


def comparison_page(old_feed: str, new_feed: str, view: Row) -> bytes:
    name = f"{feed_name(old_feed)} against {feed_name(new_feed)}"
    return page(name, {"name": name, "demand": view["demand"], "result": view})
