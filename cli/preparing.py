"""The commands that write files to fill in."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import call
from pathlib import Path
from typing import Annotated

import typer

from syncline.basics.errors import InputError
from syncline.cli.options import Flags, command, switch
from syncline.cli.printing import TableFormat, print_rows, say
from syncline.settings.paths import check_paths
from syncline.settings.reading import Config, load_settings
from syncline.settings.starter import starter_file

PANEL = "Files to fill in"
Force = Annotated[bool, switch("--force", "Replace the file if it exists.")]


@command(PANEL, prints=say)
def init(
    config: Config,
    flags: Flags,
    path: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")] = Path("syncline.toml"),
    force: Force = False,
) -> str:
    """Write a settings file, with every setting explained."""
    _spare(path, force)
    path.write_text(starter_file({"feed": "gtfs.zip", "out": "adjusted.zip"}), encoding="utf-8")
    return f"Wrote {path}. Name your feed in it, then: syncline run --config {path}"


@command(PANEL, "feed periods config", prints=call)
def template(
    config: Config,
    flags: Flags,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .csv or .xlsx file. Default: standard output.")
    ] = None,
    force: Force = False,
) -> Callable[[], None]:
    """Write the network's connections as a sheet to fill in, which --counts reads back."""
    from syncline.commands.template import template_command

    settings = load_settings(config, flags)
    if not out:
        return partial(print_rows, *template_command(settings), TableFormat.CSV)
    check_paths(replace(settings, out=out, counts=None))
    _spare(out, force)
    _, rows = template_command(settings, out)
    return partial(say, f"Wrote {len(rows):,} rows to {out}. Fill in the passengers, and give the file to --counts.")


def _spare(path: Path, force: bool) -> None:
    """The file may hold someone's work."""
    if path.exists() and not force:
        raise InputError(f"{path} exists; name another file, or replace it with --force")
