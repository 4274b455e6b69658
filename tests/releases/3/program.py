"""A user's program, written against release 3. It runs in a folder with the files that lie beside it.

It prints no journey's cost, only what must follow from one, since a better model of riders is no break.
"""

import json
import subprocess
import sys
from pathlib import Path

import syncline


def command(*words):
    done = subprocess.run([sys.executable, "-m", "syncline", *words, "--json"], capture_output=True, text=True)
    return done.returncode, json.loads(done.stdout)


seen = {}
with syncline.Draft("gtfs.zip", od="ridership.csv", dates="2030-01-09") as draft:
    draft.move("A0-0900", 1)
    seen["broken"] = sorted({fault.rule for fault in draft.broken_rules()})
    mending = draft.mend()
    seen["mend"] = [mending["blocked_by"], mending["moves"]]
    try:
        draft.export("refused.zip")
    except syncline.CheckError:
        seen["refused"] = Path("refused.zip").exists()
    draft.adopt(mending)
    seen["mended"] = draft.broken_rules()
    seen["undo"] = [draft.undo(), draft.undo(), draft.undo()]

    way = draft.propose("Château", "Red", "Blue", towards="Südbahnhof", period="09:00-09:10")[0]
    seen["way"] = [way["way"], sorted(way["moves"][0]), way["connections"][0]["spare_s"] >= 60]
    draft.move("B0-0901", 2)
    draft.hold("B0-1601", "Château", 1)
    draft.lock("Red")
    try:
        draft.move("A0-1000", 1)
    except syncline.InputError as error:
        seen["locked"] = "locked" in str(error)
    compared = draft.compare()
    seen["compare"] = [compared["trips"], compared["runs_moved"], compared["journeys"]["saved_s"] > 0]
    seen["further"] = sorted({move["line"] for proposal in draft.propose() for move in proposal["moves"]} - {"Blue"})
    result = draft.export("draft-out.zip", changes="draft.csv")

seen["export"] = [result.summary[key] for key in ("status", "plan_id", "solver", "runs_moved", "runs_held", "adopted")]
seen["shifts"] = result.table("shifts")[["trip_id", "shift_s", "departure_after", "proposal"]].values.tolist()
seen["holds"] = result.table("holds")[["trip_id", "stop_id", "hold_s", "departure_after"]].values.tolist()
seen["changes"] = [line.split(",")[:12] for line in Path("draft.csv").read_text(encoding="utf-8-sig").splitlines()]
seen["check"] = syncline.check("gtfs.zip", result.out, holds=True)

status, applied = command("apply", "gtfs.zip", "draft.csv", "--od", "ridership.csv", "--out", "applied.zip")
seen["apply"] = [status, applied["faults"], Path("applied.zip").read_bytes() == result.out.read_bytes()]

other = syncline.compare("gtfs.zip", "other.zip", od="ridership.csv")
seen["other"] = [other["trips"], [sorted(stop) for stop in other["stops"]]]
retimed = syncline.retime("gtfs.zip", "retimed.zip", arrivals="arrivals.csv", only=[1])
seen["retime"] = [retimed["status"], retimed["trips_retimed"] > 0, retimed["proposals"][0]["line"]]
proposed = syncline.propose("gtfs.zip", od="ridership.csv", max_moved="50%")
seen["propose"] = [proposed["status"], bool(proposed["proposals"][0]["reason"])]
print(json.dumps(seen, indent=1))
