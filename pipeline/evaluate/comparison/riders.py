"""What other timetables mean for today's riders. Everything is routed only when it is asked for."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.comparison.connections import changed_connections
from syncline.evaluate.comparison.days import by_day
from syncline.evaluate.journeys.evaluator import Evaluator
from syncline.evaluate.journeys.kernel import LOST
from syncline.evaluate.journeys.router import Survey
from syncline.model.timetable import Timetable
from syncline.settings.model import RunningTimeSettings

Columns = dict[str, np.ndarray]
MINUTE = 60


class Comparison:
    """Arrays have an entry for each journey. Costs are in weighted seconds, unless they are on the clock."""

    def __init__(self, evaluator: Evaluator, after: Sequence[Timetable], shifts: Ints | None = None) -> None:
        """`shifts` are those that give `after`, where there are any."""
        self.evaluator, self.after, self._shifts = evaluator, after, shifts
        self.after_s = evaluator.costs(after) if shifts is None else evaluator.costs_with(shifts)
        self.saved_s = evaluator.before_s - self.after_s
        self.riders = evaluator.riders * ~evaluator.column("is_assumed")  # Those of all hours who are stated.

    @classmethod
    def of_shifts(cls, evaluator: Evaluator, shifts: Ints) -> "Comparison":
        after = evaluator.shifted(shifts) if shifts.any() else evaluator.today
        return cls(evaluator, after, shifts)

    @cached_property
    def clock_saved_s(self) -> Floats:
        clock = self.evaluator.on_the_clock
        return clock.before_s - (clock.costs(self.after) if self._shifts is None else clock.costs_with(self._shifts))

    def weighted_figures(self) -> dict[str, float]:
        evaluator, mean = self.evaluator, self.evaluator.mean
        return {
            "riders": round(float(evaluator.riders @ evaluator.in_period), 3),
            "before_s": mean(evaluator.before_s),
            "after_s": mean(self.after_s),
            "saved_s": mean(self.saved_s),
            "gain_a_minute_percent": 100 * mean(self.saved_s >= MINUTE),
            "lose_a_minute_percent": 100 * mean(self.saved_s <= -MINUTE),
        }

    def figures(self) -> dict[str, float]:
        """For one rider of the optimized hours; but those who lose their way are counted, and at any hour."""
        mean = self.evaluator.mean
        return {
            **self.weighted_figures(),
            "clock_before_s": mean(self.evaluator.on_the_clock.before_s),
            "clock_saved_s": mean(self.clock_saved_s),
            "lose_their_way": round(float(self.riders @ self._lost), 3),
        }

    def by_journey(self) -> Columns:
        evaluator, weights = self.evaluator, self.evaluator.settings
        columns = {name: evaluator.column(name) for name in ("origin", "destination", "hour", "in_period")}
        columns |= {"day": evaluator.day, "riders": self.riders, "clock_saved_s": self.clock_saved_s}
        for when, cost_s, parts in zip(
            ("before", "after"), (evaluator.before_s, self.after_s), self._parts, strict=True
        ):
            riding_s, walking_s, changes, lost, at_home_s = parts.T.copy()
            rest_s = cost_s - riding_s - walking_s - weights.change_penalty_s * changes - weights.no_way_s * lost
            columns |= {
                f"cost_{when}_s": cost_s,
                f"riding_{when}_s": riding_s,
                f"waiting_{when}_s": np.maximum(rest_s - at_home_s, 0) / weights.wait_weight + at_home_s,
                f"walking_{when}_s": walking_s,
                f"changes_{when}": changes,
                f"no_way_{when}": np.maximum(lost, 0).round(5),
            }
        return {name: values[self.riders > 0] for name, values in columns.items()}

    def by_line(self) -> Iterator[dict[str, Any]]:
        """What a line's riders of today gain; for a line that has none, those who will ride it."""
        for day, timetables in enumerate(zip(self.evaluator.today, self.after, strict=True)):
            old, new = (_boardings(each, surveys[day]) for each, surveys in zip(timetables, self._surveys, strict=True))
            for line in sorted(old.keys() | new.keys()):
                riders, saved_s, clock_s = old.get(line) or new[line]
                row = {"riders_before": old.get(line, [0.0])[0], "riders_after": new.get(line, [0.0])[0]}
                yield {"day": day, "line": line, **row, "saved_s": saved_s / riders, "clock_saved_s": clock_s / riders}

    def connections(self) -> Iterator[Columns]:
        for day, (old, new) in enumerate(zip(*self._surveys, strict=True)):
            found = changed_connections((self.evaluator.today[day], self.after[day]), (old.flows[0], new.flows[0]))
            yield found | {"day": np.full(len(found["riders"]), day)}

    def by_day(self, rules: RunningTimeSettings) -> list[dict[str, Any]]:
        """Empty without measured days."""
        if not any(each.measured for each in self.after):
            return []
        flows = [(old.flows[0], new.flows[0]) for old, new in zip(*self._surveys, strict=True)]
        return list(by_day(self.evaluator, list(self.after), flows, rules))

    def first_and_last_ways(self) -> Columns:
        """For each pair of places where either changes by a minute or more."""
        evaluator = self.evaluator
        columns = {"day": evaluator.day, **{name: evaluator.column(name) for name in ("origin", "destination")}}
        keys = (columns["day"] << 48) + (columns["origin"] << 24) + columns["destination"]
        _, firsts, pair = np.unique(keys, return_index=True, return_inverse=True)
        old, new = (np.concatenate([each.ends_s for each in days])[firsts] for days in self._surveys)
        riders = np.bincount(pair, self.riders, len(firsts))
        kept = (np.abs(new - old).max(1, initial=0) >= MINUTE) & (riders > 0)
        columns = {name: values[firsts] for name, values in columns.items()} | {"riders": riders}
        for when, ends_s in (("before", old), ("after", new)):
            columns |= {f"first_{when}_s": ends_s[:, 0], f"last_{when}_s": ends_s[:, 1]}
        return {name: values[kept] for name, values in columns.items()}

    @cached_property
    def _surveys(self) -> tuple[list[Survey], list[Survey]]:
        weights = [self.riders, self.riders * self.saved_s, self.riders * self.clock_saved_s]
        before = self.evaluator.surveys(self.evaluator.today, weights)
        if self.after is self.evaluator.today:
            return before, before
        known = {line for each in zip(self.evaluator.today, before, strict=True) for line in _boardings(*each)}
        has_new_lines = not known.issuperset(line for each in self.after for line in each.runs.lines)
        return before, self.evaluator.surveys(self.after, weights if has_new_lines else weights[:1])

    @cached_property
    def _parts(self) -> list[Floats]:
        return [np.concatenate([each.parts for each in days]) for days in self._surveys]

    @property
    def _lost(self) -> Floats:
        if self.after is self.evaluator.today:
            return 0 * self.saved_s
        return np.maximum(self._parts[1][:, LOST] - self._parts[0][:, LOST], 0).round(5)


def _boardings(timetable: Timetable, survey: Survey) -> dict[str, list[float]]:
    """For each line that has riders, its share of each of the flows."""
    runs = timetable.runs
    sums = [np.bincount(runs.line[timetable.published.run], each.boarding, len(runs.lines)) for each in survey.flows]
    return {line: own for line, own in zip(runs.lines, np.array(sums, float).T.tolist(), strict=True) if own[0] > 1e-9}
