"""`propose`: its tests of a proposal, its reasons, and one connection."""

import json
import random
import re
from statistics import NormalDist

import pytest
from feeds import DATE, HEADER, add_trip, empty, rows, seconds, starts, unzipped
from hypothesis import given, settings
from hypothesis import strategies as st

import syncline

pytestmark = pytest.mark.slow

OD = "origin,destination,hour,trips\n" + "".join(f"W,S,{hour},60\n" for hour in range(8, 12))
AT = ("--at", "Château", "--from", "Red", "--to", "Blue")


def hourly(blue_s=0, route_type=1):
    """Red reaches Château at :05, and Blue leaves at :05:30, plus `blue_s`. The walk between them takes 111 s."""
    feed = empty()
    feed["routes.txt"] = feed["routes.txt"].replace(",1\n", f",{route_type}\n")
    for start in range(6 * 3600, 15 * 3600, 3600):
        add_trip(feed, "A", "W XA E", start)
        add_trip(feed, "B", "N XB S", start + blue_s)
    for route, stops in (("A", "W XA E"), ("B", "N XB S")):  # So that the hourly trips are not the first or the last.
        add_trip(feed, route, stops, "04:30:00")
        add_trip(feed, route, stops, "22:30:00")
    return feed


@pytest.fixture
def propose(save, tmp_path):
    def call(feed, od=OD, **options):
        return syncline.propose(
            save(feed), tmp_path / "new.zip", od=od and save(od), **{"dates": DATE, "max_moved": "50%", **options}
        )

    return call


def test_a_near_miss_is_mended_all_day_and_the_reason_holds_by_hand(propose):
    summary = propose(hourly(), lock="Red")
    (row,), new = summary["proposals"], starts(summary["out"])
    (shift_s,) = {new[f"B0-{hour:02}00"] - 3600 * hour for hour in range(6, 15)}
    match = re.fullmatch(
        r"The Blue to Südbahnhof leaves Château at (\d\d):(\d\d):30, not \1:05:30, so 60 people "
        r"from the Red \(\1:05\) can catch it with (.+) to spare, and arrive (\d+) min sooner\. "
        r"In all, 240 people a day gain at this change\.",
        row["reason"],
    )
    spare_s = 30 + shift_s - 111
    assert (int(match[2]), int(match[4])) == (5 + shift_s / 60, 60 - shift_s / 60)
    assert match[3] == f"{spare_s // 60} min {spare_s % 60} s"
    assert row["assumes"] == "A walk of 111 s, and lateness of about 45 s."
    assert (row["who_loses"], row["runs"]) == ("Nobody loses on the clock.", 9)
    more_catch_it = NormalDist(0, 45).cdf(spare_s) - NormalDist(0, 45).cdf(-81)
    assert row["clock_saved_s"] == pytest.approx(3600 * more_catch_it - shift_s, abs=1)


def test_a_later_start_for_the_same_arrival_is_called_that(propose):
    config = {"limits": {"max_shift_s": 120}}
    (row,) = propose(hourly(-600), lock="Blue", config=config)["proposals"]
    assert "not 48 min 39 s, and set out 2 min later for the same arrival" in row["reason"]


def test_evener_gaps_are_called_that(propose):
    feed = empty()
    for start in range(6 * 3600, 14 * 3600, 3600):
        add_trip(feed, "A", "W XA E", start)
        add_trip(feed, "A", "W XA E", start + 1500)
    summary = propose(feed, OD.replace("W,S", "W,E").replace(",60", ",600"))
    assert re.search("are 30 min and 30 min, not (25 min and 35|35 min and 25) min", summary["proposals"][0]["reason"])


def test_with_counts_the_reason_ends_at_the_onward_departure(propose, save):
    counts = save(HEADER + "XA,A,0,XB,B,0,08:00:00,12:00:00,240,111\n")
    (row,) = propose(hourly(), None, counts=counts, lock="Red")["proposals"]
    assert re.search(
        r"so 60 people from the Red \(\d\d:05\) can catch it with .*, and go on 5\d min sooner", row["reason"]
    )


@given(st.integers(0, 10**6))
@settings(max_examples=4)
def test_every_time_in_a_reason_is_in_its_feed_and_those_named_do_gain(save, seed):
    chance, feed = random.Random(seed), empty()
    for route, stops in (("A", "W XA E"), ("B", "N XB S")):
        for start in range(6 * 3600, 14 * 3600, 1800):
            add_trip(feed, route, stops, start + 60 * chance.randrange(12))
    result = syncline.run(save(feed), od=save(OD), move="trips", dates=DATE)
    for row in result.summary["proposals"][:3]:
        alone = result.database.export(result.out.with_name("alone.zip"), only=[row["proposal"]], plan=1).out
        old, new = (rows(text) for text in (feed["stop_times.txt"], unzipped(alone)["stop_times.txt"].decode()))
        for word, time in re.findall(r"(at |not |\()(\d\d:\d\d(?::\d\d)?)", row["reason"]):
            calls = old if word == "not " else new
            assert (time + ":00")[:8] in {call[name] for call in calls for name in ("arrival_time", "departure_time")}
        if "sooner" in row["reason"].partition("so ")[2].replace("no sooner", ""):
            assert any(_arrival(new, each) < _arrival(old, each) for each in range(8 * 3600, 12 * 3600, 60))
        assert row["saved_s"] > 0
    assert result.summary["proposals"]


