"""The router against hand calculation and against cafein, and the objective `journeys`."""

import random
from statistics import NormalDist

import numpy as np
import pytest
from feeds import COUNTS, DATE, add_trip, clock, crossing, empty, moved, rows, seconds, sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import syncline
from syncline.derive.stage import derive
from syncline.evaluate.choosing import objective_for
from syncline.gtfs.fetching import open_feed
from syncline.ingest.stage import ingest
from syncline.settings.reading import load_settings
from syncline.store.opening import memory_store

OD = "origin,destination,hour,trips\nW,S,9,60\n"
TRANSFERS = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,from_route_id,transfer_type,min_transfer_time\n"
# Of a wait between 0 and 600 s, the first 300 s count 2.5 times.
FIRST_WAIT = 300 + 1.5 * (150 + 300) / 2
# That, a hop, a walk of 111 s, the wait until B leaves 270 s after A came, the change, and B's 270 s.
BY_HAND = FIRST_WAIT + 300 + 111 + 2.5 * 159 + 180 + 270


def journey_s(score, feed=None, od=OD, **options):
    return score(feed, None, od=od, **options)["journeys"]["before_s"]


def objective_of(save, feed, od, config=None, **flags):
    chosen = load_settings(config, {"feed": save(feed), "od": save(od), "dates": DATE, **flags})
    with memory_store() as store:
        ingest(store, open_feed(store, chosen.feed, chosen), chosen)
        return objective_for(derive(store, chosen).problem, chosen), store.column("record/place_names")


def test_a_journey_and_its_parts_by_hand(run):
    result = run(None, None, od=OD + "W,E,9,40\n", lock=["Red", "Blue"])
    table = result.table("journey_costs").set_index("destination")
    parts = table[["cost_before_s", "riding_before_s", "waiting_before_s", "walking_before_s", "changes_before"]]
    assert parts.loc["S"].tolist() == pytest.approx([BY_HAND, 570, 459, 111, 1], abs=0.05)
    assert parts.loc["E"].tolist() == pytest.approx([FIRST_WAIT + 600, 600, 300, 0, 0], abs=0.05)
    assert result.summary["journeys"]["before_s"] == pytest.approx(0.6 * BY_HAND + 0.4 * (FIRST_WAIT + 600), abs=0.05)
    assert (
        result.table("journey_cost_by_origin").riders.tolist()
        == result.table("journey_cost_by_hour").riders.tolist()
        == [100]
    )


@pytest.mark.parametrize(
    ("rule", "more_s"),
    [
        (
            "X,X,,,,2,240",
            129 - 2.5 * 129 + 1500 * NormalDist(0, 45).cdf(-30),
        ),  # A longer walk, and a chance of missing.
        ("X,X,,,,1,", 2.5 * 111 - 111),  # No walk.
        ("X,X,,,,1,270", 159 - 2.5 * 159),
        ("X,X,,,A,2,60", 2.5 * 51 - 51),
        ("X,X,,,B,2,60", 0),
    ],
)
def test_transfers_txt_by_hand(score, rule, more_s):
    assert journey_s(score, {**crossing(), "transfers.txt": f"{TRANSFERS}{rule}\n"}) == pytest.approx(
        BY_HAND + more_s, abs=0.1
    )


def test_a_forbidden_change_leaves_no_way_and_a_forbidden_pair_of_trips_the_next_run(score):
    assert score({**crossing(), "transfers.txt": TRANSFERS + "X,X,,,,3,\n"}, None, od=OD)["journeys"]["riders"] == 0
    barred = {**crossing(), "transfers.txt": TRANSFERS + "X,X,A0-0920,B0-0924,,3,\n"}
    plain = {"journeys": {"wait_weight": 1}}  # Otherwise they would ride about rather than wait.
    assert journey_s(score, barred, config=plain) - journey_s(score, config=plain) == pytest.approx(600 / 6, abs=0.1)


def test_staying_seated_is_riding(score):
    feed = {**empty(), "transfers.txt": TRANSFERS}
    for start in range(28800, 43200, 600):
        feed["transfers.txt"] += (
            f",,{add_trip(feed, 'A', 'W XA', start)},{add_trip(feed, 'B', 'XA S', start + 330)},,4,\n"
        )
    assert journey_s(score, feed) == pytest.approx(FIRST_WAIT + 630, abs=0.05)


