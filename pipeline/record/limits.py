"""Limits and bindings in words that a scheduler knows."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.errors import Fault
from syncline.basics.times import period_text
from syncline.model.problem import Problem
from syncline.model.solution import Binding
from syncline.store.connection import Row, Store

_WITHOUT_A_LIMIT = {
    "none": "nothing: no other shift would gain",
    "guard": "the guard: no limit stops it, but it would do harm in other hours or to other passengers",
    "search": "nothing: the solver or the last plan left it",
}


def broken_limits(store: Store, problem: Problem, shifts: Ints) -> Iterator[Fault]:
    limits = problem.limits
    for number, limit in _names(store, np.flatnonzero(limits.broken_by(shifts)).tolist()).items():
        change, low = shifts[limits.second[number]] - shifts[limits.first[number]], limit["low_s"]
        if limit["clear_s"] is not None:
            allowed = f"0 s or at least {limit['clear_s']:+} s"
        else:
            allowed = f"at least {low:+} s" if low is not None and change < low else f"at most {limit['high_s']:+} s"
        yield Fault(limit["rule"], f"{_place(limit)}: {change:+} s, where {allowed} is allowed")


def _names(store: Store, limit_ids: Iterable[int]) -> dict[int, Row]:
    if not (wanted := sorted(set(limit_ids))):
        return {}
    with store.given(wanted_limits={"limit_id": wanted}):
        return {row["limit_id"]: row for row in store.rows("record/limit_names")}


def _place(limit: Row) -> str:
    runs = [
        f"trip '{limit[f'{end}_trip_id']}' (line {limit[f'{end}_line']}, {limit[f'{end}_start']})"
        for end in ("first", "second")
        if limit[f"{end}_trip_id"] is not None
    ]
    return (f"at {limit['station']}, " if limit["station"] else "") + " to ".join(runs)


def binding_rows(store: Store, problem: Problem, bindings: tuple[Binding, ...]) -> list[Row]:
    names = _names(store, (limit for binding in bindings for limit in binding.limits))
    dates, lines, rows = store.column("record/dates"), store.column("record/lines"), []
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
