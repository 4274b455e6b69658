"""Journeys that are fitted to counts of boardings, judged by how the router loads them."""

import numpy as np
import pytest
from feeds import DATE, crossing, rows, seconds
from hypothesis import given
from hypothesis import strategies as st
from planning import Ingested
from scipy.sparse import csr_matrix

import syncline
from syncline.basics.arrays import chances_for, drawn
from syncline.derive.demand.fitting import Tallies, scaled
from syncline.derive.demand.gravity import fitted
from syncline.derive.stage import derive

TRIPS = [row["trip_id"] for row in rows(crossing()["trips.txt"])]


@pytest.fixture
def fit(derived):
    return lambda table, **options: derived(None, None, boardings=table, dates=DATE, **options)


def by_trip(found):
    evaluator = found.objective.evaluator
    (loads,) = evaluator.loads_today
    return dict(zip(evaluator.today[0].runs.trip_id[loads.run], loads.boardings, strict=True))


def boardings_of(found, prefix):
    return sum(people for trip, people in by_trip(found).items() if trip.startswith(prefix))


def riders_by(found, end):
    query = f"select label, sum(riders) from derived.journeys join derived.places on place = {end} "
    return dict(found.sql(query + "where not is_assumed group by all"))


def test_journeys_meet_the_boardings_and_the_alightings(fit):
    found = fit("station,hour,boardings,alightings\nW,9,100,10\nS,9,20,90\nE,9,30,50\n")
    assert riders_by(found, "origin") == pytest.approx({"W": 100, "S": 20, "E": 30})
    assert riders_by(found, "destination") == pytest.approx({"W": 10, "S": 90, "E": 50}, rel=0.01)
    # The 09:00 takes those who set out after the 08:50, and the 09:50 is the hour's last.
    query = "select min(3600 * hour + from_s), max(3600 * hour + until_s) from derived.journeys "
    assert found.sql(query + "join derived.places on place = origin where label = 'W' and not is_assumed") == [
        (seconds("08:50:00"), seconds("09:50:00"))
    ]
    (figures,) = found.derivation.basis["boardings"]
    assert figures["modelled"] - figures["elsewhere"] == pytest.approx(150, abs=0.5)  # The rest change at X.
    assert not any("miss" in warning for warning in found.store.warnings)
    assert any("fitted" in warning for warning in found.store.warnings)


def test_boardings_without_hours_follow_the_departures(fit):
    found = fit("station,boardings\nW,100\nE,50\n")
    hours = found.sql("select hour, riders from derived.journeys where origin = 1 order by hour")
    assert dict(hours) == pytest.approx(dict.fromkeys(range(7, 12), 20))


EVERY_STOP = "stop_id,boardings\n" + "".join(f"{stop},200\n" for stop in "WENSX")


@pytest.mark.parametrize(("wanted", "share"), [(None, 0.1), (0.2, 0.2)])
def test_a_change_is_a_boarding(fit, wanted, share):
    found = fit(EVERY_STOP, config={"demand": {"change_share": wanted}} if wanted else None)
    (figures,) = found.derivation.basis["boardings"]
    ((changes,),) = found.sql("select sum(passengers) from derived.demand")
    assert boardings_of(found, "") == pytest.approx(1000, rel=0.01) == figures["modelled"]
    assert figures["riders"] + changes == pytest.approx(1000, rel=0.01)
    assert changes / figures["riders"] == pytest.approx(figures["change_percent"] / 100, abs=0.005)
    assert changes / figures["riders"] == pytest.approx(share, abs=0.005 if wanted else 0.03)


def test_a_share_that_the_counts_rule_out_is_reported(fit):
    # All who change board at X, so they are at most 200 of 800 riders.
    found = fit(EVERY_STOP, config={"demand": {"change_share": 0.6}})
    assert any("demand.change_share is 60%" in warning for warning in found.store.warnings)


def test_counts_that_contradict_each_other_are_reported(fit):
    found = fit("line,direction,boardings\nRed,,100\nRed,0,100\nRed,1,100\n")
    assert any("contradict" in warning for warning in found.store.warnings)


def test_gates_count_each_rider_once(fit):
    found = fit(EVERY_STOP.replace("boardings", "entries"))
    assert riders_by(found, "origin") == pytest.approx(dict.fromkeys("WENSX", 200))


def test_each_trip_carries_its_own_count_and_an_uncounted_one_is_protected(fit):
    counts = dict.fromkeys(TRIPS, 10) | {"A0-0920": 80, "A0-0930": 0}
    del counts["B0-1004"]
    found = fit("trip_id,boardings\n" + "".join(f"{trip},{people}\n" for trip, people in counts.items()))
    assert by_trip(found) == pytest.approx(counts | {"B0-1004": 0}, abs=0.5)
    assert found.sql("select round(sum(riders)) from derived.journeys where is_assumed") == [(10,)]
    assert any("no count covers 1 trip of Blue" in warning for warning in found.store.warnings)


