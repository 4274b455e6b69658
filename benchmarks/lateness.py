"""Plans under measured lateness, and how fast arrivals are read."""

import csv
import json
import sys
import zipfile
from io import TextIOWrapper
from pathlib import Path

import duckdb
import numpy as np
from harness import TRIPS, Bench, Case, measured, print_table, syncline
from riders import cases_with, judged, on_ridership

from syncline.basics.times import clock_text, parse_time

LOAD = (
    "import sys, duckdb; "
    "duckdb.connect(sys.argv[2]).execute('create table t as from read_csv(?, all_varchar = true)', [sys.argv[1]])"
)


def _boston(bench: Bench) -> tuple[Case, Path]:
    folder = bench.folder / "arrivals"
    case = Case("mbta-rail", folder / "mbta-rail.zip", folder / "mbta-rail-od.csv", "2024-02-07", {})
    return case, folder / "mbta-rail.csv"


def replayed(bench: Bench) -> None:
    (case, arrivals), rows = _boston(bench), []
    for name, flags in (("Without arrivals", ()), ("With arrivals", ("--arrivals", arrivals))):
        job = bench.run(case, *TRIPS, "--step", 10, *flags, demand=on_ridership(case))
        saved = "not judged"
        if bench.referee:
            script = bench.referee.with_name("replay.py")
            saved = measured(
                sys.executable, "-B", script, case.feed, job.out, *on_ridership(case), "--arrivals", arrivals
            ).output.strip()
        rows.append([name, job.summary["journeys"]["saved_s"], saved])
    print_table("Replayed with Boston's measured lateness", "Plan | Stated s | Replayed s", rows)


def _table(feed: Path, name: str) -> list[dict[str, str]]:
    with zipfile.ZipFile(feed) as archive:
        return list(csv.DictReader(TextIOWrapper(archive.open(name), "utf-8-sig")))


def _made_late(feed: Path, late_s: dict[str, int], out: Path) -> Path:
    calls = _table(feed, "stop_times.txt")
    for call in calls:
        for name in filter(call.get, ("arrival_time", "departure_time")):
            call[name] = clock_text(parse_time(call[name]) + late_s[call["trip_id"]])
    with zipfile.ZipFile(feed) as old, zipfile.ZipFile(out, "w") as new:
        for name in sorted(set(old.namelist()) - {"stop_times.txt"}):
            new.writestr(name, old.read(name))
        with TextIOWrapper(new.open("stop_times.txt", "w"), "utf-8", newline="") as file:
            (writer := csv.DictWriter(file, calls[0])).writeheader()
            writer.writerows(calls)
    return out


def known_lateness(bench: Bench) -> None:
    """Each route is late by its own amount. Both plans are judged on timetables that include those amounts."""
    rows, random = [], np.random.default_rng(0)
    for case in (case for case in cases_with(bench, "best_s") if case.name.startswith("bengaluru")):
        trips = _table(case.feed, "trips.txt")
        amounts = {route: 70 * (number % 4) for number, route in enumerate(sorted({row["route_id"] for row in trips}))}
        late_s = {row["trip_id"]: amounts[row["route_id"]] for row in trips}
        lines = (
            f"2024-01-{day},{call['trip_id']},{call['stop_id']},{late_s[call['trip_id']] + random.normal(0, 32):.0f}\n"
            for call in _table(case.feed, "stop_times.txt")
            for day in range(10, 20)
        )
        (arrivals := bench.work / "arrivals.csv").write_text("date,trip_id,stop_id,delay\n" + "".join(lines))
        late = Case(case.name, _made_late(case.feed, late_s, bench.work / "late.zip"), case.counts, case.date, {})
        told, ideal = (
            bench.run(each, *TRIPS, "--step", 10, *flags, demand=on_ridership(case))
            for each, flags in ((case, ("--arrivals", arrivals)), (late, ()))
        )
        told.case, told.out = late, _made_late(told.out, late_s, bench.work / "told.zip")
        ours, best = (each["saved_s"] for each in judged(bench, [told, ideal]))
        rows.append([case.name, ours, best, 100 * ours / best])
    print_table("Known lateness", "Case | From arrivals, s | From a feed that includes it, s | %", rows)


def many_arrivals(bench: Bench) -> None:
    case, arrivals = _boston(bench)
    duckdb.execute(
        "copy (select * exclude (day) replace (service_date::date - day::integer as service_date) "
        f"from range(940) as days(day), read_csv(?, all_varchar = true)) to '{(many := bench.work / 'many.csv')}'",
        [str(arrivals)],
    )
    loading = measured(sys.executable, "-c", LOAD, many, bench.work / "loaded.duckdb")
    ours = syncline("ingest", case.feed, "--arrivals", many, "--db", bench.work / "many.duckdb", "--json")
    row = [json.loads(ours.output)["arrivals"]["rows"], ours.seconds / loading.seconds, round(ours.mib)]
    print_table("Reading arrivals", "Rows | Time, over DuckDB's load of the file | MiB", [row])
