"""Random problems in array form, and a scorer for them that is written straight from the model's text."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from syncline.evaluate.choosing import objective_for
from syncline.model.limits import OPEN, Limits
from syncline.model.problem import Departures, Period, Problem, Sections
from syncline.model.transfers import Batches, OnwardCalls, Transfers
from syncline.optimize.stage import optimize
from syncline.settings.model import Settings


def solved(problem, settings, earlier=None):
    """The solution, and its stated cost."""
    objective = objective_for(problem, settings)
    solution = optimize(problem, objective, settings, earlier)
    return solution, objective.stated(objective.score(solution.shifts))


def all_day(problem):
    batches = replace(problem.transfers.batches, in_period=problem.transfers.batches.day == 0)
    return replace(problem, transfers=replace(problem.transfers, batches=batches))


def settings_with(**changes):
    return replace(Settings(objective="transfers"), **changes)


def random_problem(seed, lines=4, hours=5, ties=0):
    """Lines with uneven headways, some of which share track. Only the middle hour is a period."""
    random = np.random.default_rng(seed)
    headway = 60 * random.integers(3, 9, lines)
    starts = [np.arange(6 * 3600, (6 + hours) * 3600, h) + random.integers(h) for h in headway]
    line = np.concatenate([np.full(len(each), number) for number, each in enumerate(starts)])
    start = np.concatenate(starts) + random.integers(-50, 50, len(line))
    clock, of_line = len(line), [np.flatnonzero(line == number) for number in range(lines)]
    limits = [(clock, run, -600, 600) for run in range(clock)]
    for runs in of_line:
        limits += [(a, b, -60, int(random.choice([60, 130]))) for a, b in pairwise(runs)]
        limits += [(clock, runs[0], -OPEN, 0), (clock, runs[-1], 0, OPEN)]
    limits += [(*random.choice(clock, 2, replace=False), -int(random.integers(300)), OPEN) for _ in range(8)]
    period = (6 + hours // 2) * 3600
    calls, batches = [], []
    for side in range(2 * lines):
        # Calls lie at uneven times along their runs, so onward runs can overtake each other.
        runs = of_line[side // 2][: len(of_line[side // 2]) * random.choice([2, 2, 2, 1]) // 2]
        arrival = start[runs] + random.integers(100, 400, len(runs))
        calls += [
            (side, run, side, time, time + random.choice([0, 30, 90])) for run, time in zip(runs, arrival, strict=True)
        ]
        walk, people = random.integers(200), random.integers(1, 30)
        for run in of_line[(side // 2 + random.integers(1, lines)) % lines]:
            batches.append((side, run, start[run] + 300, start[run] + 300 + walk, people, headway[side // 2]))
    side, feeder, arrival, ready, people, gap = np.array(
        sorted(batches, key=lambda batch: (batch[0], batch[3]))
    ).T.copy()
    limits += [(*pair, 0, 0, random.integers(5, 130)) for pair in random.choice(clock, (ties, 2), replace=False)]
    in_period = (arrival >= period) & (arrival < period + 3600)
    return Problem(
        Sections(
            np.arange(clock),
            line,
            0 * line,
            start,
            start + 900,
            np.full(clock, -1),
            np.zeros(clock, bool),
            [np.arange(clock)],
        ),
        Limits(*np.array([(*limit, OPEN)[:5] for limit in limits]).T.copy()),
        Transfers(
            Batches(
                np.arange(len(side)),
                0 * side,
                side,
                feeder,
                side,
                arrival,
                ready - arrival,
                ready,
                1.0 * people,
                np.ones(len(side)),
                1.0 * gap,
                30.0 + 0 * gap,
                in_period,
                np.zeros(len(side), bool),
                np.zeros(len(side)),
                np.ones(len(side)),
            ),
            OnwardCalls(
                *np.array(sorted(calls, key=lambda call: (call[0], call[4], call[3]))).T.copy(),
                np.zeros(len(calls), int),
                np.zeros(len(calls)),
                np.arange(2 * lines) // 2,
            ),
            3600,
        ),
        Departures(0 * line, line, np.arange(clock), start),
        [Period(0, period, period + 3600, 1.0 * headway, np.zeros(lines))],
    )


def plain_costs(problem, shifts, spread=0):
    onward, batches, costs = problem.transfers.onward, problem.transfers.batches, []
    lateness = {round(k * spread / 3): math.exp(-((k / 3) ** 2) / 2) for k in range(-7, 8)} if spread else {0: 1}
    for index, side in enumerate(batches.side):
        own = onward.side == side
        trains = sorted(
            zip(
                onward.departure_s[own] + shifts[onward.section[own]],
                onward.arrival_s[own] + shifts[onward.section[own]],
                strict=True,
            )
        )
        h, dwell, total = batches.headway_s[index] / 60, batches.dwell_s[index] / 60, 0
        for late, chance in lateness.items():
            ready = batches.ready_s[index] + shifts[batches.feeder[index]] + late
            t = min(next((max(arrives - ready, 0) for leaves, arrives in trains if leaves >= ready), 3600), 3600) / 60
            total += chance * (
                2 * dwell * (1 - t / 0.67) if t < 0.67 else 2.7 * (1 + 0.67 / (h - dwell - 0.67)) * (t - 0.67)
            )
        costs.append(batches.passengers[index] * total / sum(lateness.values()))
    return np.array(costs)
