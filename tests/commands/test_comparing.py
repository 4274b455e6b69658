"""`compare`, against hand calculation."""

import json
import math

import pytest
from feeds import DATE, add_trip, as_text, crossing, edited, empty, moved, rows

import syncline
from syncline.report.headlines import riders_heading

OD = "origin,destination,hour,trips\nW,S,9,60\n"
BLUE = {row["trip_id"] for row in rows(crossing()["trips.txt"]) if row["route_id"] == "B"}


def without(feed, trips):
    names = ("trips.txt", "stop_times.txt")
    return {**feed, **{n: as_text([row for row in rows(feed[n]) if row["trip_id"] not in trips]) for n in names}}


def with_new_ids(feed):
    for name, columns in {
        "stops.txt": ("stop_id", "parent_station"),
        "routes.txt": ("route_id",),
        "trips.txt": ("route_id", "trip_id"),
        "stop_times.txt": ("trip_id", "stop_id"),
    }.items():
        feed = edited(feed, name, lambda row, own=columns: {each: row[each] and f"new {row[each]}" for each in own})
    return feed


@pytest.fixture
def compare(save):
    def call(new, old=None, od=OD, **options):
        return syncline.compare(save(old or crossing()), save(new), od=od and save(od), **{"dates": DATE, **options})

    return call


@pytest.mark.parametrize("od", [OD, None])
def test_a_feed_against_itself_with_new_ids_gives_nothing(compare, od):
    found = compare(with_new_ids(crossing()), od=od)
    assert [found["journeys"][name] for name in ("saved_s", "clock_saved_s", "lose_their_way")] == [0, 0, 0]
    assert [found["trips"][name] for name in ("before", "after", "unchanged")] == [120] * 3


def test_a_minute_less_at_the_change_is_one_on_the_clock_and_more_weighted(compare):
    found = compare(moved(crossing(), dict.fromkeys(BLUE, -60)), spread=0)
    assert (found["journeys"]["saved_s"], found["journeys"]["clock_saved_s"]) == pytest.approx((150, 60), abs=0.05)
    assert (found["trips"]["moved"], found["trips"]["unchanged"]) == (60, 60)


def test_deleting_a_line_is_a_loss_and_its_riders_are_counted(compare, score):
    cut = without(crossing(), BLUE)
    found = compare(cut, od=(od := OD + "W,E,9,40\n"))
    assert (found["journeys"]["lose_their_way"], found["trips"]["removed"]) == (60, 60)
    assert found["journeys"]["saved_s"] < -0.6 * 3 * 3600
    assert found["operating"]["vehicle_hours_after"] < found["operating"]["vehicle_hours_before"]
    assert score(cut, None, od=od)["journeys"]["before_s"] > score(None, None, od=od)["journeys"]["before_s"]


def test_a_broken_connection_and_its_riders_are_in_the_tables(compare, tmp_path):
    found = compare(without(crossing(), {"B0-0924"}), db=tmp_path / "compared.duckdb", spread=0)
    query = syncline.Database(found["db"]).query
    assert query(
        "select change, station, from_line, to_line, riders from changed_connections where change = 'broken'"
    ).values.tolist() == [["broken", "Château", "Red", "Blue", pytest.approx(10)]]
    assert query("select change, trip_id_before from changed_trips").values.tolist() == [["removed", "B0-0924"]]
    # A sixth of the riders arrive ten minutes later.
    assert query("select clock_saved_s from journey_cost_by_pair").clock_saved_s.tolist() == pytest.approx([-100])


def test_one_feed_on_two_dates(save, cli):
    feed = crossing("07:05:00", service="sat", prefix="s", feed=crossing())
    feed["calendar.txt"] += "sat,0,0,0,0,0,1,0,20300101,20901231\n"
    found = json.loads(cli("compare", save(feed), "--date", DATE, "--new-date", "2030-01-12", "--json").stdout)
    assert (found["new_dates"], found["trips"]["unchanged"], found["trips"]["moved"]) == (["2030-01-12"], 0, 120)


def test_opening_earlier_gains_nothing_for_todays_riders(compare):
    add_trip(earlier := crossing(), "A", "W XA E", "06:20:00")
    found = compare(earlier, od="origin,destination,hour,trips\nW,E,6,60\nW,E,9,60\n")
    assert (found["journeys"]["saved_s"], found["first_and_last_ways"]["first_earlier"]) == (0, 1)


def test_a_journey_begins_and_ends_on_foot(score):
    feed = empty()
    feed["stops.txt"] += "V,Across the road,50.001,7.98,0,\n"
    for start in range(28800, 43200, 600):
        add_trip(feed, "A", "W XA E", start)
        add_trip(feed, "A", "E XA V", start, direction=1)
    to_the_east, across = (
        score(feed, None, od=f"origin,destination,hour,trips\n{pair},9,1\n")["journeys"]["before_s"]
        for pair in ("V,E", "W,V")
    )
    assert (to_the_east, across) == pytest.approx((111 + 637.5 + 600, 111), abs=0.1)


def test_check_lists_the_breaches_of_the_trips_that_match(save, cli):
    changed = without(moved(crossing(), {"A0-0900": 300}), {"B0-0924"})
    said = cli("check", save(crossing()), save(changed), status=1).stdout
    assert "trip 'B0-0924'" in said and "gap 15 min at " in said and "; the most is 12 min 30 s" in said


