"""The commands of those who make the timetable."""

import logging
from collections.abc import Callable
from contextlib import suppress
from operator import call
from pathlib import Path
from threading import Thread
from typing import Annotated, Any

import typer

from syncline.basics.log import log
from syncline.cli.advice import print_advice, print_edited
from syncline.cli.demo import print_demo
from syncline.cli.logs import reporting
from syncline.cli.options import DEMAND, SPAN, USUAL, WHEN, WHOLE_JOB, Flags, Only, Replan, command, switch
from syncline.cli.retiming import print_retiming
from syncline.cli.summary import (
    Summary,
    print_comparison,
    print_faults,
)
from syncline.settings.model import FOR_ONES_OWN_EDITS
from syncline.settings.reading import Config, load_settings

PANEL = "For schedulers"


def _naming(flag: str, metavar: str, meaning: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=meaning, rich_help_panel="One connection", show_default=False)


@command(PANEL, "json", prints=print_demo)
def demo(
    config: Config, flags: Flags, folder: Annotated[Path, typer.Argument(help="Where to write.")] = Path("demo")
) -> Summary:
    """Run the paper's example on four Beijing lines, and cut 5% of a modelled town's hours."""
    from syncline.commands.demo import demo_command

    def is_progress(record: logging.LogRecord) -> bool:
        """Its warnings only say that the examples are modelled, as its own text does. The reports keep them."""
        return record.levelno != logging.WARNING

    log.addFilter(is_progress)
    try:
        return demo_command(folder)
    finally:
        log.removeFilter(is_progress)


@command(PANEL, "feed", DEMAND, "dates db config log", common="od boardings arrivals dates", prints=call)
def open_(
    config: Config,
    flags: Flags,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="Default: any free one.", show_default=False)
    ] = 0,
    no_browser: Annotated[bool, switch("--no-browser", "Only print the address.")] = False,
) -> Callable[[], None]:
    """Open the workbench in a browser: look at a timetable, drag its trips, and see who gains.

    Without a feed, the page asks for files. Drafts are saved in a folder beside --db, or else in workbench.drafts.
    """
    import webbrowser

    from syncline.workbench.serving import prepared

    address, serve = prepared(load_settings(config, flags, FOR_ONES_OWN_EDITS), port)

    def serve_until_stopped() -> None:
        print(f"The workbench is at {address}\nCtrl-C stops it. Drafts are saved as you go.", flush=True)
        if not no_browser:  # A browser in a terminal would not return until it is closed.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with reporting(shows_progress=False), suppress(KeyboardInterrupt):
            serve()

    return serve_until_stopped


@command(PANEL, WHOLE_JOB, common="od boardings arrivals dates out", prints=print_advice)
def propose(
    config: Config,
    flags: Flags,
    at: Annotated[str | None, _naming("--at", "STOP", "Where people change. --period chooses the arrivals.")] = None,
    from_line: Annotated[str | None, _naming("--from", "LINE", "The line that they arrive on.")] = None,
    to_line: Annotated[str | None, _naming("--to", "LINE", "The line that they go on with.")] = None,
    towards: Annotated[
        str | None, _naming("--towards", "STOP", "Its end. Default: where it is nearest to working.")
    ] = None,
    force: Replan = False,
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
    PANEL,
    "out",
    DEMAND,
    SPAN,
    "dates all_days objective spread lock clock_face seed db report changes",
    USUAL,
    common="od boardings dates out",
    prints=print_edited,
)
def apply(
    config: Config,
    flags: Flags,
    feed: Annotated[str, typer.Argument(metavar="FEED", help="A GTFS zip, folder or URL.")],
    edits: Annotated[
        Path,
        typer.Argument(metavar="EDITS", help="A table of moved trips or of changes of service; or our workbook."),
    ],
    force: Annotated[bool, switch("--force", "Write the feed even if it breaks a rule.")] = False,
) -> Summary:
    """Make your own edits: list the rules that they break, say who gains and loses, and write the feed."""
    from syncline.commands.apply import apply_command

    return apply_command(load_settings(config, {**flags, "feed": feed}), edits.absolute(), force)


@command(PANEL, DEMAND, WHEN, "spread db report", USUAL, common="od boardings dates report", prints=print_comparison)
def compare(
    config: Config,
    flags: Flags,
    old: Annotated[str, typer.Argument(metavar="OLD", help="Today's feed.")],
    new: Annotated[
        str | None, typer.Argument(metavar="NEW", help="Any other. Default: the same.", show_default=False)
    ] = None,
    new_date: Annotated[
        list[str] | None,
        typer.Option(metavar="YYYY-MM-DD", help="The new feed's date. Default: as --date.", show_default=False),
    ] = None,
) -> Summary:
    """Say who gains and who loses by another timetable, and what it costs to operate."""
    from syncline.commands.compare import compare_command

    other = load_settings(None, {"feed": new, "dates": new_date or None})
    return compare_command(load_settings(config, {**flags, "feed": old}), other.feed, other.dates)


@command(
    PANEL,
    "feed out arrivals duties meet dates lock db report changes",
    SPAN,
    USUAL,
    common="arrivals out report",
    prints=print_retiming,
)
def retime(
    config: Config,
    flags: Flags,
    only: Only = None,
    line: Annotated[
        list[str] | None, typer.Option("--line", metavar="LINE", help="Just this line; repeatable.", show_default=False)
    ] = None,
) -> Summary:
    """Show where running times are unrealistic, and set new ones from measured days. First departures stay."""
    from syncline.commands.retime import retime_command

    return retime_command(load_settings(config, flags), only, line or ())


@command(PANEL, DEMAND, "dates all_days objective spread clock_face holds", USUAL, common="dates", prints=print_faults)
def check(
    config: Config,
    flags: Flags,
    feed: Annotated[str, typer.Argument(metavar="INPUT", help="The feed before.")],
    adjusted: Annotated[str, typer.Argument(metavar="ADJUSTED", help="The feed after.")],
    service_change: Annotated[bool, switch("--service-change", "Trips may be added, cancelled or retimed.")] = False,
) -> Summary:
    """List the operating rules that an adjusted feed breaks, and exit 1 if there are any."""
    from syncline.commands.check import check_command

    settings = load_settings(config, {**flags, "feed": feed})
    faults = check_command(load_settings(None, {"feed": adjusted}).feed, settings, service_change)
    if not (faults or settings.has_demand):
        log.warning("harm to riders and last connections are checked only where demand is given")
    if not settings.has_demand and (idle := sorted(flags.keys() & {"arrivals", "objective", "spread"})):
        log.warning("--%s has an effect only with counts, od or boardings", idle[0])
    return {"faults": [fault._asdict() for fault in faults]}
