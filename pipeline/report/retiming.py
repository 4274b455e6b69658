"""Where running times are unrealistic, and the new ones that are proposed."""

from syncline.report.headlines import of_retiming
from syncline.report.page import feed_name, page
from syncline.store.connection import Row, Store


def retiming_view(store: Store, summary: Row, bands: list[str]) -> Row:
    number = summary["retiming_id"]
    on_time = summary["on_time"]
    return {
        "heading": (
            f"With new running times, {on_time['after_percent']:.1f}% of calls are on time, "
            f"not {on_time['before_percent']:.1f}%"
        ),
        "headlines": of_retiming(summary),
        "warnings": summary["warnings"],
        "bands": bands,
        "stretches": store.rows("retiming/worst_stretches", retiming_id=number),
        "proposals": [row for row in summary["proposals"] if row["is_adopted"]],
        "cycles": summary["short_cycles"],
        "layovers": store.rows("retiming/short_layovers", retiming_id=number),
    }


def retiming_page(feed: str, view: Row) -> bytes:
    name = f"running times of {feed_name(feed)}"
    return page(name, {"name": name, "running_times": view})
