"""Measured days: their replay, gains on unseen ones, and `retime`."""

import datetime as dt
import json

import numpy as np
import pytest
from feeds import DATE, add_trip, as_text, clock, crossing, edited, empty, moved, rows, seconds, starts, unzipped
from hypothesis import given, settings
from hypothesis import strategies as st

import syncline
from syncline.model.measured import MeasuredDays

pytestmark = pytest.mark.slow

DAYS = [f"2030-01-{day}" for day in (14, 15, 16, 17)]
OD = "origin,destination,hour,trips\n" + "".join(f"W,S,{hour},100\n" for hour in (8, 9, 10))


def buses(block=""):
    """Every 20 minutes from W by XA to E, and in a block back after 4 minutes."""
    feed = empty()
    feed["routes.txt"] = feed["routes.txt"].replace(",1\n", ",3\n")
    for start in range(7 * 3600, 12 * 3600, 1200):
        add_trip(feed, "A", "W XA E", start, block=block and f"{start}")
        if block:
            add_trip(feed, "A", "E XA W", start + 840, direction=1, block=f"{start}")
    return edited(feed, "stop_times.txt", lambda row: {"departure_time": row["arrival_time"]})


def seen(feed, late, days=DAYS):
    """`late` gives a call's lateness on a day."""
    return as_text(
        [
            {"date": day, "trip_id": call["trip_id"], "stop_sequence": call["stop_sequence"]}
            | {f"actual_{end}": clock(seconds(call[f"{end}_time"]) + late_s) for end in ("arrival", "departure")}
            for day in days
            for call in rows(feed["stop_times.txt"])
            for late_s in [late(call, day)]
        ]
    )


def changes(feed, out):
    """For each trip, those of its calls."""
    found = {}
    for old, new in zip(rows(feed["stop_times.txt"]), rows(unzipped(out)["stop_times.txt"].decode()), strict=True):
        found.setdefault(old["trip_id"], []).append(seconds(new["arrival_time"]) - seconds(old["arrival_time"]))
    return found


def at_stops(**late_s):
    return lambda call, day: late_s.get(call["stop_id"], 0)


@pytest.fixture
def retime(save, tmp_path):
    def call(feed, arrivals, **options):
        return syncline.retime(save(feed), tmp_path / "new.zip", arrivals=save(arrivals), dates=DATE, **options)

    return call


def test_a_replay_by_hand():
    """Two runs of one vehicle, each of two hops. The first leaves its middle stop 60 s early and ends 30 s late."""
    due_s = np.array([[0, 300], [300, 600], [900, 1200], [1200, 1500]])
    late_s = np.array([[[20, np.nan], [-60, 30], [0, 0], [np.nan, 0]]], np.float32)
    day = MeasuredDays(
        [dt.date.min], late_s, due_s, np.array([1, 0, 1, 0], bool), np.ones(4, bool), np.array([-1, -1, 1, -1])
    )
    # Unseen, it reaches the middle as late as it started; and it cannot leave before it has come.
    assert day.as_run(0, due_s[:, 0]).tolist() == [[20, 320], [320, 630], [900, 1200], [1200, 1500]]
    # With 240 s more at the middle it stands for 220 s, and has turned 120 s after 850.
    assert day.as_run(0, np.array([0, 540, 900, 1200])).tolist() == [[20, 320], [540, 850], [970, 1270], [1270, 1570]]


def test_a_bus_that_always_leaves_early_gets_earlier_times(retime, tmp_path):
    summary = retime(feed := buses(), seen(feed, at_stops(XA=-120, E=-120)), db=tmp_path / "times.duckdb")
    assert {tuple(each) for each in changes(feed, summary["out"]).values()} == {(0, -120, -120)}
    assert (summary["on_time"], summary["early"]) == (
        {"before_percent": 0, "after_percent": 100},
        {"before_percent": 100, "after_percent": 0},
    )
    query = (
        "select from_station, scheduled_s, observed_s, new_s, sum(observations) from running_times group by "
        "all order by 3"
    )
    assert syncline.Database(summary["db"]).query(query).values.tolist() == [
        ["Westend", 300, 180, 180, 60],
        ["Château", 300, 300, 300, 60],
    ]


