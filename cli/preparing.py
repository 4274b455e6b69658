"""The commands that write files to fill in."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from syncline.cli import options as o
from syncline.cli.logs import reporting
from syncline.cli.printing import print_rows, say
from syncline.errors import InputError
from syncline.settings.paths import check_paths
from syncline.settings.reading import load_settings
from syncline.settings.starter import starter_file

commands = typer.Typer()
PANEL = "Files to fill in"
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


@commands.command(rich_help_panel=PANEL)
def init(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")] = Path("syncline.toml"),
    force: Force = False,
) -> None:
    """Write a settings file, with every setting explained."""
    with reporting():
        _spare(path, force)
        path.write_text(starter_file({"feed": "gtfs.zip", "out": "adjusted.zip"}), encoding="utf-8")
    say(f"Wrote {path}. Name your feed in it, then: syncline run --config {path}")


@commands.command(rich_help_panel=PANEL)
def template(
    feed: o.Feed = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .csv or .xlsx file. Default: standard output.")
    ] = None,
    periods: o.Periods = None,
    config: o.Config = None,
    force: Force = False,
) -> None:
    """Write the network's connections as a sheet to fill in, which --counts reads back."""
    with reporting():
        from syncline.commands.template import template_command

        settings = load_settings(config, {"feed": feed, "periods": periods or None})
        if out:
            check_paths(replace(settings, out=out, counts=None))
            _spare(out, force)
        header, rows = template_command(settings, out)
    if out:
        say(f"Wrote {len(rows):,} rows to {out}. Fill in the passengers, and give the file to --counts.")
    else:
        print_rows(header, rows, o.TableFormat.CSV)


def _spare(path: Path, force: bool) -> None:
    """The file may hold someone's work."""
    if path.exists() and not force:
        raise InputError(f"{path} exists; name another file, or replace it with --force")
