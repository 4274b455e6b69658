import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import syncline
from syncline.basics.arrays import chances_for, drawn
from syncline.derive.demand.gravity import fitted

CLEAN = "station,hour,boardings,alightings\nW,9,100,10\nS,9,20,90\nE,9,30,50\n"


@pytest.fixture
def journeys(run, save):
    def table(text):
        result = run(None, None, boardings=save(text), lock=["Red", "Blue"])
        assert result.summary["demand"] == "boardings"
        assert any("fitted" in warning for warning in result.summary["warnings"])
        return result.table("journey_costs")

    return table


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "Gate counts\n\nStop name;Time;Ons;Offs\nwestend;9:00-10:00;100,0;10\n"
        "Sudbahnhof;9h;20;90\nEastgate;9;30;50\nTotal;;150;150\n",
        "date,stop_id,line,hour,boardings,alightings\n2030-01-08,W,Red,9,150,10\n2030-01-09,W,Red,9,50,10\n"
        "2030-01-08,S,Blue,9,40,180\n2030-01-09,E,Red,9,60,100\n",
    ],
)
def test_journeys_meet_the_boardings_and_the_alightings(journeys, text):
    table = journeys(text)
    assert table.groupby("origin_name").riders.sum().tolist() == pytest.approx([30, 20, 100])
    assert table.groupby("destination_name").riders.sum().tolist() == pytest.approx([50, 90, 10], rel=0.01)
    assert set(table.hour) == {9}


def test_boardings_without_hours_follow_the_service(journeys):
    table = journeys("station,boardings\nW,100\nE,50\n").query("origin == 'W'")
    assert table.riders.tolist() == pytest.approx([100 * calls / 59 for calls in (11, 12, 12, 12, 12)], rel=0.02)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,hour\nW,9\n", "row 1: has no column boardings"),
        (CLEAN.replace("20,90", "many,90"), "row 3: boardings 'many' is not a number"),
        ("station,boardings\nNowhere,5\n", "no boardings are at a station"),
    ],
)
def test_bad_boardings_are_refused_with_the_cause(journeys, text, message):
    with pytest.raises(syncline.InputError, match=message):
        journeys(text)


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


def test_a_sample_of_trips_rows_without_counts_and_two_spellings(score):
    def riders(*lines):
        table = "date,trip_id,station,hour,boardings\n" + "".join(f"2030-01-{line}\n" for line in lines)
        return score(None, None, boardings=table)["journeys"]

    whole = riders("14,a,Westend,9,60", "14,b,Westend,9,40", "14,c,Eastgate,9,100")
    sampled = riders(
        "14,a,Westend,9,60", "15,b,WESTEND,9,40", "14,c,Eastgate,9,90", "15,c,Eastgate,9,110", "16,a,Westend,9,"
    )
    assert sampled == pytest.approx(whole) and whole["riders"] == pytest.approx(200)
