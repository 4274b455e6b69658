"""The command that finds the best service for a budget."""

from typing import Annotated

import typer

from syncline.basics.words import counted, duration, gain, signed
from syncline.cli.for_schedulers import PANEL
from syncline.cli.options import DEMAND, SPAN, USUAL, Flags, command
from syncline.cli.printing import print_titled, say
from syncline.cli.summary import Summary, print_files
from syncline.report.headlines import headlines
from syncline.settings.model import FOR_ONES_OWN_EDITS
from syncline.settings.reading import Config, load_settings


def print_service(summary: Summary) -> None:
    found = summary["service"]
    budget = (
        f"{found['hours']:,.1f} service hours of the {found['hours_budget']:,.1f} allowed, and "
        f"{counted(found['vehicles'], 'vehicle')} of {found['vehicles_budget']:,}. "
        f"Today takes {found['hours_today']:,.1f} and {found['vehicles_today']:,}. {found['binding'] or ''}"
    )
    held_back = (
        f"The search did not see {found['held_back_percent']:.0f}% of the riders. They "
        f"{gain(found['held_back_saved_s'])} weighted seconds each, and the others {gain(found['fitted_saved_s'])}."
    )
    print_titled([("Budget", budget.strip())])
    if summary["proposals"]:
        own = [("Span", _span(summary)), ("Held back", held_back), ("Assumes", " ".join(found["rests_on"]))]
        print_titled([*headlines(summary), *own])
        say()
        say("Figures are for each proposal alone, in weighted time. Riders who gain or lose do so by a minute or more.")
    else:
        say("No change was found that the floors allow and that riders would gain from.")
    for row in summary["proposals"]:
        say()
        parts = [(f"Proposal {row['proposal']}", row["reason"]), ("Times", row["times"]), *_figures(row)]
        print_titled([(title, text) for title, text in parts if text])
    say()
    if not summary["out"]:
        say("No feed is written. --out names one.")
    print_files(summary)


def _span(summary: Summary) -> str:
    ways = summary["first_and_last_ways"]
    return (
        f"No line starts later or ends sooner. Through connections, {counted(ways['first_later'], 'pair')} of "
        f"places get a later first way, and {ways['last_earlier']:,} an earlier last one."
    )


def _figures(row: Summary) -> list[tuple[str, str]]:
    per_hour = row["rider_hours_per_service_hour"]
    riders = (
        f"{row['riders_who_gain']:,.0f} gain and {row['riders_who_lose']:,.0f} lose, "
        f"at worst {duration(row['worst_loss_s'])}. Together they {gain(row['rider_hours_gained'])} hours"
        + ("." if per_hour is None else f", which is {abs(per_hour):,.1f} for each service hour.")
    )
    takes = (
        f"Service hours {signed(row['service_hours_change'])}, vehicles {signed(row['vehicles_change'], 0)}. "
        f"The fullest trip carries {row['peak_load']:,.0f}."
    )
    return [("Riders", riders), ("To operate", takes)]


@command(
    PANEL,
    "feed out",
    DEMAND,
    f"dates periods {SPAN} spread lock seed seconds db report changes",
    USUAL,
    common="dates out",
    prints=print_service,
)
def service(
    config: Config,
    flags: Flags,
    hours: Annotated[
        str, typer.Option(metavar="N|N%", help="The day's service hours. Default: today's.", show_default=False)
    ] = "",
    vehicles: Annotated[
        str, typer.Option(metavar="N|+N", help="The most vehicles. Default: today's fleet.", show_default=False)
    ] = "",
    max_proposals: Annotated[
        int, typer.Option(metavar="N", help="The most proposals. 0 lifts that limit, and allows irregular times.")
    ] = 25,
) -> Summary:
    """Propose the headways and trips that serve riders best within a budget of hours and vehicles."""
    from syncline.commands.service import Budget, service_command

    return service_command(load_settings(config, flags, FOR_ONES_OWN_EDITS), Budget(hours, vehicles, max_proposals))