def test_on_rails_no_train_gets_quicker_than_any_is_today_unless_asked(retime):
    feed = {**buses(), "routes.txt": empty()["routes.txt"]}
    early, asked = seen(feed, at_stops(XA=-120, E=-120)), {"running_times": {"quicker_on_rails": True}}
    assert [retime(feed, early, config=each)["trips_retimed"] for each in (None, asked)] == [0, 15]


def test_padding_is_capped_and_a_layover_is_kept_and_flagged(retime):
    feed = buses(block="yes")
    late = seen(feed, lambda call, day: 350 * (call["trip_id"][1] == "0" and call["stop_id"] != "W"))
    assert retime(feed, late)["trips_retimed"] == 0
    summary = retime(feed, late, config={"running_times": {"more_scheduled_percent": 50}})
    # The layover is 4 minutes, of which 3 must stay.
    assert {each[-1] for trip, each in changes(feed, summary["out"]).items() if trip[1] == "0"} == {60}
    assert (summary["trips_held_back"], summary["short_layovers"]) == (15, 15)
    assert {row["short_minutes"] for row in summary["short_cycles"]} == {5}  # 350 s late and 180 s to turn, in 240 s.


def test_a_proposal_says_who_can_make_its_time_and_what_recovery_is_left(retime):
    feed = buses(block="yes")
    slow_trips = ("A0-0700", "A0-0720")  # Of the eight that leave before 09:30.
    early = seen(feed, lambda call, day: -120 * (call["trip_id"][1] == "0" and call["stop_id"] != "W"))
    punctual = {(row["date"], row["trip_id"], row["stop_sequence"]): row for row in rows(seen(feed, at_stops()))}
    mixed = [punctual[tuple(row.values())[:3]] if row["trip_id"] in slow_trips else row for row in rows(early)]
    morning = next(row for row in retime(feed, as_text(mixed))["proposals"] if row["hours"] == "06:30-09:30")
    # The layover of 4 minutes becomes 6, and the usual trip arrives just on its new time.
    assert [morning[name] for name in ("can_make_percent", "recovery_s", "usual_recovery_s")] == [75, 360, 360]
    assert "75% of measured trips can make the new time" in morning["sentence"]
    assert "recovery before a next trip is 6 min" in morning["sentence"]


def test_thin_data_and_luck_keep_todays_times(retime):
    feed = buses()
    assert retime(feed, "\n".join(seen(feed, at_stops(XA=-120)).splitlines()[:10]))["trips_retimed"] == 0
    assert retime(feed, seen(feed, lambda call, day: 0))["proposals"] == []


def test_other_kinds_of_day_and_disrupted_ones_are_named_and_one_day_flatters(retime):
    feed = crossing("07:05:00", service="sat", prefix="s", feed=crossing())
    feed["calendar.txt"] += "sat,0,0,0,0,0,1,0,20300101,20901231\n"
    weekdays = seen(crossing(), lambda call, day: 900 * (day == DAYS[1]))
    saturday = seen(crossing("07:05:00", prefix="s"), lambda call, day: 0, ["2030-01-19"]).partition("\n")[2]
    assert retime(feed, weekdays + saturday)["days"] == {
        "fitted": [DAYS[0], *DAYS[2:]],
        "set_aside": {DAYS[1]: "disrupted, with 100% of calls over 10 min off", "2030-01-19": "another kind of day"},
    }
    assert "flatters" in retime(feed, seen(crossing(), lambda call, day: 0, DAYS[:1]))["warnings"][-1]


def test_proposals_are_adopted_one_by_one(cli, save, tmp_path):
    flags = save(feed := buses()), "--arrivals", save(seen(feed, at_stops(XA=-120, E=-120)))
    assert "Where the timetable is least realistic" in cli("retime", *flags).stdout
    files = "--out", tmp_path / "one.zip", "--changes", tmp_path / "changes.csv"
    summary = json.loads(cli("retime", *flags, "--only", "2", *files, "--json").stdout)
    assert [(row["hours"], row["trips"]) for row in summary["proposals"]] == [("06:30-09:30", 0), ("09:30-12:00", 7)]
    assert {row["trip_id"] for row in rows(files[3].read_text(encoding="utf-8-sig"))} == {
        trip for trip, each in changes(feed, files[1]).items() if any(each)
    }


