"""Results in words, for a scheduler."""

import datetime as dt
import shlex
from typing import Any

from syncline.cli.printing import print_rows, say

Summary = dict[str, Any]
MOST_PULSES = 5
MOST_PROPOSALS = 3
MOST_FAULTS_OF_A_RULE = 10
_FIGURES = {
    "cost": "Cost (minutes of riding)",
    "expected_cost": "Expected cost, with lateness",
    "mean_wait_s": "Mean wait (s)",
}
_DEMAND = {
    "counted": "counted",
    "ridership": "routed from ridership",
    "boardings": "fitted to boardings",
    "modelled": "modelled, not counted",
}
_RULES = {  # The names that programs know, where a scheduler has others.
    "first train": "first trip",
    "last train": "last trip",
    "last train connection": "last connection",
    "run added or lost": "trip added or lost",
    "holds in a run": "holds in a trip",
}
_MEASURES = {
    "cost": _FIGURES["cost"],
    "missed": "Passengers who miss their run",
    "mean_wait_s": _FIGURES["mean_wait_s"],
}


def print_summary(summary: Summary) -> None:
    if summary["status"] == "unchanged":
        say(f"Unchanged: {summary['out']} is still the feed of plan {summary['plan_id']}. --force plans it again.")
    else:
        _print_plan(summary)
    names = {"out": "Adjusted feed", "db": "Database", "changes": "Moved runs", "report": "Report"}
    for key, name in names.items():
        if summary.get(key):
            say(f"{name}: {summary[key]}")


def print_demo(summary: Summary) -> None:
    say("1. The paper's example: syncline run FEED --counts FILE --period 11:00-12:00 --solver paper")
    say()
    print_summary(summary)
    say()
    say("2. A few changes that help riders most: syncline run FEED --move trips --clock-face --max-moved 10%")
    say()
    print_summary(summary["for_riders"])


def _print_plan(summary: Summary) -> None:
    before, after = summary["before"], summary["after"]
    say(f"Plan {summary['plan_id']}: {_basis(summary, before['passengers'])}")
    if journeys := summary.get("journeys"):
        say(
            f"{journeys['riders']:,.0f} riders {'save' if journeys['saved_s'] >= 0 else 'lose'} "
            f"{abs(journeys['saved_s']):.1f} s each, "
            f"of {_minutes(round(journeys['before_s']))} with waits weighted. "
            f"{journeys['gain_a_minute_percent']:.1f}% gain a minute "
            f"or more, and {journeys['lose_a_minute_percent']:.1f}% lose one."
        )
    say()
    if proposals := summary.get("proposals"):
        for row in proposals[:MOST_PROPOSALS]:
            gain = (
                f"cost {row['expected_cost_change']:+,.0f}"
                if row["saved_s"] is None
                else f"saves {row['saved_s']:.2f} s a rider"
            )
            say(f"Proposal {row['proposal']} ({gain}): {row['sentence']}")
        if len(proposals) > 1:
            db = "".join(f" --{key} {shlex.quote(summary.get(key) or 'FILE')}" for key in ("db", "out"))
            say(f"The table `proposals` has all {len(proposals)}. Adopt some with: syncline export{db} --only 1,2")
        say()
    if summary["lines"]:
        _print_lines(summary)
        say()
    rows = [_compared(name, before[key], after[key]) for key, name in _FIGURES.items()]
    if (all_hours := summary["all_hours"])["before"] != before:
        rows.append(_compared("Cost over all counted hours", all_hours["before"]["cost"], all_hours["after"]["cost"]))
    print_rows(["", "Before", "After", "Change"], rows)
    say()
    remarks = [f"{summary['runs_moved']:,} runs move." if summary["runs_moved"] else "No run moves."]
    if summary.get("runs_held"):
        remarks.append(f"{summary['runs_held']:,} of them stand longer on the way; see the table holds.")
    if summary["proven_optimal"]:
        remarks.append(
            "The plan is proven optimal" + (f" among {summary['solutions']:,}." if summary["solutions"] else ".")
        )
    elif summary["gap_percent"] is not None:
        remarks.append(f"Its cost is within {summary['gap_percent']:.2f}% of the best possible.")
    if summary["started_from_plan"]:
        remarks.append(f"The search started from plan {summary['started_from_plan']}.")
    remarks += [f"{summary[key]:,.0f} passengers are {key}." for key in ("stranded", "unserved") if summary[key] >= 0.5]
    say(" ".join(remarks))
    _print_readings(summary)
    if summary.get("lateness"):
        _print_lateness(summary["lateness"], summary["arrivals"])
    for pulse in summary.get("pulses", [])[:MOST_PULSES]:
        say(f"The pulse at {pulse['station']} is kept: {', '.join(pulse['lines'])} meet there {pulse['times']} times.")


