"""A user's program, written against release 1. It runs in a folder with gtfs.zip, counts.csv and ridership.csv."""

import json
import subprocess
import sys
from pathlib import Path

import syncline


def command(*words):
    done = subprocess.run([sys.executable, "-m", "syncline", *words], capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


seen = {}
result = syncline.run(
    "gtfs.zip", "api.zip", counts="counts.csv", periods="09:00-10:00", lock="Red", changes="moved.csv"
)
seen["run"] = {key: result.summary[key] for key in ("status", "plan_id", "before", "after", "runs_moved", "stranded")}
seen["offsets"] = result.table("line_offsets")[["line", "direction", "offset_before_s", "shift_s"]].values.tolist()
seen["trips"] = len(result.feed().trips)
seen["changes"] = Path("moved.csv").read_text().splitlines()[1].split(",")[:10]
seen["score"] = syncline.score(result.out, counts="counts.csv", config={"cost": {"comfort_s": 60}})["cost"]
seen["ridership"] = syncline.score("gtfs.zip", od="ridership.csv")["ridership"]
seen["faults"] = [fault.rule for fault in syncline.check("gtfs.zip", result.out, counts="counts.csv")]
seen["template"] = list(syncline.template("gtfs.zip").shape)

database = syncline.Database("staged.duckdb")
seen["ingest"] = database.ingest("gtfs.zip", counts="counts.csv")["stop_times"]
seen["derive"] = database.derive(periods="09:00-10:00")["batches"]
planned = database.optimize(solver="exhaustive")
seen["optimize"] = [planned[key] for key in ("status", "periods", "proven_optimal", "solutions")]
seen["export"] = database.export("staged.zip").summary["after"]["cost"]
seen["simulate"] = database.simulate(replays=5).measure.tolist()
seen["report"] = database.report().name
seen["history"] = database.history().status.tolist()
seen["query"] = database.query("select station from cost_by_station where passengers > ?", [1]).station.tolist()

seen["night"] = [command("run", "--config", "nightly.toml", "--db", "own.duckdb", "--json")["status"] for _ in "12"]
seen["sql"] = command("sql", "own.duckdb", "select move, seed from plans", "--format", "json")
try:
    syncline.run("missing.zip", "never.zip")
except syncline.InputError as error:
    seen["error"] = error.exit_status
print(json.dumps(seen, indent=1))
