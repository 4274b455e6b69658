"""The demonstration, which fits a screen of 80 by 24."""

import os

from syncline.basics.rounding import roughly, shorter_by
from syncline.basics.shell import quoted
from syncline.basics.words import counted, duration, listed
from syncline.cli.printing import print_titled, say
from syncline.cli.summary import Summary


def print_demo(summary: Summary) -> None:
    say("1. The paper's example: four Beijing metro lines, with modelled counts")
    print_titled([*_of_the_paper(summary), ("Report", _short(summary["report"]))])
    say()
    town = summary["for_riders"]
    say("2. A modelled town must cut 5% of its service hours, and keep its railway")
    print_titled([*_of_the_town(town), ("Report", _short(town["report"]))])
    say()
    say("3. To open that town, and try changes of your own:")
    say(f"syncline open {quoted(_short(town['feed']))} --boardings {quoted(_short(town['boardings_file']))}")


def _short(path: str) -> str:
    return path.removeprefix(os.getcwd() + os.sep)


def _of_the_paper(summary: Summary) -> list[tuple[str, str]]:
    proven = summary["exhaustive"]
    old = summary["before"]["cost"]
    new = summary["after"]["cost"]
    offsets = [f"{duration(offset_s)} for line {line}" for line, offset_s in summary["offsets_s"].items()]
    check = "finds none better" if new <= proven["cost"] * (1 + 1e-4) else f"finds a cost of {proven['cost']:,.0f}"
    return [
        ("Offsets", f"The paper's genetic algorithm chooses {listed(offsets)}."),
        ("Check", f"Trying all {proven['solutions']:,} possible offsets {check}."),
        (
            "Cost",
            f"Waiting at transfers costs {1 - new / old:.1%} less than before, and "
            f"{1 - new / proven['mean_cost']:.1%} less than the mean of all {proven['solutions']:,}. "
            "Headways of 4, 5, 6 and 7 minutes drift past each other, so no offsets gain much.",
        ),
    ]


def _of_the_town(town: Summary) -> list[tuple[str, str]]:
    service = town["service"]
    riders = town["journeys"]
    cut = (
        f"{service['hours']:.1f} hours a day, not {service['hours_today']:.1f}, by "
        f"{counted(len(town['proposals']), 'change')} to the buses."
    )
    cost = (
        f"The average journey takes {shorter_by(riders['clock_saved_s'])}. Of {counted(riders['riders'], 'rider')}, "
        f"{riders['riders_who_lose']:,.0f} lose time and {riders['riders_who_gain']:,.0f} gain."
    )
    found = [("Cut", cut)]
    if town["proposals"]:
        largest = min(town["proposals"], key=lambda row: row["service_hours_change"])
        found.append(("Largest", largest["reason"]))
    for worst in town["worst_losses"][:1]:
        cost += f" Worst off are those from {worst['name']} at {worst['hour']}, by {roughly(worst['clock_saved_s'])}."
    return [*found, ("Riders", cost)]
