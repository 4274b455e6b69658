"""Made the files beside it, when run by release 1 in an empty folder. They are frozen: never make them again."""

import hashlib
import json
import lzma
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent))

from feeds import COUNTS, crossing, zipped  # noqa: E402

import syncline  # noqa: E402

assert syncline.__version__ == "1.0.0"
feed = crossing()
frequencies = {**feed, "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nB0-1154,11:54:00,13:00:00,600\n"}
inputs = {
    "gtfs.zip": zipped(feed),
    "counts.csv": COUNTS.encode(),
    "ridership.csv": b"origin,destination,hour,trips\nW,S,9,100\nN,E,10,40\n",
}
for name, data in inputs.items():
    Path(name).write_bytes(data)
    (HERE / name).write_bytes(data)
Path("later.zip").write_bytes(zipped(frequencies))
Path("more.csv").write_text(COUNTS + "XA,A,0,XB,B,0,11:00:00,12:00:00,30,90\nXA,A,0,XB,B,0,20:00:00,21:00:00,5,60\n")

# Every setting that has a default is spelled out.
subprocess.run([sys.executable, "-m", "syncline", "init", "nightly.toml"], check=True)
text = re.sub(r"(?<!example:)\n# (\w+ = )", r"\n\1", Path("nightly.toml").read_text())
text = text.replace('# counts = "counts.csv"', 'counts = "counts.csv"').replace("seed = 0", "seed = 7")
for folder in (Path(), HERE):
    (folder / "nightly.toml").write_text(text)

database, outputs = syncline.Database("adjusted.duckdb"), {}
for options in (
    {"config": "nightly.toml"},
    {"feed": "gtfs.zip", "out": "adjusted.zip", "od": "ridership.csv", "move": "trips"},
    {"feed": "later.zip", "out": "adjusted.zip", "counts": "more.csv", "move": "trips", "lock": "Red"},
):
    result = syncline.run(**options)
    outputs[result.summary["plan_id"]] = hashlib.sha256(result.out.read_bytes()).hexdigest()
database.simulate(replays=5)
subprocess.run([sys.executable, "-m", "syncline", "run", "missing.zip", "--out", "adjusted.zip"], check=False)
database.optimize(step=30)  # A plan that was never exported.
(HERE / "database.duckdb.xz").write_bytes(lzma.compress(database.path.read_bytes()))
(HERE / "outputs.json").write_text(json.dumps(outputs, indent=1) + "\n")
printed = subprocess.run([sys.executable, HERE / "program.py"], capture_output=True, check=True).stdout
(HERE / "printed.json").write_bytes(printed)
