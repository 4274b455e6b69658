"""The commands that make a plan: a whole run, its stages, and the demonstration."""

from pathlib import Path
from typing import Annotated, Any

import typer

from syncline.cli import options as o
from syncline.cli.logs import reporting
from syncline.cli.printing import print_json, say
from syncline.cli.summary import print_summary
from syncline.settings.reading import load_settings

commands = typer.Typer()
STAGES = "The stages one by one"


@commands.command()
def run(
    feed: o.Feed = None,
    out: o.Out = None,
    counts: o.Counts = None,
    od: o.Od = None,
    stations: o.Stations = None,
    dates: o.Dates = None,
    all_days: o.AllDays = False,
    periods: o.Periods = None,
    move: o.Move = None,
    solver: o.Solver = None,
    step: o.Step = None,
    spread: o.Spread = None,
    lock: o.Lock = None,
    seed: o.Seed = None,
    seconds: o.Seconds = None,
    db: o.Db = None,
    report: o.Report = None,
    changes: o.Changes = None,
    config: o.Config = None,
    force: Annotated[bool, typer.Option("--force", help="Plan again even if nothing has changed.")] = False,
    as_json: o.Json = False,
    log: o.Log = o.LogFormat.AUTO,
) -> None:
    """Write a feed with cheaper transfers. Without --counts or --od, demand is modelled."""
    flags = o.flags(locals())
    with reporting(log):
        from syncline.commands.run import run_command

        summary = run_command(load_settings(config, flags), force)
    (print_json if as_json else print_summary)(summary)


@commands.command()
def demo(
    folder: Annotated[Path, typer.Argument(help="Where to write.")] = Path("demo"), as_json: o.Json = False
) -> None:
    """Run the paper's example: four Beijing lines from 11:00 to 12:00, with modelled counts."""
    with reporting():
        from syncline.commands.demo import demo_command

        summary = demo_command(folder)
    (print_json if as_json else print_summary)(summary)


@commands.command(rich_help_panel=STAGES)
def ingest(
    feed: o.Feed = None,
    db: o.Db = None,
    counts: o.Counts = None,
    od: o.Od = None,
    stations: o.Stations = None,
    dates: o.Dates = None,
    all_days: o.AllDays = False,
    periods: o.Periods = None,
    config: o.Config = None,
    as_json: o.Json = False,
    log: o.Log = o.LogFormat.AUTO,
) -> None:
    """Read a feed and its demand into the database."""
    flags = o.flags(locals())
    with reporting(log):
        from syncline.commands.ingest import ingest_command

        sizes = ingest_command(config, flags)
    (print_json if as_json else _print_sizes)(sizes)


@commands.command(rich_help_panel=STAGES)
def derive(
    db: o.Db = None,
    dates: o.Dates = None,
    all_days: o.AllDays = False,
    periods: o.Periods = None,
    lock: o.Lock = None,
    config: o.Config = None,
    as_json: o.Json = False,
    log: o.Log = o.LogFormat.AUTO,
) -> None:
    """Derive lines, headways, connections, batches and limits."""
    flags = o.flags(locals())
    with reporting(log):
        from syncline.commands.derive import derive_command

        sizes = derive_command(config, flags)
    (print_json if as_json else _print_sizes)(sizes)


@commands.command(rich_help_panel=STAGES)
def optimize(
    db: o.Db = None,
    dates: o.Dates = None,
    all_days: o.AllDays = False,
    periods: o.Periods = None,
    move: o.Move = None,
    solver: o.Solver = None,
    step: o.Step = None,
    spread: o.Spread = None,
    lock: o.Lock = None,
    seed: o.Seed = None,
    seconds: o.Seconds = None,
    config: o.Config = None,
    as_json: o.Json = False,
    log: o.Log = o.LogFormat.AUTO,
) -> None:
    """Choose the shifts, and store them as a plan."""
    flags = o.flags(locals())
    with reporting(log):
        from syncline.commands.optimize import optimize_command

        summary = optimize_command(config, flags)
    (print_json if as_json else print_summary)(summary)


@commands.command(rich_help_panel=STAGES)
def export(
    db: o.Db = None,
    out: o.Out = None,
    plan: Annotated[
        int | None, typer.Option(metavar="N", help="A kept plan, to roll back to. Default: the latest.")
    ] = None,
    changes: o.Changes = None,
    config: o.Config = None,
    as_json: o.Json = False,
    log: o.Log = o.LogFormat.AUTO,
) -> None:
    """Write a plan's feed, read it back and check it."""
    flags = o.flags(locals())
    with reporting(log):
        from syncline.commands.export import export_command

        summary = export_command(config, flags, plan)
    (print_json if as_json else print_summary)(summary)


@commands.command(rich_help_panel=STAGES)
def report(
    database: o.DatabaseArgument = None,
    db: o.Db = None,
    out: Annotated[
        Path | None, typer.Option("--out", "--report", metavar="FILE.html", help="Default: beside the database.")
    ] = None,
    config: o.Config = None,
    log: o.Log = o.LogFormat.AUTO,
) -> None:
    """Write the latest plan's report, one page that opens offline."""
    with reporting(log):
        from syncline.commands.report import report_command

        path = report_command(config, {"db": database or db, "report": out})
    say(f"Report: {path}")


def _print_sizes(sizes: dict[str, Any]) -> None:
    say(", ".join(f"{size:,} {name.replace('_', ' ')}" for name, size in sizes.items() if size and name != "warnings"))
