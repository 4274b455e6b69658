"""Each proposal scored on its own, and put into words."""

import json
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.basics.progress import counting
from syncline.basics.times import clock_text
from syncline.basics.words import busiest_hour, counted, duration, lateness_text, line_name, listed, time_of_day
from syncline.evaluate.figures import compared, figures
from syncline.evaluate.objective import Objective
from syncline.evaluate.reasons.connections import reason_from_batches
from syncline.evaluate.reasons.kinds import ConnectionReason, Reason
from syncline.evaluate.scoring import Score
from syncline.record.reasons import reason_text
from syncline.store.connection import Row, Store

if TYPE_CHECKING:
    from syncline.evaluate.comparison.riders import Comparison

MOST_LINES_NAMED = 3
MOST_LAYOVERS_NAMED = 12


def record_proposals(store: Store, plan_id: int, rows: list[Row]) -> None:
    for row in rows:
        columns = {name: value for name, value in row.items() if name != "focus"}
        store.query("record/add_proposal", plan_id=plan_id, **{**columns, "lines": json.dumps(row["lines"])})


def proposal_rows(store: Store, basis: Row, objective: Objective, shifts: Ints, numbers: Ints) -> list[Row]:
    """`numbers` holds each section's proposal."""
    offered = counting("Finding each proposal's reason", np.unique(numbers[numbers > 0]).tolist())
    return [
        {"proposal": number, **described(store, basis, objective, shifts * (numbers == number))} for number in offered
    ]


def described(store: Store, basis: Row, objective: Objective, shifts: Ints) -> Row:
    before = objective.score.input
    alone, problem, names = objective.score(shifts, near=before), before.problem, store.column("record/lines")
    runs = np.unique(problem.sections.run[np.flatnonzero(shifts)])
    runs = runs[np.argsort(problem.sections.start_s[runs], kind="stable")]
    ends_s = problem.sections.start_s[runs[[0, -1]]].tolist()
    first, last = (
        time_of_day(s - store.value("record/zone", run=int(runs[n]))) for n, s in zip((0, -1), ends_s, strict=True)
    )
    when = f"Today they start from {first} to {last}." if first != last else f"Today's start is {first}."
    hours = problem.hours(shifts)
    found, old, new = compared(alone), figures(before), figures(alone)
    journeys = {**found.weighted_figures(), "clock_saved_s": found.evaluator.mean(found.clock_saved_s)} if found else {}
    is_routed, reason = _reason(objective, alone)
    words, walk_s = (
        reason_text(store, reason, is_routed),
        reason.walk_s if isinstance(reason, ConnectionReason) else None,
    )
    late = lateness_text(alone.costing.lateness.spread_s, basis.get("bus_spread_s"), problem.is_measured)
    return {
        "lines": [names[line] for line in np.unique(problem.sections.line[runs]).tolist()],
        "runs": len(runs),
        "start_s": ends_s[0],
        "end_s": ends_s[1],
        "hours": "-".join(dict.fromkeys(clock_text(time_s)[:-3] for time_s in ends_s)),
        **{
            name: journeys.get(name)
            for name in ("saved_s", "clock_saved_s", "gain_a_minute_percent", "lose_a_minute_percent")
        },
        **{f"{name}_change": new[name] - old[name] for name in ("cost", "expected_cost")},
        "reason": words,
        "focus": _focus(store, reason, found),
        "sentence": f"{words} {_moves(alone, names)}. {when}",
        "assumes": f"{late[0].upper()}{late[1:]}." if walk_s is None else f"A walk of {walk_s} s, and {late}.",
        "who_loses": _losing_riders(store, alone, -found.clock_saved_s)
        if found
        else _losing_batches(store, before, alone),
        "layovers": _shrinking_layovers(alone),
        "vehicle_hours_change": round(hours[0] - problem.hours()[0], 4),
        "driver_hours_change": round(hours[1] - problem.hours()[1], 4) if hours[1] else None,
    }


def _focus(store: Store, reason: Reason | None, found: "Comparison | None") -> Row:
    """Where to look: the interchange and time of its reason, and what it gains in each hour of setting out."""
    focus: Row = {}
    if isinstance(reason, ConnectionReason):
        focus |= {"station": store.value("record/station_of", stop=reason.feeder.stop), "time_s": reason.feeder.after_s}
    if found:
        gains = np.bincount(found.evaluator.column("hour"), found.riders * found.saved_s)
        focus["busiest_hour"] = busiest_hour({f"{hour:02}:00": gain for hour, gain in enumerate(gains.tolist())})
    return focus


