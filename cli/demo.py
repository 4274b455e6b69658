"""The demonstration, in about twenty lines."""

from syncline.basics.shell import quoted
from syncline.basics.words import counted, duration, gain, listed
from syncline.cli.printing import print_titled, say
from syncline.cli.summary import Summary
from syncline.report.headlines import of_retiming


def print_demo(summary: Summary) -> None:
    say("1. The paper's example: four Beijing metro lines from 11:00 to 12:00, with modelled transfer counts")
    print_titled([*_of_the_paper(summary), ("Report", summary["report"])])
    say()
    town = summary["for_riders"]
    say("2. A modelled town with three bus lines, a railway and four measured days: retime, and then propose")
    print_titled([*_of_the_town(town), ("Report", town["report"])])
    say()
    say("3. To look at that town, drag its trips and see who gains:")
    say(f"syncline open {quoted(town['feed'])} --arrivals {quoted(town['arrivals_file'])}")


def _of_the_paper(summary: Summary) -> list[tuple[str, str]]:
    proven, old, new = summary["exhaustive"], summary["before"]["cost"], summary["after"]["cost"]
    offsets = [f"{duration(offset_s)} for line {line}" for line, offset_s in summary["offsets_s"].items()]
    check = "finds none better" if new <= proven["cost"] * (1 + 1e-4) else f"finds a cost of {proven['cost']:,.0f}"
    return [
        ("Offsets", f"The paper's genetic algorithm chooses {listed(offsets)}."),
        ("Check", f"Trying all {proven['solutions']:,} possible offsets {check}."),
        (
            "Cost",
            f"Waiting at transfers costs {new:,.0f} weighted minutes. That is {1 - new / old:.1%} less than with the "
            f"example's own offsets ({old:,.0f}), and {1 - new / proven['mean_cost']:.1%} less than the mean of all "
            f"{proven['solutions']:,} ({proven['mean_cost']:,.0f}). Headways of 4, 5, 6 and 7 minutes drift past each "
            "other, so no offsets can do much better.",
        ),
    ]


def _of_the_town(town: Summary) -> list[tuple[str, str]]:
    riders, (on_time, cost, *_) = town["journeys"], of_retiming(town["retiming"])
    found = [
        ("Retime", f"On time: {on_time[1]} {cost[1]}"),
        (
            "Propose",
            f"With {counted(len(town['proposals']), 'proposal')} and {counted(town['runs_moved'], 'trip')} moved, the "
            f"average rider would {gain(riders['clock_saved_s'])} s on the clock, on "
            f"{counted(len(town['replayed']), 'measured day')} that the search never saw. "
            f"{riders['gain_a_minute_percent']:.0f}% gain a weighted minute or more, and "
            f"{riders['lose_a_minute_percent']:.0f}% lose one.",
        ),
    ]
    for best in town["proposals"][:1]:
        found += [("The best", best["sentence"]), ("Who loses", best["who_loses"]), ("To operate", best["layovers"])]
    return found
