"""A user's program, written against release 2. It runs in a folder with the files that lie beside it.

It prints no journey's cost, only what must follow from one, since a better model of riders is no break.
"""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd

import syncline


def command(*words):
    done = subprocess.run([sys.executable, "-m", "syncline", *words], capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


seen = {}
options = {"od": pd.read_csv("ridership.csv"), "move": "trips", "holds": True, "max_moved": "50%"}
result = syncline.run("gtfs.zip", "api.zip", objective="journeys", changes="moved.xlsx", **options)
journeys, best = result.summary["journeys"], result.summary["proposals"][0]
seen["run"] = [result.summary[key] for key in ("status", "plan_id", "objective", "demand", "adopted")]
seen["journeys"] = [journeys["riders"], journeys["saved_s"] > 0, journeys["before_s"] > journeys["after_s"]]
seen["proposal"] = [best["proposal"], best["saved_s"] > 0, best["runs"] > 0, bool(best["sentence"])]
seen["hours"] = result.table("journey_cost_by_hour")[["hour", "riders"]].values.tolist()
seen["faults"] = syncline.check("gtfs.zip", result.out, od="ridership.csv", holds=True)

adopted = result.database.export("api.zip", only=[1], changes="adopted.csv")
seen["adopted"] = [adopted.summary["adopted"], adopted.summary["runs_moved"] == best["runs"]]
seen["changes"] = Path("adopted.csv").read_text().splitlines()[0].split(",")[:12]
seen["night"] = syncline.run("gtfs.zip", "api.zip", objective="journeys", **options).summary["status"]
seen["simulate"] = result.database.simulate(replays=5, plan=1, arrivals="arrivals.csv").measure.tolist()[:3]
seen["report"] = result.database.report("first.html", plan=1).name

measured = syncline.score("gtfs.zip", counts="counts.csv", arrivals="arrivals.csv")
seen["arrivals"] = [measured["arrivals"]["rows"], measured["arrivals"]["matched"], measured["passengers"]]
met = syncline.run("gtfs.zip", boardings="boardings.csv", meet="rail.zip", clock_face=True)
seen["meet"] = met.table("line_routes")[["line", "may_move"]].values.tolist()

flags = ["--counts", "counts.csv", "--lock", "Red", "--out", "cli.zip", "--json"]
seen["cli"] = command("run", "gtfs.zip", *flags)["after"]
seen["only"] = command("export", "--db", "cli.duckdb", "--only", "1", "--out", "cli.zip", "--json")["adopted"]
seen["config"] = [command("run", "--config", "nightly.toml", "--db", "own.duckdb", "--json")["status"] for _ in "12"]
print(json.dumps(seen, indent=1))
