"""What a plan or a comparison means, in a few titled sentences: for the screen, the page and the workbook alike.

The summaries of earlier releases lack some keys.
"""

import math
from collections import Counter
from collections.abc import Iterator
from statistics import stdev
from typing import Any

from syncline.basics.rounding import roughly, shorter_by
from syncline.basics.words import (
    DEMANDS,
    counted,
    day,
    duration,
    gain,
    lateness_text,
    line_name,
    listed,
    rule_name,
    signed,
)

Summary = dict[str, Any]
_GROUPS = {"lines": "on {}", "origins": "from {}", "hours": "in the hour from {}"}
MOST_NAMED = 5
_ENDS = (
    "Between pairs of places, first ways later: {first_later:,}, earlier: {first_earlier:,}; last ways earlier: "
    "{last_earlier:,}, later: {last_later:,}; none left: {none_left:,}."
)
_TRIPS = (
    "{before:,} before and {after:,} after: {unchanged:,} unchanged, {moved:,} moved, {added:,} added, "
    "{removed:,} removed."
)
_DECLINED = {
    "too_little": "gained too little to be worth a new timetable",
    "too_large": "needed too many trips to move together",
    "too_dear": "needed too many vehicles' or drivers' hours",
    "harms": "would leave riders worse off",
    "not_on_the_clock": "saved nobody time on the clock",
    "not_when_later": "lost most of the gain at twice the lateness",
    "not_for_others": "did not hold for riders who were kept out of the search",
}


def headlines(summary: Summary) -> list[tuple[str, str]]:
    if "blocks" not in summary:
        return _of_plan(summary)
    found = [("Riders", "No time changes."), ("To operate", operating(summary))]
    if summary["runs_moved"]:
        found = _of_plan(summary)
    return [*found, ("Not modelled", summary["blocks"]["not_modelled"])]


def _of_plan(summary: Summary) -> list[tuple[str, str]]:
    if not _changes_anything(summary):
        return [("Result", nothing_moves(summary)), ("Rests on", basis(summary))]
    found = [
        ("Proposals", " ".join(f"{row['proposal']}. {row['label']}." for row in summary.get("edited") or [])),
        ("Headways", " ".join(row["sentence"] for row in summary.get("headways") or [])),
        *of_riders(summary),
        ("Service lost", _service_lost(summary.get("service_lost") or [])),
        ("Too full", _too_full(summary)),
        ("On a bad day", _bad_day(summary)),
        ("To operate", operating(summary)),
        ("By line", _changed_lines(summary.get("operating", {}).get("by_line", []))),
        ("In a year", _yearly(summary.get("yearly"))),
        ("Duties", _duties(summary.get("duties_affected") or [])),
        ("Dates", _dates(summary)),
        ("Rests on", basis(summary)),
    ]
    return [(title, text) for title, text in found if text]


def _changes_anything(summary: Summary) -> bool:
    trips = summary.get("trips", {})
    has_other_trips = any(trips.get(change) for change in ("added", "removed", "moved"))
    return bool(summary["runs_moved"] or has_other_trips or summary.get("dates_changed", {}).get("count"))


def _dates(summary: Summary) -> str:
    return summary.get("dates_changed", {}).get("text", "")


def _service_lost(rows: list[Summary]) -> str:
    sentences = [f"{rule_name(row['rule']).capitalize()}: {row['detail']}." for row in rows[:MOST_NAMED]]
    if rows[MOST_NAMED:]:
        sentences.append(f"And {len(rows) - MOST_NAMED:,} more.")
    return " ".join(sentences)


def _changed_lines(lines: list[Summary]) -> str:
    phrases = []
    for line in lines:
        more_trips = round(line["trips_after"] - line["trips_before"])
        more_hours = line["service_hours_after"] - line["service_hours_before"]
        if more_trips or round(more_hours, 1):
            trips = _instead(line["trips_before"], line["trips_after"])
            fleet = _instead(line["fleet_before"], line["fleet_after"])
            phrases.append(
                f"On {line_name(line['line'])}, trips: {trips}; hours: {signed(more_hours)}; fleet: {fleet}."
            )
    if phrases[MOST_NAMED:]:
        phrases[MOST_NAMED:] = [f"And {counted(len(phrases) - MOST_NAMED, 'more line')}."]
    return " ".join(phrases)


