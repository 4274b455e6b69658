"""Limits and bindings in words that a scheduler knows."""

from collections import Counter
from collections.abc import Iterable

from syncline.clock import period_text
from syncline.optimize.binding import Binding
from syncline.optimize.stage import Plan
from syncline.store.connection import Row, Store

_WITHOUT_A_LIMIT = {
    "none": "nothing: no other shift would gain",
    "guard": "the guard: no limit stops it, but it would do harm in other hours or to other passengers",
    "search": "nothing: the solver or the last plan left it",
}


def limit_names(store: Store, limit_ids: Iterable[int]) -> dict[int, Row]:
    store.execute("create or replace temp table wanted_limits (limit_id integer)")
    store.insert("wanted_limits", {"limit_id": sorted(set(limit_ids))})
    return {row["limit_id"]: row for row in store.rows("record/limit_names")}


def limit_place(limit: Row) -> str:
    runs = [
        f"trip '{limit[f'{end}_trip_id']}' (line {limit[f'{end}_line']}, {limit[f'{end}_start']})"
        for end in ("first", "second")
        if limit[f"{end}_trip_id"] is not None
    ]
    return (f"at {limit['station']}, " if limit["station"] else "") + " to ".join(runs)


def binding_rows(store: Store, plan: Plan) -> list[Row]:
    names = limit_names(store, (limit for binding in plan.bindings for limit in binding.limits))
    dates = [date for (date,) in store.execute("select service_date from day_numbers order by day").fetchall()]
    lines = [line for (line,) in store.execute("select line from line_numbers order by line_number").fetchall()]
    rows = []
    for binding in plan.bindings:
        period = plan.guard.problem.periods[binding.period]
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
    words = f"{main['rule']} {limit_place(main)}"
    if not is_one_chain:
        return main, f"{words}; {uses[main['rule'], main['station']]} such limits have no room left"
    if len(limits) > 1:
        words += f"; one of a chain of {len(limits)} limits that ends in: {limits[-1]['rule']}"
    return main, words
