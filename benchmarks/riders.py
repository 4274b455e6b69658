"""What riders gain, as the referee of whole journeys finds it, beside the references."""

import csv
import json
import random
import sys
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from timeit import repeat
from typing import Any

from harness import COPY, TRIPS, Bench, Case, Job, measured, print_table, syncline
from solvers import problem_of

from syncline.evaluate.journeys.evaluator import Evaluator

SMALL_RAIL = ("bengaluru-bmrcl", "sf-bart-2018", "hyderabad-hmrl", "la-metro-rail", "lisbon-metro")


def cases_with(bench: Bench, reference: str) -> list[Case]:
    """Their `counts` is the ridership."""
    with (bench.folder / "journeys.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if row[reference] and (not bench.names or row["name"] in bench.names)
        ]
    return [
        Case(
            name,
            bench.folder / f"feeds/{name}.zip",
            bench.folder / f"od/{name}.csv",
            row["date"],
            {"it": float(row[reference]), "is_published": row["ridership"] == "published"},
        )
        for row in rows
        if (name := row["name"])
    ]


def on_ridership(case: Case) -> list[str]:
    return ["--od", str(case.counts), "--date", case.date]


def judged(bench: Bench, jobs: Sequence[Job], *flags: str) -> list[dict[str, Any]]:
    def verdict(job: Job) -> dict[str, Any]:
        if bench.referee is None:
            return {**job.summary["journeys"], "faults": ["not judged"]}
        script = bench.referee.with_name("journeys.py")
        return json.loads(
            measured(sys.executable, "-B", script, job.case.feed, job.out, *on_ridership(job.case), *flags).output
        )

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(verdict, jobs))


def table(bench: Bench, title: str, jobs: Sequence[Job], *flags: str) -> None:
    rows = (
        [
            *(
                job.case.name,
                found["clock_saved_s"],
                found["saved_s"],
                job.summary["journeys"]["saved_s"],
                job.case.references["it"],
            ),
            *(
                100 * found["saved_s"] / job.case.references["it"],
                found["gain_a_minute_percent"],
                found["lose_a_minute_percent"],
            ),
            *(job.summary["runs_moved"], ", ".join(found["faults"]) or "none"),
        ]
        for job, found in zip(jobs, judged(bench, jobs, *flags), strict=True)
    )
    print_table(
        title,
        "Case | On the clock | Saved s | Stated | Reference | % of it | Gain a minute % | Lose one % | "
        "Trips moved | Faults",
        rows,
        means=(5,),
    )


def _suite(bench: Bench, title: str, reference: str, *flags: object, judge: Sequence[str] = ()) -> None:
    table(
        bench,
        title,
        [bench.run(case, *flags, demand=on_ridership(case)) for case in cases_with(bench, reference)],
        *judge,
    )


def journeys(bench: Bench) -> None:
    _suite(bench, "Journeys, moving trips", "best_s", *TRIPS, "--step", 10)
    _suite(bench, "Journeys, moving trips for 30 s", "best_s", *TRIPS, "--step", 10, "--seconds", 30)


def journeys_by_lines(bench: Bench) -> None:
    _suite(bench, "Journeys, moving lines", "best_s")


def free_pulses(bench: Bench) -> None:
    (config := bench.work / "free.toml").write_text("[limits]\nkeep_pulses = false\n")
    _suite(bench, "Buses with their pulses free", "holds_s", *TRIPS, "--step", 10, "--config", config)


def clock_face(bench: Bench) -> None:
    _suite(bench, "With a clock face", "publishable_s", *TRIPS, "--clock-face", judge=["--publishable"])


def few(bench: Bench) -> None:
    _suite(bench, "Moving a tenth of the runs", "few_s", *TRIPS, "--step", 10, "--max-moved", "10%")


def proposing(bench: Bench) -> None:
    """The referee knows one spread, so buses are judged at the usual one and at the one that was planned for."""
    jobs = [bench.run(case, demand=on_ridership(case), command="propose") for case in cases_with(bench, "few_s")]
    table(bench, "`propose`", jobs, "--publishable")
    table(bench, "Its buses, judged at 120 s", [job for job in jobs if job.summary["bus_spread_s"]], "--spread", "120")
    rows = (
        [
            job.case.name,
            len(found := job.summary["proposals"]),
            max((row["runs"] for row in found), default=0),
            job.summary["journeys"]["clock_saved_s"],
            job.summary["lateness"]["kept_twice_as_late_percent"] or 0.0,
            str(job.summary["declined"]),
        ]
        for job in jobs
    )
    print_table(
        "Its proposals", "Case | Proposals | Most trips | On the clock | Left at twice the lateness % | Declined", rows
    )


