"""Nights, time zones, blank times, typical dates, and timetables that are copied for several dates."""

import datetime as dt
from collections import defaultdict

import pytest
from feeds import (
    COST_BEFORE,
    COUNTS,
    DATE,
    HEADER,
    add_trip,
    crossing,
    edited,
    moved,
    rows,
    seconds,
    starts,
    untidy,
    unzipped,
)
from hypothesis import given, settings
from hypothesis import strategies as st

DAY = 86400


def later(feed, route, shift_s):
    return moved(feed, {row["trip_id"]: shift_s for row in rows(feed["trips.txt"]) if row["route_id"] == route})


@pytest.mark.parametrize(("route", "window"), [("A", "29:00:00,30:00:00"), ("B", "05:00:00,06:00:00")])
def test_a_batch_catches_runs_of_the_next_and_of_the_previous_day(score, route, window):
    feed = later(crossing("04:00:00", "07:00:00"), route, DAY)
    figures = score(feed, HEADER + f"XA,A,0,XB,B,0,{window},60,60\n", dates=DATE)
    assert (figures["cost"], figures["stranded"]) == (pytest.approx(COST_BEFORE), 0)


@pytest.mark.parametrize("move", ["lines", "trips"])
def test_a_run_of_a_day_that_is_not_planned_stays_though_it_is_caught(derived, move):
    feed = edited(
        later(crossing("04:00:00", "07:00:00"), "A", DAY), "trips.txt", lambda row: {"service_id": row["route_id"]}
    )
    feed["calendar.txt"] += "A,0,0,1,0,0,0,0,20300101,20901231\nB,0,0,0,1,0,0,0,20300101,20901231\n"
    night = derived(feed, HEADER + "XA,A,0,XB,B,0,29:00:00,30:00:00,60,60\n", dates=DATE)
    assert night.plan(move=move).lines <= {"Red"}


@pytest.mark.parametrize(("first", "hour", "periods"), [(24, 1, ()), (24, 1, "01:00-02:00"), (0, 25, ())])
def test_counts_by_the_clock_find_their_runs(score, first, hour, periods):
    counts = HEADER + f"XA,A,0,XB,B,0,{hour}:00,{hour + 1}:00,60,60\n"
    summary = score(crossing(f"{first}:00:00", f"{first + 3}:00:00"), counts, periods=periods)
    assert (summary["cost"], summary["unserved"]) == (pytest.approx(COST_BEFORE), 0)


@given(st.integers(0, 1000))
@settings(max_examples=5)
@pytest.mark.slow
def test_a_blank_time_follows_the_distance_travelled(run, metres):
    def change(row):
        blank = {"arrival_time": "", "departure_time": ""} if row["stop_id"] == "XA" else {}
        return row["trip_id"][:2] == "A0" and {
            **blank,
            "shape_dist_traveled": {"W": 0, "XA": metres, "E": 1000}[row["stop_id"]],
        }

    batches = run(edited(crossing(), "stop_times.txt", change)).table("transfer_costs").query("timetable == 'before'")
    assert batches.set_index("feeder_trip_id").arrival_s["A0-0920"] == seconds("09:20:00") + 600 * metres // 1000


@pytest.mark.parametrize(("zone", "behind_s"), [("Europe/London", 3600), ("Europe/Athens", -3600), ("Europe/Rome", 0)])
def test_agencies_in_two_time_zones_are_put_on_one_clock(run, derived, save, zone, behind_s):
    feed = edited(later(crossing(), "B", -behind_s), "routes.txt", lambda row: {"agency_id": row["route_id"]})
    feed["agency.txt"] = f"agency_id,agency_timezone\nA,Europe/Paris\nB,{zone}\n"
    result = run(feed, lock="Red")
    plain = derived(lock="Red").plan()
    written = starts(result.out)
    assert result.summary["after"] == plain.after
    assert written == starts(save(moved(feed, plain.shifts)))
    assert {row.departure_after_s - written[row.trip_id] for row in result.table("shifts").itertuples()} == {0}


def test_the_timed_stops_of_a_flex_route_count_and_stay(derived):
    feed = crossing()
    feed["stop_times.txt"] = (
        feed["stop_times.txt"].replace(",3\n", ",4\n").replace("sequence\n", "sequence,start_pickup_drop_off_window\n")
    )
    feed["stop_times.txt"] = "".join(
        line + "," * (n > 0) + "\n" for n, line in enumerate(feed["stop_times.txt"].splitlines())
    )
    feed["stop_times.txt"] += "".join(
        f"{row['trip_id']},,,,3,07:00:00\n" for row in rows(feed["trips.txt"]) if row["route_id"] == "A"
    )
    plan = derived(feed).plan()
    assert plan.before["cost"] == pytest.approx(COST_BEFORE)
    assert plan.lines == {"Blue"}


