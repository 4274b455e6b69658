"""What a new timetable means, in words: for a plan, for edits, and for two feeds."""

from collections import Counter
from typing import Any

from syncline.basics.words import DEMANDS, counted, day, gain, line_name, listed, signed
from syncline.cli.printing import say

Summary = dict[str, Any]
MOST_STOPS = 5
_GROUPS = {"lines": "on {}", "origins": "from {}", "hours": "in the hour from {}"}
_FILES = {"out": "Adjusted feed", "changes": "Changed trips", "report": "Report", "db": "Database"}


def print_comparison(summary: Summary) -> None:
    old, new = (", ".join(map(day, summary[key])) for key in ("dates", "new_dates"))
    say(f"{old}{'' if new == old else f' against {new}'}. Riders are {DEMANDS[summary['demand']]}.")
    say()
    print_riders(summary)
    for title, key in (("Gain most", "gain_most"), ("Lose most", "lose_most")):
        print_groups(title, summary[key])
    ends = summary["first_and_last_ways"]
    if any(ends.values()):
        say(
            f"Between pairs of places, {ends['first_later']:,} first ways are later and {ends['first_earlier']:,} earlier; "
            f"{ends['last_earlier']:,} last ways are earlier and {ends['last_later']:,} later; {ends['none_left']:,} have none left."
        )
    trips = summary["trips"]
    kinds = ", ".join(f"{trips[kind]:,} {kind}" for kind in ("unchanged", "moved", "added", "removed"))
    say(f"Trips: {trips['before']:,} before and {trips['after']:,} after; {kinds}.")
    print_operating(summary["operating"])
    _print_stops(summary["stops"])
    print_files(summary)


def print_riders(summary: Summary) -> None:
    found = summary["journeys"]
    on_the_clock = f"{gain(found['clock_saved_s'])} s each on the clock, and " if "clock_saved_s" in found else ""
    say(f"The {counted(found['riders'], 'rider')} {on_the_clock}{gain(found['saved_s'])} weighted seconds.")
    lost = found.get("lose_their_way", 0)
    say(
        f"{found['gain_a_minute_percent']:.1f}% gain a weighted minute or more, and {found['lose_a_minute_percent']:.1f}% "
        f"lose one.{' Left with no way at all: ' + counted(lost, 'rider') + '.' if lost >= 0.5 else ''}"
    )
    if any((connections := summary.get("connections", {})).values()):
        say("Connections: {made:,} made, {broken:,} broken, {tight:,} now tight.".format(**connections))


def print_groups(title: str, rows: list[Summary]) -> None:
    """The first of each kind."""
    firsts = {row["kind"]: row for row in reversed(rows)}
    phrases = [
        f"{form.format(line_name(row['name']) if kind == 'lines' else row['name'])} ({signed(row['clock_saved_s'], 0)} s)"
        for kind, form in _GROUPS.items()
        if (row := firsts.get(kind))
    ]
    if phrases:
        say(f"{title}, with their seconds on the clock: riders {listed(phrases)}.")


def print_operating(found: Summary) -> None:
    more = found["vehicle_hours_after"] - found["vehicle_hours_before"]
    old, new = found["peak_vehicles_before"], found["peak_vehicles_after"]
    peak = f"{old:,}, as today" if old == new else f"{new:,}, not {old:,}"
    guess = " (inferred, for lack of blocks)" if found["blocks_are_inferred"] else ""
    say(
        f"To operate: {signed(more)} vehicle hours on {found['vehicle_hours_before']:,.0f}; vehicles at the peak: {peak}{guess}."
    )


def print_files(summary: Summary) -> None:
    for key, name in _FILES.items():
        if summary.get(key):
            say(f"{name}: {summary[key]}")


def _print_stops(rows: list[Summary]) -> None:
    for change in ("closed", "opened"):
        if names := list(dict.fromkeys(row["name"] for row in rows if row["change"] == change)):
            say(f"Stops {change}: {listed(names, MOST_STOPS)}.")
    if ways := Counter(row["matched_by"] for row in rows if row["matched_by"]):
        say(f"Stops with new ids, matched {listed([f'by {how}: {count:,}' for how, count in ways.items()])}.")
