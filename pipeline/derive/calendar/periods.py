"""Cutting the counted hours into periods, where the lines' headways change."""

import datetime as dt
from itertools import pairwise

import numpy as np

from syncline.basics.arrays import Floats
from syncline.basics.times import DAY
from syncline.settings.model import Hours
from syncline.store.connection import Store

SLOT_S = 900


def choose_periods(store: Store, dates: list[dt.date], given: tuple[Hours, ...], shortest_s: int) -> None:
    store.run("derive/periods")
    for date in dates:
        periods = _given_periods(store, date, given) or _counted_periods(store, date, shortest_s)
        store.insert_rows("derived.periods", ({"service_date": date, **period._asdict()} for period in periods))


def _given_periods(store: Store, date: dt.date, given: tuple[Hours, ...]) -> list[Hours]:
    """A period in the small hours that has no batch means the same hours of the night that ends the service day."""

    def has_batches(period: Hours) -> bool:
        return bool(store.value("derive/batches_between", date=date, **period._asdict()))

    nights = {period: Hours(period.start_s + DAY, period.end_s + DAY) for period in given if period.end_s <= DAY / 4}
    moved = {period: night for period, night in nights.items() if has_batches(night) and not has_batches(period)}
    return sorted({moved.get(period, period) for period in given})


def _counted_periods(store: Store, date: dt.date, shortest_s: int) -> list[Hours]:
    spans: list[Hours] = []
    for start_s, end_s in store.query("derive/counted_windows", date=date).fetchall():
        if spans and start_s <= spans[-1].end_s:
            spans[-1] = Hours(spans[-1].start_s, max(end_s, spans[-1].end_s))
        else:
            spans.append(Hours(start_s, end_s))
    gaps = store.arrays("derive/counted_gaps", date=date)
    periods = []
    for span in spans:
        edges = [*range(span.start_s, span.end_s - SLOT_S + 1, SLOT_S)] or [span.start_s]
        middles = np.array(edges) + SLOT_S / 2
        headways = [np.zeros(len(edges))]
        for series in np.unique(gaps["series"]):
            departures, lengths = (gaps[name][gaps["series"] == series] for name in ("departure_s", "gap_s"))
            headways.append(np.log(lengths[np.searchsorted(departures, middles).clip(max=len(lengths) - 1)]))
        cuts = steadiest_cuts(np.array(headways), -(-shortest_s // SLOT_S))
        periods += [Hours(*ends) for ends in pairwise([*(edges[cut] for cut in cuts), span.end_s])]
    return periods


def steadiest_cuts(values: Floats, shortest: int) -> list[int]:
    """The first column of each stretch, such that the rows vary least within stretches of at least `shortest`.

    A stretch that could be halved always is, since each period has offsets of its own to gain from.
    """
    columns = values.shape[1]
    best: dict[int, tuple[float, int, list[int]]] = {0: (0.0, 0, [])}
    for end in range(shortest, columns + 1):
        options = [
            (
                round(best[start][0] + values[:, start:end].var(1).sum() * (end - start), 9),
                best[start][1] - 1,
                [*best[start][2], start],
            )
            for start in range(max(0, end - 2 * shortest + 1), end - shortest + 1)
            if start in best
        ]
        best[end] = min(options)
    return best[columns][2] if columns in best else [0]
