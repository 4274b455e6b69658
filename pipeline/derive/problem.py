"""The derived tables as a Problem."""

import numpy as np

from syncline.arrays import grouped
from syncline.model.limits import OPEN, Limits
from syncline.model.problem import Departures, Period, Problem, Sections
from syncline.model.timetable import time_key
from syncline.model.transfers import Batches, OnwardCalls, Transfers
from syncline.settings.model import Settings
from syncline.store.connection import Store


def load_problem(store: Store, settings: Settings) -> Problem:
    sections, planned = store.arrays("problem/sections"), store.arrays("problem/day_sections")
    order, starts = grouped(planned["day"], store.size("derived.dates"))
    onward = OnwardCalls(**store.arrays("problem/onward_calls"), line_of_side=store.arrays("problem/sides")["line"])
    departures, longest_s = store.arrays("problem/departures"), settings.cost.longest_wait_s
    keys = time_key(departures["platform"], departures["departure_s"])
    in_order = np.argsort(keys << 24 | departures["section"] % 2**24)
    return Problem(
        Sections(**sections, on_day=np.split(planned["section"][order], starts[1:-1])),
        Limits(**store.arrays("problem/limits", clock=len(sections["line"]), open=OPEN)),
        Transfers(Batches(**store.arrays("problem/batches")), onward, longest_s),
        Departures(**{name: values[in_order] for name, values in departures.items()}),
        [
            Period(row["day"], row["start_s"], row["end_s"], np.array(row["headway_s"]), np.array(row["offset_s"]))
            for row in store.rows("problem/periods", longest_s=longest_s)
        ],
    )