def test_any_mix_of_counts_is_met_and_reported_by_line(fit):
    found = fit(
        "stop,line,direction,hour,departure,boardings\n"
        ",Red,to Eastgate,,,300\n,Red,1,,,100\nWestend,,,,,250\n"
        ",Blue,,,,200\n,Blue,,9,,120\n,Blue,0,,7:15,12\n,Green,,,,7\n"
    )
    lines = [boardings_of(found, prefix) for prefix in ("A0", "A1", "B")]
    assert lines == pytest.approx([300, 100, 200], rel=0.02)
    assert riders_by(found, "origin")["Westend"] == pytest.approx(250, rel=0.02)
    assert by_trip(found)["B0-0714"] == pytest.approx(12, rel=0.05)
    (figures,) = found.derivation.basis["boardings"]
    assert {row["line"]: row["counted"] for row in figures["lines"]} == pytest.approx({"Red": 400, "Blue": 200}, 0.01)
    assert any("left out" in warning and "'line Green'" in warning for warning in found.store.warnings)


def test_directions_that_the_feed_does_not_name_are_added_up(fit):
    found = fit("line,direction,boardings\nRed,Inbound,300\nRed,Eastgate,100\nBlue,,50\n")
    assert boardings_of(found, "A") == pytest.approx(400, rel=0.01)
    assert any("which way 'Inbound' is" in warning for warning in found.store.warnings)


def test_boardings_that_an_earlier_release_kept_are_fitted_too():
    found = Ingested(feed=crossing(), boardings="station,boardings\nN,1\nS,1\n")
    found.sql("delete from ingested.boarding_counts")
    found.sql("insert into ingested.boarding_rows values ('any', 'W', 'Red', 32400, 36000, 60, 0)")
    found.sql("insert into ingested.boarding_rows values ('any', 'E', '', 32400, 36000, 30, 0)")
    derive(found.store, found.settings)
    assert riders_by(found, "origin") == pytest.approx({"W": 60, "E": 30})
    found.close()


@pytest.mark.parametrize(
    ("table", "message"),
    [("station,boardings\nNowhere,5\n", "no boardings are at a station"), ("station,boardings\nW,5\n", "more stops")],
)
def test_counts_that_no_journey_can_meet_are_refused(fit, table, message):
    with pytest.raises(syncline.InputError, match=message):
        fit(table)


@given(st.integers(0, 10**6))
def test_rounds_keep_the_total_and_come_close_to_counts_that_can_be_met(seed):
    random = np.random.default_rng(seed)
    adds = csr_matrix(np.hstack([np.eye(5), random.random((5, 20)) < 0.3]))
    tallies = Tallies(adds, adds @ (1 + random.random(25)))
    riders = scaled(np.ones(25), tallies)
    assert (adds @ riders).sum() == pytest.approx(tallies.people.sum())
    for _ in range(40):
        riders = scaled(riders, tallies)
    assert adds @ riders == pytest.approx(tallies.people, rel=0.01)


@given(st.integers(0, 10**6), st.integers(4, 12))
def test_a_fit_meets_totals_that_can_be_met(seed, size):
    random = np.random.default_rng(seed)
    truth, pull = (0.2 + random.random((2, size, size))) * (1 - np.eye(size))
    found = fitted(pull, truth.sum(1), truth.sum(0))
    assert [*found.sum(1), *found.sum(0)] == pytest.approx([*truth.sum(1), *truth.sum(0)], rel=1e-3)


@given(st.lists(st.integers(0, 1000), min_size=1, max_size=40), st.integers(1, 20))
def test_a_sample_has_its_size_and_stands_for_the_whole(sizes, most):
    sizes = np.array(sizes, float)
    kept = drawn(chances := chances_for(sizes, most))
    assert len(kept) == min(most, np.count_nonzero(sizes))
    assert (sizes[kept] / chances[kept]).sum() == pytest.approx(sizes.sum())


def test_two_spellings_and_trips_that_the_feed_lacks_add_up(fit):
    lines = ["14,a,Westend,9,60", "15,b,WESTEND,9,40", "14,c,Eastgate,9,90", "15,c,Eastgate,9,110", "16,a,Westend,9,"]
    found = fit("date,trip_id,station,hour,boardings\n" + "".join(f"2030-01-{line}\n" for line in lines))
    assert list(riders_by(found, "origin").values()) == pytest.approx([100, 100])
