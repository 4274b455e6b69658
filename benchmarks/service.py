"""The best service for a budget beside a plain search's, as the referee of services judges it."""

import csv
import json
import sys
from typing import Any

from harness import Bench, Case, Job, measured, print_table


def _demand(bench: Bench, row: dict[str, str]) -> list[str]:
    return ["--od", str(bench.folder / row["od"]), "--date", row["date"], "--spread", row["spread"]]


def _job(bench: Bench, row: dict[str, str], *flags: object) -> Job:
    case = Case(row["name"], bench.folder / row["feed"], bench.folder / row["od"], row["date"], {})
    return bench.run(case, "--hours", row["hours"], *flags, demand=_demand(bench, row), command="service")


def _verdict(bench: Bench, row: dict[str, str], job: Job) -> dict[str, Any]:
    if bench.referee is None:
        raise SystemExit("the suites of service need --referee")
    script = bench.referee.with_name("service.py")
    return json.loads(measured(sys.executable, "-B", script, job.case.feed, job.out, *_demand(bench, row)).output)


def service(bench: Bench) -> None:
    """Trials come at an even pace, so the gain by share of the trials is also the gain against time."""
    listed = csv.DictReader((bench.folder / "service.csv").read_text().splitlines())
    rows = []
    for row in (row for row in listed if not bench.names or row["name"] in bench.names):
        for most in (25, 0):
            job = _job(bench, row, "--max-proposals", most)
            found = job.summary["service"]
            verdict = _verdict(bench, row, job)
            gains = float(row["saved_s"]), verdict["saved_s"], found["saved_s"], found["held_back_saved_s"]
            so_far = " ".join(f"{each['saved_s']:.0f}" for each in found["progress"])
            takes = found["hours_percent"], "{} to {}".format(*verdict["least_fleet"])
            faults = ", ".join(verdict["faults"]) or "none"
            speed = job.seconds, found["trials"] / job.seconds
            rows.append([row["name"], row["hours"], most or "any", *gains, *takes, faults, so_far, *speed])
    header = (
        "Case | Budget | Proposals | A plain search saves, s | Ours, by the referee | Stated | Held back | Hours, % | "
        "Fleet | Faults | By tenths of the search | Whole job, s | Trials a second"
    )
    print_table("The best service", header, rows)


def service_time(bench: Bench) -> None:
    """With modelled demand."""
    feed = bench.folder / "feeds" / "strasbourg-cts.zip"
    case = Case(feed.stem, feed, feed, "2026-01-14", {})
    job = bench.run(case, demand=["--date", case.date], command="service")
    found = job.summary["service"]
    rows = [[job.case.name, found["saved_s"], found["trials"], job.seconds, round(job.mib)]]
    print_table("A whole job of service", "Case | Riders save, s | Trials | Seconds | MiB", rows)
