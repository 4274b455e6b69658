"""The commands that look at feeds and plans."""

from collections.abc import Callable
from functools import partial
from operator import call
from pathlib import Path
from typing import Annotated

import typer

from syncline.basics.log import log
from syncline.cli.comparison import print_comparison
from syncline.cli.options import DEMAND, USUAL, WHEN, Flags, Plan, command, switch
from syncline.cli.printing import TableFormat, print_rows
from syncline.cli.summary import Summary, print_faults, print_score, print_simulation
from syncline.settings.paths import database_of
from syncline.settings.reading import Config, load_settings

PANEL = "Looking at feeds and plans"
Format = Annotated[TableFormat, typer.Option("--format", metavar="table|csv|json", help="How the rows are printed.")]
Printer = Callable[[], None]


@command(PANEL, "feed", DEMAND, WHEN, "objective spread", USUAL, prints=print_score)
def score(config: Config, flags: Flags) -> Summary:
    """Print a feed's cost as it stands. Writes nothing."""
    from syncline.commands.score import score_command

    return score_command(load_settings(config, flags))


@command(PANEL, DEMAND, WHEN, "spread db report", USUAL, prints=print_comparison)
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


@command(PANEL, DEMAND, "dates all_days objective spread clock_face holds", USUAL, prints=print_faults)
def check(
    config: Config,
    flags: Flags,
    feed: Annotated[str, typer.Argument(metavar="INPUT", help="The feed before.")],
    adjusted: Annotated[str, typer.Argument(metavar="ADJUSTED", help="The feed after.")],
) -> Summary:
    """List the operating rules that an adjusted feed breaks, and exit 1 if there are any."""
    from syncline.commands.check import check_command

    settings = load_settings(config, {**flags, "feed": feed})
    faults = check_command(load_settings(None, {"feed": adjusted}).feed, settings)
    if not (faults or settings.has_demand):
        log.warning("the guard and the last connections are checked only where demand is given")
    if not settings.has_demand and (idle := sorted(flags.keys() & {"arrivals", "objective", "spread"})):
        log.warning("--%s has an effect only with counts, od or boardings", idle[0])
    return {"faults": [fault._asdict() for fault in faults]}


@command(PANEL, "database db arrivals", USUAL, prints=print_simulation)
def simulate(
    config: Config,
    flags: Flags,
    replays: Annotated[int, typer.Option(metavar="N", help="How often to replay the day.")] = 200,
    lateness: Annotated[float, typer.Option(metavar="SECONDS", help="The spread of delay after half an hour.")] = 60,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the lateness.")] = 0,
    plan: Plan = None,
) -> Summary:
    """Replay a plan with measured or random lateness, before and after."""
    from syncline.commands.simulate import simulate_command

    return {"simulations": simulate_command(load_settings(config, flags), replays, lateness, seed, plan)}


@command(PANEL, prints=call)
def sql(
    config: Config,
    flags: Flags,
    database: Annotated[Path, typer.Argument(metavar="DB", help="The database.")],
    query: Annotated[str, typer.Argument(metavar="QUERY", help="SQL that only reads.")],
    form: Format = TableFormat.TABLE,
) -> Printer:
    """Query a database."""
    return _answer(config, {"db": database}, query, form)


@command(PANEL, "database db config", prints=call)
def history(
    config: Config,
    flags: Flags,
    form: Format = TableFormat.TABLE,
    json: Annotated[bool, switch("--json", "Print JSON.")] = False,
) -> Printer:
    """List the kept plans, and failed jobs with their cause."""
    from syncline.store.connection import sql_text

    return _answer(config, flags, sql_text("store/history"), TableFormat.JSON if json else form)


def _answer(config: Config, flags: Flags, query: str, form: TableFormat) -> Printer:
    from syncline.commands.query import answer

    settings = load_settings(config, flags)
    with answer(database_of(settings), settings.job.wait_s, query) as result:
        return partial(print_rows, [column[0] for column in result.description], result.fetchall(), form)
