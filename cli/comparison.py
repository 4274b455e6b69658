"""Two timetables compared, in words."""

from collections import Counter
from collections.abc import Iterator

from syncline.basics.words import DEMANDS, day, listed
from syncline.cli.printing import print_titled
from syncline.cli.summary import Summary, print_files
from syncline.report.headlines import groups, measured_days, of_riders, operating

MOST_STOPS = 5
_ENDS = (
    "Between pairs of places, first ways later: {first_later:,}, earlier: {first_earlier:,}; last ways earlier: "
    "{last_earlier:,}, later: {last_later:,}; none left: {none_left:,}."
)
_TRIPS = (
    "{before:,} before and {after:,} after: {unchanged:,} unchanged, {moved:,} moved, {added:,} added, "
    "{removed:,} removed."
)


def print_comparison(summary: Summary) -> None:
    old, new = (", ".join(map(day, summary[key])) for key in ("dates", "new_dates"))
    riders, losers = of_riders(summary)
    ends, most = summary["first_and_last_ways"], groups(summary["gain_most"])
    sentences = [
        riders,
        ("Who gains", most and f"Most is gained {most}."),
        losers,
        ("By day", measured_days(summary)),
        ("Span", _ENDS.format(**ends) * any(ends.values())),
        ("Trips", _TRIPS.format(**summary["trips"])),
        ("Stops", " ".join(_stops(summary["stops"]))),
        ("To operate", operating(summary)),
        ("Rests on", f"{old}{'' if new == old else f' against {new}'}. Riders are {DEMANDS[summary['demand']]}."),
    ]
    print_titled([(title, text) for title, text in sentences if text])
    print_files(summary)


def _stops(rows: list[Summary]) -> Iterator[str]:
    for change in ("closed", "opened"):
        if names := list(dict.fromkeys(row["name"] for row in rows if row["change"] == change)):
            yield f"{change.capitalize()}: {listed(names, MOST_STOPS)}."
    if ways := Counter(row["matched_by"] for row in rows if row["matched_by"]):
        yield f"New ids are matched {listed([f'by {how} for {count:,}' for how, count in ways.items()])}."
