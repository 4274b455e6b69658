"""Time and memory, as ratios of processes that run in turn."""

import json
import os
import sys
from statistics import median
from unittest.mock import patch

import duckdb
from harness import COPY, HOUR, Bench, Case, measured, print_table, syncline
from variations import joined_copies, longer_counts, retimed

REPEATS = 7
NEW_YORK = "nyc-mta-subway"


def speed(bench: Bench) -> None:
    rows = []
    for case in bench.among(NEW_YORK, "washington-wmata", "strasbourg-cts"):
        rounds = []
        for _ in range(REPEATS):
            copying = measured(sys.executable, "-c", COPY, case.feed, bench.work / "copy.zip")
            hour = bench.run(case, *HOUR)
            jobs = copying, hour, bench.run(case), bench.run(case, *HOUR, out=hour.out)
            rounds.append([each.seconds for each in jobs])
        copy_s, *others = map(median, zip(*rounds, strict=True))
        rows.append([case.name, copy_s, *(seconds / copy_s for seconds in others)])
    print_table(
        "Against reading and writing the feed with gtfs-kit",
        "Case | gtfs-kit, seconds | One hour | All hours | Nothing changed",
        rows,
    )


def first_job(bench: Bench) -> None:
    """An empty cache of compiled code, as after installing."""
    rows = []
    for case in bench.among("hyderabad-hmrl"):
        for move in ("lines", "trips"):
            with patch.dict(os.environ, NUMBA_CACHE_DIR=str(bench.work / move)):
                first, second = (bench.run(case, "--move", move, demand=[]).seconds for _ in range(2))
            rows.append([move, first, second, first - second])
    print_table("The first job", "Moving | First, seconds | Second | Difference", rows)


def scale(bench: Bench) -> None:
    rows = []
    for case in bench.among(NEW_YORK):
        one, ten = (joined_copies(case, copies, bench.work) for copies in (1, 10))
        for title, small, large, flags in (
            ("Ten joined copies of New York, one hour", one, ten, HOUR),
            ("Ten joined copies of New York, all hours", one, ten, ()),
            ("New York with ten times the rows of counts, one hour", case, longer_counts(case, 10, bench.work), HOUR),
        ):
            a, b = bench.run(small, *flags), bench.run(large, *flags)
            rows.append([title, b.seconds / a.seconds, b.mib / a.mib, round(b.mib), a.cut(), b.cut()])
    print_table("Ten times the input", "Input | Time ratio | Memory ratio | MiB | Cut % of one | Cut % of ten", rows)


def churn(bench: Bench) -> None:
    rows = []
    for case in bench.among("lisbon-metro", "washington-wmata", NEW_YORK):
        changed, trips = retimed(case, 0.01, bench.work)
        for flags in (("--move", "lines"), ("--move", "trips", "--seconds", 5)):
            first = bench.run(case, *flags)
            second = bench.run(changed, *flags, out=first.out)
            syncline("derive", "--db", first.out.with_suffix(".duckdb"))  # For the table of runs.
            with duckdb.connect(first.out.with_suffix(".duckdb"), read_only=True) as database:
                shifts = database.sql("select plan_id, trip_id, nth, shift_s from shifts").fetchall()
                runs = database.sql(
                    "select trip_id, nth from derived.runs join derived.day_runs using (run)"
                ).fetchall()
            old, new = (
                {(trip, nth): shift for plan, trip, nth, shift in shifts if plan == number} for number in (1, 2)
            )
            others = [run for run in runs if run[0] not in trips]
            kept = sum(old.get(run) == new.get(run) for run in others)
            rows.append(
                [case.name, flags[1], 100 * kept / len(others), first.cut("expected_cost"), second.cut("expected_cost")]
            )
    print_table(
        "After 1% of the trips are retimed",
        "Case | Moving | Other runs that keep their shift % | Expected cut % before | After",
        rows,
    )


def bare(bench: Bench) -> None:
    rows = []
    for feed in sorted((bench.folder / "feeds").glob("*.zip")):
        if not bench.names or feed.stem in bench.names:
            job = bench.run(Case(feed.stem, feed, feed, "", {}), demand=[])
            faults = json.loads(syncline("check", feed, job.out, "--json").output)["faults"]
            rows.append([feed.stem, job.summary["dates"][0], job.cut(), job.seconds, round(job.mib), len(faults)])
    print_table(
        "With no demand and no date",
        "Feed | Date chosen | Cut % of modelled cost | Seconds | MiB | Faults from `check`",
        rows,
    )