def five_seconds(bench: Bench) -> None:
    """On the rail cases with fewer than 2,000 runs a day. The gains are Syncline's own figures."""
    rows = []
    for case in (each for each in cases_with(bench, "best_s") if each.name in SMALL_RAIL):
        short, long = (
            bench.run(case, "--move", "trips", "--step", 10, "--seconds", seconds, demand=on_ridership(case))
            for seconds in (5, 30)
        )
        gains = [job.summary["journeys"]["saved_s"] for job in (short, long)]
        rows.append([case.name, *gains, 100 * gains[0] / gains[1], short.seconds])
    print_table("A short search", "Case | Saved s in 5 s | In 30 s | % | Seconds of the whole short job", rows)


def boardings(bench: Bench) -> None:
    jobs = [
        bench.run(
            case,
            *TRIPS,
            "--step",
            10,
            demand=["--boardings", str(_boardings_of(case, bench.work)), "--date", case.date],
        )
        for case in cases_with(bench, "best_s")
        if case.references["is_published"]
    ]
    table(bench, "From boardings and alightings alone", jobs)


def _boardings_of(case: Case, folder: Path) -> Path:
    on, off = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    with case.counts.open() as file:
        for row in csv.DictReader(file):
            on[row["origin"], row["hour"]] += float(row["trips"])
            off[row["destination"], row["hour"]] += float(row["trips"])
    lines = (f"{','.join(key)},{on[key]:.2f},{off[key]:.2f}\n" for key in sorted(on.keys() | off.keys()))
    (path := folder / f"{case.name}-boardings.csv").write_text("stop_id,hour,entries,exits\n" + "".join(lines))
    return path


def subsets(bench: Bench) -> None:
    rows = []
    for case in cases_with(bench, "few_s"):
        job = bench.run(case, *TRIPS, "--max-moved", "20%", demand=on_ridership(case))
        stated = {row["proposal"]: row["saved_s"] for row in job.summary["proposals"]}
        choices, adopted = (list(stated)[:3], random.Random(0).sample(list(stated), len(stated) // 2 or 1)), []
        for number, chosen in enumerate(choices):
            out = job.out.with_name(f"{job.out.stem}-{number}.zip")
            done = syncline(
                "export", "--db", job.summary["db"], "--only", ",".join(map(str, chosen)), "--out", out, "--json"
            )
            adopted.append(Job(case, out, done.seconds, done.mib, json.loads(done.output)))
        found = judged(bench, adopted)
        shares = [
            100 * each["saved_s"] / sum(map(stated.get, chosen)) for each, chosen in zip(found, choices, strict=True)
        ]
        rows.append(
            [case.name, len(stated), *shares, ", ".join(fault for each in found for fault in each["faults"]) or "none"]
        )
    print_table(
        "Adopting some proposals", "Case | Proposals | Best three, % of their sum | A random half | Faults", rows
    )


def _routing_s(case: Case) -> float:
    problem, settings = problem_of(feed=case.feed, od=case.counts, dates=case.date, periods=())
    evaluator = Evaluator.of(problem.demands, problem.timetables, settings.journeys, is_made_up=False)
    return median(repeat(lambda: evaluator.costs(problem.timetables), number=1, repeat=5))


def routing(bench: Bench) -> None:
    rows = []
    for case in (case for case in cases_with(bench, "best_s") if case.name == "singapore-rail"):
        ours, text = syncline("score", case.feed, *on_ridership(case)), case.counts.read_text().splitlines()
        if bench.referee:
            theirs = measured(
                sys.executable, "-B", bench.referee.with_name("journeys.py"), case.feed, case.feed, *on_ridership(case)
            )
            rows.append(["`score` on Singapore, over the referee", ours.seconds / theirs.seconds, round(ours.mib)])
            rows.append(
                ["Its routing alone, over the referee's of one feed", _routing_s(case) / (theirs.seconds / 2), ""]
            )
        days = (f"2019-11-{day:02},{line}\n" for day in (4, 5, 6, 7, 8, 11, 12, 13, 14, 15) for line in text[1:])
        (longer := bench.work / "longer.csv").write_text(f"date,{text[0]}\n" + "".join(days))
        tenfold = syncline("score", case.feed, "--od", longer, "--date", case.date)
        rows.append(["The same with ten times the rows, over that", tenfold.seconds / ours.seconds, round(tenfold.mib)])
    for case in bench.among("nyc-mta-subway"):
        copying, job = (
            measured(sys.executable, "-c", COPY, case.feed, bench.work / "copy.zip"),
            bench.run(case, demand=[]),
        )
        rows.append(
            ["New York with modelled demand, over a gtfs-kit copy", job.seconds / copying.seconds, round(job.mib)]
        )
    print_table("Routing", "Job | Time ratio | MiB", rows)


def comparing(bench: Bench) -> None:
    """Each feed against itself. The times are the medians of three turns."""
    rows = []
    for case in cases_with(bench, "best_s"):
        commands = ("score", case.feed), ("compare", case.feed, case.feed)
        turns = [[syncline(*command, *on_ridership(case)).seconds for command in commands] for _ in range(3)]
        scoring_s, comparing_s = map(median, zip(*turns, strict=True))
        rows.append([case.name, comparing_s / scoring_s])
    print_table("Comparing", "Case | `compare` over `score`", rows, means=(1,))