def _yearly(year: Summary | None) -> str:
    if not year:
        return ""
    hours = year["service_hours_change"]
    text = (
        f"From {year['from']}, service hours change by {signed(hours, 0)}, which "
        f"{'saves' if hours < 0 else 'costs'} {abs(year['cost_change']):,} at the given cost of an hour."
    )
    if year["is_extended"]:
        text += f" The calendar ends after {counted(year['days_in_calendar'], 'day')}, which stand for the whole year."
    return text


def _duties(rows: list[Summary]) -> str:
    sentences = []
    if duties := [row["duty"] for row in rows if row["duty"] is not None]:
        sentences.append(f"To be revised: {listed(duties, MOST_NAMED)}.")
    if undriven := sum(len(row["added"]) for row in rows if row["duty"] is None):
        sentences.append(f"No duty covers {counted(undriven, 'new trip')}.")
    return " ".join(sentences)


def plan_heading(summary: Summary) -> str:
    if not _changes_anything(summary):
        return "The timetable stays as it is" if summary.get("declined") is None else "Nothing is worth changing"
    trips = summary.get("trips", {})
    only_moves = summary["runs_moved"] and not (trips.get("added") or trips.get("removed"))
    moving = f"Moving {counted(summary['runs_moved'], 'trip')}" if only_moves else "The change"
    if found := _with_a_way(summary):
        rider = {"modelled": "modelled rider", "boardings": "fitted rider"}.get(summary["demand"], "rider")
        seconds = found["clock_saved_s" if "clock_saved_s" in found else "saved_s"]
        amount = roughly(seconds) if "clock_saved_s" in found else f"{abs(seconds):,.1f} weighted seconds"
        return f"{moving} {'saves' if seconds >= 0 else 'costs'} the average {rider} {amount}{_and_stranded(found)}"
    old = summary["before"]
    saved_s = (old["mean_wait_s"] - summary["after"]["mean_wait_s"]) * old["passengers"] / len(summary["dates"])
    waiting = "modelled waiting" if summary["demand"] == "modelled" else "waiting"
    return f"{moving} {'saves' if saved_s >= 0 else 'adds'} {counted(abs(saved_s) / 60, 'minute')} of {waiting} a day"


def riders_heading(summary: Summary) -> str:
    found = _with_a_way(summary)
    return f"The average journey takes {shorter_by(found['clock_saved_s'])}{_and_stranded(found)}"


def _with_a_way(summary: Summary) -> Summary:
    """Returns the figures of journeys. Those who are stranded are stated as people, and count in no seconds."""
    found = summary.get("journeys") or {}
    if not found.get("stranded"):
        return found
    return found | {
        "riders": found["riders_with_a_way"],
        "saved_s": found["saved_with_a_way_s"],
        "clock_saved_s": found["clock_saved_with_a_way_s"],
    }


def _and_stranded(found: Summary) -> str:
    stranded = found.get("stranded", 0)
    return f", and no way is left for {counted(stranded, 'rider')}" if stranded >= 0.5 else ""


def of_comparison(summary: Summary) -> list[tuple[str, str]]:
    old, new = (", ".join(map(day, summary[key])) for key in ("dates", "new_dates"))
    dates = old if new == old else f"{old} against {new}"
    riders, *losers = of_riders(summary)
    ends = summary["first_and_last_ways"]
    most = groups(summary["gain_most"])
    sentences = [
        riders,
        ("Who gains", most and f"Most is gained {most}."),
        *losers,
        ("Too full", _too_full(summary)),
        ("By day", measured_days(summary)),
        ("Span", _ENDS.format(**ends) * any(ends.values())),
        ("Trips", _TRIPS.format(**summary["trips"])),
        ("Stops", " ".join(_stops(summary["stops"]))),
        ("To operate", operating(summary)),
        ("Rests on", f"{dates}. Riders are {DEMANDS[summary['demand']]}.{_fit(summary)}"),
    ]
    return [(title, text) for title, text in sentences if text]


def _too_full(summary: Summary) -> str:
    trips = summary.get("overloaded")
    if not trips:
        return ""
    return f"The change takes {counted(len(trips), 'trip')} over capacity. For example, {trips[0]}."


