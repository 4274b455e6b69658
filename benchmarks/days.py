"""Plans that are fitted to some measured days, and judged by the referee on others."""

import csv
import gzip
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from harness import Bench, Case, measured, print_table, syncline
from riders import on_ridership


def _cases(bench: Bench) -> Iterator[tuple[Case, Path, dict[str, str]]]:
    """Each with a file of its known days alone."""
    folder = bench.folder / "arrivals"
    for row in csv.DictReader((folder / "days.csv").read_text().splitlines()):
        if (name := row["name"]) in (bench.names or [name]):
            header, *lines = gzip.decompress((folder / f"{name}.csv.gz").read_bytes()).decode().splitlines(True)
            (known := bench.work / f"{name}.csv").write_text(
                header + "".join(each for each in lines if each[:10] in row["known_days"])
            )
            yield Case(name, folder / f"{name}.zip", folder / f"{name}-od.csv", row["date"], {}), known, row


def _verdict(bench: Bench, case: Case, out: Path, row: dict[str, str], *flags: object) -> dict[str, Any]:
    assert bench.referee, "this suite needs --referee"
    days = "--arrivals", case.feed.with_suffix(".csv.gz"), "--days", row["unseen_days"].replace(" ", ",")
    return json.loads(
        measured(sys.executable, "-B", bench.referee.with_name("days.py"), case.feed, out, *days, *flags).output
    )


def retiming(bench: Bench) -> None:
    rows = []
    for case, known, row in _cases(bench):
        out = bench.work / f"{case.name}.zip"
        done = syncline("retime", case.feed, "--arrivals", known, "--date", case.date, "--out", out, "--json")
        stated, (old, new) = json.loads(done.output)["on_time"], _verdict(bench, case, out, row).values()
        shares = [each[name] for name in ("on_time_percent", "early_percent") for each in (old, new)]
        growth = [100 * (new[name] / old[name] - 1) for name in ("planned_run_s", "actual_run_s")]
        rows.append(
            [
                case.name,
                *shares,
                *growth,
                stated["after_percent"] - stated["before_percent"],
                shares[1] - shares[0],
                done.seconds,
            ]
        )
    print_table(
        "Running times",
        "Case | On time % | After | Early % | After | Scheduled +% | Actual +% | Stated gain | Real | Seconds",
        rows,
    )


def unseen(bench: Bench) -> None:
    """What each half of the job adds. With both, Syncline states the gain against the new running times."""
    rows = []
    for case, known, row in _cases(bench):
        syncline(
            "retime", case.feed, "--arrivals", known, "--date", case.date, "--out", alone := bench.work / "alone.zip"
        )
        plans: list[tuple[str, Path, object]] = [("Running times", alone, "")]
        for name, flags in (("Connections", []), ("Both", ["--retime"])):
            job = bench.run(case, "--move", "trips", "--arrivals", known, *flags, demand=on_ridership(case))
            plans.append((name, job.out, job.summary["journeys"]["saved_s"]))
        for name, out, stated in plans:
            found = _verdict(bench, case, out, row, "--od", case.counts)
            saved = list(found["saved_s"].values())
            rows.append(
                [case.name, name, stated, fmean(saved), stdev(saved), min(saved), found["after"]["on_time_percent"]]
            )
    print_table("On unseen days", "Case | Plan | Stated s | Saved s | Deviation | Worst day | On time %", rows)
