"""The paper's example, and a cut of service in a modelled town, from the fixtures that ship in the package."""

from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from syncline.commands.query import answer
from syncline.commands.run import run_command
from syncline.commands.service import Budget, service_command
from syncline.fixtures.town import write_boardings, write_town
from syncline.settings.model import FOR_ONES_OWN_EDITS, JobSettings
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, sql_text


def demo_command(folder: Path) -> Row:
    """Returns the summary of the paper's example, with its proof, and the town's summary under `for_riders`."""
    return {**_the_papers_example(folder), "for_riders": _the_towns_cut(folder)}


def _the_papers_example(folder: Path) -> Row:
    example = Path(str(files("syncline.fixtures"))) / "beijing"
    config = {"demand": {"counts_are_modelled": True}, "job": {"keep_shifts": False}}
    hour = {"feed": example / "feed", "counts": example / "modelled_counts.csv", "periods": "11:00-12:00"}

    def run(**flags: object) -> Row:
        return run_command(load_settings(config, hour | flags), force=True)

    with TemporaryDirectory(prefix="syncline-") as scratch:
        proven = run(solver="exhaustive", out=Path(scratch, "proof.zip"))
    paper = run(solver="paper", out=folder / "beijing.zip", report=folder / "beijing.html")
    with answer(Path(paper["db"]), JobSettings.wait_s, sql_text("record/latest_offsets")) as rows:
        offsets_s = dict(rows.fetchall())
    exhaustive = {"solutions": proven["solutions"], "mean_cost": proven["mean_cost"], **proven["after"]}
    return {**paper, "offsets_s": offsets_s, "exhaustive": exhaustive}


def _the_towns_cut(folder: Path) -> Row:
    feed, arrivals = write_town(folder / "town")
    boardings = write_boardings(folder / "town")
    flags = {
        "feed": feed,
        "boardings": boardings,
        "lock": "Rail",
        "out": folder / "cut.zip",
        "report": folder / "cut.html",
    }
    summary = service_command(load_settings(None, flags, FOR_ONES_OWN_EDITS), Budget(hours="95%"))
    return {**summary, "feed": str(feed), "boardings_file": str(boardings), "arrivals_file": str(arrivals)}