def _stops(rows: list[Summary]) -> Iterator[str]:
    for change in ("closed", "opened", "moved"):
        if names := list(dict.fromkeys(row["name"] for row in rows if row["change"] == change)):
            yield f"{change.capitalize()}: {listed(names, MOST_NAMED)}."
    if ways := Counter(row["matched_by"] for row in rows if row["matched_by"]):
        yield f"New ids are matched {listed([f'by {how} for {count:,}' for how, count in ways.items()])}."


def nothing_moves(summary: Summary) -> str:
    if (declined := summary.get("declined")) is None:
        return "No trip moves."
    causes = [f"{count:,} {_DECLINED[name]}" for name, count in declined.items()]
    why = f"Of the changes that were found, {listed(causes)}" if causes else "No move that the rules allow gains enough"
    return f"Nothing is worth changing. {why}."


def of_riders(summary: Summary) -> list[tuple[str, str]]:
    if not (found := _with_a_way(summary)):
        old = summary["before"]
        new = summary["after"]
        waits = f"wait {duration(new['mean_wait_s'])} on average, not {duration(old['mean_wait_s'])}"
        return [("Riders", f"Those who change lines {waits}.")]
    gains = _gains(found, len(summary["dates"]))
    if any((changed := summary.get("connections", {})).values()):
        gains += ". Connections: {made:,} made, {broken:,} broken, {tight:,} now tight".format(**changed)
    losses = (
        f"{found['lose_a_minute_percent']:.1f}% lose a weighted minute or more, while "
        f"{found['gain_a_minute_percent']:.1f}% gain one"
    )
    if (lost := max(found.get("lose_their_way", 0), found.get("stranded", 0))) >= 0.5:
        losses += f". Left with no way, on time or through lateness: {counted(lost, 'rider')}"
    if most := groups(summary.get("lose_most_with_a_way", summary.get("lose_most")) or []):
        losses += f". Most is lost {most}"
    if worst := summary.get("worst_losses"):
        losses += f". The worst hour is {_worst_hour(worst[0])}"
    return [("Riders", f"{gains}."), ("Who loses", f"{losses}."), ("By zone", _zones(summary.get("zones", [])))]


def _worst_hour(row: Summary) -> str:
    place = f"{row['hour']} at {row['name']}"
    if row["stranded"] >= 0.5:
        return f"{place}, where no way is left for {row['stranded']:,.0f} of {counted(row['riders'], 'rider')}"
    return f"{place}: {roughly(row['clock_saved_s'])} longer for {counted(max(row['riders'], 1), 'rider')}"


def _zones(rows: list[Summary]) -> str:
    """Names the zones that fare best and worst, and sets each group beside everyone else."""

    def outcome(row: Summary) -> str:
        if row["clock_saved_s"] is None:
            return f"no way is left for {counted(row['stranded'], 'rider')}"
        return f"the average journey takes {shorter_by(row['clock_saved_s'])}{_and_stranded(row)}"

    zones = [row for row in rows if row["kind"] == "zone" and row["name"]]
    zones.sort(key=lambda row: (round(row["stranded"]), -(row["clock_saved_s"] or 0)))
    sentences = [f"From zone {row['name']}, {outcome(row)}." for row in zones[:1] + zones[1:][-1:]]
    others = {row["name"]: row for row in rows if row["kind"] == "others"}
    for row in rows:
        if row["kind"] == "group":
            sentences.append(f"For the group {row['name']}, {outcome(row)}.")
            if row["name"] in others:
                sentences.append(f"For everyone else, {outcome(others[row['name']])}.")
    return " ".join(sentences)


def _gains(found: Summary, dates: int) -> str:
    weighted = f"{gain(found['saved_s'])} weighted seconds"
    if "clock_saved_s" not in found:
        return f"{counted(found['riders'], 'rider')} each {weighted}"
    clock_s = found["clock_saved_s"]
    text = f"The average journey takes {shorter_by(clock_s)}"
    if "riders_who_gain" in found:
        text += (
            f". Of {counted(found['riders'] / dates, 'rider')} a day, {found['riders_who_gain'] / dates:,.0f} gain "
            f"time and {found['riders_who_lose'] / dates:,.0f} lose some"
        )
    return (
        f"{text}. Together they travel {shorter_by(found['riders'] * clock_s / dates)}. "
        f"With waits and changes counted more, they each {weighted}"
    )


