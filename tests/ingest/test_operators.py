"""Meeting another operator, whose ids clash with the agency's own."""

import pytest
from feeds import add_trip, edited, empty, moved, rows, seconds, starts, unzipped

import syncline


def line(stops, first, last="12:30:00"):
    feed = empty()
    for start in range(seconds(first), seconds(last), 1800):
        add_trip(feed, "A", stops, start)
    return feed


BUS, RAIL = line("W XA E", "06:00:00"), line("N XB S", "06:00:00")
OD = "origin,destination,hour,trips\n" + "".join(f"W,rail:S,{hour},60\n" for hour in (8, 9, 10))


@pytest.fixture
def meet(run, save):
    def call(rail=RAIL, **options):
        return run(BUS, None, **{"od": OD, "move": "trips", "meet": save(rail, "rail.zip"), **options})

    return call


def test_the_bus_moves_to_the_train_and_only_its_own_times_are_written(meet, save, tmp_path):
    result = meet()
    written = unzipped(result.out)
    assert {name for name, text in BUS.items() if written[name] != text.encode()} == {"stop_times.txt"}
    assert (written.keys(), starts(result.out).keys()) == (BUS.keys(), starts(save(BUS)).keys())
    # The walk takes 111 s and the train stands for 30 s, so the bus must come at least 81 s sooner.
    assert -300 <= starts(result.out)["A0-0900"] - seconds("09:00:00") < -81
    assert result.table("line_routes").set_index("route_id").may_move.to_dict()["rail:A"] is False
    (tmp_path / "rail.zip").unlink()
    assert result.database.export(tmp_path / "again.zip").out.read_bytes() == result.out.read_bytes()


@pytest.mark.slow
def test_the_other_feed_may_run_by_frequency(meet):
    add_trip(by_frequency := empty(), "A", "N XB S", "06:00:00", trip="all")
    by_frequency["frequencies.txt"] = (
        "trip_id,start_time,end_time,headway_secs,exact_times\nall,6:00:00,12:30:00,1800,1\n"
    )
    assert meet(by_frequency).out.read_bytes() == meet().out.read_bytes()


@pytest.mark.slow
def test_a_name_a_walk_and_a_time_zone(meet):
    later = moved(RAIL, {row["trip_id"]: 3600 for row in rows(RAIL["trips.txt"])})
    ahead = edited(later, "agency.txt", lambda row: {"agency_timezone": "Etc/GMT-1"})
    assert meet(ahead).summary["journeys"] == meet().summary["journeys"]
    network = {"feed_names": {"rail": "R"}, "walks": [{"from_stop": "XA", "to_stop": "R:XB", "seconds": 200}]}
    result = meet(od=OD.replace("rail:", "R:"), config={"network": network})
    assert result.table("connections").walk_s.tolist() == [200]


def test_feeds_without_a_common_date_or_place_are_refused(meet):
    with pytest.raises(syncline.InputError, match=r"(?s)your feed: 2030-01-01 to .*rail: 2020-01-01 to 2020-12-31"):
        meet(edited(RAIL, "calendar.txt", lambda row: {"start_date": "20200101", "end_date": "20201231"}))
    with pytest.raises(syncline.InputError, match="no trip calls within 30 km"):
        meet(edited(RAIL, "stops.txt", lambda row: {"stop_lat": "55"}))


@pytest.mark.slow
def test_a_nightly_job_names_and_mends_what_a_retiming_broke(meet, tmp_path):
    first = starts(meet(out=tmp_path / "out.zip").out)
    assert meet(out=tmp_path / "out.zip").summary["status"] == "unchanged"
    result = meet(moved(RAIL, {"A0-0900": -180}), out=tmp_path / "out.zip")
    assert any("at Château, from Red to rail:Red" in warning for warning in result.summary["warnings"])
    changed = {
        trip: start - first[trip] for trip, start in starts(result.out).items() if abs(start - first[trip]) >= 60
    }
    assert changed["A0-0900"] <= -120
    assert len(changed) <= 3  # The runs before it may follow, which keeps the gaps even.


def test_a_connection_that_is_narrowly_missed_before_a_long_gap_is_mended(derived):
    feed = line("W XA E", "06:00:00", "10:01:00")
    for start in range(seconds("06:03:00"), seconds("10:00:00"), 1800):
        add_trip(feed, "B", "N XB S", start)
    for start in ("09:58:00", "11:20:00"):
        add_trip(feed, "B", "N XB S", start)
    add_trip(feed, "A", "W XA E", "11:10:00")
    shifts = derived(feed, None, od=OD.replace("rail:", "").replace(",10,", ",7,"), move="trips").plan().shifts
    # Red came at 10:05, the walk takes 111 s, and Blue left at 10:03:30.
    assert seconds("10:03:30") + shifts.get("B0-0958", 0) >= seconds("10:05:00") + shifts.get("A0-1000", 0) + 111
