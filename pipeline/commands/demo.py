"""The paper's example, and a list of proposals for the same network, from the fixture that ships in the package."""

from importlib.resources import files
from pathlib import Path

from syncline.commands.run import run_command
from syncline.settings.model import FOR_SCHEDULERS, Settings
from syncline.settings.reading import load_settings
from syncline.store.connection import Row


def demo_command(folder: Path) -> Row:
    """Returns the summary of the paper's example, with that of the other plan under `for_riders`."""
    example = Path(str(files("syncline.fixtures"))) / "beijing"

    def run(name: str, base: Settings, **flags: object) -> Row:
        paths = {"feed": example / "feed", "out": folder / f"{name}.zip", "report": folder / f"{name}.html"}
        settings = {"demand": {"counts_are_modelled": True}, "job": {"keep_shifts": False}}
        return run_command(load_settings(settings, {**paths, **flags}, base), force=True)

    paper = run("beijing", Settings(), counts=example / "modelled_counts.csv", periods="11:00-12:00", solver="paper")
    return {**paper, "for_riders": run("proposals", FOR_SCHEDULERS)}