def groups(rows: list[Summary]) -> str:
    """The first of each kind, with its seconds on the clock."""
    firsts = {row["kind"]: row for row in reversed(rows)}
    return listed(
        [
            f"{form.format(line_name(row['name']) if kind == 'lines' else row['name'])} "
            f"({roughly(row['clock_saved_s'])} each)"
            for kind, form in _GROUPS.items()
            if (row := firsts.get(kind))
        ]
    )


def operating(summary: Summary) -> str:
    parts = []
    if moved := summary.get("runs_moved"):
        held = f", {summary['runs_held']:,} with holds" if summary.get("runs_held") else ""
        parts.append(f"{counted(moved, 'trip')} {'moves' if moved == 1 else 'move'}{held}")
    trips = summary.get("trips", {})
    if "runs_moved" in summary and (trips.get("added") or trips.get("removed")):
        parts.append(f"Trips: {_instead(trips['before'], trips['after'])}")
    if found := summary.get("operating"):
        parts += _metered(found) if "fleet_before" in found else _vehicles(found)
        if found.get("driver_hours_before") and found["driver_hours_after"]:
            parts.append(f"Drivers' hours: {_more(found, 'driver_hours')}")
        if shrunk := found.get("layovers_shrunk"):
            parts.append(
                f"Layovers that shrink: {shrunk:,}, the shortest to {duration(found['least_shrunk_layover_s'])}"
            )
    if (track := summary.get("single_track")) and track["inferred"]:
        cost = f", where a minute more at each meet would gain about {counted(track['cost_min'], 'weighted minute')}"
        parts.append(f"Stretches taken to be single track: {track['inferred']:,}{cost * (track['cost_min'] >= 1)}")
    return " ".join(f"{part}." for part in parts)


def _more(found: Summary, hours: str) -> str:
    before = found[f"{hours}_before"]
    more = found[f"{hours}_after"] - before
    return f"{signed(more)} on {before:,.0f}" if round(more, 1) else f"{before:,.0f}, as today"


def _instead(before: int, after: int) -> str:
    return f"{after:,}, as today" if before == after else f"{after:,}, not {before:,}"


def _metered(found: Summary) -> list[str]:
    """Layovers and empty running are named only if they change."""
    fleet = f"Fleet: {_instead(found['fleet_before'], found['fleet_after'])}"
    if found["fleet_is_estimate"]:
        fleet += " (an estimate, as the feed has no blocks)"
    elif found["fleet_of_blocks_after"] is not None:
        fleet += f" (the blocks use {_instead(found['fleet_of_blocks_before'], found['fleet_of_blocks_after'])})"
    parts = [f"Service hours: {_more(found, 'service_hours')}", fleet]
    for hours, name in (("layover_hours", "Layover hours"), ("empty_hours", "Empty hours")):
        if round(found[f"{hours}_after"] - found[f"{hours}_before"], 1):
            parts.append(f"{name}: {_more(found, hours)}")
    return parts


def _vehicles(found: Summary) -> list[str]:
    """Plans of earlier releases have only these figures."""
    peak = f"Vehicles at the peak: {_instead(found['peak_vehicles_before'], found['peak_vehicles_after'])}"
    if found["blocks_are_inferred"]:
        peak += " (inferred, for lack of blocks)"
    return [f"Vehicle hours: {_more(found, 'vehicle_hours')}", peak]


def _fit(summary: Summary) -> str:
    """Returns a sentence with a space before it, where journeys were fitted to boardings."""
    dates = summary.get("boardings")
    if not dates:
        return ""
    given, made, riders = (sum(each[name] for each in dates) for name in ("counted", "modelled", "riders"))
    changing = sum(each["riders"] * each["change_percent"] for each in dates) / (riders or 1)
    return (
        f" Against {given:,.0f} counted boardings, {riders:,.0f} fitted riders board {made:,.0f} times, and "
        f"{changing:.0f}% of them change."
    )


