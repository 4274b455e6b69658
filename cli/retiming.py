"""New running times, in words."""

from syncline.basics.words import duration
from syncline.cli.printing import print_rows, print_titled, say
from syncline.cli.summary import Summary, print_files
from syncline.report.headlines import of_retiming

MOST_STRETCHES = 5
MOST_PROPOSALS = 3


def print_retiming(summary: Summary) -> None:
    say("Where the timetable is least realistic:")
    names = ("line", "from_station", "to_station", "hours")
    times = ("scheduled_s", "observed_s", "new_s")
    rows = [[*map(row.get, names), *(duration(row[each]) for each in times)] for row in summary["worst_stretches"]]
    print_rows(["Line", "From", "To", "Trips from", "Scheduled", "Observed", "New"], rows[:MOST_STRETCHES])
    say()
    print_titled(of_retiming(summary))
    say()
    for row in [each for each in summary["proposals"] if each["is_adopted"]][:MOST_PROPOSALS]:
        say(f"Proposal {row['proposal']}: {row['sentence']}")
    if summary["proposals"]:
        say("Next: --report lists all proposals, and --only 1,3-5 with --out writes some of them.")
    else:
        say("No new times are proposed: none that the rules allow would make trips more punctual.")
    print_files(summary)
