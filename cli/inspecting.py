"""The commands that look at feeds and plans."""

from pathlib import Path
from typing import Annotated

import typer

from syncline.cli import options as o
from syncline.cli.logs import reporting
from syncline.cli.printing import print_json, print_rows, say
from syncline.cli.summary import print_score, print_simulation
from syncline.errors import CheckError
from syncline.settings.paths import database_of
from syncline.settings.reading import load_settings

commands = typer.Typer()
PANEL = "Looking at feeds and plans"
MOST_FAULTS_OF_A_RULE = 10


@commands.command(rich_help_panel=PANEL)
def score(
    feed: o.Feed = None,
    counts: o.Counts = None,
    od: o.Od = None,
    stations: o.Stations = None,
    dates: o.Dates = None,
    all_days: o.AllDays = False,
    periods: o.Periods = None,
    spread: o.Spread = None,
    config: o.Config = None,
    as_json: o.Json = False,
    log: o.Log = o.LogFormat.AUTO,
) -> None:
    """Print a feed's transfer cost as it stands. Writes nothing."""
    flags = o.flags(locals())
    with reporting(log):
        from syncline.commands.score import score_command

        figures = score_command(load_settings(config, flags))
    (print_json if as_json else print_score)(figures)


@commands.command(rich_help_panel=PANEL)
def check(
    feed: Annotated[str, typer.Argument(metavar="INPUT", help="The feed before.")],
    adjusted: Annotated[str, typer.Argument(metavar="ADJUSTED", help="The feed after.")],
    counts: o.Counts = None,
    od: o.Od = None,
    stations: o.Stations = None,
    dates: o.Dates = None,
    all_days: o.AllDays = False,
    spread: o.Spread = None,
    config: o.Config = None,
    as_json: o.Json = False,
    log: o.Log = o.LogFormat.AUTO,
) -> None:
    """List the operating rules that an adjusted feed breaks, and exit 1 if there are any."""
    flags = o.flags(locals())
    with reporting(log):
        from syncline.commands.check import check_command

        settings = load_settings(config, flags)
        faults = check_command(load_settings(None, {"feed": adjusted}).feed, settings)
    if as_json:
        print_json({"faults": [fault._asdict() for fault in faults]})
    elif not faults:
        has_demand = settings.counts_by_day or settings.od
        say(
            "No rule is broken." + ("" if has_demand else " The guard and the last trains need --counts to be checked.")
        )
    else:
        for rule in dict.fromkeys(fault.rule for fault in faults):
            details = [fault.detail for fault in faults if fault.rule == rule]
            say(f"{rule} ({len(details):,}):")
            for detail in details[:MOST_FAULTS_OF_A_RULE]:
                say(f"  {detail}")
    raise typer.Exit(CheckError.exit_status if faults else 0)


@commands.command(rich_help_panel=PANEL)
def simulate(
    database: o.DatabaseArgument = None,
    db: o.Db = None,
    replays: Annotated[int, typer.Option(metavar="N", help="How often to replay the day.")] = 200,
    lateness: Annotated[float, typer.Option(metavar="SECONDS", help="The spread of delay after half an hour.")] = 60,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the lateness.")] = 0,
    config: o.Config = None,
    as_json: o.Json = False,
    log: o.Log = o.LogFormat.AUTO,
) -> None:
    """Replay the latest plan with random lateness, before and after."""
    with reporting(log):
        from syncline.commands.simulate import simulate_command

        settings = load_settings(config, {"db": database or db})
        rows = simulate_command(database_of(settings), settings.job.wait_s, replays, lateness, seed)
    if as_json:
        print_json({"simulations": rows})
    else:
        print_simulation(rows)


@commands.command(rich_help_panel=PANEL)
def sql(
    database: Annotated[Path, typer.Argument(metavar="DB", help="The database.")],
    query: Annotated[str, typer.Argument(metavar="QUERY", help="SQL that only reads.")],
    form: o.Format = o.TableFormat.TABLE,
) -> None:
    """Query a database."""
    _print_answer(database, None, query, form)


@commands.command(rich_help_panel=PANEL)
def history(
    database: o.DatabaseArgument = None,
    db: o.Db = None,
    config: o.Config = None,
    form: o.Format = o.TableFormat.TABLE,
    as_json: o.Json = False,
) -> None:
    """List the kept plans, and failed jobs with their cause."""
    from syncline.store.connection import sql_text

    _print_answer(database or db, config, sql_text("store/history"), o.TableFormat.JSON if as_json else form)


def _print_answer(db: Path | None, config: Path | None, query: str, form: o.TableFormat) -> None:
    with reporting():
        from syncline.commands.query import answer

        settings = load_settings(config, {"db": db})
        with answer(database_of(settings), settings.job.wait_s, query) as result:
            header, rows = [column[0] for column in result.description], result.fetchall()
    print_rows(header, rows, form)
