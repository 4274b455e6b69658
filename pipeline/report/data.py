"""What the report's charts and tables draw, from the database."""

import shlex
from pathlib import Path
from typing import Any

import numpy as np

from syncline.evaluate.scoring import Score
from syncline.evaluate.waits import coefficients, wait_cost
from syncline.gtfs.archive import Archive
from syncline.gtfs.feed_file import load_file
from syncline.report.lateness import lateness_along_lines
from syncline.settings.model import CostSettings
from syncline.store.connection import Row, Store

_OF_THE_PLAN = ("stations", "connections", "waits", "hours", "lines", "runs", "progress", "proposals")


def chart_data(store: Store, plan: Row, archive: Archive, after: Score, cost: CostSettings) -> dict[str, Any]:
    data: dict[str, Any] = {name: store.rows(f"report/{name}", plan_id=plan["plan_id"]) for name in _OF_THE_PLAN}
    with store.fork() as reader:
        load_file(reader, archive, "shapes", "raw_shapes")
        data["tracks"] = reader.rows("report/tracks")
    return {
        **data,
        **_of_journeys(store, plan, after),
        "lateness": lateness_along_lines(store),
        "plan": plan["plan_id"],
        "db": shlex.quote(Path(store.value("report/database") or "FILE").name),
        "out": shlex.quote(Path(plan["settings"].get("out", "adopted.zip")).name),
        "unit": "weighted s a rider" if plan["summary"].get("journeys") else "weighted minutes",
        "dates": plan["summary"]["dates"],
        "places": {place.pop("station"): place for place in store.rows("report/places")},
        "curve": _cost_curve(store, cost, 24 * (data["waits"][0]["bin_s"] if data["waits"] else 30)),
    }


def _of_journeys(store: Store, plan: Row, after: Score) -> dict[str, Any]:
    if not plan["summary"].get("journeys"):
        return {"origins": [], "journeys": []}
    from syncline.report.journeys import extreme_journeys  # numba is slow to load.

    return {
        "origins": store.rows("report/origins", plan_id=plan["plan_id"]),
        "journeys": extreme_journeys(store, after),
    }


def _cost_curve(store: Store, cost: CostSettings, longest_s: int) -> dict[str, Any]:
    (usual,) = store.rows("report/usual_onward")
    wait_s = np.array([0, cost.comfort_s, longest_s])
    tight, slope = coefficients(np.array(usual["headway_s"]), np.array(usual["dwell_s"]), cost)
    return {"waits": wait_s.tolist(), "costs": wait_cost(wait_s, tight, slope, cost.comfort_s).round(2).tolist()}
