"""The files that the manual speaks of, and what each of its commands must do with them.

The feed is `feeds.crossing`: 120 trips of ten minutes, on two lines that each run every ten minutes.
A check takes what the command printed, and reads its files from the working folder.
"""

import json
import re
import tomllib
from pathlib import Path

import duckdb
import gtfs_kit
import openpyxl
from feeds import ALL_PAIRS, COST_AT_BEST, COST_BEFORE, COUNTS, clock, crossing, edited, rows, seconds, starts, unzipped

CHECKS = {}


def files():
    def feed(first):
        return edited(crossing(first), "calendar.txt", lambda _: {"start_date": "20270101"})

    def quicker(call):
        if call["trip_id"] == "A0-0700":
            return {name: clock(seconds(call[name]) - gained_s(call)) for name in ("arrival_time", "departure_time")}
        return None

    def gained_s(call):
        return 90 * (int(call["stop_sequence"]) - 1)

    # Red to Eastgate gains 90 s from stop to stop. Only its first train is scheduled so, which shows that it can be.
    arrivals = "date,trip_id,stop_sequence,delay\n"
    for day in (9, 16, 23, 30):
        for call in rows(crossing("07:10:00")["stop_times.txt"]):
            if call["trip_id"].startswith("A0"):
                arrivals += f"2030-01-{day:02},{call['trip_id']},{call['stop_sequence']},{-gained_s(call)}\n"
    return {
        "gtfs.zip": edited(feed("07:00:00"), "stop_times.txt", quicker),
        "next.zip": feed("07:01:00"),
        "rail.zip": feed("07:03:00"),
        "counts.csv": COUNTS,
        "ridership.csv": "origin,destination,hour,trips\ns,w,9,3000\n",
        "codes.csv": "code,stop_id\nw,W\ns,S\n",
        "day.csv": ALL_PAIRS,
        "arrivals.csv": arrivals,
        "boardings.csv": "stop_id,hour,boardings\nW,9,100\nS,9,50\n",
        "regional.csv": "stop_id,hour,boardings\nW,9,100\nS,9,50\nrail:S,9,80\n",
    }


def result_of(pattern):
    """Registers the check of the commands that match."""

    def register(check):
        CHECKS[pattern] = check
        return check

    return register


def checks_of(command):
    return [check for pattern, check in CHECKS.items() if re.match(f"syncline {pattern}", command)]


def shifts_s(path):
    before = starts(Path("gtfs.zip"))
    return {trip: start_s - before[trip] for trip, start_s in starts(Path(path)).items() if start_s != before[trip]}


def calls(path, trip_id):
    return [row for row in rows(unzipped(path)["stop_times.txt"].decode()) if row["trip_id"] == trip_id]


def travel_s(path, trip_id):
    first, *_, last = calls(path, trip_id)
    return seconds(last["arrival_time"]) - seconds(first["departure_time"])


def trips_on(path, date):
    return set(gtfs_kit.read_feed(path, dist_units="km").get_trips(date).trip_id)


def queried(path, query):
    with duckdb.connect(path, read_only=True) as database:
        return database.sql(query).fetchall()


def data_of(page):
    data = re.search(r'id="data">(.*?)</script>', Path(page).read_text(encoding="utf-8"))[1]
    return json.dumps(json.loads(data), ensure_ascii=False)


def has_the_best_offset(path):
    """Those who change from Red wait three minutes for Blue, and one minute is best."""
    moved_s = shifts_s(path)
    return moved_s.get("B0-0924", 0) - moved_s.get("A0-0920", 0) == -120


@result_of("run gtfs.zip --counts")
def cuts_the_cost_as_equation_4_says(said):
    assert f"{COST_BEFORE:.1f}" in said
    assert f"{COST_AT_BEST:.1f}" in said
    assert has_the_best_offset("adjusted.zip")
    assert "Château" in data_of("report.html")


@result_of("sql .* from line_parameters")
def gives_headways_and_travel_times_of_ten_minutes(said):
    assert len(re.findall(r"09:00-10:00 +600.00 +600.00", said)) == 4


@result_of("sql .* from duckdb_columns")
def explains_the_columns(said):
    assert re.search(r"shift_s +Seconds by which it moves", said)


@result_of("open")
def serves_the_feed(said):
    assert "Red" in said
    assert "Blue" in said


@result_of("compare")
def finds_every_trip_moved(said):
    assert "0 unchanged, 120 moved, 0 added, 0 removed" in said
    assert Path("compared.html").is_file()


@result_of("check")
def finds_no_fault(said):
    assert said == "No rule is broken.\n"


@result_of("propose .* --at")
def lists_the_arrivals_and_a_way(said):
    # The 09:03 leaves 6 min 30 s until Blue goes, which is too long. The 09:05 leaves two minutes less.
    assert re.search(r"^09:03 .* 09:09:30 .* to mend$", said, re.MULTILINE)
    assert re.search(r"^09:05 .* 09:09:30 .* works$", said, re.MULTILINE)
    assert "Way 1" in said


@result_of("run .* --meet")
def moves_a_fifth_of_its_own_trips_at_most(said):
    assert starts("buses.zip").keys() == starts("gtfs.zip").keys()
    assert 0 < len(shifts_s("buses.zip")) <= 24