def test_riders_take_runs_of_the_next_day(score):
    feed = crossing("04:00:00", "07:00:00")
    feed = moved(feed, {row["trip_id"]: 86400 for row in rows(feed["trips.txt"]) if row["route_id"] == "A"})
    assert journey_s(score, feed, OD.replace(",9,", ",29,"), dates=DATE) == pytest.approx(BY_HAND, abs=0.1)


def tangle(seed):
    """Random routes over eight places, each with two platforms a minute's walk apart."""
    chance, feed = random.Random(seed), empty()
    names = [f"{place}{side}" for place in range(8) for side in "ab"]
    feed["stops.txt"] = "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(
        f"{n},{n},{50 + int(n[0]) / 50},8\n" for n in names
    )
    feed["routes.txt"] = "route_id,route_short_name,route_type\n" + "".join(f"{r},{r},3\n" for r in "ABCDEFGH")
    for route in "ABCDEFGH":
        stops = [f"{place}{chance.choice('ab')}" for place in chance.sample(range(8), 4)]
        for number, start in enumerate(sorted(chance.sample(range(30000, 46000, 13), 14))):
            feed["trips.txt"] += f"{route},week,{route}{number},0,\n"
            for place, stop in enumerate(stops):
                time_s = start + place * (200 + 7 * ord(route) % 90)
                feed["stop_times.txt"] += f"{route}{number},{clock(time_s)},{clock(time_s + 20)},{stop},{place}\n"
    return feed, sorted({row["stop_id"] for row in rows(feed["stop_times.txt"])})


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(3))
def test_arrival_times_are_those_of_cafein(save, seed):
    """With waits and changes weighted as riding, the best way is the one that arrives first."""
    cafein = pytest.importorskip("cafein")
    feed, stops = tangle(seed)
    places = sorted({stop[0] for stop in stops})
    od = "origin,destination,hour,trips\n" + "".join(f"{a},{b},9,1\n" for a in stops for b in stops if a[0] != b[0])
    feed["transfers.txt"] = TRANSFERS + "".join(f"{stop},{stop},,,,2,0\n" for stop in stops)
    plain = {"journeys": {"wait_weight": 1, "change_penalty_s": 0}, "limits": {"keep_pulses": False}}
    objective, names = objective_of(save, feed, od, plain, spread=0)
    (router,), theirs = (
        objective.score.costing.evaluator.routers,
        cafein.TransportNetwork.from_gtfs([str(save(feed))], trip_distances=False, leg_geometries=False),
    )
    theirs.set_transfers(
        [(p + a, p + b, 60, 1.0) for p in places for a, b in ("ab", "ba") if {p + a, p + b} <= set(stops)]
    )
    traces = router.traces(
        objective.score.problem.timetables[0], router.rows, np.full(len(router.rows), seconds("09:10:00"))
    )
    ours = {
        (names[a], names[b]): arrives_s - seconds("09:10:00")
        for a, b, arrives_s in zip(router.demand.origin, router.demand.destination, traces.arrives_s, strict=True)
    }
    compared = 0
    for origin in stops:
        # Ours may also walk to the other platform before the first ride.
        other = origin[0] + "ab"[origin[1] == "a"]
        direct = theirs.travel_times_from_stop(origin, f"{DATE} 09:10")
        walking = theirs.travel_times_from_stop(other, f"{DATE} 09:11") if other in stops else {}
        for stop in direct.keys() | walking.keys():
            time_s = min(direct.get(stop, np.inf), walking.get(stop, np.inf) + 60)
            if stop[0] != origin[0] and time_s < 7200:
                assert ours[origin, stop] == time_s
                compared += 1
    assert compared >= 40


@given(st.integers(0, 10**6))
@settings(max_examples=5)
def test_fixed_paths_foretell_what_the_router_finds_for_small_shifts(planner, seed):
    # Gains and losses must weigh alike, so every hour has riders: of those who are assumed, only losses count.
    od = OD + "W,E,9,200\nN,E,10,50\n" + "".join(f"W,E,{hour},20\n" for hour in (7, 8, 11, 12))
    objective, _ = planner(od=od, config={"journeys": {"loss_weight": 1}}, move="trips", dates=DATE)
    local, before = objective.approximate(objective.score.input), objective.score.input
    shifts = np.zeros_like(before.shifts)
    sections = before.problem.sections  # The day's first and last trips may not move inwards.
    is_inner = (sections.start_s > seconds("07:30:00")) & (sections.start_s < seconds("11:30:00"))
    shifts[:-1] = np.where(is_inner & (sections.line == seed % 2), [-40, 40][seed % 3 > 0], 0)
    routed, fixed = (each(each.score(shifts)) - each(each.score(before.shifts)) for each in (objective, local))
    assert fixed == pytest.approx(routed, rel=0.1)


