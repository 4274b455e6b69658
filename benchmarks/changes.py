"""Changes of service on real feeds, read back without Syncline, and the offsets that it chooses for built lines."""

import csv
import datetime as dt
import io
import json
import sys
import zipfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from harness import Bench, Case, Job, measured, print_table
from solvers import validator_errors

from syncline.basics.dates import Span
from syncline.commands.drafting.base import Base
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.lines import Headway, with_headways
from syncline.evaluate.figures import figures
from syncline.settings.model import Settings

HEADER = "change,line,direction,start,end,headway_minutes,first_departure\n"
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
START_S = 10 * 3600
END_S = 14 * 3600
DAYS_READ = 60  # From the case's date. The change starts two weeks after that, and holds from Monday to Thursday.
HEADWAYS = {  # A route, and its new minutes from 10:00 to 14:00 in direction 0.
    "cairns-translink-bus": ("150-423", 30),
    "hyderabad-hmrl": ("GREEN", 8),
    "madrid-metro": ("4__2___", 8),
    "washington-wmata": ("RED", 8),
}
BEIJING_HEADWAYS = {"1": 4, "2": 5, "5": 6, "13": 7}


class Trip(NamedTuple):
    route: str
    direction: str
    start_s: int
    calls: tuple[tuple[str, int | None], ...]  # Each stop, and the seconds after the start at which the trip leaves it.


class ReadBack:
    """A feed's trips on each date."""

    def __init__(self, path: Path) -> None:
        with zipfile.ZipFile(path) as archive:
            self.tables = defaultdict(list)
            for name in {"calendar", "calendar_dates", "trips", "stop_times", "frequencies"}:
                if f"{name}.txt" in archive.namelist():
                    text = archive.read(f"{name}.txt").decode("utf-8-sig")
                    self.tables[name] = list(csv.DictReader(io.StringIO(text)))
        calls = defaultdict(list)
        for row in sorted(self.tables["stop_times"], key=lambda row: int(row["stop_sequence"])):
            calls[row["trip_id"]].append((row["stop_id"], _seconds(row["departure_time"])))
        starts_s = defaultdict(list)
        for row in self.tables["frequencies"]:
            period = _seconds(row["start_time"]), _seconds(row["end_time"])
            starts_s[row["trip_id"]] += range(*period, int(row["headway_secs"]))
        self.of_service = defaultdict(list)
        for row in self.tables["trips"]:
            own = calls[row["trip_id"]]
            first_s = own[0][1]
            relative = tuple((stop, time_s and time_s - first_s) for stop, time_s in own)
            for start_s in starts_s.get(row["trip_id"], [first_s]):
                self.of_service[row["service_id"]].append(Trip(row["route_id"], row["direction_id"], start_s, relative))

    def on(self, date: dt.date) -> Counter[Trip]:
        text = f"{date:%Y%m%d}"
        weekly = (row for row in self.tables["calendar"] if row["start_date"] <= text <= row["end_date"])
        services = {row["service_id"] for row in weekly if row[WEEKDAYS[date.weekday()]] == "1"}
        for row in self.tables["calendar_dates"]:
            if row["date"] == text:
                (services.add if row["exception_type"] == "1" else services.discard)(row["service_id"])
        return Counter(trip for service in services for trip in self.of_service[service])


@cache
def _seconds(text: str) -> int | None:
    if not text.strip():
        return None
    hours, minutes, seconds = map(int, text.split(":"))
    return 3600 * hours + 60 * minutes + seconds


def _dates_read_back(job: Job, first_date: dt.date) -> Counter[str]:
    """Counts the dates that are as asked, those that are as today and should be, and the others."""
    route, minutes = HEADWAYS[job.case.name]
    before = ReadBack(job.case.feed)
    after = ReadBack(job.out)

    def is_meant(trip: Trip) -> bool:
        return (trip.route, trip.direction) == (route, "0") and START_S <= trip.start_s < END_S

    def starts_s(trips: Counter[Trip]) -> list[int]:
        return sorted(trip.start_s for trip in trips.elements() if is_meant(trip))

    usual_s = starts_s(before.on(first_date))
    found: Counter[str] = Counter()
    for days in range(-14, DAYS_READ - 14):
        date = first_date + dt.timedelta(days)
        old = before.on(date)
        new = after.on(date)
        if days >= 0 and date.weekday() < 4 and starts_s(old) == usual_s:
            is_right = starts_s(new) == list(range(START_S + 120, END_S, 60 * minutes))
            found["as asked" if is_right and all(map(is_meant, (old - new) + (new - old))) else "wrong"] += 1
        else:
            found["as today" if old == new else "wrong"] += 1
    return found


