"""Blocks for the fewest vehicles beside each agency's own, as the referee of vehicles counts them."""

import json
import sys
from pathlib import Path
from statistics import mean
from typing import Any

from cities import unit_s
from harness import Bench, Case, Job, measured, print_table

FEEDS = {
    "cairns-translink-bus": ("feeds/cairns-translink-bus.zip", "2014-05-28"),
    "whidbey-island-transit-bus": ("feeds/whidbey-island-transit-bus.zip", "2009-03-11"),
    "chattanooga": ("counted/chattanooga.zip", "2020-09-16"),
    "santa-cruz": ("counted/santa-cruz.zip", "2024-07-17"),
    "hyderabad-hmrl": ("feeds/hyderabad-hmrl.zip", "2026-03-11"),
    "la-metro-rail": ("feeds/la-metro-rail.zip", "2024-01-24"),
    "strasbourg-cts": ("feeds/strasbourg-cts.zip", "2026-01-14"),
}


def _job(bench: Bench, name: str, *flags: object) -> Job:
    path, date = FEEDS[name]
    case = Case(name, bench.folder / path, bench.folder / path, date, {})
    return bench.run(case, *flags, demand=["--date", date], command="blocks")


def _verdict(bench: Bench, case: Case, *changed: Path) -> dict[str, Any]:
    if bench.referee is None:
        raise SystemExit("the suites of blocks need --referee")
    script = bench.referee.with_name("vehicles.py")
    return json.loads(measured(sys.executable, "-B", script, case.feed, *changed, "--date", case.date).output)


def _names(bench: Bench) -> list[str]:
    return [name for name in FEEDS if not bench.names or name in bench.names]


def blocks(bench: Bench) -> None:
    rows = []
    for name in _names(bench):
        job = _job(bench, name)
        today = _verdict(bench, job.case)
        found = _verdict(bench, job.case, job.out)
        own = "no blocks" if today["trips_without_block"] == today["trips"] else today["fleet_of_blocks"]
        more_waste = 100 * (found["wasted_hours_of_blocks"] / found["least_wasted_hours"] - 1)
        faults = len(found["impossible_turns"])
        rows.append([name, own, found["least_fleet"], found["fleet_of_blocks"], more_waste, faults])
    header = "Case | The agency's fleet | The least | Ours | Waste over the least, % | Impossible turns"
    print_table("Blocks", header, rows)


def saved_vehicles(bench: Bench) -> None:
    rows = []
    for name in _names(bench):
        job = _job(bench, name, "--shift", 3)
        found = _verdict(bench, job.case, job.out)
        fleets = job.summary["operating"]["fleet_before"], found["fleet_of_blocks"]
        riders_s = job.summary["journeys"]["clock_saved_s"]
        rows.append([name, *fleets, job.summary["runs_moved"], riders_s, len(found["impossible_turns"])])
    header = "Case | Fleet | With shifts | Trips moved | Modelled riders save, s | Impossible turns"
    print_table("Shifts of up to three minutes", header, rows)


def blocking_time(bench: Bench) -> None:
    """A shared machine's speed drifts, so the unit is timed before and after the job."""
    before_s = unit_s(bench)
    job = _job(bench, "strasbourg-cts")
    unit = mean([before_s, unit_s(bench)])
    rows = [[job.case.name, unit, job.seconds / unit, round(job.mib)]]
    print_table("A whole job of blocks", "Case | A unit, s | Units | MiB", rows)
