"""What other timetables mean for today's riders. Everything is routed only when it is asked for."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.basics.times import HOUR, LATEST
from syncline.evaluate.comparison.connections import LEAST_RIDERS, changed_connections
from syncline.evaluate.comparison.days import by_day
from syncline.evaluate.comparison.loads import LoadChanges
from syncline.evaluate.journeys.evaluator import Evaluator
from syncline.evaluate.journeys.kernel import LOST
from syncline.evaluate.journeys.loads import Loads
from syncline.evaluate.journeys.router import LONGEST_SHARE, Flows, Survey
from syncline.model.timetable import Timetable
from syncline.settings.model import RunningTimeSettings

Columns = dict[str, np.ndarray]
MINUTE = 60
UNCHANGED_S = 1e-4
MOST_CHANGED_SHARE = 0.5  # Where more of the journeys change, all are followed.
MOST_HIGHLIGHTS = 3
LEAST_STRANDED_SHARE = 0.05  # Of a journey's riders.


class Comparison:
    """Arrays have an entry for each journey. Costs are in weighted seconds, unless they are on the clock."""

    def __init__(
        self,
        evaluator: Evaluator,
        after: Sequence[Timetable],
        costs_for: Callable[[Evaluator], Floats] | None = None,
    ) -> None:
        """`costs_for` gives any evaluator's costs on `after`, if the caller keeps them."""
        self.evaluator = evaluator = evaluator.on_measured_days
        self.after = after
        self._costs_for = costs_for or cache(lambda each: each.costs(after))
        self.after_s = self._costs_for(evaluator)
        self.saved_s = evaluator.before_s - self.after_s
        self.riders = evaluator.stated_riders

    @cached_property
    def clock_saved_s(self) -> Floats:
        clock = self.evaluator.on_the_clock
        return clock.before_s - self._costs_for(clock)

    @cached_property
    def stranded(self) -> Floats:
        """The riders of each journey who now have no way on a usual day."""
        evaluator = self.evaluator.on_a_usual_day
        after_s = self._costs_for(evaluator)
        # Each of them would add hours to their journey's mean.
        is_suspect = after_s - evaluator.before_s >= LEAST_STRANDED_SHARE * evaluator.no_way_s / 2
        span_s = np.maximum(evaluator.column("end_s") - evaluator.column("start_s"), 1)
        served_s = span_s.astype(float)
        for day, (router, timetable) in enumerate(zip(evaluator.routers, self.after, strict=True)):
            is_own = evaluator.day == day
            if is_suspect[is_own].any():
                served_s[is_suspect & is_own] = router.served_s(timetable, router.rows[is_suspect[is_own]])
        share = 1 - served_s / span_s
        can_walk = after_s < share * LONGEST_SHARE * evaluator.no_way_s
        return np.where((share >= LEAST_STRANDED_SHARE) & ~can_walk, share * self.riders, 0)

    @cached_property
    def riders_with_a_way(self) -> Floats:
        """Without the journeys that strand anyone, whose hours would swamp everyone else's seconds."""
        return np.where(self.stranded > 0, 0, self.riders)

    def weighted_figures(self) -> dict[str, float]:
        evaluator = self.evaluator
        mean = evaluator.mean
        return {
            "riders": round(float(self.riders @ evaluator.in_period), 3),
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
            **self._figures_with_a_way(),
            "clock_before_s": mean(self.evaluator.on_the_clock.before_s),
            "clock_saved_s": mean(self.clock_saved_s),
            "lose_their_way": round(float(self.riders @ self._lost), 3),
        }

    def _figures_with_a_way(self) -> dict[str, float]:
        riders = self.riders_with_a_way * self.evaluator.in_period
        return {
            "stranded": round(float(self.stranded.sum()), 3),
            "riders_with_a_way": round(float(riders.sum()), 3),
            "saved_with_a_way_s": float(riders @ self.saved_s / (riders.sum() or 1)),
            "clock_saved_with_a_way_s": float(riders @ self.clock_saved_s / (riders.sum() or 1)),
            "riders_who_gain": round(float(riders @ (self.clock_saved_s >= 1)), 3),
            "riders_who_lose": round(float(riders @ (self.clock_saved_s <= -1)), 3),
        }

    def summary(self, rules: RunningTimeSettings) -> dict[str, Any]:
        """It counts only the connections that someone uses on most days."""
        connections = Counter({"made": 0, "broken": 0, "tight": 0})
        for columns in self.connections:
            connections.update(columns["change"][columns["riders"] >= 0.5].tolist())
        most = self.highlights()
        most_with_a_way = self.highlights(with_a_way=True) if self.stranded.any() else most
        ends = self.first_and_last_ways
        has_way = ends["last_after_s"] >= ends["first_after_s"]
        ways = {"none_left": int(np.count_nonzero(~has_way))}
        for end in ("first", "last"):
            later_s = (ends[f"{end}_after_s"] - ends[f"{end}_before_s"])[has_way]
            ways[f"{end}_earlier"] = int(np.count_nonzero(later_s <= -MINUTE))
            ways[f"{end}_later"] = int(np.count_nonzero(later_s >= MINUTE))
        return {
            "journeys": self.figures(),
            "replayed": self.by_day(rules),
            "connections": dict(connections),
            "overloaded": [each.detail for day in self.loads for each in day.overloads()],
            "first_and_last_ways": ways,
            "gain_most": [row for row in most if row["clock_saved_s"] > 0],
            "lose_most": [row for row in reversed(most) if row["clock_saved_s"] < 0],
            "lose_most_with_a_way": [row for row in reversed(most_with_a_way) if row["clock_saved_s"] < 0],
        }

    def effect(self) -> dict[str, Any]:
        """Returns those who gain and those who lose on the clock, each with the place where most of that arises.

        Those who are stranded are counted apart.
        """
        evaluator = self.evaluator
        origin = self.evaluator.column("origin")
        found: dict[str, Any] = {**self.weighted_figures(), "clock_saved_s": evaluator.mean(self.clock_saved_s)}
        found |= self._figures_with_a_way()
        for name, change_s in (("winners", self.clock_saved_s), ("losers", -self.clock_saved_s)):
            riders = np.where(change_s >= 1, self.riders_with_a_way, 0)
            by_place = np.bincount(origin, riders * change_s, 1)
            place = evaluator.routers[0].demand.places[by_place.argmax()].name if riders.any() else None
            found[name] = {"riders": float(riders.sum()), "minutes": float(by_place.sum()) / MINUTE, "place": place}
        return found | {"no_way": float(self.riders @ (self.after_s >= evaluator.no_way_s))}

    def by_journey(self) -> Columns:
        evaluator = self.evaluator
        weights = self.evaluator.settings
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
        return _by_whole_hour({name: values[self.riders > 0] for name, values in columns.items()})

    def stranded_journeys(self) -> Columns:
        columns = {name: self.evaluator.column(name) for name in ("origin", "destination", "hour")}
        columns |= {"day": self.evaluator.day, "riders": self.stranded}
        return {name: values[self.stranded > 0] for name, values in columns.items()}

    def by_origin(self) -> Columns:
        """Returns sums over the riders who set out from each place on each date."""
        places = len(self.evaluator.routers[0].demand.places)
        cell = self.evaluator.day * places + self.evaluator.column("origin")
        with_a_way = self.riders_with_a_way
        values = {
            "riders": self.riders,
            "stranded": self.stranded,
            "with_a_way": with_a_way,
            "gaining": with_a_way * (self.clock_saved_s >= 1),
            "losing": with_a_way * (self.clock_saved_s <= -1),
            "saved_s": with_a_way * self.saved_s,
            "clock_saved_s": with_a_way * self.clock_saved_s,
        }
        sums = {name: np.bincount(cell, each) for name, each in values.items()}
        day, place = np.divmod(np.arange(len(sums["riders"])), places)
        return sums | {"day": day, "place": place}

    def by_line(self, with_a_way: bool = False) -> Iterator[dict[str, Any]]:
        """Yields what a line's riders of today gain; for a line that has none, those who will ride it."""
        nobody = np.zeros(3)
        for day, (today, after) in enumerate(zip(self.evaluator.today, self.after, strict=True)):
            flows = self._surveys[0][day].flows
            old = _boardings(today, flows[:3])
            left_out = _boardings(today, flows[3:]) if with_a_way and flows[3:] else {}
            new = _boardings(after, self._surveys[1][day].flows)
            everyone = _boardings(today, self._all_today(self._surveys[0])[day].flows[:1])
            for line in sorted(everyone.keys() | new.keys()):
                before = everyone.get(line, nobody)[0]
                now = before - old.get(line, nobody)[0] + new.get(line, nobody)[0]
                sums = np.array([before, *old.get(line, nobody)[1:]]) if before else new[line]
                riders, saved_s, clock_s = (sums - left_out.get(line, nobody)).tolist()
                if not with_a_way or riders > LEAST_RIDERS:
                    yield {
                        "day": day,
                        "line": line,
                        "riders_before": float(before - left_out.get(line, nobody)[0]),
                        "riders_after": float(now),
                        "saved_s": saved_s / riders,
                        "clock_saved_s": clock_s / riders,
                    }

    def highlights(self, with_a_way: bool = False) -> list[dict[str, Any]]:
        """The lines, origins and hours that gain and lose most on the clock. Of each kind, the most gained is first."""
        evaluator = self.evaluator
        hours = [f"{hour:02}:00" for hour in range(LATEST // HOUR + 1)]
        places = [place.name for place in evaluator.routers[0].demand.places]
        of_riders = self.riders_with_a_way if with_a_way else self.riders, self.saved_s, self.clock_saved_s
        lines = list(self.by_line(with_a_way))
        on_lines = np.array([row["riders_before"] or row["riders_after"] for row in lines])
        of_lines = (np.array([row[name] for row in lines]) for name in ("saved_s", "clock_saved_s"))
        return [
            *_extremes("hours", hours, evaluator.column("hour"), *of_riders),
            *_extremes("lines", [row["line"] for row in lines], np.arange(len(lines)), on_lines, *of_lines),
            *_extremes("origins", places, evaluator.column("origin"), *of_riders),
        ]

    @cached_property
    def connections(self) -> list[Columns]:
        """For each date."""
        days = []
        for day, (old, new) in enumerate(zip(*self._surveys, strict=True)):
            found = changed_connections((self.evaluator.today[day], self.after[day]), (old.flows[0], new.flows[0]))
            days.append(found | {"day": np.full(len(found["riders"]), day)})
        return days

    @cached_property
    def loads(self) -> list[LoadChanges]:
        """Returns each date's loads, from the routings that the other figures need too."""
        days = []
        for day, (today, after) in enumerate(zip(self.evaluator.today, self.after, strict=True)):
            everyone = self._all_today(self._surveys[0])[day].flows[0]
            old, new = (surveys[day].flows[0] for surveys in self._surveys)
            if everyone is old:
                loads = Loads.of(after, new.boarding, new.sitting)
            elif np.array_equal(after.published.run, today.published.run):  # Only those who change were followed.
                boarding = everyone.boarding - old.boarding + new.boarding
                loads = Loads.of(after, boarding, everyone.sitting - old.sitting + new.sitting)
            else:
                loads = self.evaluator.routers[day].loads(after, self.riders[self.evaluator.day == day])
            days.append(LoadChanges(Loads.of(today, everyone.boarding, everyone.sitting), loads))
        return days

    def by_day(self, rules: RunningTimeSettings) -> list[dict[str, Any]]:
        """Empty without measured days."""
        if not any(each.measured for each in self.after):
            return []
        flows = [(old.flows[0], new.flows[0]) for old, new in zip(*self._surveys, strict=True)]
        return list(by_day(self.evaluator, list(self.after), flows, rules))

    @cached_property
    def first_and_last_ways(self) -> Columns:
        """For each pair of places where either changes by a minute or more."""
        evaluator = self.evaluator
        columns = {"day": evaluator.day, **{name: evaluator.column(name) for name in ("origin", "destination")}}
        is_first = np.diff((columns["day"] << 48) + (columns["destination"] << 24) + columns["origin"], prepend=-1) != 0
        firsts = np.flatnonzero(is_first)
        pair = np.cumsum(is_first) - 1
        old = evaluator.ends_before_s[firsts]
        new = old if self.after is evaluator.today else evaluator.ends(self.after)[firsts]
        riders = np.bincount(pair, self.riders, len(firsts))
        kept = (np.abs(new - old).max(1, initial=0) >= MINUTE) & (riders > 0)
        columns = {name: values[firsts] for name, values in columns.items()} | {"riders": riders}
        for when, ends_s in (("before", old), ("after", new)):
            columns |= {f"first_{when}_s": ends_s[:, 0], f"last_{when}_s": ends_s[:, 1]}
        return {name: values[kept] for name, values in columns.items()}

    @cached_property
    def _is_changed(self) -> Bools:
        """The journeys that are followed through both timetables. The others keep today's ways."""
        is_changed = (np.abs(self.saved_s) > UNCHANGED_S) | (np.abs(self.clock_saved_s) > UNCHANGED_S)
        follows_all = (
            self.after[0].stops is not self.evaluator.today[0].stops
            or any(each.measured for each in self.after)
            or is_changed.sum() > MOST_CHANGED_SHARE * len(is_changed)
        )
        return is_changed | follows_all

    @cached_property
    def _surveys(self) -> tuple[list[Survey], list[Survey]]:
        """Of the journeys that change. The flows are of riders, of their gain, and of their gain on the clock.

        If anyone is stranded, today's have three more for those journeys alone.
        """
        evaluator = self.evaluator
        riders = self.riders * self._is_changed
        weights = [riders, riders * self.saved_s, riders * self.clock_saved_s]
        of_stranded = [np.where(self.stranded > 0, each, 0) for each in weights if self.stranded.any()]
        before = evaluator.surveys(evaluator.today, weights + of_stranded, self._is_changed)
        if self.after is evaluator.today:
            return before, before
        days = zip(evaluator.today, self._all_today(before), strict=True)
        known = {line for today, survey in days for line in _boardings(today, survey.flows[:1])}
        has_new_lines = not known.issuperset(line for each in self.after for line in each.runs.lines)
        return before, evaluator.surveys(self.after, weights if has_new_lines else weights[:1], self._is_changed)

    def _all_today(self, of_the_changed: list[Survey]) -> list[Survey]:
        return of_the_changed if self._is_changed.all() else self.evaluator.survey_of_today

    @cached_property
    def _parts(self) -> list[Floats]:
        old, new = (
            np.concatenate([each.parts for each in days])
            for days in (self._all_today(self._surveys[0]), self._surveys[1])
        )
        return [old, np.where(self._is_changed[:, None], new, old)]

    @property
    def _lost(self) -> Floats:
        old, new = (np.concatenate([each.parts[:, LOST] for each in days]) for days in self._surveys)
        return np.maximum(new - old, 0).round(5)


def _extremes(
    kind: str, names: list[str], owner: Ints, riders: Floats, saved_s: Floats, clock_s: Floats
) -> list[dict[str, Any]]:
    """Owners with one name count as one."""
    distinct, number = np.unique(np.array(names, str), return_inverse=True)
    sums = (np.bincount(number[owner], riders * each, len(distinct)).tolist() for each in (1, saved_s, clock_s))
    rows = [
        {
            "kind": kind,
            "name": name,
            "riders": round(n, 3),
            "saved_s": round(s / n, 3),
            "clock_saved_s": round(c / n, 3),
        }
        for name, n, s, c in zip(distinct.tolist(), *sums, strict=True)
        if n and abs(c) >= n / 2
    ]
    rows.sort(key=lambda row: -row["riders"] * row["clock_saved_s"])
    losing = [row for row in rows if row["clock_saved_s"] < 0]
    return [row for row in rows if row["clock_saved_s"] > 0][:MOST_HIGHLIGHTS] + losing[-MOST_HIGHLIGHTS:]


def _boardings(timetable: Timetable, flows: list[Flows]) -> dict[str, Floats]:
    """Returns for each line that has riders its share of each of the flows."""
    runs = timetable.runs
    sums = [np.bincount(runs.line[timetable.published.run], each.boarding, len(runs.lines)) for each in flows]
    return {line: own for line, own in zip(runs.lines, np.array(sums, float).T, strict=True) if own[0] > 1e-9}


def _by_whole_hour(columns: Columns) -> Columns:
    """Joins the journeys that are parts of one hour into one row, with the means of their riders."""
    keys = ("day", "destination", "origin", "hour")
    firsts = np.flatnonzero(np.any([np.diff(columns[key], prepend=-1) for key in keys], axis=0))
    if len(firsts) == len(columns["riders"]):
        return columns
    riders = np.add.reduceat(columns["riders"], firsts)
    means = {name: np.add.reduceat(values * columns["riders"], firsts) / riders for name, values in columns.items()}
    return means | {key: columns[key][firsts] for key in keys} | {"riders": riders}
