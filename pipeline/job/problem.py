"""The derived tables as the arrays that `optimize` takes."""

from typing import Any

import numpy as np

from syncline.arrays import grouped
from syncline.optimize.cost import time_key
from syncline.optimize.problem import OPEN, Batches, Departures, Limits, OnwardCalls, Period, Problem, Runs
from syncline.settings.model import Settings
from syncline.store.connection import Store


def load_problem(store: Store, settings: Settings) -> Problem:
    store.run("load/numbers")
    runs = _arrays(store, "runs")
    day_runs = _arrays(store, "day_runs")
    order, starts = grouped(day_runs["day"], store.value("select count(*) from derived.dates"))
    onward = _arrays(store, "onward_calls")
    departures = _arrays(store, "departures")
    in_order = np.argsort(time_key(departures["platform"], departures["departure_s"]) << 24 | departures["run"] % 2**24)
    return Problem(
        Runs(**runs, on_day=np.split(day_runs["run"][order], starts[1:-1])),
        Limits(**_arrays(store, "limits", clock=len(runs["line"]), open=OPEN)),
        Batches(**_arrays(store, "batches")),
        OnwardCalls(**onward, line_of_side=_arrays(store, "sides")["line"]),
        Departures(**{name: values[in_order] for name, values in departures.items()}),
        [
            Period(row["day"], row["start_s"], row["end_s"], np.array(row["headway_s"]), np.array(row["offset_s"]))
            for row in store.rows("load/periods", longest_s=settings.cost.longest_wait_s)
        ],
        settings.cost,
    )


def _arrays(store: Store, name: str, **parameters: Any) -> dict[str, Any]:
    columns = store.arrays(f"load/{name}", **parameters)
    return {key: values.astype(np.int64) if values.dtype.kind == "i" else values for key, values in columns.items()}
