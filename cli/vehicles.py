"""The command that makes blocks."""

from typing import Annotated

import typer

from syncline.basics.words import counted, day
from syncline.cli.for_schedulers import PANEL
from syncline.cli.options import DEMAND, SPAN, USUAL, Flags, command, switch
from syncline.cli.printing import print_rows, print_titled, say
from syncline.cli.summary import Summary, gain_text, print_files
from syncline.report.headlines import headlines
from syncline.settings.model import FOR_ONES_OWN_EDITS
from syncline.settings.reading import Config, load_settings

MOST_KINDS = 8


def print_blocks(summary: Summary) -> None:
    found = summary["blocks"]
    kinds = found["kinds_of_day"]
    effects = [each for each in headlines(summary) if summary["runs_moved"] or each[0] != "To operate"]
    print_titled([("Blocks", _result(kinds[0], summary["operating"])), *effects])
    say()
    header = ["Days like", "Dates", "Trips", "Vehicles in today's blocks", "In the new", "Today's links kept"]
    print_rows(header, list(map(_kind_of_day, kinds[:MOST_KINDS])))
    if len(kinds) > MOST_KINDS:
        say(f"--json lists {counted(len(kinds) - MOST_KINDS, 'more kind')} of day.")
    for proposal in summary["proposals"]:
        say()
        riders = f"Taken alone, riders {gain_text(proposal)}. {proposal['who_loses']}"
        print_titled([(f"Proposal {proposal['proposal']}", proposal["sentence"]), ("Riders", riders)])
    say()
    if not summary["out"]:
        say("No feed is written. --out names one.")
    print_files(summary)


def _result(kind: Summary, operating: Summary) -> str:
    if not kind["blocks"]:
        return f"No trip gets one. The trips take an estimated {counted(operating['fleet_after'], 'vehicle')}."
    today = f"Today's take {_takes(kind, 'before')}." if kind["fleet_of_blocks_before"] else "The feed had none."
    return f"On days like {day(kind['first_date'])}, the new blocks take {_takes(kind, 'after')}. {today}"


def _takes(kind: Summary, when: str) -> str:
    return (
        f"{counted(kind[f'fleet_of_blocks_{when}'], 'vehicle')}, with {kind[f'layover_hours_of_blocks_{when}']:,.1f} "
        f"hours of layover and {kind[f'empty_hours_of_blocks_{when}']:,.1f} of empty running"
    )


def _kind_of_day(kind: Summary) -> list[object]:
    kept = f"{kind['links_kept'] / kind['links_before']:.0%}" if kind["links_before"] else None
    fleets = kind["fleet_of_blocks_before"], kind["fleet_of_blocks_after"]
    return [day(kind["first_date"]), kind["dates"], kind["trips"], *fleets, kept]


@command(
    PANEL,
    "feed out",
    DEMAND,
    f"dates all_days {SPAN} step spread lock clock_face max_moved db report changes",
    USUAL,
    common="dates out",
    prints=print_blocks,
)
def blocks(
    config: Config,
    flags: Flags,
    shift: Annotated[
        float, typer.Option(metavar="MINUTES", help="Trips may move this far to save vehicles.", show_default=False)
    ] = 0,
    write_frequencies: Annotated[
        bool, switch("--write-frequencies", "Write frequency-based trips out as trips, so that they have blocks.")
    ] = False,
) -> Summary:
    """Give each trip a block, for the fewest vehicles and then the least standing and empty running."""
    from syncline.commands.blocks import blocks_command

    return blocks_command(load_settings(config, flags, FOR_ONES_OWN_EDITS), shift, write_frequencies)