@pytest.mark.parametrize("move", ["lines", "trips"])
def test_riders_gain_and_every_table_is_filled(run, save, move):
    result = run(None, None, od=OD, move=move)
    journeys, table = result.summary["journeys"], result.table("journey_costs")
    assert (result.summary["objective"], journeys["riders"]) == ("journeys", 60)
    assert journeys["saved_s"] == pytest.approx(table.saved_s[0]) and journeys["saved_s"] > 100
    assert syncline.score(result.out, od=save(OD))["journeys"]["before_s"] == pytest.approx(journeys["after_s"])
    assert all(
        len(result.table(name)) for name in ("transfer_costs", "line_offsets", "binding_limits", "search_progress")
    )
    assert syncline.check(save(crossing()), result.out, od=save(OD)) == []


@pytest.mark.slow
def test_the_objective_follows_the_demand_and_the_solver(run):
    assert (run().summary["objective"], run().summary["journeys"]) == ("transfers", None)
    assert run(None, None, od=OD, solver="paper").summary["objective"] == "transfers"
    with pytest.raises(syncline.InputError, match="needs od or boardings"):
        run(None, COUNTS, objective="journeys")


@pytest.mark.slow
def test_cheaper_transfers_that_harm_the_other_riders_are_warned_of(run):
    od, options = OD + "W,E,8,90000\nW,E,10,90000\n", {"move": "trips", "lock": "Blue", "spread": 0}
    harmful = run(None, None, od=od, objective="transfers", **options).summary
    assert harmful["journeys"]["saved_s"] < 0
    assert any("whole journeys get worse" in warning for warning in harmful["warnings"])
    assert run(None, None, od=od, **options).summary["journeys"]["saved_s"] >= 0


def test_the_guard_for_journeys(broken, save):
    assert broken(crossing(), {"B0-0924": 60}, od=save(OD)) == {"guard: journey cost"}
    feed = sparse(("A", "W XA E", "09:59:00"), ("B", "N XB S", "10:03:00"))
    assert "guard: no way" in broken(feed, {"a": 400}, od=save(OD))


@pytest.mark.slow
def test_a_higher_loss_weight_spares_the_losers(run):
    od = OD + "N,E,9,40\nN,W,9,40\nE,N,9,30\n"

    def lost_s(weight):
        table = run(None, None, od=od, move="trips", config={"journeys": {"loss_weight": weight}}).table(
            "journey_costs"
        )
        return -(table.riders * table.saved_s.clip(upper=0)).sum()

    assert lost_s(50) < lost_s(1) or lost_s(50) == 0


def test_a_large_network_is_sampled_and_says_so(score):
    feed = empty()
    feed["stops.txt"] += "".join(f"s{n:02},Stop {n},{50 + n / 100},9,0,\n" for n in range(40))
    for start in range(25200, 43200, 600):
        add_trip(feed, "A", " ".join(f"s{n:02}" for n in range(30)), start)
    od = "origin,destination,hour,trips\n" + "".join(f"s00,s{n:02},9,10\n" for n in range(1, 30))
    whole, sampled = score(feed, None, od=od), score(feed, None, od=od, config={"journeys": {"most_steps": 1}})
    assert sampled["journeys"] == pytest.approx(whole["journeys"], rel=0.03)
    assert ["sample of 16 of 30" in " ".join(each["warnings"]) for each in (whole, sampled)] == [False, True]


def test_modelled_riders_do_not_come_after_their_last_run(run):
    """The last run leaves W at 11:50, so a sixth of that hour's riders would find no way."""
    costs = run(counts=None).table("journey_costs")
    to_the_east = costs.query("origin == 'W' and destination == 'E'").set_index("hour")
    assert to_the_east.riders[11] / to_the_east.riders[10] == pytest.approx(5 / 6, rel=0.1)
    assert to_the_east.cost_before_s[11] == pytest.approx(to_the_east.cost_before_s[10])
