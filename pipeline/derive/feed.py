"""The derived runs, with their calls and their calendar, as a Feed."""

import numpy as np

from syncline.model.calendar import Calendar, Exceptional, Weekly
from syncline.model.feed import Calls, Feed
from syncline.store.connection import Store


def load_feed(store: Store) -> Feed:
    calls = store.arrays("problem/feed_calls")
    first_rows = np.arange(len(calls["stop"])) - calls.pop("position")
    start_s = calls["departure_s"][first_rows]
    calls["arrival_s"] = calls["arrival_s"] - start_s
    calls["departure_s"] = calls["departure_s"] - start_s
    weekly = map(Weekly._make, store.query("problem/weekly_services").fetchall())
    exceptions = map(Exceptional._make, store.query("problem/exceptional_dates").fetchall())
    return Feed(
        **store.arrays("problem/feed_runs"),
        **store.arrays("problem/feed_stops"),
        calls=Calls(**calls),
        lines=store.column("record/lines"),
        towards={(line, direction): end for line, direction, end in store.query("problem/towards").fetchall()},
        calendar=Calendar(weekly, exceptions),
    )