def _arrival(calls, start_s):
    """From W to S, worked out directly."""
    at = {stop: sorted(seconds(c["arrival_time"]) for c in calls if c["stop_id"] == stop) for stop in ("XA", "S")}
    ready_s = next(each for each in at["XA"] if each - 300 >= start_s) + 111
    return next(each for each in at["S"] if each - 270 >= ready_s)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [({"least_gain": 1e6}, "too_little"), ({"most_trips": 8}, "too_large"), ({"kept_share": 1.0}, "not_")],
)
def test_a_proposal_that_fails_a_test_is_declined_and_the_summary_says_why(cli, save, tmp_path, rule, cause):
    ((name, value),) = rule.items()
    flags = "--od", save(OD), "--lock", "Red", "--max-moved", "50%", "--db", tmp_path / "advice.duckdb"
    config = save(f"[proposals]\n{name} = {value}\n[limits]\nmax_shift_s = 180\n", "strict.toml")
    said = cli("propose", save(hourly()), *flags, "--config", config).stdout
    assert "Nothing is worth changing. Of the changes that were found, 1 " in said
    (declined,) = json.loads(syncline.Database(flags[-1]).query("select summary from plans").summary[0])["declined"]
    assert declined.startswith(cause)


def test_it_writes_papers_but_no_feed_and_they_can_be_adopted(cli, save, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = cli("propose", save(hourly(), "gtfs.zip"), "--od", save(OD, "od.csv"), "--max-moved", "50%").stdout
    assert {path.name for path in tmp_path.iterdir()} - {"gtfs.zip", "od.csv"} == {
        f"proposals.{kind}" for kind in ("html", "xlsx", "duckdb")
    }
    assert len(said.splitlines()) <= 24 and not re.search(r"\b(runs?|trains?|stranded|1 riders)\b|-0\.0+\b", said)
    cli("export", "--db", "proposals.duckdb", "--only", "1", "--out", "new.zip")
    assert syncline.check("gtfs.zip", "new.zip", clock_face=True) == [] and starts("new.zip") != starts("gtfs.zip")


def test_buses_are_taken_to_be_later_than_trains(propose, score):
    by_mode = {"demand": {"bus_spread_s": 120}}
    for route_type, spread in ((3, 120), (1, 45)):
        feed = hourly(180, route_type)
        assert score(feed, None, od=OD, config=by_mode)["journeys"] == pytest.approx(
            score(feed, None, od=OD, spread=spread)["journeys"]
        )


def test_one_connection_is_shown_and_mended_whatever_it_costs_the_others(cli, save, tmp_path):
    od = save("origin,destination,hour,trips\nW,S,8,1\nN,S,8,900\nW,E,9,900\n")
    flags = "--od", od, "--period", "09:00-09:30", "--out", tmp_path / "one.zip", "--json"
    summary = json.loads(cli("propose", feed := save(hourly()), *AT, *flags).stdout)
    (standing,), ways = summary["connection"]["standing"], summary["connection"]["ways"]
    wanted = {"arrives": "09:05", "missed_departure": "09:05:30", "missed_by_s": 81, "next_departure": "10:05:30"}
    assert standing.items() >= {**wanted, "chance_percent": 3.6}.items()  # 81 s is 1.8 spreads.
    costs = [way["cost_to_others_min"] for way in ways]
    assert len(ways) == 3 and costs == sorted(costs) and costs[-1] > ways[-1]["gain_min"]
    new = starts(summary["out"])
    assert 60 <= (new["B0-0900"] + 330) - (new["A0-0900"] + 300) - 111 < 300
    assert sum(new[trip] != start for trip, start in starts(feed).items()) == len(ways[0]["moves"]) <= 2


def test_the_rule_is_named_that_forbids_every_way(cli, save, tmp_path):
    flags = "--period", "09:00-09:30", "--out", tmp_path / "one.zip", "--lock", "Red", "--lock", "Blue"
    said = cli("propose", save(hourly()), *AT, *flags).stdout
    assert "The rules forbid every way" in said and "but it is locked" in said and not flags[3].exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--at", "Château"), "needs all of --at, --from and --to"),
        (("--at", "Chatoo", *AT[2:]), "unknown stop 'Chatoo'; nearest: 'Château'"),
        (("--at", "Westend", *AT[2:]), "nobody alights Red at or near"),
        ((*AT, "--period", "09:10-09:30"), "the nearest is at 09:05"),
    ],
)
def test_a_connection_that_is_not_there_is_refused(cli, save, tmp_path, flags, message):
    assert message in cli("propose", save(hourly()), *flags, "--db", tmp_path / "one.duckdb", status=2).stderr
