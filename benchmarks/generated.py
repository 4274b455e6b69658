"""A benchmark that needs no cases: a town whose bus lines form a grid, with modelled demand."""

import json
import random
import sys
import zipfile
from pathlib import Path

from harness import COPY, Bench, Case, measured, print_table, syncline

from syncline.basics.times import HOUR, clock_text

PLANS = {
    "Lines": (),
    "Trips": ("--move", "trips"),
    "Trips, with holds": ("--move", "trips", "--holds"),
    "A tenth of the trips, on a clock face": ("--move", "trips", "--clock-face", "--max-moved", "10%"),
}


def grid(path: Path, size: int, times_the_trips: int = 1) -> tuple[Path, Path]:
    """A feed and its boardings. `size` is the stops along a side, and every third row and column has a line."""
    chance, trips, calls = random.Random(0), [], []
    lines = {f"E{row}": [(row, column) for column in range(size)] for row in range(1, size, 3)}
    lines |= {f"N{column}": [(row, column) for row in range(size)] for column in range(1, size, 3)}
    for line, stops in lines.items():
        headway_s, hop_s = chance.choice([600, 900, 1200, 1800]) // times_the_trips, chance.choice([120, 180])
        for direction, path_of_run in enumerate((stops, stops[::-1])):
            for start_s in range(5 * HOUR + chance.randrange(0, headway_s, 60), 23 * HOUR, headway_s):
                trips.append(f"{line},daily,{(trip := f'{line}-{direction}-{start_s}')},{direction}")
                for place, (row, column) in enumerate(path_of_run):
                    time = clock_text(start_s + place * hop_s)
                    calls.append(f"{trip},{time},{time},{row}-{column},{place}")
    served = sorted({stop for stops in lines.values() for stop in stops})
    files = {
        "agency": ["agency_name,agency_url,agency_timezone", "Town,https://example.org,UTC"],
        "calendar": [
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            "daily,1,1,1,1,1,1,1,20300101,20901231",
        ],
        "routes": ["route_id,route_short_name,route_type", *(f"{line},{line},3" for line in lines)],
        "stops": [
            "stop_id,stop_name,stop_lat,stop_lon",
            *(
                f"{row}-{column},Stop {row}-{column},{1 + row / 150:.4f},{1 + column / 150:.4f}"
                for row, column in served
            ),
        ],
        "trips": ["route_id,service_id,trip_id,direction_id", *trips],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *calls],
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in files.items():
            archive.writestr(f"{name}.txt", "\n".join(rows) + "\n")
    counts = (f"{row}-{column},{chance.randint(5, 100)}\n" for row, column in served)
    path.with_suffix(".csv").write_text("stop_id,boardings\n" + "".join(counts))
    return path, path.with_suffix(".csv")


def generated(bench: Bench) -> None:
    """Gains are Syncline's own figures, and faults those of `syncline check`."""
    feed, rows = grid(bench.work / "town.zip", 12)[0], []
    for name, flags in PLANS.items():
        copying = measured(sys.executable, "-c", COPY, feed, bench.work / "copy.zip")
        job = bench.run(Case("town", feed, feed, "", {}), *flags, demand=[])
        rules = (flag for flag in flags if flag in ("--holds", "--clock-face"))
        faults, riders = json.loads(syncline("check", feed, job.out, "--json", *rules).output), job.summary["journeys"]
        gains = (riders[key] for key in ("saved_s", "gain_a_minute_percent", "lose_a_minute_percent"))
        rows.append([name, *gains, job.summary["runs_moved"], job.seconds / copying.seconds, len(faults["faults"])])
    print_table(
        "A generated town",
        "Moving | Saved s | Gain a minute % | Lose one % | Runs moved | Time, in gtfs-kit copies | Faults",
        rows,
    )


def growth(bench: Bench) -> None:
    """A grid of 180 stops, and the same with ten times the stops or the trips."""
    jobs = {}
    for name, shape in {"small": (18, 1), "Stops": (57, 1), "Trips": (18, 10)}.items():
        feed, boardings = grid(bench.work / f"{name}.zip", *shape)
        jobs[name] = bench.run(
            Case(name, feed, feed, "", {}), "--move", "trips", demand=["--boardings", str(boardings)]
        )
    small = jobs.pop("small")
    rows = ([name, job.seconds / small.seconds, job.mib / small.mib] for name, job in jobs.items())
    print_table("Ten times the input", "Ten times the | Time ratio | Memory ratio", rows)
