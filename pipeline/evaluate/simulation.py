"""Replays the day with random lateness, as a test that is independent of the search's own model.

The search takes each batch to be early or late by a normal spread of its own. Here it is vehicles that are late: delay
comes in occasional lumps, builds up along a run, is slowly made up but never turns into running early, and passes to
the vehicle's next run where the layover cannot absorb it.
"""

from typing import Any, NamedTuple

import numpy as np

from syncline.basics.arrays import Floats, Ints
from syncline.evaluate.waits import Prices
from syncline.model.boards import Boards
from syncline.model.problem import Problem
from syncline.model.transfers import time_key

MEASURES = ("cost", "missed", "mean_wait_s")
HALF_HOUR_S = 1800
LUMPS_IN_HALF_AN_HOUR = 2
QUICKEST_TURN_S = 120
LONGEST_DELAY_S = 3600
LASTING_SHARE = 0.8  # Of the variance of measured lateness.
NORMAL_95 = 1.96


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float


class Delays:
    """Lateness at each run's two ends and at its calls that matter, which are called events here."""

    def __init__(self, problem: Problem, lateness_s: float) -> None:
        self._runs = problem.sections
        self._lump_s = lateness_s / np.sqrt(LUMPS_IN_HALF_AN_HOUR)
        runs = problem.sections
        batches = problem.transfers.batches
        onward = problem.transfers.onward
        is_active = np.isin(runs.line, runs.line[np.concatenate([batches.feeder, onward.section])])
        self._active = np.unique(runs.run[is_active])
        self._last = np.arange(problem.clock)  # Each run's last section. A hold ends no run, so its delay goes on.
        np.maximum.at(self._last, runs.run, np.arange(problem.clock))
        owners = [runs.run[batches.feeder], runs.run[onward.section], self._active, self._active]
        times = [batches.arrival_s, onward.departure_s, runs.end_s[self._active], runs.start_s[self._active]]
        keys, first, event = np.unique(
            np.concatenate(list(map(time_key, owners, times))), return_index=True, return_inverse=True
        )
        self._owner = np.concatenate(owners)[first]
        self.of_batch, self.of_call, self._of_end, _ = np.split(event, np.cumsum([len(each) for each in owners[:-1]]))
        self._start = np.searchsorted(self._owner, self._owner)
        self._lumps = (
            np.diff(keys, prepend=0) * (np.arange(len(keys)) > self._start) * LUMPS_IN_HALF_AN_HOUR / HALF_HOUR_S
        )

    def draw(self, random: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """Each run's own delay at its start; its gains and losses summed up to each event; and that sum's low."""
        walked = np.cumsum((random.gamma(self._lumps) - self._lumps) * self._lump_s)
        walked -= walked[self._start]
        apart = 1e6 * self._owner  # Keeps the running minimum from reaching into the next run.
        return (
            random.exponential(self._lump_s / 2, self._runs.run.max() + 1),
            walked,
            np.minimum.accumulate(walked - apart) + apart,
        )

    def at_events(self, drawn: tuple[Floats, Floats, Floats], shifts: Ints) -> Ints:
        own, walked, lowest = drawn
        runs = self._runs
        at_start = own
        turns = runs.next_section[self._last[self._active]] >= 0
        run = self._active[turns]
        end = self._of_end[turns]
        following = runs.next_section[self._last[run]]
        layover_s = runs.start_s[following] + shifts[following] - runs.end_s[run] - shifts[self._last[run]]
        spare_s = np.maximum(layover_s - QUICKEST_TURN_S, 0)
        for _ in range(len(run)):
            carried = own.copy()
            np.maximum.at(carried, following, walked[end] + np.maximum(at_start[run], -lowest[end]) - spare_s)
            if np.allclose(carried, at_start, atol=0.5):
                break
            at_start = carried
        return np.rint(np.minimum(walked + np.maximum(at_start[self._owner], -lowest), LONGEST_DELAY_S)).astype(
            np.int64
        )


class MeasuredDelays:
    """The timetable's times are the medians already. A run's luck mostly stays with it from call to call."""

    def __init__(self, problem: Problem) -> None:
        batches = problem.transfers.batches
        onward = problem.transfers.onward
        run = problem.sections.run
        self._run = run[np.append(batches.feeder, onward.section)]
        self._runs = len(run)
        keys = time_key(self._run, np.append(batches.arrival_s, onward.arrival_s + onward.further_s))
        self._event = np.unique(keys, return_inverse=True)[1]
        self._spread_s = np.append(batches.spread_s, onward.spread_s)
        self.of_batch, self.of_call = np.split(np.arange(len(keys)), [len(batches.day)])

    def draw(self, random: np.random.Generator) -> Floats:
        lasting = random.normal(size=self._runs)[self._run]
        passing = random.normal(size=len(self._event))[self._event]
        return self._spread_s * (np.sqrt(LASTING_SHARE) * lasting + np.sqrt(1 - LASTING_SHARE) * passing)

    def at_events(self, drawn: Floats, shifts: Ints) -> Ints:
        return np.rint(np.clip(drawn, -LONGEST_DELAY_S, LONGEST_DELAY_S)).astype(np.int64)


def replay(problem: Problem, prices: Prices, shifts: Ints, replays: int, lateness_s: float, seed: int) -> Floats:
    """An array over replays, timetables (before, after), measures and dates. Both timetables meet the same luck."""
    batches = problem.transfers.batches
    onward = problem.transfers.onward
    delays: Any = MeasuredDelays(problem) if problem.is_measured else Delays(problem, lateness_s)
    random = np.random.default_rng(seed)
    people = np.maximum(np.bincount(batches.day, batches.passengers * batches.in_period, problem.days), 1e-9)
    timetables = [(each, Boards(problem.transfers, each)) for each in (problem.no_shifts(), shifts)]
    promised = [punctual.call[punctual.caught(punctual.ready())] for _, punctual in timetables]
    results = np.zeros((replays, 2, len(MEASURES), problem.days))
    for number in range(replays):
        drawn = delays.draw(random)
        for index, ((each, punctual), call) in enumerate(zip(timetables, promised, strict=True)):
            late_s = delays.at_events(drawn, each)
            # An onward run that is promised to a batch waits for it.
            own_s = late_s[delays.of_batch]
            onward_s = np.append(late_s[delays.of_call], 0)[call]
            ready = punctual.ready() + np.where(batches.is_promised, np.minimum(own_s, onward_s), own_s)
            wait_s = Boards(problem.transfers, each, late_s[delays.of_call]).waits(ready)
            leaves = time_key(onward.side, onward.departure_s + each[onward.section] + late_s[delays.of_call])
            is_missed = np.append(leaves, np.iinfo(np.int64).max)[call] < ready
            figures = (
                prices.costs(wait_s),
                batches.passengers * is_missed,
                batches.passengers * wait_s / people[batches.day],
            )
            results[number, index] = [
                np.bincount(batches.day, figure * batches.in_period, problem.days) for figure in figures
            ]
    return results


def estimate(samples: Floats) -> Estimate:
    """The mean with its 95% confidence interval."""
    mean = float(samples.mean())
    margin = NORMAL_95 * float(samples.std(ddof=1)) / len(samples) ** 0.5
    return Estimate(mean, mean - margin, mean + margin)
