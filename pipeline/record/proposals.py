"""Each proposal scored on its own, and put into words."""

import json
import math
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.rounding import roughly
from syncline.basics.times import clock_text
from syncline.basics.words import busiest_hour, counted, duration, lateness_text, line_name, listed, time_of_day
from syncline.evaluate.figures import compared, figures
from syncline.evaluate.objective import Objective
from syncline.evaluate.proposals.merit import HANDFUL, rests_on
from syncline.evaluate.reasons.connections import reason_from_batches
from syncline.evaluate.reasons.kinds import ConnectionReason, Reason
from syncline.evaluate.scoring import Score
from syncline.model.schedule import Schedule
from syncline.record.reasons import reason_text
from syncline.store.connection import Row, Store

if TYPE_CHECKING:
    from syncline.evaluate.comparison.riders import Comparison

_COLUMNS = (
    "proposal runs start_s end_s hours saved_s gain_a_minute_percent lose_a_minute_percent cost_change "
    "expected_cost_change who_loses sentence clock_saved_s reason assumes layovers vehicle_hours_change "
    "driver_hours_change"
)
MOST_LINES_NAMED = 3
MOST_LAYOVERS_NAMED = 12


def record_proposals(store: Store, plan_id: int, rows: list[Row]) -> None:
    """A row may say more in the summary than the table keeps."""
    for row in rows:
        columns = {name: row[name] for name in _COLUMNS.split()}
        store.query("record/add_proposal", plan_id=plan_id, **columns, lines=json.dumps(row["lines"]))


def described(
    store: Store, basis: Row, objective: Objective, alone: Score, start: Schedule, schedule: Schedule, words: str = ""
) -> Row:
    """Describes what `schedule` changes beyond `start`, which is the objective's own timetable.

    `alone` is its score. Without `words`, its reason is looked for among the riders.
    """
    before = objective.score.input
    feed = schedule.feed
    runs = _changed_runs(start, schedule)
    starts_s = np.append(start.start_s, schedule.start_s[len(start) :])[runs]
    first = time_of_day(starts_s.min())
    last = time_of_day(starts_s.max())
    ends_s = [int(end(starts_s + feed.zone_s[schedule.template[runs]])) for end in (np.min, np.max)]
    has_same_trips = np.array_equal(start.is_running, schedule.is_running)
    found = compared(alone)
    old = figures(before)
    new = figures(alone)
    journeys = found.effect() if found else {}
    is_routed, reason = _reason(objective, alone) if has_same_trips and not words else (False, None)
    moves = _moves(start, schedule, runs)
    when = f"Today they start from {first} to {last}." if first != last else f"Today's start is {first}."
    words = words or (reason_text(store, reason, is_routed, schedule.template) if has_same_trips else "")
    people = rests_on(objective, alone) if has_same_trips or hasattr(objective, "evaluator") else math.inf
    vehicle_hours, driver_hours = np.subtract(_hours(alone), _hours(before)).tolist()
    return {
        "lines": [feed.lines[line] for line in np.unique(feed.line[schedule.template[runs]]).tolist()],
        "runs": len(runs),
        "start_s": ends_s[0],
        "end_s": ends_s[1],
        "hours": "-".join(dict.fromkeys(clock_text(time_s)[:-3] for time_s in ends_s)),
        **{
            name: journeys.get(name)
            for name in ("saved_s", "clock_saved_s", "gain_a_minute_percent", "lose_a_minute_percent")
        },
        **{f"{name}_change": new[name] - old[name] for name in ("cost", "expected_cost")},
        "reason": words or f"{moves}.",
        "focus": _focus(store, reason, found),
        "sentence": f"{words} {moves}. {when if has_same_trips else ''}".strip(),
        "assumes": _assumptions(basis, alone, reason, people),
        "rests_on_people": round(people, 1) if 0 < people < math.inf else None,
        "stranded": journeys.get("stranded"),
        "clock_saved_with_a_way_s": journeys.get("clock_saved_with_a_way_s"),
        "who_loses": _losers(store, before, alone, found, has_same_trips),
        "layovers": _shrinking_layovers(before, alone),
        "vehicle_hours_change": round(vehicle_hours, 4),
        "driver_hours_change": round(driver_hours, 4) if _hours(before)[1] else None,
    }


def _changed_runs(start: Schedule, schedule: Schedule) -> Ints:
    known = slice(len(start))
    differs = schedule.is_running.copy()
    differs[known] = schedule.is_running[known] != start.is_running
    differs[known] |= schedule.shift_s[known] != start.shift_s
    for run, stretch_s in schedule.stretches.items():
        differs[run] |= run < len(start) and not np.array_equal(stretch_s, start.stretch_s(run))
    if not differs.any():
        differs[known] = schedule.block_id[known] != start.block_id
    return np.flatnonzero(differs)


def _hours(score: Score) -> tuple[float, float]:
    return sum(day.vehicle_hours for day in score.trips), sum(day.driver_hours for day in score.trips)


def _assumptions(basis: Row, alone: Score, reason: Reason | None, people: float) -> str:
    late = lateness_text(alone.costing.lateness.spread_s, basis.get("bus_spread_s"), alone.problem.is_measured)
    text = f"{late[0].upper()}{late[1:]}."
    if isinstance(reason, ConnectionReason):
        text = f"A walk of {reason.walk_s} s, and {late}."
    if 0 < people < HANDFUL:
        kind = "" if basis["demand"] in ("counted", "ridership") else ", who are modelled, not counted"
        text += (
            f" It rests on a handful: half of its gain goes to about {counted(max(people, 1), 'person')} a day{kind}."
        )
    return text


