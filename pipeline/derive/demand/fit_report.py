"""How well fitted journeys reproduce the counts: figures for the summary, and warnings where they fall short."""

import datetime as dt

import numpy as np

from syncline.basics.arrays import Bools
from syncline.basics.words import counted, line_name, listed
from syncline.derive.demand.boarding_counts import BoardingCounts
from syncline.derive.demand.candidates import spread
from syncline.derive.demand.fitting import Fit
from syncline.derive.network.platforms import Network
from syncline.model.timetable import Timetable
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store

_FIGURES = ("counted", "modelled", "elsewhere")
MOST_NAMED = 6
CLOSE_FIT = 0.15
LEAST_MISFIT = 10  # Boardings.
CLOSE_SHARE = 0.02
MOST_ON_A_BUS = 200  # Boardings on the mean trip.


def warn_of_gaps(store: Store, counts: BoardingCounts, timetable: Timetable, date: dt.date) -> None:
    """Names the counts that no trip of the date serves, and the trips that no count covers."""
    lost = counts.boardings * _is_lost(counts)
    if lost.any():
        names = [f"'{counts.names[each]}'" for each in np.argsort(-lost, kind="stable")[: np.count_nonzero(lost)]]
        store.warn(
            f"{lost.sum() / counts.boardings[~counts.is_assumed].sum():.2%} of boardings are left out, since the feed "
            f"lacks their places or trips, or nobody can board there on {date}: {listed(names, MOST_NAMED)}"
        )
    if counts.is_assumed.any():
        runs = np.unique(timetable.published.run[counts.departures[counts.is_assumed].indices])
        lines = [line_name(counts.names[each]) for each in np.flatnonzero(counts.is_assumed)]
        store.warn(
            f"no count covers {counted(len(runs), 'trip')} of {listed(lines, MOST_NAMED)}. To protect them, they are "
            "given as many riders as other trips, who count in no stated figure"
        )


def fit_figures(counts: BoardingCounts, fit: Fit, timetable: Timetable) -> Row:
    """A line's `counted` is None unless its trips were counted as such.

    `elsewhere` is the part of `modelled` at calls that those counts leave out, such as changes at an unlisted stop.
    """
    line = timetable.runs.line[timetable.published.run]
    names = timetable.runs.lines

    def by_line(is_used: Bools) -> list[Row]:
        calls = counts.departures[is_used]
        given = np.bincount(line, spread(calls, counts.boardings[is_used], fit.boarding + 1e-9), len(names))
        modelled = np.bincount(line, fit.boarding, len(names))
        there = np.bincount(line, fit.boarding * (calls.T @ np.ones(calls.shape[0]) > 0), len(names))
        figures = np.column_stack([given, modelled, modelled - there]).round(1).tolist()
        return [dict(zip(_FIGURES, row, strict=True)) for row in figures]

    is_given = ~counts.is_assumed
    parts = by_line(is_given)
    whole = {name: sum(row[name] for row in parts) for name in _FIGURES}
    whole["counted"] += float(counts.boardings[_is_lost(counts)].sum())
    lines = zip(names, by_line(is_given & counts.has_line), strict=True)
    return {
        **{name: round(total, 1) for name, total in whole.items()},
        "riders": round(float(fit.journeys.riders[~fit.journeys.is_assumed].sum()), 1),
        "change_percent": round(100 * fit.change_share, 1),
        "misplaced_percent": _misplaced_percent(counts, fit),
        "lines": [{"line": name, **row, "counted": row["counted"] or None} for name, row in lines if any(row.values())],
    }


def warn_of_misfits(store: Store, figures: Row, network: Network, timetable: Timetable, settings: Settings) -> None:
    named = {"the network": figures} | {line_name(row["line"]): row for row in figures["lines"]}
    misfits = []
    for name, row in named.items():
        modelled = row["modelled"] - row["elsewhere"]
        if row["counted"] and abs(modelled - row["counted"]) > max(CLOSE_FIT * row["counted"], LEAST_MISFIT):
            misfits.append(f"{name} has {modelled:,.0f} for {row['counted']:,.0f}")
    if misfits:
        store.warn(f"the fitted journeys miss the counted boardings: {listed(misfits, MOST_NAMED)}")
    elif figures["misplaced_percent"] > 100 * CLOSE_FIT:
        store.warn(
            f"the fitted journeys miss single counts by {figures['misplaced_percent']:.0f}% of all boardings; they "
            "may contradict each other, belong to another timetable, or be finer than the model can follow"
        )
    wanted = settings.demand.change_share
    if wanted is not None and abs(figures["change_percent"] / 100 - wanted) > CLOSE_SHARE:
        store.warn(
            f"demand.change_share is {wanted:.0%}, but the counts and the timetable lead to "
            f"{figures['change_percent']:.0f}% of riders changing"
        )
    runs = len(np.unique(timetable.published.run[timetable.published.is_own_day]))
    is_by_bus = all(route.mode == "bus" for route in network.routes.values())
    if is_by_bus and settings.over_days is None and figures["counted"] > MOST_ON_A_BUS * runs:
        store.warn(
            f"the mean bus would have {figures['counted'] / runs:,.0f} boardings a trip; if the counts add up several "
            "days, say how many with --over-days"
        )


def _is_lost(counts: BoardingCounts) -> Bools:
    return np.diff(counts.departures.indptr) == 0


def _misplaced_percent(counts: BoardingCounts, fit: Fit) -> float:
    """Returns the sum of each count's error, either way, as a share of the sum of the counts."""
    errors = np.abs(counts.departures @ fit.boarding - counts.boardings)
    return round(100 * float(errors[~counts.is_assumed].sum() / counts.boardings[~counts.is_assumed].sum()), 1)
