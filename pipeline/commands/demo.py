"""The paper's example, and a scheduler's whole job in a modelled town, from the fixtures that ship in the package."""

from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from syncline.commands.query import answer
from syncline.commands.run import run_command
from syncline.fixtures.town import write_town
from syncline.settings.model import FOR_SCHEDULERS, JobSettings, Settings
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, sql_text


def demo_command(folder: Path) -> Row:
    """Returns the summary of the paper's example, with its proof, and the town's summary under `for_riders`."""
    example = Path(str(files("syncline.fixtures"))) / "beijing"

    def run(name: str, base: Settings, **flags: object) -> Row:
        paths = {"out": folder / f"{name}.zip", "report": folder / f"{name}.html"}
        settings = {"demand": {"counts_are_modelled": "counts" in flags}, "job": {"keep_shifts": False}}
        return run_command(load_settings(settings, {**paths, **flags}, base), force=True)

    hour = {"feed": example / "feed", "counts": example / "modelled_counts.csv", "periods": "11:00-12:00"}
    with TemporaryDirectory(prefix="syncline-") as scratch:
        proven = run("proof", Settings(), **hour, solver="exhaustive", out=Path(scratch, "proof.zip"), report=None)
    paper = run("beijing", Settings(), **hour, solver="paper")
    with answer(Path(paper["db"]), JobSettings.wait_s, sql_text("record/latest_offsets")) as rows:
        paper["offsets_s"] = dict(rows.fetchall())
    feed, arrivals = write_town(folder / "town")
    town = run("proposals", FOR_SCHEDULERS, feed=feed, arrivals=arrivals, retime=True, max_moved="30%")
    exhaustive = {"solutions": proven["solutions"], "mean_cost": proven["mean_cost"], **proven["after"]}
    return {
        **paper,
        "exhaustive": exhaustive,
        "for_riders": {**town, "feed": str(feed), "arrivals_file": str(arrivals)},
    }
