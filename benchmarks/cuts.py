"""What each way of moving gains, beside the references."""

import json
from dataclasses import replace

from harness import HOUR, Bench, Job, print_table, syncline


def hour(bench: Bench) -> None:
    rows = [(case, bench.run(case, *HOUR), bench.run(case, *HOUR, "--solver", "paper")) for case in bench.cases]
    proofs = []
    for case, default, _ in rows:
        exact = bench.run(case, *HOUR, "--solver", "exact", "--seconds", 10).summary
        seeds = [default, *(bench.run(case, *HOUR, "--seed", seed) for seed in (1, 2))]
        spread = max(job.summary["after"]["cost"] / exact["after"]["cost"] - 1 for job in seeds)
        proofs.append(["proven" if exact["proven_optimal"] else f"gap {exact['gap_percent']:.1f}%", f"{spread:.3%}"])
    bench.judge([job for row in rows for job in row[1:]], *HOUR)
    print_table(
        "One hour, moving lines",
        (
            "Case | Cut % | Reference | `paper` cut % | Reference | `exact` | Worst of 3 seeds above it | "
            "Seconds | MiB | Faults"
        ),
        (
            [
                *(
                    case.name,
                    default.cut(),
                    case.references["hour_cut"],
                    paper.cut(),
                    case.references["paper_cut"],
                    *proof,
                ),
                *(default.seconds, round(default.mib), " / ".join(dict.fromkeys([default.faults, paper.faults]))),
            ]
            for (case, default, paper), proof in zip(rows, proofs, strict=True)
        ),
        means=(1, 2, 3, 4),
    )


def day(bench: Bench) -> None:
    lines = [bench.run(case) for case in bench.cases]
    trips = [bench.run(case, "--move", "trips", "--step", 10, "--seconds", 20) for case in bench.cases]
    bench.judge(lines + trips)
    for title, jobs, figure, reference in (
        ("All counted hours, moving lines (cost)", lines, "cost", "day_cut"),
        ("All counted hours, moving trips for 20 s (expected cost)", trips, "expected_cost", "trips_cut"),
    ):
        print_table(
            title,
            "Case | Cut % | Reference | Seconds | MiB | Faults",
            (
                [
                    job.case.name,
                    job.cut(figure),
                    job.case.references[reference],
                    job.seconds,
                    round(job.mib),
                    job.faults,
                ]
                for job in jobs
            ),
            means=(1, 2),
        )
    print_table(
        "Lines or trips",
        (
            "Case | Lines: expected cut % | Simulated cut % | Runs moved | Trips: expected cut % | "
            "Simulated cut % | Runs moved | Missed connections, change %"
        ),
        ([a.case.name, *_gains(a)[:3], *_gains(b)] for a, b in zip(lines, trips, strict=True)),
        means=(1, 2, 4, 5, 7),
    )


def _gains(job: Job) -> list[float | int]:
    rows = json.loads(syncline("simulate", job.out.with_suffix(".duckdb"), "--replays", 50, "--json").output)[
        "simulations"
    ]
    change = {row["measure"]: 100 * row["change"] / row["before"] for row in rows}
    return [job.cut("expected_cost"), -change["cost"], job.summary["runs_moved"], change["missed"]]


def week(bench: Bench) -> None:
    rows = []
    for case in bench.among("lisbon-metro", "washington-wmata"):
        job = bench.run(case, "--move", "trips", "--all-days", demand=["--counts", str(case.counts)])
        by_date = (
            "select sum(expected_cost_after) / sum(expected_cost_before) as share from cost_by_hour group "
            "by service_date order by service_date"
        )
        shares = json.loads(syncline("sql", job.out.with_suffix(".duckdb"), by_date, "--format", "json").output)
        for date, share in zip(job.summary["dates"], shares, strict=True):
            verdict = bench.verdict(replace(job, case=replace(case, date=date)))
            cut = verdict["expected_cost_cut_percent"] if verdict else 100 * (1 - share["share"])
            faults = (", ".join(verdict["faults"]) or "none") if verdict else "not judged"
            rows.append([case.name, date, cut, case.references["trips_cut"] / 2, job.seconds, faults])
    print_table(
        "A weekday, a Saturday and a Sunday in one job",
        "Case | Date | Expected cut % | Half the reference | Seconds | Faults",
        rows,
    )
