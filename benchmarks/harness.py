"""Cases, measured processes, the referee, and the tables that a benchmark prints."""

import csv
import json
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from statistics import fmean
from typing import Any

# A child's peak memory starts at its parent's, so a small process stands between the benchmark and the command.
_STOPWATCH = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print("\\n", time.perf_counter() - started, usage.ru_maxrss, status, file=sys.stderr)
"""
COPY = "import sys, gtfs_kit; gtfs_kit.read_feed(sys.argv[1], dist_units='km').to_file(sys.argv[2])"
TRIPS = ("--move", "trips")
HOUR = ("--period", "11:00-12:00")


@dataclass
class Case:
    name: str
    feed: Path
    counts: Path
    date: str
    references: dict[str, float]

    @property
    def demand(self) -> list[str]:
        return ["--counts", str(self.counts), "--date", self.date]


@dataclass
class Measured:
    seconds: float
    mib: float
    output: str


@dataclass
class Job:
    case: Case
    out: Path
    seconds: float
    mib: float
    summary: dict[str, Any]
    verdict: dict[str, Any] | None = None

    def cut(self, figure: str = "cost") -> float:
        """The referee's, where it was asked."""
        figures = self.verdict or self.summary
        return 100 * (1 - figures["after"][figure] / figures["before"][figure])

    @property
    def faults(self) -> str:
        """Also a summary that is more than 0.1% off the referee's figures."""
        if self.verdict is None:
            return "not judged"
        pairs = [(when, name) for when in ("before", "after") for name in ("cost", "expected_cost")]
        is_off = any(abs(self.summary[when][name] / self.verdict[when][name] - 1) > 1e-3 for when, name in pairs)
        return ", ".join([*self.verdict["faults"], *["costs differ"] * is_off]) or "none"


def measured(*command: object) -> Measured:
    """From process start to exit, with the peak of resident memory."""
    done = subprocess.run([sys.executable, "-S", "-c", _STOPWATCH, *map(str, command)], capture_output=True, text=True)
    seconds, peak, status = done.stderr.splitlines()[-1].split()
    if int(status) and not done.stdout.startswith("{"):  # A verdict with faults is no failure.
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    return Measured(float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10), done.stdout)


def syncline(*arguments: object) -> Measured:
    return measured(sys.executable, "-m", "syncline", *arguments)


class Bench:
    def __init__(self, folder: Path, work: Path, referee: Path | None, names: Sequence[str]) -> None:
        self.folder, self.work, self.referee, self._numbers = folder, work, referee, count()
        self.names = names
        listed = path.read_text().splitlines() if (path := folder / "cases.csv").exists() else []
        rows = [row for row in csv.DictReader(listed) if not names or row["name"] in names]
        self.cases = [
            Case(
                name,
                folder / "feeds" / f"{name}.zip",
                folder / "counts" / f"{name}.csv",
                row.pop("date"),
                {key: float(text) for key, text in row.items()},
            )
            for row in rows
            if (name := row.pop("name"))
        ]

    def among(self, *names: str) -> list[Case]:
        return [case for case in self.cases if case.name in names]

    def run(
        self,
        case: Case,
        *flags: object,
        out: Path | None = None,
        demand: Sequence[str] | None = None,
        command: str = "run",
    ) -> Job:
        """Into a new database, unless `out` is given."""
        out = out or self.work / f"{case.name}-{next(self._numbers)}.zip"
        done = syncline(
            command, case.feed, *(case.demand if demand is None else demand), "--out", out, "--json", *flags
        )
        return Job(case, out, done.seconds, done.mib, json.loads(done.output))

    def verdict(self, job: Job, *flags: str) -> dict[str, Any] | None:
        if self.referee is None:
            return None
        return json.loads(
            measured(sys.executable, "-B", self.referee, job.case.feed, job.out, *job.case.demand, *flags).output
        )

    def judge(self, jobs: Sequence[Job], *flags: str) -> None:
        """After the timed runs, as it takes every core."""
        jobs = sorted(jobs, key=lambda job: -job.mib)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            for job, verdict in zip(jobs, pool.map(lambda job: self.verdict(job, *flags), jobs), strict=True):
                job.verdict = verdict


def print_table(title: str, header: str, rows: Iterable[Sequence[Any]], means: Sequence[int] = ()) -> None:
    """As Markdown. `means` are the columns that get a mean."""
    names, rows = header.split(" | "), list(rows)
    if means and rows:
        rows.append(
            ["**Mean**", *(fmean(row[at] for row in rows) if at in means else "" for at in range(1, len(names)))]
        )
    print(f"\n### {title}\n\n| {header} |\n|{'---|' * len(names)}")
    for row in rows:
        cells = (
            f"{cell:.2f}" if isinstance(cell, float) else f"{cell:,}" if isinstance(cell, int) else cell for cell in row
        )
        print(f"| {' | '.join(cells)} |", flush=True)