def basis(summary: Summary) -> str:
    periods = summary.get("periods", [])
    if len(periods) > 3:
        periods = [f"{periods[0].split('-')[0]}-{max(period.split('-')[1] for period in periods)}"]
    text = f"{', '.join([*map(day, summary['dates']), *periods])}. Riders are {DEMANDS[summary['demand']]}"
    if (changing := summary.get("before", summary).get("passengers")) is not None:
        text += f"; changes of line: {changing:,.0f}"
    if late := summary.get("lateness"):
        text += (
            f". It assumes {lateness_text(late['assumed_spread_s'], summary.get('bus_spread_s'), late['is_measured'])}"
        )
    if arrivals := summary.get("arrivals"):
        text += f" ({arrivals['matched']:,} of {arrivals['rows']:,} arrivals matched)"
    return f"{text}.{_fit(summary)}"


def measured_days(summary: Summary) -> str:
    if not (days := summary.get("replayed")):
        return ""

    def span(name: str, unit: str) -> str:
        return " to ".join(dict.fromkeys(f"{each(row[name] for row in days):,.1f}" for each in (min, max))) + unit

    unseen = " that neither fitted nor chose the plan" if "plan_id" in summary else ""
    return (
        f"The gain is the mean of {counted(len(days), 'measured day')}{unseen}, on which riders save "
        f"{span('saved_s', ' weighted seconds')}. {_luck(days)} "
        f"Missed connections: {span('missed_after_percent', '%')}, against "
        f"{span('missed_before_percent', '%')}. On time: {span('on_time_after_percent', '%')}, against "
        f"{span('on_time_before_percent', '%')}."
    )


def _luck(days: list[Summary]) -> str:
    if len(days) == 1:
        return "One day may be far from the usual."
    error_s = stdev(row["saved_s"] for row in days) / math.sqrt(len(days))
    return f"The standard error of that mean is {error_s:,.1f}."


def _bad_day(summary: Summary) -> str:
    if replayed := measured_days(summary):
        return replayed
    if not (late := summary.get("lateness")):
        return ""
    missed = (
        f"The chance of missing a connection goes from {late['missed_before_percent']:.1f}% to "
        f"{late['missed_after_percent']:.1f}%."
    )
    if (kept := late.get("kept_twice_as_late_percent")) is not None:
        return f"At twice the lateness, {kept:.0f}% of the gain is left. {missed}"
    wider = late["at_120_s"]
    if not wider or max(late["assumed_spread_s"], summary.get("bus_spread_s") or 0) >= 120:
        return missed
    if wider["saved_s"] is None:
        return f"At 120 s of lateness, they {gain(wider['expected_cost_cut_percent'])}% of the expected cost. {missed}"
    return f"At 120 s of lateness, riders {gain(wider['saved_s'])} weighted seconds. {missed}"


def of_retiming(summary: Summary) -> list[tuple[str, str]]:
    on_time = summary["on_time"]
    early = summary["early"]
    days = summary["days"]["fitted"]
    judged = (
        "Each day is judged by times that were fitted to the others"
        if summary["is_tested"]
        else "One day flatters them"
    )
    cycles = [
        f"{line_name(row['line'])}, {row['hours']}, by {row['short_minutes']} min" for row in summary["short_cycles"]
    ]
    found = [
        (
            "On time",
            f"{on_time['after_percent']:.1f}% of calls at timepoints with the new times, not "
            f"{on_time['before_percent']:.1f}%. "
            f"Early: {early['after_percent']:.1f}%, not {early['before_percent']:.1f}%.",
        ),
        (
            "It costs",
            f"Scheduled time: {signed(summary['scheduled_change_percent'])}%. "
            f"Time aboard, from standing at timepoints: {signed(summary['riding_change_percent'])}%.",
        ),
        (
            "To operate",
            f"New times for {counted(summary['trips_retimed'], 'trip')}, in "
            f"{counted(len(summary['proposals']), 'proposal')}; "
            f"a rule holds back {summary['trips_held_back']:,}. First departures and vehicles stay. "
            f"Layovers too short to leave on time nine times in ten: {summary['short_layovers']:,}.",
        ),
        (
            "Cycles",
            cycles
            and f"The round trip does not fit its vehicles on {'; '.join(cycles[:4])}"
            + f"; and {len(cycles) - 4:,} more" * (len(cycles) > 4)
            + ".",
        ),
        ("Dates", _dates(summary)),
        (
            "Rests on",
            (
                f"{day(summary['dates'][0])}, and {counted(len(days) or 1, 'measured day')} with {summary['calls']:,} "
                f"calls. {judged}."
            ),
        ),
    ]
    return [(title, str(text)) for title, text in found if text]
