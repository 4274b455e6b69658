"""The commands of those who study feeds and plans."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import call
from pathlib import Path
from typing import Annotated

import typer

from syncline.cli.options import DEMAND, USUAL, WHEN, Flags, Force, Plan, command, spare
from syncline.cli.printing import TableFormat, print_rows, say
from syncline.cli.querying import Format, Printer, answer_to
from syncline.cli.summary import (
    Summary,
    print_score,
    print_simulation,
)
from syncline.settings.paths import check_paths
from syncline.settings.reading import Config, load_settings

PANEL = "For analysts"


@command(PANEL, prints=call)
def sql(
    config: Config,
    flags: Flags,
    database: Annotated[Path, typer.Argument(metavar="DB", help="The database.")],
    query: Annotated[str, typer.Argument(metavar="QUERY", help="SQL that only reads.")],
    form: Format = TableFormat.TABLE,
) -> Printer:
    """Query a database."""
    return answer_to(config, {"db": database}, query, form)


@command(PANEL, "feed", DEMAND, WHEN, "objective spread", USUAL, common="od boardings counts dates", prints=print_score)
def score(config: Config, flags: Flags) -> Summary:
    """Print a feed's cost as it stands. Writes nothing."""
    from syncline.commands.score import score_command

    return score_command(load_settings(config, flags))


@command(PANEL, "database db config log", common="db", prints=lambda path: say(f"Report: {path}"))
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


@command(PANEL, "database db arrivals", USUAL, common="db arrivals", prints=print_simulation)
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


@command(PANEL, "feed periods config", common="periods", prints=call)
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
    spare(out, force)
    _, rows = template_command(settings, out)
    return partial(say, f"Wrote {len(rows):,} rows to {out}. Fill in the passengers, and give the file to --counts.")
