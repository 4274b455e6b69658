"""Results in words, for a scheduler."""

from typing import Any

from syncline.basics.rounding import roughly
from syncline.basics.shell import quoted
from syncline.basics.words import DEMANDS, counted, gain, listed, rule_name, signed
from syncline.cli.printing import print_rows, print_titled, say
from syncline.report.headlines import basis, headlines, of_comparison, of_retiming

Summary = dict[str, Any]
MOST_PULSES = 5
MOST_PROPOSALS = 3
MOST_FAULTS_OF_A_RULE = 10
_FIGURES = {
    "cost": "Waiting at transfers, in weighted minutes",
    "expected_cost": "The same with lateness",
    "mean_wait_s": "Mean wait, in seconds",
}
_FILES = {"out": "Adjusted feed", "changes": "Changed trips", "db": "Database", "report": "Report"}
_MEASURES = {
    "cost": _FIGURES["cost"],
    "missed": "People who miss their connection",
    "mean_wait_s": _FIGURES["mean_wait_s"],
    "journey_s": "Measured days: a journey, in weighted seconds",
    "missed_percent": "Measured days: connections missed, %",
    "on_time_percent": "Measured days: on time, %",
}


def print_summary(summary: Summary) -> None:
    if summary["status"] == "unchanged":
        say(f"Unchanged: {summary['out']} is still the feed of plan {summary['plan_id']}. --force plans it again.")
    else:
        _print_plan(summary)
    print_files(summary)


def print_comparison(summary: Summary) -> None:
    print_titled(of_comparison(summary))
    _print_changed_lines(summary["operating"].get("by_line", []))
    print_files(summary)


def _print_changed_lines(lines: list[Summary]) -> None:
    """A line's fleet is what it would need alone."""
    names = ("trips", "service_hours", "fleet")
    rows = []
    for line in lines:
        pairs = [(round(line[f"{name}_before"], 1), round(line[f"{name}_after"], 1)) for name in names]
        if any(old != new for old, new in pairs):
            rows.append([line["line"], *(f"{old:,g}" if old == new else f"{old:,g} to {new:,g}" for old, new in pairs)])
    if rows:
        say()
        print_rows(["Line", "Trips", "Service hours", "Fleet, alone"], rows)
        say()


def print_files(summary: Summary) -> None:
    for key, name in _FILES.items():
        if summary.get(key):
            say(f"{name}: {summary[key]}")


def gain_text(row: Summary) -> str:
    """Of a proposal."""
    if row["saved_s"] is None:
        return f"{gain(-row['expected_cost_change'], 0)} weighted minutes"
    clock_s = row.get("clock_saved_s")
    if clock_s is None:
        return f"{gain(row['saved_s'], 2)} weighted seconds each"
    stranded = ""
    if (row.get("stranded") or 0) >= 0.5:
        clock_s = row["clock_saved_with_a_way_s"]
        stranded = f", and no way is left for {row['stranded']:,.0f}"
    return f"{'save' if clock_s >= 0 else 'lose'} {roughly(clock_s)} each on average{stranded}"


def _print_plan(summary: Summary) -> None:
    """Offsets and the paper's cost lead only where they are what was minimized."""
    if summary.get("retiming"):
        say("First, running times")
        print_titled(of_retiming(summary["retiming"])[:3])
        say("Then connections. The figures are for both, against today's feed:")
    say(f"Plan {summary['plan_id']}")
    if summary.get("objective", "transfers") == "transfers":
        if summary["lines"] and summary["move"] == "lines":
            _print_lines(summary)
            say()
        _print_costs(summary)
    print_titled([*headlines(summary), *(("Also", " ".join(each)) for each in [_remarks(summary)] if each)])
    _print_readings(summary)
    say()
    proposals = summary.get("proposals", [])
    for row in proposals[:MOST_PROPOSALS]:
        say(f"Proposal {row['proposal']}: {counted(row['runs'], 'trip')}; riders {gain_text(row)}.")
        print_titled([("", row.get("reason", row["sentence"]) + _handful(row, summary["demand"]))])
    if proposals[1:] or (proposals and not summary.get("out")):
        files = "".join(
            f" --{key} {quoted(summary.get(key) or name)}" for key, name in (("db", "FILE"), ("out", "new.zip"))
        )
        where = "the report" if summary.get("report") else "the table `proposals`"
        only = ",".join(str(row["proposal"]) for row in proposals[:2])
        say(
            f"Next: read {counted(len(proposals), 'proposal')} in {where}, and adopt some with: syncline "
            f"export{files} --only {only}"
        )


