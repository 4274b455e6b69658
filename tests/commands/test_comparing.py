"""`compare`, against hand calculation."""

import json

import pytest
from feeds import DATE, add_trip, as_text, crossing, edited, empty, moved, rows

import syncline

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
