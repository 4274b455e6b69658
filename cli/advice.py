"""The answers to a scheduler's own questions: one connection, and edits by hand."""

from syncline.basics.words import counted, day, duration, line_name, moved_by
from syncline.cli.printing import print_rows, print_titled, say
from syncline.cli.summary import Summary, gain_text, print_faults, print_files, print_summary
from syncline.report.headlines import headlines

MOST_MOVES = 12


def print_advice(summary: Summary) -> None:
    if not (found := summary.get("connection")):
        print_summary(summary)
        return
    first = found["standing"][0]
    say(
        f"From {line_name(first['from_line'])} to {line_name(first['to_line'])} at {first['station']}, "
        f"{day(found['date'])}:"
    )
    say()
    header = ["Arrives", "Walk", "Towards", "Misses", "By", "Catches", "To spare", "Chance", "Riders", ""]
    print_rows(header, list(map(_standing, found["standing"])))
    say("Margins are after the walk. The chance is that of making the nearer of the two departures.")
    for way in found["ways"]:
        say()
        print_titled(
            [
                (f"Way {way['way']}", " ".join(each["sentence"] for each in way["connections"])),
                (
                    "Moves",
                    "; ".join(map(_move, way["moves"][:MOST_MOVES])) + "; ..." * (len(way["moves"]) > MOST_MOVES) + ".",
                ),
                (
                    "Riders",
                    (
                        f"Winners gain {way['gain_min']:,.0f} weighted minutes a day, and it costs everyone else "
                        f"{way['cost_to_others_min']:,.0f}. Together, riders {gain_text(way)}."
                    ),
                ),
                ("Who loses", way["who_loses"]),
                ("To operate", way["layovers"]),
            ]
        )
    say()
    if found["blocked_by"]:
        say("The rules forbid every way to make it work:")
        print_faults({"faults": found["blocked_by"]})
    elif not found["ways"]:
        say("It works already, so no trip needs to move.")
    else:
        say("The files hold way 1." + " --out writes its feed." * (not summary["out"]))
        print_files(summary)


def _standing(row: Summary) -> list[object]:
    by, spare = ("" if row[name] is None else duration(row[name]) for name in ("missed_by_s", "spare_s"))
    times = row["missed_departure"], by, row["next_departure"], spare
    remark = "to mend" if row["is_chosen"] else "works" * row["works"]
    return [
        row["arrives"],
        f"{row['walk_s']} s",
        row["towards"],
        *times,
        f"{row['chance_percent']:.0f}%",
        f"{row['riders']:,.1f}",
        remark,
    ]


def print_edited(summary: Summary) -> None:
    print_faults(summary)
    if mend := summary["mend"]:
        if mend["moves"]:
            say(f"To mend that, add {counted(len(mend['moves']), 'further move')}:")
            rows = ([move["trip_id"], f"{move['shift_minutes']:g}", _move(move)] for move in mend["moves"])
            print_rows(["trip_id", "shift_minutes", ""], list(rows))
        elif mend["blocked_by"] == summary["faults"]:
            say("No move of another trip mends that.")
        else:
            say(f"No move of other trips mends all of that: {mend['blocked_by'][0]['detail']}.")
    say()
    print_titled(headlines(summary))
    say()
    if summary["status"] != "written":
        say("No feed is written. " + ("--force writes it all the same." if summary["faults"] else "--out names one."))
    print_files(summary)


def _move(move: Summary) -> str:
    trip = f"the {move['old_departure'].removesuffix(':00')} of {line_name(move['line'])}"
    seconds = 60 * move["shift_minutes"]
    if move["stop_id"]:
        return f"{trip} stands {duration(seconds)} longer at {move['station']}"
    return f"{trip} from {move['station']} {moved_by(seconds)}"
