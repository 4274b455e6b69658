"""Holds, and meeting other operators."""

import csv
import io
import zipfile
from pathlib import Path

from harness import TRIPS, Bench, Case, print_table
from riders import cases_with, on_ridership, table

MEETINGS = {
    "Caltrain and BART": ("2018-05-30", "operators/caltrain-2018", "feeds/sf-bart-2018"),
    "Kuala Lumpur": (
        "2026-08-04",
        *(f"operators/kl-{name}" for name in ("prasarana_bus_mrtfeeder", "prasarana_rail_kl", "ktmb")),
    ),
}


def holds(bench: Bench) -> None:
    flags = (*TRIPS, "--step", 10, "--holds")
    jobs = [bench.run(case, *flags, demand=on_ridership(case)) for case in cases_with(bench, "holds_s")]
    table(bench, "With holds", jobs, "--holds")


def holds_on_rail(bench: Bench) -> None:
    cases = [case for case in cases_with(bench, "few_s") if "bus" not in case.name]
    jobs = [bench.run(case, *TRIPS, "--step", 10, "--holds", demand=on_ridership(case)) for case in cases]
    for job, best in zip(
        jobs, (each for each in cases_with(bench, "best_s") if each.name in {c.name for c in cases}), strict=True
    ):
        job.case = best
    table(bench, "With holds, beside the references without", jobs, "--holds")


def _merged(own: Path, others: list[Path], out: Path) -> list[str]:
    """Writes the feeds as one, and returns the others' routes."""
    files: dict[str, list[dict[str, str]]] = {}
    for feed in (own, *others):
        with zipfile.ZipFile(feed) as archive:
            for entry in (name for name in archive.namelist() if name.endswith(".txt") and "MACOSX" not in name):
                if feed != own and Path(entry).stem in ("feed_info", "shapes"):
                    continue
                for row in csv.DictReader(io.TextIOWrapper(archive.open(entry), "utf-8-sig")):
                    for name in filter(row.get, row) if feed != own else ():
                        if name in ("parent_station", "route_short_name") or (
                            name.endswith("_id") and name != "direction_id"
                        ):
                            row[name] = f"{feed.stem}:{row[name]}"
                    files.setdefault(Path(entry).name, []).append(row)
    with zipfile.ZipFile(out, "w") as archive:
        for name, rows in files.items():
            with io.TextIOWrapper(archive.open(name, "w"), "utf-8", newline="") as file:
                (writer := csv.DictWriter(file, {key: None for row in rows for key in row})).writeheader()
                writer.writerows(rows)
    used = {row["route_id"] for row in files["trips.txt"]}
    return sorted(route for route in used if route.startswith(tuple(f"{each.stem}:" for each in others)))


def meeting(bench: Bench) -> None:
    """Demand is modelled, and the gains are Syncline's own figures."""
    rows = []
    for name, (date, *feeds) in MEETINGS.items():
        own, *others = (bench.folder / f"{feed}.zip" for feed in feeds)
        locked = _merged(own, others, merged := bench.work / "merged.zip")
        met, one = (
            bench.run(Case("meeting", feed, feed, date, {}), *TRIPS, demand=["--date", date, *flags]).summary[
                "journeys"
            ]
            for feed, flags in (
                (own, [f"--meet={each}" for each in others]),
                (merged, [f"--lock={each}" for each in locked]),
            )
        )
        rows.append([name, met["saved_s"], one["saved_s"], 100 * met["saved_s"] / one["saved_s"]])
    print_table("Meeting other operators", "Case | Saved s | On the merged feeds | %", rows)