@result_of("score")
def reads_every_rider_and_each_must_change(said):
    assert "changes of line: 3,000" in said
    assert "3,000 a day" in said


@result_of("template")
def lists_eight_connections(said):
    """Each of four ways in leads to the two ways out of the other line."""
    assert openpyxl.load_workbook("sheet.xlsx").active.max_row == 1 + 8


@result_of("propose .* --od")
def offers_gains_within_a_tenth_of_the_trips(said):
    ((trips, least_s),) = queried("proposals.duckdb", "select sum(runs), min(saved_s) from proposals")
    assert 0 < trips <= 12
    assert least_s > 0
    assert Path("proposals.html").is_file()
    assert Path("proposals.xlsx").is_file()


@result_of("export .* --only 1 ")
def moves_only_the_first_proposal(said):
    first = queried("proposals.duckdb", "select trip_id, shift_s from shifts where plan_id = 1 and proposal = 1")
    assert first
    assert shifts_s("adopted.zip") == dict(first)


@result_of("retime .* --report")
def finds_that_red_is_early(said):
    assert re.search(r"^Red +Westend", said, re.MULTILINE)
    assert "Blue" not in said
    assert Path("times.html").is_file()


@result_of("retime .* --out")
def gives_red_less_time_and_keeps_first_departures(said):
    assert shifts_s("retimed.zip") == {}
    changed = [trip for trip in starts("gtfs.zip") if travel_s("retimed.zip", trip) != travel_s("gtfs.zip", trip)]
    assert {trip[:2] for trip in changed} == {"A0"}
    assert 420 <= travel_s("retimed.zip", "A0-0900") < 600
    assert Path("times.xlsx").is_file()


@result_of("propose .* --retime")
def retimes_all_but_the_hourly_series_of_the_first_train(said):
    """That train has the right times already, and `propose` keeps the clock face."""
    differing = {trip for trip in starts("gtfs.zip") if travel_s("both.zip", trip) != travel_s("retimed.zip", trip)}
    assert differing == {"A0-0800", "A0-0900", "A0-1000", "A0-1100"}


@result_of("apply gtfs.zip changes.csv")
def changes_the_service_from_its_date_on(said):
    todays = starts("gtfs.zip")
    assert trips_on("autumn.zip", "20300830") == todays.keys()
    new = {
        trip: start_s for trip, start_s in starts("autumn.zip").items() if trip in trips_on("autumn.zip", "20300902")
    }
    for way in ("A0", "A1"):
        own_s = sorted(start_s for trip, start_s in new.items() if trip.replace("-", "").startswith(way))
        inside_s = [start_s for start_s in own_s if seconds("10:00:00") <= start_s < seconds("11:00:00")]
        assert inside_s == list(range(inside_s[0], seconds("11:00:00"), 900))
        assert len(inside_s) == 4
    assert "B0-0804" not in new
    assert new["B-0-1204"] == seconds("12:04:00")


@result_of("service")
def cuts_six_trips_or_more_and_keeps_the_first_and_the_last(said):
    """All trips but one take ten minutes, so 95% of the hours are 114 trips."""
    todays_s = starts("gtfs.zip").values()
    cut = starts("cut.zip")
    new_s = [cut[trip] for trip in trips_on("cut.zip", "20300109")]
    assert 100 <= len(new_s) <= 114
    assert min(new_s) <= min(todays_s)
    assert max(new_s) >= max(todays_s)


@result_of("blocks")
def needs_eight_vehicles(said):
    """Each line's round trip takes 40 minutes with recovery, at a headway of ten."""
    assert len({row["block_id"] for row in rows(unzipped("blocked.zip")["trips.txt"].decode())}) == 8
    assert shifts_s("blocked.zip") == {}


@result_of("init")
def names_the_files(said):
    settings = tomllib.loads(Path("syncline.toml").read_text(encoding="utf-8"))
    assert (settings["feed"], settings["out"]) == ("gtfs.zip", "adjusted.zip")


@result_of("run --config")
def stores_a_second_plan_on_modelled_demand(said):
    assert queried("adjusted.duckdb", "select plan_id, demand from plans order by 1") == [
        (1, "counted"),
        (2, "modelled"),
    ]


@result_of("history")
def lists_both_plans(said):
    assert re.findall(r"(\d) +written", said) == ["1", "2"]


@result_of("export .* --plan 1 ")
def brings_the_first_plan_back(said):
    assert has_the_best_offset("adjusted.zip")


@result_of("ingest")
def counts_the_rows(said):
    assert "120 trips, 360 stop times" in said


@result_of("derive")
def makes_a_batch_for_each_feeder(said):
    assert "6 batches" in said


@result_of("optimize")
def tries_ten_offsets_of_each_line(said):
    assert "proven optimal among 100" in said


@result_of("export --db stages")
def writes_what_run_wrote(said):
    assert has_the_best_offset("staged.zip")


@result_of("simulate")
def keeps_a_gain_under_lateness(said):
    before, after = re.search(r"weighted minutes +([\d.]+) ± \S+ +([\d.]+)", said).groups()
    assert COST_AT_BEST < float(after) < float(before)


@result_of("report")
def writes_the_page(said):
    assert "Château" in data_of("stages.html")