def village_line(stops, metres):
    """Every ten minutes. The village lies so far west of W."""
    feed = empty()
    feed["stops.txt"] += f"V,Village,50.0,{7.98 - metres / 111_320 / math.cos(math.radians(50))},0,\n"
    for start in range(28800, 43200, 600):
        add_trip(feed, "A", stops, start - 300 * stops.startswith("V"), trip=str(start))
    return feed


def test_riders_of_a_closed_stop_walk_to_the_next(compare):
    od = "origin,destination,hour,trips\nV,E,9,60\nV,W,9,60\n"
    found = compare(village_line("W XA E", 500), village_line("V W XA E", 500), od=od)["journeys"]
    # To E, a walk of 500 s stands for a hop of 300 s. To W, it stands for that and a wait of 300 s.
    assert (found["clock_saved_s"], found["stranded"]) == pytest.approx(((-200 + 100) / 2, 0), abs=0.1)


def test_those_who_are_left_with_no_way_are_people_and_not_seconds(compare, tmp_path):
    new = without(village_line("W XA E", 900), {"42600"})
    od = "origin,destination,hour,trips\nV,E,9,30\nW,E,9,60\nW,E,11,50\n"
    summary = compare(new, village_line("V W XA E", 900), od=od, db=tmp_path / "compared.duckdb")
    found = summary["journeys"]
    # Riders set out from W until 11:50:30, and the last trip now leaves at 11:40.
    assert found["stranded"] == pytest.approx(30 + 50 * 630 / 3030, abs=0.01)
    # Trips leave W half a minute sooner, and arrive as before.
    assert (found["riders_with_a_way"], found["clock_saved_with_a_way_s"]) == pytest.approx((60, -30), abs=0.1)
    assert found["clock_saved_s"] < -3000
    assert riders_heading(summary) == "The average journey takes 30 s longer, and no way is left for 40 riders"
    assert [row["clock_saved_s"] for row in summary["lose_most_with_a_way"]] == pytest.approx([-30] * 3, abs=0.1)
    worst = [(row["name"], row["hour"], round(row["stranded"])) for row in summary["worst_losses"]]
    assert worst == [("Village", "09:00", 30), ("Westend", "11:00", 10), ("Westend", "09:00", 0)]
    stranded = syncline.Database(summary["db"]).query("select origin, hour from stranded_riders")
    assert stranded.values.tolist() == [["V", 9], ["W", 11]]


def test_a_trip_is_as_late_as_its_like_whatever_its_id_and_stops(compare, save):
    calls = rows(crossing()["stop_times.txt"])
    late = [
        {"date": date, "trip_id": call["trip_id"], "stop_sequence": call["stop_sequence"], "delay": 100 * number}
        for date in ("2030-01-02", DATE)
        for call in calls
        for number in [int(call["stop_sequence"]) * (1 + (call["trip_id"] in BLUE))]
    ]
    new = crossing()
    new["stop_times.txt"] = as_text([call for call in calls if call["stop_id"] != "E"])
    found = compare(with_new_ids(new), arrivals=save(as_text(late)))
    assert [day["saved_s"] for day in found["replayed"]] == pytest.approx([0, 0], abs=0.01)
    assert found["journeys"]["clock_saved_s"] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("is_new", [True, False])
def test_a_time_that_runs_backwards_is_neither_gain_nor_loss(compare, is_new):
    def typo(row):
        is_last = (row["trip_id"], row["stop_id"]) == ("B0-0924", "S")
        return {"arrival_time": "08:34:00", "departure_time": "08:34:00"} if is_last else None

    feeds = edited(crossing(), "stop_times.txt", typo), crossing()
    found = compare(*feeds) if is_new else compare(*reversed(feeds))
    assert found["journeys"]["clock_saved_s"] == 0
    assert any("backwards in trip 'B0-0924', so it keeps" in warning for warning in found["warnings"])


def through(stands_s, blocks=True):
    feed = empty()
    for start in range(28800, 43200, 600):
        add_trip(feed, "A", "W XA", start, block=f"{start}" * blocks)
        add_trip(feed, "B", "XA S", start + 300 + stands_s, block=f"{start}")
    return feed


def test_through_running_stays_with_its_trips_and_is_never_earned_by_new_times(compare):
    """A vehicle is taken to run through if it stands for two minutes at most."""
    assert compare(with_new_ids(through(180)), through(120))["journeys"]["saved_s"] == pytest.approx(-60, abs=0.05)
    assert compare(through(120), through(180), spread=0)["journeys"]["saved_s"] == pytest.approx(2.5 * 60, abs=0.05)
    # Without the block it is a change: a walk of a minute, a wait of another, and the penalty.
    parted = compare(through(120, blocks=False), through(120), spread=0)
    assert parted["journeys"]["saved_s"] == pytest.approx(-1.5 * 60 - 180, abs=0.05)


def test_stops_that_move_far_are_listed_and_a_feed_with_no_other_is_doubted(compare):
    found = compare(edited(crossing(), "stops.txt", lambda row: {"stop_lat": float(row["stop_lat"]) + 2}))
    assert [row["change"] for row in found["stops"]] == ["moved"] * 6
    assert any("shares no stop" in warning for warning in found["warnings"])


def test_a_feed_that_holds_todays_timetable_and_then_the_next_names_the_date(compare):
    new = crossing("08:00:00", service="next", prefix="n", feed=crossing())
    new["calendar.txt"] = new["calendar.txt"].replace("20901231", "20300131") + "next,1,1,1,1,1,0,0,20300201,20301231\n"
    assert any("--new-date 2030-02-06" in warning for warning in compare(new)["warnings"])
