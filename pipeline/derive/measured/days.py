"""Which measured days a planned date is fitted to and judged on, and which are set aside."""

import datetime as dt
from statistics import median
from typing import NamedTuple

import numpy as np

from syncline.basics.words import listed
from syncline.model.measured import MeasuredDays
from syncline.store.connection import Row, Store

LEAST_ALIKE_SHARE = 0.6
LEAST_SEEN_SHARE = 0.25
MOST_REPLAYED = 6
UNDATED = dt.date.min


class Days(NamedTuple):
    fitted: list[dt.date]
    judged: list[dt.date]
    set_aside: dict[dt.date, str]


def split_days(store: Store, date: dt.date, unseen_share: float) -> Days:
    """The latest days are the unseen ones, as in real life. With a share of 1, all are judged on."""
    rows = store.rows("derive/measured_days", date=date)
    causes = {
        row["service_date"]: "another kind of day"
        for row in rows
        if row["planned_trips"] < LEAST_ALIKE_SHARE * row["trips"]
    }
    alike = [row for row in rows if row["service_date"] not in causes]
    for row in alike:
        others = [each["far_off_share"] for each in alike if each is not row]
        if row["trips"] < LEAST_SEEN_SHARE * median(each["trips"] for each in alike):
            causes[row["service_date"]] = "too little of it is measured"
        elif others and row["far_off_share"] > 2 * median(others) + 0.1:
            causes[row["service_date"]] = f"disrupted, with {row['far_off_share']:.0%} of calls over 10 min off"
    usable = [row["service_date"] for row in alike if row["service_date"] not in causes]
    if unseen_share == 1:
        return Days(usable, usable, causes)
    unseen = (
        min(max(int(unseen_share * len(usable)), 1), MOST_REPLAYED, len(usable) - 1) if unseen_share and usable else 0
    )
    return Days(usable[: len(usable) - unseen], usable[len(usable) - unseen :], causes)


def about(store: Store, all_days: list[Days]) -> Row:
    """For the summary. A day that serves one planned date is not set aside."""
    fitted, judged = (sorted({date for days in all_days for date in days[part]}) for part in range(2))
    causes = {
        str(date): cause for days in all_days for date, cause in days.set_aside.items() if date not in fitted + judged
    }
    if causes:
        store.warn(
            f"these measured days are set aside: {listed([f'{date} ({cause})' for date, cause in causes.items()], 12)}"
        )
    return {"fitted": [str(each) for each in fitted if each != UNDATED], "set_aside": causes}


def load_days(store: Store, date: dt.date, days: list[dt.date]) -> MeasuredDays:
    """For the table `hops`."""
    course = store.arrays("problem/course", date=date)
    seen = store.arrays("problem/measured_hops", days=list(map(str, days)))
    late_s = np.full((len(days), len(course["previous"]), 2), np.nan, np.float32)
    late_s[seen["day"], seen["hop"], seen["side"]] = np.rint(seen["late_s"])
    return MeasuredDays(days, late_s, np.column_stack([course.pop("departure_s"), course.pop("arrival_s")]), **course)
