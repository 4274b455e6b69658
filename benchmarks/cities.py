"""Whole jobs on large bus and railway networks: their time, their clock limit, and a plain search to beat."""

import signal
import subprocess
import sys
import time
from statistics import mean, median

import numpy as np
from generated import grid
from harness import COPY, TRIPS, Bench, Case, measured, print_table
from solvers import problem_of

from syncline.evaluate.choosing import objective_for

FEEDS = {
    "strasbourg-cts": ("feeds/strasbourg-cts.zip", "2026-01-14"),
    "staten-island": ("crews/staten-island.zip", "2014-01-15"),
    "romania": ("track/romania.zip", ""),
    "lower-silesia": ("track/lower-silesia.zip", "2025-02-19"),
    "cairns-translink-bus": ("feeds/cairns-translink-bus.zip", "2014-05-28"),
    "santa-cruz": ("counted/santa-cruz.zip", "2024-07-17"),
    "mexico-city-semovi": ("feeds/mexico-city-semovi.zip", "2022-01-12"),
}
GRIDS = {
    "town": (24, False),
    "grid-2000": (60, True),
    "grid-5000": (95, True),
}  # The side, and whether it has boardings.


def case_named(bench: Bench, name: str) -> tuple[Case, list[str]]:
    """With the flags of its demand."""
    if name in GRIDS:
        feed, boardings = grid(bench.work / f"{name}.zip", GRIDS[name][0])
        return Case(name, feed, feed, "", {}), ["--boardings", str(boardings)] * GRIDS[name][1]
    path, date = FEEDS[name]
    return Case(name, bench.folder / path, bench.folder / path, date, {}), ["--date", date] * bool(date)


def chosen(bench: Bench, *names: str) -> list[tuple[Case, list[str]]]:
    return [case_named(bench, name) for name in names if not bench.names or name in bench.names]


def unit_s(bench: Bench) -> float:
    """One read and write of Strasbourg with gtfs-kit."""
    command = sys.executable, "-c", COPY, bench.folder / FEEDS["strasbourg-cts"][0], bench.work / "copy.zip"
    return median(measured(*command).seconds for _ in range(3))


def cities(bench: Bench) -> None:
    """A shared machine's speed drifts, so the unit is timed before and after each job."""
    rows, units = [], [unit_s(bench)]
    for case, demand in chosen(bench, *GRIDS, *FEEDS):
        job = bench.run(case, *TRIPS, demand=demand)
        units.append(unit_s(bench))
        unit, gains = mean(units[-2:]), (job.summary["journeys"][name] for name in ("clock_saved_s", "saved_s"))
        rows.append([case.name, unit, job.seconds / unit, round(job.mib), *gains, job.summary["runs_moved"]])
    print_table("Moving trips", "Case | A unit, s | Units | MiB | On the clock, s | Weighted s | Trips moved", rows)


def clock_limit(bench: Bench) -> None:
    rows, unit = [], unit_s(bench)
    for case, demand in chosen(bench, "staten-island"):
        for seconds in (10, 30):
            job = bench.run(case, *TRIPS, "--seconds", seconds, demand=demand)
            rows.append([case.name, seconds, (job.seconds - seconds) / unit, job.summary["journeys"]["saved_s"]])
    print_table("With a clock limit", "Case | --seconds | Units beyond that | Weighted s", rows)


def stopping(bench: Bench) -> None:
    """SIGTERM at moments that are spread over a whole job."""
    rows = []
    for case, demand in chosen(bench, "strasbourg-cts"):
        whole_s, waits = bench.run(case, *TRIPS, "--seconds", 10, demand=demand).seconds, []
        for share in (0.03, 0.12, 0.25, 0.45, 0.65, 0.85):
            flags = [*TRIPS, "--seconds", "10", *demand, "--out", bench.work / f"stopped-{share}.zip"]
            command = [sys.executable, "-m", "syncline", "run", case.feed, *flags]
            with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as job:
                time.sleep(share * whole_s)
                job.send_signal(signal.SIGTERM)
                sent = time.monotonic()
            waits.append(time.monotonic() - sent)
        rows.append([case.name, median(waits), max(waits)])
    print_table("From SIGTERM to the exit", "Case | Median seconds | Longest", rows)


def plain_search(bench: Bench) -> None:
    """Each trip in turn is tried a few minutes either way, and the best that keeps every rule and helps is kept."""
    rows = []
    for case, demand in chosen(bench, "lower-silesia", "cairns-translink-bus", "romania"):
        problem, settings = problem_of(feed=case.feed, dates=case.date or None, periods=(), move="trips")
        objective = objective_for(problem, settings)
        started, best = time.monotonic(), objective.score.input
        for run in problem.sections.on_day[0]:
            own = problem.sections_of(np.array([run]))
            for shifts in [best.shifts + 60 * minutes * own for minutes in (-3, -1, 1, 3)]:
                if not problem.limits.broken_by(shifts).any():
                    tried = objective.score(shifts)
                    best = tried if objective(tried) < objective(best) and objective.passes(tried) else best
        plain_s, evaluator = time.monotonic() - started, objective.evaluator
        job = bench.run(case, *TRIPS, demand=demand)
        gain = evaluator.mean(evaluator.before_s - best.journey_s)
        rows.append([case.name, gain, job.summary["journeys"]["saved_s"], plain_s / job.seconds])
    print_table("Against a plain search", "Case | Its weighted s | Syncline's | Its time over a whole job's", rows)
