"""The commands that make a plan: a whole run, its stages, and the demonstration."""

from pathlib import Path
from typing import Annotated, Any

import typer

from syncline.cli.advice import print_advice, print_edited
from syncline.cli.options import DEMAND, SEARCH, USUAL, WHEN, Flags, Plan, command, switch
from syncline.cli.printing import say
from syncline.cli.retiming import print_retiming
from syncline.cli.summary import Summary, print_demo, print_sizes, print_summary
from syncline.settings.reading import Config, load_settings

PLANNING, STAGES = "Making a plan", "The stages one by one"
Only = Annotated[str | None, typer.Option(metavar="1,3-5", help="Adopt just these proposals.", show_default=False)]


def _naming(flag: str, metavar: str, meaning: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=meaning, rich_help_panel="One connection", show_default=False)


@command(PLANNING, "feed out", DEMAND, WHEN, SEARCH, "retime db report changes", USUAL, prints=print_advice)
def propose(
    config: Config,
    flags: Flags,
    at: Annotated[str | None, _naming("--at", "STOP", "Where people change. --period chooses the arrivals.")] = None,
    from_line: Annotated[str | None, _naming("--from", "LINE", "The line that they arrive on.")] = None,
    to_line: Annotated[str | None, _naming("--to", "LINE", "The line that they go on with.")] = None,
    towards: Annotated[
        str | None, _naming("--towards", "STOP", "Its end. Default: where it is nearest to working.")
    ] = None,
    force: Annotated[bool, switch("--force", "Plan again even if nothing has changed.")] = False,
) -> Summary:
    """Offer a few changes that are worth a new timetable, each with its reason.

    This is `run` with --move trips --clock-face --max-moved 10%, 120 s of lateness for buses, and tests that each
    proposal must pass. It writes a report and a workbook, and a feed only with --out.
    """
    from syncline.commands.propose import connection_command, propose_command

    if any(names := (at, from_line, to_line, towards)):
        return connection_command(config, flags, *names)
    return propose_command(config, flags, force)


@command(
    PLANNING,
    "out",
    DEMAND,
    "dates all_days objective spread lock clock_face db report changes",
    USUAL,
    prints=print_edited,
)
def apply(
    config: Config,
    flags: Flags,
    feed: Annotated[str, typer.Argument(metavar="FEED", help="A GTFS zip, folder or URL.")],
    edits: Annotated[
        Path,
        typer.Argument(
            metavar="EDITS", help="A table of trip_id with shift_minutes or new_departure; or our workbook."
        ),
    ],
    force: Annotated[bool, switch("--force", "Write the feed even if it breaks a rule.")] = False,
) -> Summary:
    """Make your own edits: list the rules that they break, say who gains and loses, and write the feed."""
    from syncline.commands.apply import apply_command

    return apply_command(load_settings(config, {**flags, "feed": feed}), edits.absolute(), force)


@command(PLANNING, "feed out arrivals duties meet dates lock db report changes", USUAL, prints=print_retiming)
def retime(config: Config, flags: Flags, only: Only = None) -> Summary:
    """Show where running times are unrealistic, and set new ones from measured days. First departures stay."""
    from syncline.commands.retime import retime_command

    return retime_command(load_settings(config, flags), only)


@command(PLANNING, "feed out", DEMAND, WHEN, SEARCH, "retime db report changes", USUAL, prints=print_summary)
def run(
    config: Config,
    flags: Flags,
    force: Annotated[bool, switch("--force", "Plan again even if nothing has changed.")] = False,
) -> Summary:
    """Write a feed with shorter journeys.

    Give the best demand that you have: --od, else --boardings, else --counts. With none, it is modelled.

    For a short list of changes to review, use `propose`.
    """
    from syncline.commands.run import run_command

    return run_command(load_settings(config, flags), force)


@command(PLANNING, "json", prints=print_demo)
def demo(
    config: Config, flags: Flags, folder: Annotated[Path, typer.Argument(help="Where to write.")] = Path("demo")
) -> Summary:
    """Run the paper's example on four Beijing lines, and a scheduler's whole job in a modelled town."""
    from syncline.commands.demo import demo_command

    return demo_command(folder)


@command(STAGES, "feed db", DEMAND, WHEN, USUAL, prints=print_sizes)
def ingest(config: Config, flags: Flags) -> Summary:
    """Read a feed and its demand into the database."""
    from syncline.commands.ingest import ingest_command

    return ingest_command(config, flags)


@command(STAGES, "db", WHEN, "lock", USUAL, prints=print_sizes)
def derive(config: Config, flags: Flags) -> Summary:
    """Derive lines, headways, connections, batches and limits."""
    from syncline.commands.derive import derive_command

    return derive_command(config, flags)


@command(STAGES, "db", WHEN, SEARCH, USUAL, prints=print_summary)
def optimize(config: Config, flags: Flags) -> Summary:
    """Choose the shifts, and store them as a plan."""
    from syncline.commands.optimize import optimize_command

    return optimize_command(config, flags)


@command(STAGES, "db out changes", USUAL, prints=print_summary)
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


@command(STAGES, "database db config log", prints=lambda path: say(f"Report: {path}"))
def report(
    config: Config,
    flags: Flags,
    out: Annotated[
        Path | None, typer.Option("--out", "--report", metavar="FILE.html", help="Default: beside the database.")
    ] = None,
    plan: Plan = None,
) -> Path:
    """Write a plan's report, one page that opens offline."""
    from syncline.commands.report import report_command

    return report_command(config, {**flags, "report": out}, plan)
