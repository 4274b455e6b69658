"""The derived tables as a Problem."""

import numpy as np

from syncline.basics.arrays import grouped, in_order
from syncline.derive.measured.lateness import Measured, Punctuality
from syncline.model.limits import OPEN, Limits
from syncline.model.problem import Departures, Period, Problem, Sections
from syncline.model.transfers import Batches, OnwardCalls, Transfers, scales_for, time_key
from syncline.settings.model import Settings
from syncline.store.connection import Store


def load_problem(store: Store, punctuality: Punctuality | None, settings: Settings) -> Problem:
    sections = store.arrays("problem/sections")
    planned = store.arrays("problem/day_sections")
    order, starts = grouped(planned["day"], store.size("derived.dates"))
    departures = store.arrays("problem/departures")
    longest_s = settings.cost.longest_wait_s
    keys = time_key(departures["platform"], departures["departure_s"])
    return Problem(
        Sections(**sections, on_day=np.split(planned["section"][order], starts[1:-1])),
        Limits(**store.arrays("problem/limits", clock=len(sections["line"]), open=OPEN)),
        _transfers(store, punctuality, settings),
        Departures(**in_order(departures, keys << 24 | departures["section"] % 2**24)),
        [
            Period(row["day"], row["start_s"], row["end_s"], np.array(row["headway_s"]), np.array(row["offset_s"]))
            for row in store.rows("problem/periods", longest_s=longest_s)
        ],
        is_measured=isinstance(punctuality, Measured),
    )


def _transfers(store: Store, punctuality: Punctuality | None, settings: Settings) -> Transfers:
    batches = store.arrays("problem/batches")
    calls = store.arrays("problem/onward_calls")
    batches |= {"spread_s": np.zeros(len(batches["day"])), "scale": np.ones(len(batches["day"]))}
    batches["walk_s"] = batches["ready_s"] - batches["arrival_s"]
    calls["spread_s"] = np.zeros(len(calls["side"]))
    if punctuality:
        late_s, calls["spread_s"] = punctuality.at(calls["section"], calls["stop"], calls["departure_s"], True)
        comes_s = calls["arrival_s"] + punctuality.at(calls["section"], calls["stop"], calls["arrival_s"], False)[0]
        calls |= {"departure_s": calls["departure_s"] + late_s, "further_s": calls["further_s"] - late_s}
        calls["arrival_s"] = np.minimum(comes_s, calls["departure_s"])
        calls = in_order(calls, time_key(calls["side"], calls["departure_s"]))
        own_s, batches["spread_s"] = punctuality.at(batches["feeder"], batches["stop"], batches["arrival_s"], False)
        if len(calls["side"]):
            near = np.searchsorted(
                time_key(calls["side"], calls["departure_s"]), time_key(batches["side"], batches["ready_s"])
            )
            near = np.minimum(near, np.searchsorted(calls["side"], batches["side"], side="right") - 1)
            batches["scale"] = scales_for(
                np.hypot(batches["spread_s"], calls["spread_s"][near]), settings.expected_spread_s
            )
            # An onward run that is promised waits for its feeder.
            own_s = np.where(batches["is_promised"], np.minimum(own_s, -calls["further_s"][near] - 1), own_s)
        batches["ready_s"] = batches["ready_s"] + own_s
        batches = in_order(batches, time_key(batches["side"], batches["ready_s"]))
    onward = OnwardCalls(**calls, line_of_side=store.arrays("problem/sides")["line"])
    return Transfers(Batches(**batches), onward, settings.cost.longest_wait_s)
