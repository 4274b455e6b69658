"""Two timetables on each measured day."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from syncline.evaluate.journeys.evaluator import Evaluator
from syncline.evaluate.journeys.router import Flows, next_departures
from syncline.model.measured import is_on_time
from syncline.model.timetable import Timetable
from syncline.settings.model import RunningTimeSettings


def by_day(
    evaluator: Evaluator, after: list[Timetable], flows: list[tuple[Flows, Flows]], rules: RunningTimeSettings
) -> Iterator[dict[str, Any]]:
    """Riders' weighted seconds, their missed connections, and the share of calls on time."""
    costs = zip(evaluator.daily_costs(evaluator.today), evaluator.daily_costs(after), strict=True)
    for number, (pair, own_costs) in enumerate(zip(zip(evaluator.today, after, strict=True), costs, strict=True)):
        riders = evaluator.riders_in_period[evaluator.day == number]
        missed = [list(_missed_percent(*each)) for each in zip(pair, flows[number], strict=True)]
        for day, date in enumerate(pair[0].measured.dates if pair[0].measured else ()):
            row: dict[str, Any] = {"date": str(date), "day": number}
            for when, timetable, cost_s, lost in zip(("before", "after"), pair, own_costs, missed, strict=True):
                assert timetable.measured
                off_s = timetable.measured.off_s(
                    day, np.column_stack([timetable.published.departure_s, timetable.published.arrival_s])
                )
                on_time = np.count_nonzero(is_on_time(off_s, rules.early_s, rules.late_s)) / max(len(off_s), 1)
                row[f"{when}_s"] = float(riders @ cost_s[day] / (riders.sum() or 1))
                row |= {f"missed_{when}_percent": lost[day], f"on_time_{when}_percent": float(100 * on_time)}
            yield {**row, "saved_s": row["before_s"] - row["after_s"]}


def _missed_percent(timetable: Timetable, flows: Flows) -> Iterator[float]:
    """Of those who change: the share for whom the trip that the timetable offers has left."""
    printed = timetable.published
    feeder, side, walk_s, is_certain = flows.unpacked()
    as_printed = replace(timetable, hops=timetable.hops._replace(departure_s=printed.departure_s))
    onward = next_departures(as_printed, side, printed.arrival_s[feeder] + walk_s)
    for day in timetable.as_run():
        is_missed = (day.hops.departure_s[onward] < day.hops.arrival_s[feeder] + walk_s) & (is_certain == 0)
        yield 100 * float(flows.riders @ is_missed) / (float(flows.riders.sum()) or 1)