def _handful(proposal: Summary, demand: str) -> str:
    from syncline.evaluate.proposals.merit import HANDFUL  # A job that finds nothing to do needs no numpy.

    people = proposal.get("rests_on_people")
    if people is None or people >= HANDFUL:
        return ""
    return f" Half of the gain goes to about {counted(max(people, 1), 'person')} a day ({DEMANDS[demand]})."


def _print_costs(summary: Summary) -> None:
    before = summary["before"]
    after = summary["after"]
    all_hours = summary["all_hours"]
    rows = [_compared(name, before[key], after[key]) for key, name in _FIGURES.items()]
    if all_hours["before"] != before:
        rows.insert(
            2, _compared("On time, over all counted hours", all_hours["before"]["cost"], all_hours["after"]["cost"])
        )
    print_rows(["", "Before", "After", "Gain"], rows)
    say()


def _remarks(summary: Summary) -> list[str]:
    remarks = []
    if summary["proven_optimal"]:
        remarks.append(
            "The plan is proven optimal" + (f" among {summary['solutions']:,}." if summary["solutions"] else ".")
        )
    elif summary["gap_percent"] is not None:
        remarks.append(f"Its cost is within {summary['gap_percent']:.2f}% of the best possible.")
    if summary["started_from_plan"]:
        remarks.append(f"The search started from plan {summary['started_from_plan']}.")
    if summary["stranded"] >= 0.5 and not summary.get("journeys"):
        remarks.append(f"No onward trip comes in time for {counted(summary['stranded'], 'person')}, as today.")
    if summary["unserved"] >= 0.5 and not summary.get("journeys"):
        remarks.append(f"No trip brings {counted(summary['unserved'], 'person')} of those counted.")
    if hubs := list(dict.fromkeys(pulse["station"] for pulse in summary.get("pulses", []))):
        remarks.append(f"Lines go on meeting in a pulse at {listed(hubs, MOST_PULSES)}.")
    return remarks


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


def _print_lines(summary: Summary) -> None:
    """Offsets are those of a line's first direction in its first period; the table line_offsets has them all."""
    rows = []
    for line in summary["lines"]:
        shifts = sorted({line["least_shift_s"], line["most_shift_s"]} - {None})
        binding = " at ".join(filter(None, (rule_name(line["binding_rule"]), line["binding_station"])))
        offsets = [_minutes(line["offset_before_s"]), _minutes(line["offset_after_s"])]
        moved = " to ".join(f"{shift:+}" for shift in shifts)
        rows.append([line["line"], *offsets, line["runs_moved"], moved, "nothing" if binding == "none" else binding])
    first = "First offset" if len(summary["periods"]) > 1 else "Offset"
    print_rows(["Line", f"{first} before", "after", "Trips moved", "Shifts (s)", "Held back by"], rows)


def print_score(score: Summary) -> None:
    say(basis(score))
    if journeys := score["journeys"]:
        say(
            f"The mean journey of {counted(journeys['riders'], 'rider')}, in weighted seconds: "
            f"{journeys['before_s']:,.1f}"
        )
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
        say(f"{rule_name(rule)} ({len(details):,}):")
        for detail in details[:MOST_FAULTS_OF_A_RULE]:
            say(f"  {detail}")
    if harms:
        say("Apart from the rules, riders are worse off:")
        for detail in harms:
            say(f"  {detail}")


def print_simulation(found: Summary) -> None:
    rows = found["simulations"]

    def interval(row: Summary, name: str) -> str:
        if row["measure"] not in ("cost", "missed", "mean_wait_s"):
            return f"{row[name]:,.1f} ({row[f'{name}_low']:,.1f} to {row[f'{name}_high']:,.1f})"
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


def _compared(name: str, before: float, after: float) -> list[str]:
    return [name, f"{before:,.1f}", f"{after:,.1f}", f"{signed(100 * (1 - after / before), 2)}%" if before else ""]


def _minutes(seconds: int | None) -> str:
    return "" if seconds is None else f"{'-' * (seconds < 0)}{abs(seconds) // 60}:{abs(seconds) % 60:02}"
