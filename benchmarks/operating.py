"""What the rules of track and crews cost, and whether the referee of operations finds them kept."""

import json
import sys
from pathlib import Path

from harness import TRIPS, Bench, Case, measured, print_table
from riders import judged, on_ridership


def _rows(bench: Bench, case: Case, duties: Path | None, *jobs: tuple[str, list[object]]) -> list[list[object]]:
    rows = []
    for name, flags in jobs if not bench.names or case.name in bench.names else ():
        job, faults = bench.run(case, *TRIPS, *flags, demand=on_ridership(case)), {"not judged": 0}
        if bench.referee:
            given = case.feed, job.out, "--date", case.date, *(("--duties", duties) if duties else ())
            script = bench.referee.with_name("operations.py")
            faults = json.loads(measured(sys.executable, "-B", script, *given).output)["faults"]
        (found,) = judged(bench, [job], *["--holds"] * ("--holds" in flags))
        broken = ", ".join([*(f"{count} {rule}" for rule, count in faults.items()), *found["faults"]]) or "none"
        rows.append([case.name, name, found["saved_s"], job.summary["runs_moved"], broken])
    return rows


def track(bench: Bench) -> None:
    (free := bench.work / "free.toml").write_text("[limits]\nkeep_track = false\n")
    jobs = ("Trips", []), ("With holds", ["--holds"]), ("Ignoring the track", ["--config", free])
    folder, rows = bench.folder, []
    for name, feed, od, date in (
        ("lower-silesia", "track/lower-silesia.zip", "track/lower-silesia-od.csv", "2025-02-19"),
        ("caltrain", "changes/caltrain-after.zip", "changes/caltrain-od.csv", "2024-09-25"),
    ):
        rows += _rows(bench, Case(name, folder / feed, folder / od, date, {}), None, *jobs)
    print_table("Track", "Case | Plan | Saved s | Trips moved | Faults", rows)


def crews(bench: Bench) -> None:
    folder = bench.folder / "crews"
    case = Case("staten-island", folder / "staten-island.zip", folder / "staten-island-od.csv", "2014-01-15", {})
    kept: list[object] = ["--duties", duties := folder / "run_events.txt"]
    jobs = ("Trips", kept), ("With holds", [*kept, "--holds"]), ("Ignoring the duties", [])
    print_table("Crews", "Case | Plan | Saved s | Trips moved | Faults", _rows(bench, case, duties, *jobs))
