"""The paper's example, from the fixture that ships in the package."""

from importlib.resources import files
from pathlib import Path

from syncline.commands.run import run_command
from syncline.settings.reading import load_settings
from syncline.store.connection import Row


def demo_command(folder: Path) -> Row:
    example = Path(str(files("syncline.fixtures"))) / "beijing"
    flags = {"feed": example / "feed", "counts": example / "modelled_counts.csv", "periods": "11:00-12:00"}
    outputs = {"out": folder / "beijing.zip", "report": folder / "beijing.html"}
    return run_command(
        load_settings({"demand": {"counts_are_modelled": True}}, {**flags, **outputs, "solver": "paper"}), force=True
    )
