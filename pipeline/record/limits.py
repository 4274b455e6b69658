"""Limits and bindings in words that a scheduler knows."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from syncline.basics.times import period_text
from syncline.basics.words import duration, line_name, moved_by, time_of_day
from syncline.evaluate.rules.broken import Broken
from syncline.evaluate.rules.limits import CLOCK, CallLimits, Standing
from syncline.model.problem import Problem
from syncline.model.solution import Binding
from syncline.store.connection import Row, Store

_WITHOUT_A_LIMIT = {
    "none": "nothing: no other shift would gain",
    "guard": "the guard: no limit stops it, but it would do harm in other hours or to other passengers",
    "search": "nothing: the solver or the last plan left it",
}
_TURNS = ("block layover", "turnaround", "linked trips")
_SHORT = {
    "driver's turn": "the driver's time between trips",
    "vehicle's turn": "the vehicle's time between trips",
    "meal break": "the meal break",
    "single track": "the margin of the meet on single track",
    "overtaking": "the lead that keeps one train ahead",
}
_TOGETHER = {
    "one vehicle": "they are one vehicle",
    "copied timetable": "they are the same trip on other dates",
    "clock face": "they repeat each hour",
}
_FIXED = {
    "locked": "it is locked",
    "held trip": "it has faults in the feed",
    "not a planned day": "it runs on none of the planned dates",
}


def broken_limits(store: Store, calls: CallLimits, standing: Standing) -> Iterator[Broken]:
    for number, limit in _names(store, np.flatnonzero(standing.is_broken).tolist()).items():
        runs = dict.fromkeys(
            run for run in (int(calls.first_run[number]), int(calls.second_run[number])) if run != CLOCK
        )
        what = _breach(limit, int(standing.change_s[number]))
        yield Broken(limit["rule"], what, tuple(runs), limit["station_number"])


def _breach(limit: Row, change_s: int) -> str:
    rule = limit["rule"]
    low_s = limit["low_s"]
    high_s = limit["high_s"]
    at = f"at {limit['station']}"
    is_low = low_s is not None and change_s < low_s
    today_s = limit["layover_s" if rule in _TURNS else "gap_s"]
    if rule in (*_TURNS, "headway", "shared headway", "separation") and today_s is not None:
        bound = f"least is {duration(today_s + low_s)}" if is_low else f"most is {duration(today_s + high_s)}"
        return f"{'layover' if rule in _TURNS else 'gap'} {duration(today_s + change_s)} {at}; the {bound}"
    if rule in ("timed transfer", "pulse", "rural meet", "last train connection"):
        return f"the connection {at} needs {duration(low_s - change_s)} more"
    if rule in _SHORT:
        return f"{_SHORT[rule]} {at} is {duration(low_s - change_s)} too short"
    if rule == "longer duty":
        return f"the duty grows by {duration(change_s)}; the most is {duration(high_s)}"
    if rule in ("first train", "last train"):
        return f"the day's {rule.split()[0]} trip from {limit['station']} leaves {moved_by(change_s)}"
    if rule in _TOGETHER:
        return f"moved {duration(abs(change_s))} apart, but {_TOGETHER[rule]}"
    if rule in _FIXED:
        return f"moved {moved_by(change_s)}, but {_FIXED[rule]}"
    if rule == "largest shift":
        return f"moved {moved_by(change_s)}; the most is {duration(abs(low_s if is_low else high_s))}"
    if is_low or limit["clear_s"] is not None:
        return f"{duration((low_s if is_low else limit['clear_s']) - change_s)} too close {at}"
    return f"stands {duration(change_s)} longer{f' {at}' * bool(limit['station'])}; the most is {duration(high_s)}"


def _names(store: Store, limit_ids: Iterable[int]) -> dict[int, Row]:
    if not (wanted := sorted(set(limit_ids))):
        return {}
    with store.given(wanted_limits={"limit_id": wanted}):
        return {row["limit_id"]: row for row in store.rows("record/limit_names")}


def _trips(limit: Row) -> str:
    trips = (
        f"trip '{limit[f'{end}_trip_id']}' ({line_name(limit[f'{end}_line'])}, {time_of_day(limit[f'{end}_start_s'])})"
        for end in ("first", "second")
        if limit[f"{end}_trip_id"] is not None
    )
    return " to ".join(dict.fromkeys(trips))


def _place(limit: Row) -> str:
    return (f"at {limit['station']}, " if limit["station"] else "") + _trips(limit)


def binding_rows(store: Store, problem: Problem, bindings: tuple[Binding, ...]) -> list[Row]:
    names = _names(store, (limit for binding in bindings for limit in binding.limits))
    dates = store.column("record/dates")
    lines = store.column("record/lines")
    rows = []
    for binding in bindings:
        period = problem.periods[binding.period]
        limit, words = _explained(binding, [names[limit] for limit in binding.limits])
        rows.append(
            {
                "service_date": dates[period.day],
                "period_start_s": period.start_s,
                "period_end_s": period.end_s,
                "period": period_text(period.start_s, period.end_s),
                "line": lines[binding.line],
                "rule": limit.get("rule", binding.cause),
                **{name: limit.get(name) for name in ("station", "first_trip_id", "second_trip_id")},
                "wanted_shift_s": binding.wanted_shift_s,
                "gain": binding.gain,
                "explanation": words,
            }
        )
    return rows


def _explained(binding: Binding, limits: list[Row]) -> tuple[Row, str]:
    """Of several limits, the kind and place that occur most are where slack would pay."""
    if not limits:
        return {}, _WITHOUT_A_LIMIT[binding.cause]
    uses = Counter((limit["rule"], limit["station"]) for limit in limits)
    is_one_chain = binding.wanted_shift_s is not None
    main = max(limits, key=lambda limit: uses[limit["rule"], limit["station"]])
    if uses.keys() == {("locked", None)}:
        return main, "locked by the settings"
    words = f"{main['rule']} {_place(main)}"
    if not is_one_chain:
        return main, f"{words}; {uses[main['rule'], main['station']]} such limits have no room left"
    if len(limits) > 1:
        words += f"; one of a chain of {len(limits)} limits that ends in: {limits[-1]['rule']}"
    return main, words
