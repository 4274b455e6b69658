"""Made the files beside it, when run by release 2 in an empty folder. They are frozen: never make them again."""

import hashlib
import json
import lzma
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parents[1]))

from feeds import COUNTS, add_trip, clock, empty, rows, seconds, zipped  # noqa: E402
from reference import example, surface  # noqa: E402

import syncline  # noqa: E402

assert syncline.__version__ == "2.0.0"
feed, rail = empty(), empty()
for start in range(6 * 3600, 20 * 3600, 1800):  # Blue leaves the interchange just before Red's riders reach it.
    add_trip(feed, "A", "W XA E", start)
    add_trip(feed, "B", "N XB S", start + 60)
    add_trip(rail, "A", "S N", start + 900)
seen = [
    f"2030-01-09,{row['trip_id']},{row['stop_id']},{clock(seconds(row['arrival_time']) + 20 * (number % 4))}\n"
    for number, row in enumerate(rows(feed["stop_times.txt"]))
]
inputs = {
    "gtfs.zip": zipped(feed),
    "rail.zip": zipped(rail),
    "counts.csv": COUNTS.encode() + b"XA,A,0,XB,B,0,22:00:00,23:00:00,5,60\n",
    "ridership.csv": b"origin,destination,hour,trips\nW,S,9,100\nN,E,9,100\nW,S,16,60\nN,E,16,60\n",
    "boardings.csv": b"stop_id,hour,boardings\nW,9,100\nS,9,50\nrail:N,9,80\n",
    "arrivals.csv": "".join(["date,trip_id,stop_id,actual_arrival\n", *seen]).encode(),
}

# Every setting that has a default is spelled out.
subprocess.run([sys.executable, "-m", "syncline", "init", "nightly.toml"], check=True)
text = re.sub(r"(?<!example:)\n# (\w+ = )", r"\n\1", Path("nightly.toml").read_text())
for old, new in {
    "# od = ": "od = ",
    "# holds = ": "holds = ",
    'move = "lines"': 'move = "trips"',
    "seed = 0": "seed = 7",
    "keep_lateness = true": "keep_lateness = false",
    "max_shift_s = 600": "max_shift_s = 300",
}.items():
    assert old in text, old
    text = text.replace(old, new)
for name, data in {**inputs, "nightly.toml": text.encode()}.items():
    Path(name).write_bytes(data)
    (HERE / name).write_bytes(data)

database, outputs = syncline.Database("adjusted.duckdb"), {}
for job in (
    lambda: syncline.run("gtfs.zip", "adjusted.zip", boardings="boardings.csv", meet="rail.zip"),
    lambda: syncline.run("gtfs.zip", "adjusted.zip", counts="counts.csv", arrivals="arrivals.csv"),
    lambda: syncline.run(config="nightly.toml"),
    lambda: database.export("adjusted.zip", only=[1]),
):
    result = job()
    outputs[result.summary["plan_id"]] = hashlib.sha256(result.out.read_bytes()).hexdigest()
assert result.summary["runs_held"] and len(set(outputs.values())) == 4
database.simulate(replays=5)
subprocess.run([sys.executable, "-m", "syncline", "run", "missing.zip", "--out", "adjusted.zip"], check=False)
(HERE / "database.duckdb.xz").write_bytes(lzma.compress(database.path.read_bytes()))
(HERE / "outputs.json").write_text(json.dumps(outputs, indent=1) + "\n")
(HERE / "surface.txt").write_text(surface(example()))
printed = subprocess.run([sys.executable, HERE / "program.py"], capture_output=True, check=True).stdout
(HERE / "printed.json").write_bytes(printed)