@given(st.integers(0, 10**6))
@settings(max_examples=4)
def test_first_departures_whole_minutes_and_the_order_stay(retime, seed):
    chance, feed = np.random.default_rng(seed), buses(block="yes")
    drift = {band: chance.integers(-150, 200) for band in range(24)}

    def late(call, day):
        return int((int(call["stop_sequence"]) - 1) * drift[int(call["trip_id"][3:5]) // 3] + chance.integers(40))

    out = retime(feed, seen(feed, late), config={"running_times": {"more_scheduled_percent": 50}})["out"]
    for trip, (first, middle, last) in changes(feed, out).items():
        assert first == middle % 60 == last % 60 == 0 and middle >= -150 and last - middle >= -150
        assert trip[1] == "1" or last <= 60


def test_a_plan_is_stated_on_the_days_that_it_was_not_fitted_to(run, save, cli):
    """If Red is late on the last two days only, a plan that counts on its being on time fails there."""
    feed, options = crossing(), {"od": OD, "lock": "Red", "dates": DATE}
    steady = run(feed, None, arrivals=seen(feed, lambda call, day: 0), **options).summary
    shift_s = starts(steady["out"])["B0-0904"] - seconds("09:04:00")
    assert ([row["date"] for row in steady["replayed"]], steady["days"]["fitted"]) == (DAYS[2:], DAYS[:2])
    assert steady["journeys"]["saved_s"] == pytest.approx(np.mean([row["saved_s"] for row in steady["replayed"]]))
    assert steady["journeys"]["saved_s"] == pytest.approx(-2.5 * shift_s, rel=0.1) and shift_s < 0
    assert "Measured days: on time" in cli("simulate", steady["db"], "--replays", 2).stdout
    fickle = seen(feed, lambda call, day: 150 * (day in DAYS[2:] and call["trip_id"][0] == "A"))
    assert run(feed, None, arrivals=fickle, **options).summary["runs_moved"] == 0
    old_way = run(feed, None, arrivals=fickle, config={"demand": {"unseen_days_share": 0}}, **options).summary
    assert old_way["replayed"] == [] and old_way["days"]["fitted"] == DAYS


def test_compare_replays_each_day(save):
    feed = crossing()
    arrivals = seen(feed, lambda call, day: 150 * (day == DAYS[0] and call["trip_id"][0] == "A"), DAYS[:2])
    sooner = moved(feed, {row["trip_id"]: -60 for row in rows(feed["trips.txt"]) if row["route_id"] == "B"})
    late, punctual = syncline.compare(save(feed), save(sooner), od=save(OD), arrivals=save(arrivals), dates=DATE)[
        "replayed"
    ]
    assert (punctual["saved_s"], punctual["missed_after_percent"]) == pytest.approx((150, 0), abs=0.1)
    assert (late["missed_before_percent"], late["missed_after_percent"]) == pytest.approx((0, 100), abs=0.1)


def test_one_flag_retimes_first_and_reckons_lateness_against_the_new_times(run):
    feed = {**crossing(), "routes.txt": buses()["routes.txt"]}
    early = seen(feed, lambda call, day: -120 * (call["trip_id"][0] == "A" and call["stop_sequence"] != "1"))
    result = run(feed, None, od=OD, arrivals=early, retime=True, move="trips", dates=DATE)
    assert result.summary["retiming"]["on_time"]["after_percent"] == 100
    assert {day["on_time_after_percent"] for day in result.summary["replayed"]} == {100}
    assert {day["on_time_before_percent"] for day in result.summary["replayed"]} == {50}
    assert set(result.table("edits").query("proposal.isna()").kind) == {"running times"}
    assert {each[1] - each[0] for trip, each in changes(feed, result.out).items() if trip[0] == "A"} == {-120}


def test_one_line_is_retimed_and_reported_alone(retime):
    feed = buses()
    for start in range(7 * 3600, 12 * 3600, 1200):
        add_trip(feed, "B", "N XB S", start)
    early = seen(feed, at_stops(XA=-120, E=-120, XB=-120, S=-120))
    summary = retime(feed, early, line="Blue")
    assert {trip[0] for trip, each in changes(feed, summary["out"]).items() if any(each)} == {"B"}
    assert {row["line"] for name in ("proposals", "worst_stretches", "by_line") for row in summary[name]} == {"Blue"}
    assert (summary["calls"], summary["on_time"]["after_percent"]) == (15 * 2 * len(DAYS), 100)
    with pytest.raises(syncline.InputError, match="has no trip of Blue"):
        retime(feed, seen(buses(), at_stops()), line="Blue")
