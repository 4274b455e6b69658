"""The commands of those who run a nightly job."""

from operator import call
from pathlib import Path
from typing import Annotated

import typer

from syncline.cli.options import (
    USUAL,
    WHOLE_JOB,
    Flags,
    Force,
    Only,
    Plan,
    Replan,
    command,
    spare,
    switch,
)
from syncline.cli.printing import TableFormat, say
from syncline.cli.querying import Format, Printer, answer_to
from syncline.cli.summary import Summary, print_summary
from syncline.settings.reading import Config, load_settings
from syncline.settings.starter import starter_file

PANEL = "For nightly jobs"


@command(PANEL, WHOLE_JOB, common="out config counts od boardings move report", prints=print_summary)
def run(
    config: Config,
    flags: Flags,
    force: Replan = False,
) -> Summary:
    """Write a feed with shorter journeys.

    Give the best demand that you have: --od, else --boardings, else --counts. With none, it is modelled.

    For a short list of changes to review, use `propose`.
    """
    from syncline.commands.run import run_command

    return run_command(load_settings(config, flags), force)


@command(PANEL, prints=say)
def init(
    config: Config,
    flags: Flags,
    path: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")] = Path("syncline.toml"),
    force: Force = False,
    every: Annotated[bool, switch("--all", "List every setting.")] = False,
) -> str:
    """Write a settings file with the settings that most jobs change."""
    spare(path, force)
    path.write_text(starter_file({"feed": "gtfs.zip", "out": "adjusted.zip"}, every), encoding="utf-8")
    return f"Wrote {path}. Name your feed in it, then: syncline run --config {path}"


@command(PANEL, "db out changes starting ending days", USUAL, common="db out", prints=print_summary)
def export(
    config: Config,
    flags: Flags,
    plan: Plan = None,
    only: Only = None,
    rollback: Annotated[
        bool, switch("--rollback", "With --plan: go back to that plan's feed, though a newer one has come.")
    ] = False,
) -> Summary:
    """Write a plan's feed, read it back and check it. An earlier plan stays in force until you export the latest."""
    from syncline.commands.export import export_command

    return export_command(config, flags, plan, only, rollback)


@command(PANEL, "database db config", common="db", prints=call)
def history(
    config: Config,
    flags: Flags,
    form: Format = TableFormat.TABLE,
    json: Annotated[bool, switch("--json", "Print JSON.")] = False,
) -> Printer:
    """List the kept plans, and failed jobs with their cause."""
    from syncline.store.connection import sql_text

    return answer_to(config, flags, sql_text("store/history"), TableFormat.JSON if json else form)