@pytest.mark.parametrize(
    ("zone", "first", "valid_from", "chosen"),
    [
        ("UTC", "20310101", "", "2031-01-08"),  # New Year's Day is a Wednesday.
        ("Europe/Paris", "20320713", "", "2032-07-21"),  # So is the 14th of July.
        ("Europe/London", "20320713", "", "2032-07-14"),
        ("UTC", "20300101", "20300301", "2030-03-06"),
        ("UTC", "20300101", "20350301", "2035-03-07"),  # Years after any date that the calendar names.
    ],
)
def test_the_typical_date_is_no_holiday_and_lies_within_the_feeds_dates(ingested, zone, first, valid_from, chosen):
    feed = edited(crossing(), "calendar.txt", lambda row: {"start_date": first})
    feed |= {
        "agency.txt": f"agency_timezone\n{zone}\n",
        "feed_info.txt": f"feed_lang,feed_start_date\nen,{valid_from}\n",
    }
    assert ingested(feed).dates() == [chosen]


@pytest.mark.parametrize(
    ("span", "chosen"),
    [
        ({"starting": "2040-09-06"}, "2040-09-12"),  # A Thursday, years after any date that the calendar names.
        ({"starting": "2030-03-07", "ending": "2030-03-08"}, "2030-03-07"),
        ({"starting": "2030-03-04", "days": "saturday"}, "2030-03-09"),
    ],
)
def test_the_typical_date_of_a_change_is_one_of_its_own_days(ingested, span, chosen):
    assert ingested(untidy(), **span).dates() == [chosen]


def copied(days):
    dates = [f"{dt.date(2030, 3, 4) + dt.timedelta(day):%Y%m%d}" for day in range(days)]
    feed = crossing(last="07:00:00")
    for date in dates:
        crossing(service=date, feed=feed, prefix=date)
    add_trip(feed, "A", "W XA E", "13:00:00", service=dates[-1], trip="one more")
    del feed["calendar.txt"]
    feed["calendar_dates.txt"] = "service_id,date,exception_type\n" + "".join(f"{date},{date},1\n" for date in dates)
    return feed


@pytest.mark.parametrize(("move", "days"), [("lines", 7), ("trips", 80)])
def test_copies_of_a_timetable_move_alike(derived, move, days):
    by_date = defaultdict(set)
    for trip, shift_s in derived(copied(days)).plan(move=move).shifts.items():
        by_date[trip[:8]].add((trip[8:], shift_s))
    assert (len(by_date), len(set(map(frozenset, by_date.values())))) == (days, 1)


def test_check_finds_a_copy_that_is_left_behind(broken):
    assert broken(copied(2), {"20300304A0-0900": 30}) == {"copied timetable"}


@given(st.sampled_from("AB"), st.integers(0, 5))
@settings(max_examples=4)
@pytest.mark.slow
def test_a_route_in_whole_minutes_stays_so_unless_a_step_is_given(run, route, seed):
    feed = edited(
        crossing(), "stop_times.txt", lambda row: row["trip_id"][0] == route and {"departure_time": row["arrival_time"]}
    )
    counts = COUNTS + "XB,B,1,XA,A,0,09:00:00,10:00:00,60,75\n"

    def in_seconds(**options):
        written = rows(unzipped(run(feed, counts, move="trips", seed=seed, **options).out)["stop_times.txt"].decode())
        return {row["trip_id"][0] for row in written if row["arrival_time"][-2:] != "00"}

    assert (route in in_seconds(), route in in_seconds(step=10)) == (False, True)


def test_an_offset_in_the_summary_follows_its_run(run):
    (blue, _) = run(later(crossing(), "B", -210), COUNTS.replace(",60\n", ",540\n"), lock="Red").summary["lines"]
    assert blue["offset_after_s"] - blue["offset_before_s"] == blue["shift_s"] < 0


def in_minutes(feed, end=":00"):
    return edited(feed, "stop_times.txt", lambda row: {name: row[name][:5] + end for name in row if "_time" in name})


@pytest.mark.parametrize("stop", ["N", "XB"])
@pytest.mark.parametrize("every", [False, True])
def test_a_route_is_in_whole_minutes_if_its_departures_or_timepoints_mostly_are(derived, stop, every):
    def change(row):
        is_odd = row["stop_id"] == stop and row["trip_id"].startswith("B0" if every else "B0-1104")
        return {"departure_time": row["departure_time"][:6] + ("20" if is_odd else "00"), "timepoint": int(not is_odd)}

    plan = derived(edited(in_minutes(crossing()), "stop_times.txt", change)).plan(move="trips")
    assert {shift_s % 60 for shift_s in plan.shifts.values()} == {0}


@pytest.mark.slow
def test_times_without_seconds_are_read_and_written_back_so(run):
    short, full = (unzipped(run(in_minutes(crossing(), end)).out)["stop_times.txt"].decode() for end in ("", ":00"))
    assert (
        short
        == in_minutes({"stop_times.txt": full}, "")["stop_times.txt"]
        != in_minutes(crossing(), "")["stop_times.txt"]
    )
    finer = run(in_minutes(crossing(), ""), step=20, lock="Red")
    assert b"B0-0924,09:21:40,09:21:40" in unzipped(finer.out)["stop_times.txt"]
