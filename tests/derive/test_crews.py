"""Duties: their forms, their rules, their hours, and their way back out."""

import io
import random

import openpyxl
import pytest
from feeds import add_trip, clock, empty, rows, sparse, starts, unzipped, workbook
from hypothesis import given, settings
from hypothesis import strategies as st

import syncline

TODS = "service_id,run_id,event_sequence,block_id,event_type,trip_id,start_location,start_time,end_location,end_time\n"
# Ten minutes each: a from W to E, b from N to S, and c from S to N.
FEED = sparse(("A", "W XA E", "09:00:00"), ("B", "N XB S", "09:30:00"), ("B", "S XB N", "10:13:00"))
EVENTS = TODS + (
    "week,1,1,7,pull-out,,Depot,08:45:00,W,09:00:00\n"
    "week,1,2,7,trip,a,W,09:00:00,E,09:10:00\n"
    "week,1,3,7,deadhead,,E,09:10:00,N,09:25:00\n"
    "week,1,4,7,trip,b,N,09:30:00,S,09:40:00\n"
    "week,1,5,7,trip,c,S,10:13:00,N,10:23:00\n"
    "week,1,6,7,pull-in,,N,10:23:00,Depot,10:40:00\n"
)
OD = "origin,destination,hour,trips\nW,S,8,60\n"


@pytest.mark.parametrize(
    ("shifts", "rules"),
    [
        ({"a": 120}, set()),  # Of the five minutes after the empty run, three must stay.
        ({"a": 180}, {"driver's turn", "vehicle's turn"}),
        ({"c": -180}, set()),  # The break is 33 minutes.
        ({"c": -240}, {"meal break"}),
        ({"c": 300}, set()),
        ({"a": -60, "c": 300}, {"longer duty"}),
    ],
)
def test_each_rule_by_hand(broken, save, shifts, rules):
    assert broken(FEED, shifts, duties=save(EVENTS, "run_events.txt")) == rules
    assert broken(FEED, shifts) == set()


@pytest.mark.slow
def test_every_form_is_read(broken, save):
    in_a_block = sparse(("B", "N XB S", "09:30:00", "7"), ("B", "S XB N", "10:13:00", "7"))
    runcut = "runs_id,service_id,block_id,run_number,start_trip_id,end_trip_id\n1,week,7,1,a,b\n"
    assert broken({**in_a_block, "runcut.txt": runcut}, {"b": -240}) == {"meal break"}
    assert broken({**FEED, "run_events.txt": EVENTS}, {"c": -240}) == {"meal break"}
    assert broken({**FEED, "run_events.txt": EVENTS}, {"c": -240}, config={"limits": {"keep_duties": False}}) == set()
    for table in (
        save("Duty;Trip\n1;c\n1;b\n"),
        save(workbook(["duty", "trip_id"], [1, "b"], [1, "c"]), "duties.xlsx"),
    ):
        assert broken(FEED, {"c": -240}, duties=table) == {"meal break"}


def test_an_unknown_trip_is_named_and_an_empty_run_of_the_supplement_is_not(save):
    save("trip_id,route_id\nempty,A\n", "trips_supplement.txt")
    duties = save(EVENTS.replace("deadhead,", "deadhead,empty").replace(",c,", ",see,"), "run_events.txt")
    (warning,) = (each for each in syncline.score(save(FEED), duties=duties)["warnings"] if "duties" in each)
    assert warning == "run_events.txt: duties name trips that the feed does not have:\n  row 6: 'see'"


@pytest.mark.parametrize("is_in_feed", [False, True])
@pytest.mark.slow
def test_empty_runs_move_with_their_trips_and_the_hours_are_stated(save, tmp_path, is_in_feed):
    files = {
        "run_events.txt": EVENTS.replace("deadhead,", "deadhead,empty").replace("\n", "\r\n"),
        "trips_supplement.txt": "trip_id,route_id\nempty,A\n",
        "stop_times_supplement.txt": "trip_id,departure_time,stop_id\nempty,9:10,E\n",
    }
    paths = {name: save(text, name) for name, text in files.items()}
    given = {} if is_in_feed else {"duties": paths["run_events.txt"]}
    with syncline.Draft(save(FEED | files if is_in_feed else FEED), od=save(OD), **given) as draft:
        draft.move("a", -1)
        draft.move("c", 2)
        result = draft.export(tmp_path / "new.zip")
    for out in (result.out, result.database.export(tmp_path / "again.zip").out):
        written = (
            unzipped(out)
            if is_in_feed
            else {p.name.partition("-")[2]: p.read_bytes() for p in tmp_path.glob(f"{out.stem}-*")}
        )
        times = [(row["start_time"][:5], row["end_time"][:5]) for row in rows(written["run_events.txt"].decode())]
        assert (
            " ".join(map("-".join, times)) == "08:44-08:59 08:59-09:09 09:09-09:24 09:30-09:40 10:15-10:25 10:25-10:42"
        )
        assert written["run_events.txt"].count(b"\r\n") == 7 and b"empty,9:09,E" in written["stop_times_supplement.txt"]
    hours = result.summary["operating"]
    assert (hours["driver_hours_before"], hours["driver_hours_after"]) == pytest.approx((115 / 60, 118 / 60), abs=1e-4)
    assert hours["vehicle_hours_after"] - hours["vehicle_hours_before"] == pytest.approx(3 / 60, abs=1e-3)


def test_a_relief_in_mid_trip_moves_with_its_call_and_a_workbook_stays_one(save, tmp_path):
    header = ["run_id", "trip_id", "start_location", "start_time", "end_location", "end_time"]
    table = workbook(header, [1, "a", "W", "09:00", "XA", "09:05"], [2, "a", "XA", "09:05:30", "E", "09:10"])
    with syncline.Draft(save(FEED), od=save(OD), duties=save(table, "duties.xlsx")) as draft:
        draft.hold("a", "XA", 1)
        draft.export(tmp_path / "new.zip")
    _, *written = openpyxl.load_workbook(io.BytesIO((tmp_path / "new-duties.xlsx").read_bytes())).active.values
    assert [(row[3], row[5]) for row in written] == [("09:00", "09:05"), ("09:06:30", "09:11")]


@given(st.integers(0, 10**6))
@settings(max_examples=4)
@pytest.mark.slow
def test_every_plan_keeps_the_duties_and_the_cap_on_hours(run, save, seed):
    chance, feed, duties = random.Random(seed), empty(), {}
    for start in range(6 * 3600, 13 * 3600, 2700):
        add_trip(feed, "B", "N XB S", start + 60 * chance.randrange(15))
        back_s = start + 600 + 60 * chance.choice([2, 4, 31])
        duties[start] = add_trip(feed, "A", "W XA E", start), add_trip(feed, "B", "E XA W", back_s, direction=1)
    table = "duty,trip_id\n" + "".join(f"{clock(duty)},{trip}\n" for duty, trips in duties.items() for trip in trips)
    od = "origin,destination,hour,trips\n" + "".join(f"{end},S,{hour},90\n" for end in "WE" for hour in (8, 9, 10))
    config = {"limits": {"more_hours_percent": 1.0}}
    result = run(feed, None, od=od, move="trips", duties=save(table), config=config)
    old, new, hours = starts(save(feed)), starts(result.out), result.summary["operating"]
    for a, b in duties.values():
        was_s, is_s = (each[b] - each[a] - 600 for each in (old, new))
        assert min(was_s, 1800 if was_s >= 1800 else 180) <= is_s <= was_s + 300
    assert new != old and hours["driver_hours_after"] <= 1.01 * hours["driver_hours_before"] + 1e-4
