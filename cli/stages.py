"""The stages of `run`, one by one. `export` is the last."""

from syncline.cli.options import DEMAND, SEARCH, USUAL, WHEN, Flags, command
from syncline.cli.summary import Summary, print_sizes, print_summary
from syncline.settings.reading import Config

PANEL = "The stages of run, one by one; export is the last"


@command(PANEL, "feed db", DEMAND, WHEN, USUAL, common="db counts od boardings", prints=print_sizes)
def ingest(config: Config, flags: Flags) -> Summary:
    """Read a feed and its demand into the database."""
    from syncline.commands.ingest import ingest_command

    return ingest_command(config, flags)


@command(PANEL, "db", WHEN, "lock", USUAL, common="db dates periods", prints=print_sizes)
def derive(config: Config, flags: Flags) -> Summary:
    """Derive lines, headways, connections, batches and limits."""
    from syncline.commands.derive import derive_command

    return derive_command(config, flags)


@command(PANEL, "db", WHEN, SEARCH, USUAL, common="db move solver", prints=print_summary)
def optimize(config: Config, flags: Flags) -> Summary:
    """Choose the shifts, and store them as a plan."""
    from syncline.commands.optimize import optimize_command

    return optimize_command(config, flags)