def _reason(objective: Objective, alone: Score) -> tuple[bool, Reason | None]:
    """Returns also whether it is about whole journeys."""
    if evaluator := getattr(objective, "evaluator", None):
        from syncline.evaluate.reasons.journeys import reason_from_journeys  # numba is slow to load.

        return True, reason_from_journeys(evaluator, alone.shifts)
    return False, reason_from_batches(objective, alone)


def _moves(alone: Score, names: list[str]) -> str:
    sections, moved = alone.problem.sections, np.flatnonzero(alone.shifts)
    lines, uses = np.unique(sections.line[moved], return_counts=True)
    phrases = []
    for line in lines[np.argsort(-uses, kind="stable")][:MOST_LINES_NAMED]:
        own = np.flatnonzero(np.isin(sections.run, sections.run[moved[sections.line[moved] == line]]))
        shifts, count = alone.shifts[sections.run[own]], len(np.unique(sections.run[own]))
        ways = {"earlier": -shifts[shifts < 0], "later": shifts[shifts > 0]}
        amounts = (f"{'up to ' * bool(np.ptp(s))}{duration(s.max())} {way}" for way, s in ways.items() if len(s))
        trips = f"{counted(count, 'trip')} of {line_name(names[line])} {'leaves' if count == 1 else 'leave'}"
        phrases.append(f"{trips} {' or '.join(amounts) or 'as today'}")
        if len(held := own[alone.shifts[own] != shifts]):
            longest = duration((alone.shifts[held] - alone.shifts[sections.run[held]]).max())
            phrases[-1] += f" ({len(np.unique(sections.run[held])):,} with holds of up to {longest})"
    if (others := len(lines) - MOST_LINES_NAMED) > 0:
        phrases.append(f"trips of {counted(others, 'more line')} move")
    return listed(phrases)


def _losing_riders(store: Store, alone: Score, loss_s: Floats) -> str:
    """On the clock."""
    evaluator = alone.costing.evaluator
    assert evaluator
    riders = evaluator.stated_riders * (loss_s >= 1)
    if riders.sum() < 0.5:
        return "Nobody loses on the clock."
    places, origin, hour = store.column("record/place_names"), evaluator.column("origin"), evaluator.column("hour")
    group = origin * 128 + hour
    is_worst = group == np.bincount(group, riders * loss_s).argmax()
    worst, first = riders * is_worst, is_worst.argmax()
    return (
        f"On the clock, a mean of {duration(riders @ loss_s / riders.sum())} is lost by "
        f"{counted(riders.sum(), 'rider')}. "
        f"Those who set out from {places[origin[first]]} in the hour from {hour[first]:02}:00 lose most: "
        f"{duration(worst @ loss_s / worst.sum())} each, for {counted(max(worst.sum(), 1), 'rider')}."
    )


def _losing_batches(store: Store, before: Score, alone: Score) -> str:
    batches, loss_s = alone.problem.transfers.batches, np.maximum(alone.wait_s - before.wait_s, 0)
    if (people := batches.passengers * (loss_s > 0)).sum() < 0.5:
        return "Nobody waits longer."
    worst = int((people * loss_s).argmax())
    (names,) = store.rows("record/batch_names", batch=int(batches.number[worst]))
    return (
        f"The wait grows by a mean of {duration(people @ loss_s / people.sum())} for "
        f"{counted(people.sum(), 'person')}. "
        f"Those who change from {line_name(names['from_line'])} to {line_name(names['to_line'])} at {names['station']} "
        f"lose most: up to {duration(loss_s[worst])}."
    )


def _shrinking_layovers(alone: Score) -> str:
    found: Counter[tuple[int, int, str, str, bool]] = Counter()
    for day in alone.problem.trips:
        old_s, new_s = day.layover_s, day.shifted(alone.shifts).layover_s
        own = np.flatnonzero(new_s < old_s)
        found.update(
            zip(*(e[own].tolist() for e in (new_s, old_s, day.line, day.terminus, day.is_inferred)), strict=True)
        )
    phrases = [
        f"{line_name(line)} at {place} from {duration(old_s)} to {duration(new_s)}"
        + f" ({', '.join([f'{count} times'] * (count > 1) + ['inferred'] * is_inferred)})" * (count > 1 or is_inferred)
        for (new_s, old_s, line, place, is_inferred), count in sorted(found.items())
    ]
    return f"Layovers shrink: {listed(phrases, MOST_LAYOVERS_NAMED)}." if phrases else "No layover shrinks."