def _print_readings(summary: Summary) -> None:
    for table in summary.get("tables", []):
        columns = (
            name if heading == name else f"{name} from '{heading}'" for name, heading in table["columns"].items()
        )
        totals = [f"{total:,.0f} a {'day' if kind == 'any' else kind}" for kind, total in table["daily_totals"].items()]
        parts = [
            f"header in row {table['header_row']}" if table["header_row"] else "no header",
            ", ".join(columns),
            *(
                f"{what}: {', '.join(each)}"
                for what, each in (("not read", table["not_read"]), ("days", table["days"]))
                if each
            ),
            *totals,
        ]
        say(f"Read {table['table']}: {'; '.join(parts)}.")


def _print_lateness(lateness: Summary, arrivals: Summary | None) -> None:
    if arrivals:
        say(f"Gains are under measured lateness: {arrivals['matched']:,} of {arrivals['rows']:,} arrivals matched.")
    if wider := lateness["at_120_s"]:
        gain = (
            f"the expected cost falls by {wider['expected_cost_cut_percent']:.1f}%"
            if wider["saved_s"] is None
            else f"riders save {wider['saved_s']:.1f} s"
        )
        say(f"This assumes {lateness['assumed_spread_s']} s of lateness. At 120 s, {gain}; --arrivals measures it.")
    old, new = lateness["missed_before_percent"], lateness["missed_after_percent"]
    say(f"The chance of missing a connection goes from {old:.1f}% to {new:.1f}%.")


def _print_lines(summary: Summary) -> None:
    """Offsets are those of a line's first direction in its first period; the table line_offsets has them all."""
    rows = []
    for line in summary["lines"]:
        shifts = sorted({line["least_shift_s"], line["most_shift_s"]} - {None})
        binding = " at ".join(filter(None, (line["binding_rule"], line["binding_station"])))
        offsets = [_minutes(line["offset_before_s"]), _minutes(line["offset_after_s"])]
        moved = " to ".join(f"{shift:+}" for shift in shifts)
        rows.append([line["line"], *offsets, line["runs_moved"], moved, "nothing" if binding == "none" else binding])
    first = "First offset" if len(summary["periods"]) > 1 else "Offset"
    print_rows(["Line", f"{first} before", "after", "Runs moved", "Shifts (s)", "Held back by"], rows)


def print_score(score: Summary) -> None:
    say(_basis(score, score["passengers"]))
    if journeys := score["journeys"]:
        say(f"Journeys of {journeys['riders']:,.0f} riders (s each, with waits weighted): {journeys['before_s']:,.1f}")
    for key, name in _FIGURES.items():
        say(f"{name}: {score[key]:,.1f}")
    _print_readings(score)


def print_sizes(sizes: Summary) -> None:
    say(
        ", ".join(
            f"{size:,} {name.replace('_', ' ')}" for name, size in sizes.items() if size and isinstance(size, int)
        )
    )
    _print_readings(sizes)


def print_faults(found: Summary) -> None:
    """That riders are worse off breaks no operating rule, so it stands apart."""
    harms = [fault["detail"] for fault in found["faults"] if fault["rule"].startswith("guard: ")]
    rules = [fault for fault in found["faults"] if not fault["rule"].startswith("guard: ")]
    if not rules:
        say("No operating rule is broken." if harms else "No rule is broken.")
    for rule in dict.fromkeys(fault["rule"] for fault in rules):
        details = [fault["detail"] for fault in rules if fault["rule"] == rule]
        say(f"{_RULES.get(rule, rule)} ({len(details):,}):")
        for detail in details[:MOST_FAULTS_OF_A_RULE]:
            say(f"  {detail}")
    if harms:
        say("Apart from the rules, riders are worse off:")
        for detail in harms:
            say(f"  {detail}")


def print_simulation(found: Summary) -> None:
    rows = found["simulations"]

    def interval(row: Summary, name: str) -> str:
        return f"{row[name]:,.1f} ± {row[f'{name}_high'] - row[name]:,.1f}"

    late = "measured" if rows[0]["lateness_s"] is None else "random"
    say(f"Plan {rows[0]['plan_id']}, replayed {rows[0]['replays']:,} times with {late} lateness; 95% intervals")
    say()
    print_rows(
        ["Date", "", "Before", "After", "Change"],
        [
            [row["service_date"], _MEASURES[row["measure"]], *(interval(row, n) for n in ("before", "after", "change"))]
            for row in rows
        ],
    )


def _basis(summary: Summary, passengers: float) -> str:
    dates = ", ".join(f"{dt.date.fromisoformat(date):%A} {date}" for date in summary["dates"])
    periods = summary["periods"]
    if len(periods) > 3:
        periods = [f"{periods[0].split('-')[0]}-{max(period.split('-')[1] for period in periods)}"]
    return f"{', '.join([dates, *periods])}. {passengers:,.0f} passengers change lines ({_DEMAND[summary['demand']]})."


def _compared(name: str, before: float, after: float) -> list[str]:
    return [name, f"{before:,.1f}", f"{after:,.1f}", f"{after / before - 1:+.2%}" if before else ""]


def _minutes(seconds: int | None) -> str:
    return "" if seconds is None else f"{'-' * (seconds < 0)}{abs(seconds) // 60}:{abs(seconds) % 60:02}"