def _verdict(bench: Bench, script: str, job: Job, date: dt.date, *flags: object) -> dict[str, Any]:
    if bench.referee is None:
        raise SystemExit("the suite of changes needs --referee")
    command = (bench.referee.with_name(script), job.case.feed, job.out, "--date", date, *flags)
    return json.loads(measured(sys.executable, "-B", *command).output)


def _applied(bench: Bench, case: Case, rows: str, *flags: object) -> Job:
    table = bench.work / "changes.csv"
    table.write_text(HEADER + rows)
    return bench.run(case, *flags, demand=[str(table)], command="apply")


def changes(bench: Bench) -> None:
    written = []
    stated = []
    for case in bench.among(*HEADWAYS):
        route, minutes = HEADWAYS[case.name]
        date = dt.date.fromisoformat(case.date) + dt.timedelta(14)
        od = bench.folder / "od" / f"{case.name}.csv"
        riders = ("--od", od) if od.exists() else ()
        when = ("--date", date, "--starting", date, "--days", "mon-thu")
        job = _applied(bench, case, f"headway,{route},0,10:00,14:00,{minutes},10:02\n", *riders, *when, "--force")
        dates = _dates_read_back(job, date)
        turns = len(_verdict(bench, "vehicles.py", job, date)["impossible_turns"])
        errors = ", ".join(validator_errors(job.out, case.date) - validator_errors(case.feed, case.date)) or "none"
        written.append([case.name, dates["as asked"], dates["as today"], dates["wrong"], turns, errors])
        if riders:
            judged = _verdict(bench, "service.py", job, date, *riders)
            row = [case.name, job.summary["journeys"]["saved_s"], judged["saved_s"]]
            for ours, theirs in (("service_hours", "service_hours"), ("fleet", "least_fleet")):
                row.append(job.summary["operating"][f"{ours}_after"] - job.summary["operating"][f"{ours}_before"])
                row.append(judged[theirs][1] - judged[theirs][0])
            stated.append(row)
    header = "Case | Dates as asked | Dates as today | Wrong dates | Impossible turns | New errors of the validator"
    print_table("A new headway from a date", header, written)
    header = "Case | Seconds saved | Judged | More hours | Judged | More vehicles | Judged"
    print_table("What Syncline states of it, and the referee", header, stated)


def _beijing_costs() -> tuple[float, float, int]:
    """Returns the cost with free offsets, the least of all offsets, and how many those are."""
    example = Path(str(files("syncline.fixtures"))) / "beijing"
    plans = list(product(*map(range, BEIJING_HEADWAYS.values())))
    with Base.read(Settings(feed=example / "feed", counts=example / "modelled_counts.csv")) as base:

        def cost(offsets: Sequence[int | None]) -> float:
            headways = [
                Headway(line, "", 9 * 3600, END_S, 60 * minutes, None if offset is None else 9 * 3600 + 60 * offset)
                for (line, minutes), offset in zip(BEIJING_HEADWAYS.items(), offsets, strict=True)
            ]
            built, _ = with_headways(Draft(base, Span()), headways)
            return figures(built.score)["expected_cost"]

        return cost([None] * len(BEIJING_HEADWAYS)), min(map(cost, plans)), len(plans)


def free_offsets(bench: Bench) -> None:
    free, least, plans = _beijing_costs()
    print_table("Beijing, built from its headways", "Cost, free offsets | Least cost | Plans", [[free, least, plans]])
    rows = []
    for case in bench.among("hyderabad-hmrl"):
        flags = ("--od", bench.folder / "od" / f"{case.name}.csv", "--date", case.date)
        for first in ("10:00", ""):
            table = "".join(f"headway,{line},,10:00,16:00,6,{first}\n" for line in ("RED", "GREEN", "BLUE"))
            job = _applied(bench, case, table, *flags, "--force")
            judged = _verdict(bench, "service.py", job, dt.date.fromisoformat(case.date), *flags[:2])
            rows.append([first or "free", job.summary["journeys"]["saved_s"], judged["saved_s"]])
    print_table("Hyderabad, every six minutes from 10:00 to 16:00", "First departures | Seconds saved | Judged", rows)
