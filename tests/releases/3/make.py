"""Made the files beside it, when run by release 3 in an empty folder. They are frozen: never make them again."""

import hashlib
import json
import lzma
import re
import shutil
import subprocess
import sys
from pathlib import Path

import httpx

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parents[1]))

from browsing import workbench  # noqa: E402
from feeds import COUNTS, add_trip, empty, moved, rows, zipped  # noqa: E402
from reference import example, surface  # noqa: E402

import syncline  # noqa: E402

assert syncline.__version__ == "3.0.0.dev0"
feed = empty()
feed["routes.txt"] = "route_id,route_short_name,route_long_name,route_type\nA,Red,West to East,3\nB,Blue,Harbour,2\n"
for start in range(6 * 3600, 20 * 3600, 1800):  # Blue leaves the interchange just before Red's riders reach it.
    add_trip(feed, "A", "W XA E", start, block=f"red {start}")
    add_trip(feed, "A", "E XA W", start + 660, direction=1, block=f"red {start}")
    add_trip(feed, "B", "N XB S", start + 60)
    add_trip(feed, "B", "S XB N", start + 960, direction=1)
other = moved(feed, {"A0-0600": 600, "B0-0901": 240})
other["stops.txt"] = other["stops.txt"].replace("\nE,Eastgate,50.0,8.02", "\nE2,Mill,50.0,8.04")
other["stop_times.txt"] = other["stop_times.txt"].replace(",E,", ",E2,")
lost_s = {"A0": 50, "A1": -90}  # On each hop: Red is slower than its timetable eastward, and quicker westward.
seen = [
    f"2030-01-{day:02},{row['trip_id']},{row['stop_sequence']},"
    f"{lost_s.get(row['trip_id'][:2], 10) * (int(row['stop_sequence']) - 1)}\n"
    for day in (2, 9, 16, 23)
    for row in rows(feed["stop_times.txt"])
]
inputs = {
    "gtfs.zip": zipped(feed),
    "other.zip": zipped(other),
    "counts.csv": COUNTS.encode() + b"XA,A,0,XB,B,0,22:00:00,23:00:00,5,60\n",
    "ridership.csv": b"origin,destination,hour,trips\nW,S,6,20\nW,S,9,100\nN,E,9,100\nW,S,16,60\nN,E,16,60\n",
    "arrivals.csv": "".join(["date,trip_id,stop_sequence,delay\n", *seen]).encode(),
}

# Every setting that has a default is spelled out.
subprocess.run([sys.executable, "-m", "syncline", "init", "nightly.toml", "--all"], check=True)
text = re.sub(r"(?<!example:)\n# (\w+ = )", r"\n\1", Path("nightly.toml").read_text())
for old, new in {
    "# od = ": "od = ",
    'move = "lines"': 'move = "trips"',
    "seed = 0": "seed = 7",
    "keep_lateness = true": "keep_lateness = false",
}.items():
    assert old in text, old
    text = text.replace(old, new)
for name, data in {**inputs, "nightly.toml": text.encode()}.items():
    Path(name).write_bytes(data)
    (HERE / name).write_bytes(data)


def by_hand():
    with syncline.Draft(config="nightly.toml") as draft:
        draft.move("B0-0901", 2)
        draft.hold("B0-1601", "XB", 1)
        return draft.export("adjusted.zip")


database, outputs = syncline.Database("adjusted.duckdb"), {}
for job in (
    lambda: syncline.run("gtfs.zip", "adjusted.zip", counts="counts.csv", arrivals="arrivals.csv"),
    lambda: syncline.run(config="nightly.toml"),
    lambda: database.export("adjusted.zip", only=[1]),
    by_hand,
):
    result = job()
    outputs[result.summary["plan_id"]] = hashlib.sha256(result.out.read_bytes()).hexdigest()
assert result.summary["runs_held"] and len(set(outputs.values())) == 4
database.simulate(replays=5)
syncline.compare("gtfs.zip", "other.zip", od="ridership.csv", db="adjusted.duckdb")
syncline.retime("gtfs.zip", arrivals="arrivals.csv", db="adjusted.duckdb")
subprocess.run([sys.executable, "-m", "syncline", "run", "missing.zip", "--out", "adjusted.zip"], check=False)
(HERE / "database.duckdb.xz").write_bytes(lzma.compress(database.path.read_bytes()))
(HERE / "outputs.json").write_text(json.dumps(outputs, indent=1) + "\n")
(HERE / "surface.txt").write_text(surface(example()))
printed = subprocess.run([sys.executable, HERE / "program.py"], capture_output=True, check=True).stdout
(HERE / "printed.json").write_bytes(printed)

with (
    workbench(Path.cwd(), "gtfs.zip", "--od", "ridership.csv", "--arrivals", "arrivals.csv") as (address, _),
    httpx.Client(base_url=address, trust_env=False, timeout=300) as client,
):

    def post(route, **fields):
        answer = client.post(route, json={"revision": client.get("state").json()["revision"], **fields}).json()
        assert "error" not in answer, answer
        return answer

    timings = client.get("network").json()["timings"]
    runs = {trip_id: run for timing in timings for trip_id, run in zip(timing["ids"], timing["runs"], strict=True)}
    post("edit", action="rename", name="Autumn")
    post("edit", action="move", runs=[runs["B0-0901"]], seconds=120)
    post("edit", action="hold", runs=[runs["B0-1601"]], position=1, seconds=60)
    post("edit", action="lock", runs=[runs["B0-1201"]])
    post("edit", action="running_times", proposals=[1, 2])
    post("edit", action="move", runs=[runs["B0-1001"]], seconds=60)
    post("edit", action="undo")
    key = post("ask", question="download", kind="feed", force=True)["download"]["files"][0]["key"]
    (HERE / "draft.zip").write_bytes(client.get(f"downloads/{key}").content)
shutil.copytree("workbench.drafts", HERE / "workbench.drafts")