def _losers(store: Store, before: Score, alone: Score, found: "Comparison | None", has_same_trips: bool) -> str:
    if found:
        return _losing_riders(found)
    return _losing_batches(store, before, alone) if has_same_trips else "With counts alone, that is not known."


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

        return True, reason_from_journeys(evaluator, alone)
    return False, reason_from_batches(objective, alone)


def _moves(start: Schedule, schedule: Schedule, runs: Ints) -> str:
    feed = schedule.feed
    line_of = feed.line[schedule.template[runs]]
    lines, uses = np.unique(line_of, return_counts=True)
    phrases = []
    for line in lines[np.argsort(-uses, kind="stable")][:MOST_LINES_NAMED]:
        own = runs[line_of == line]
        name = line_name(feed.lines[line])
        added = own[own >= len(start)]
        cancelled = own[~schedule.is_running[own]]
        for which, done in ((added, "added"), (cancelled, "cancelled")):
            if len(which):
                phrases.append(f"{counted(len(which), 'trip')} of {name} {'is' if len(which) == 1 else 'are'} {done}")
        if len(moved := np.setdiff1d(own, np.append(added, cancelled))):
            phrases.append(f"{counted(len(moved), 'trip')} of {name} {_shifts(start, schedule, moved)}")
    if (others := len(lines) - MOST_LINES_NAMED) > 0:
        phrases.append(f"trips of {counted(others, 'more line')} move")
    return listed(phrases)


def _shifts(start: Schedule, schedule: Schedule, runs: Ints) -> str:
    shifts_s = schedule.shift_s[runs] - start.shift_s[runs]
    ways = {"earlier": -shifts_s[shifts_s < 0], "later": shifts_s[shifts_s > 0]}
    amounts = (f"{'up to ' if np.ptp(s) else ''}{duration(s.max())} {way}" for way, s in ways.items() if len(s))
    text = f"{'leaves' if len(runs) == 1 else 'leave'} {' or '.join(amounts) or 'as today'}"
    stretched = runs[schedule.is_stretched[runs]].tolist()
    steps_s = [np.diff(schedule.stretch_s(run) - start.stretch_s(run)) for run in stretched]
    if held_s := [int(own[::2].sum()) for own in steps_s if own[::2].any()]:
        text += f" ({len(held_s):,} with holds of up to {duration(max(held_s))})"
    if retimed := sum(bool(own[1::2].any()) for own in steps_s):
        text += f" ({retimed:,} with new running times)"
    return text


def _losing_riders(found: "Comparison") -> str:
    """Losses are on the clock, and those who are stranded are stated as people."""
    evaluator = found.evaluator
    stranded = f"No way is left for {counted(found.stranded.sum(), 'rider')}. " if found.stranded.sum() >= 0.5 else ""
    loss_s = -found.clock_saved_s
    riders = np.where(loss_s >= 1, found.riders_with_a_way, 0)
    if riders.sum() < 0.5:
        return stranded.strip() or "Nobody loses on the clock."
    origin = evaluator.column("origin")
    hour = evaluator.column("hour")
    group = origin * 128 + hour
    is_worst = group == np.bincount(group, riders * loss_s).argmax()
    worst = np.where(is_worst, riders, 0)
    first = is_worst.argmax()
    place = evaluator.routers[0].demand.places[origin[first]].name
    return (
        f"{stranded}On the clock, a mean of {roughly(riders @ loss_s / riders.sum())} is lost by "
        f"{counted(riders.sum(), 'rider')}. Those who set out from {place} in the hour from {hour[first]:02}:00 lose "
        f"most: {roughly(worst @ loss_s / worst.sum())} each, for {counted(max(worst.sum(), 1), 'rider')}."
    )


def _losing_batches(store: Store, before: Score, alone: Score) -> str:
    batches = alone.problem.transfers.batches
    loss_s = np.maximum(alone.wait_s - before.wait_s, 0)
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


def _shrinking_layovers(before: Score, alone: Score) -> str:
    found: Counter[tuple[int, int, str, str, bool]] = Counter()
    for old, day in zip(before.trips, alone.trips, strict=True):
        new_s = day.layover_s
        old_s = np.zeros_like(new_s)
        _, old_rows, rows = np.intersect1d(old.first_section, day.first_section, return_indices=True)
        old_s[rows] = old.layover_s[old_rows]
        own = np.flatnonzero((new_s < old_s) & np.isin(day.turns_into, day.first_section))
        found.update(
            zip(*(e[own].tolist() for e in (new_s, old_s, day.line, day.terminus, day.is_inferred)), strict=True)
        )
    phrases = [
        f"{line_name(line)} at {place} from {duration(old_s)} to {duration(new_s)}"
        + f" ({', '.join([f'{count} times'] * (count > 1) + ['inferred'] * is_inferred)})" * (count > 1 or is_inferred)
        for (new_s, old_s, line, place, is_inferred), count in sorted(found.items())
    ]
    return f"Layovers shrink: {listed(phrases, MOST_LAYOVERS_NAMED)}." if phrases else "No layover shrinks."
