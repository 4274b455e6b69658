"""The shortcuts that make large networks quick, each against the long way round."""

import logging

import numpy as np
import pytest
from feeds import ALL_PAIRS, DATE, add_trip, crossing, empty, moved, rows
from hypothesis import given, settings
from hypothesis import strategies as st

import syncline
from syncline.basics import progress
from syncline.derive.demand.gravity import attraction
from syncline.evaluate.comparison.riders import Comparison
from syncline.evaluate.journeys import router
from syncline.evaluate.proposals.choices import tested_choices as choices_that_were_tested
from syncline.model.stops import Stop
from syncline.settings.model import RunningTimeSettings

TRIPS = [row["trip_id"] for row in rows(crossing()["trips.txt"])]


def shifts_of(objective, runs, moves):
    shifts = objective.score.problem.no_shifts()
    shifts[[runs[trip] for trip in moves]] = list(moves.values())
    return shifts


def test_following_only_the_journeys_that_change_gives_the_whole_comparison(planner):
    objective, runs = planner(od=ALL_PAIRS)
    evaluator = objective.evaluator

    @settings(max_examples=25)
    @given(st.dictionaries(st.sampled_from(TRIPS), st.integers(-300, 300), min_size=1, max_size=3))
    def check(moves):
        shifts = shifts_of(objective, runs, moves)
        quick = Comparison(evaluator, evaluator.shifted(shifts), lambda each: each.costs_with(shifts))
        whole = Comparison(evaluator, quick.after)
        whole._is_changed = np.ones(len(whole.riders), bool)
        assert quick.figures() == pytest.approx(whole.figures(), abs=1e-3)
        assert list(quick.by_line()) == [pytest.approx(row, abs=1e-3) for row in whole.by_line()]
        assert quick.loads[0].after.aboard == pytest.approx(evaluator.loads(quick.after)[0].aboard, abs=0.01)
        rules = RunningTimeSettings()
        assert quick.summary(rules)["first_and_last_ways"] == whole.summary(rules)["first_and_last_ways"]
        for name, values in whole.by_journey().items():
            assert quick.by_journey()[name] == pytest.approx(values, abs=0.01), name

    check()


def test_a_journeys_cost_is_the_mean_over_riders_who_are_followed_one_by_one(planner):
    objective, runs = planner(od=ALL_PAIRS)
    (routing,), (today,) = objective.evaluator.routers, objective.evaluator.today
    demand = routing.demand

    @settings(max_examples=10)
    @given(st.dictionaries(st.sampled_from(TRIPS), st.integers(-400, 400), max_size=20))
    def check(moves):
        timetable = today.shifted(shifts_of(objective, runs, moves))
        whole = np.flatnonzero((demand.hour == 9) & (demand.end_s - demand.start_s == 3600))
        each_second = np.tile(np.arange(9 * 3600 + 1, 10 * 3600 + 1), len(whole))
        followed = routing.traces(timetable, np.repeat(whole, 3600), each_second).cost_s.reshape(-1, 3600).mean(1)
        # Whoever comes within a second waits up to that second longer than the one who is followed for it.
        assert len(whole) == 12 and routing.costs(timetable)[whole] - followed == pytest.approx(0.9, abs=0.45)

    check()


def test_riders_who_are_loaded_in_groups_come_to_the_same_numbers(planner, monkeypatch):
    evaluator = planner(od=ALL_PAIRS)[0].evaluator
    (routing,), (today,) = evaluator.routers, evaluator.today
    exact = routing.flows(today, routing.rows, evaluator.riders, 0)
    monkeypatch.setattr(router, "FEWEST_PARCELLED", 0)
    monkeypatch.setattr(router, "PARCELS", 100)
    draws = [routing.flows(today, routing.rows, evaluator.riders, draw) for draw in range(200)]
    assert draws[0].boarding != pytest.approx(exact.boarding, abs=1)
    assert np.mean([each.boarding for each in draws], axis=0) == pytest.approx(exact.boarding, abs=1)


def test_a_lost_way_is_not_blamed_on_a_trip_that_leaves_as_the_hour_begins(planner):
    feed = empty()
    for start in ("08:00:00", "09:00:00", "09:30:00"):
        add_trip(feed, "A", "W XA", start)
    for start in ("08:10:00", "09:10:00", "09:40:00"):
        add_trip(feed, "B", "XB S", start)
    objective, runs = planner(feed, od="origin,destination,hour,trips\nW,S,9,60\n", dates=DATE)
    breach, *_ = objective.breaches(objective.score(shifts_of(objective, runs, {"B0-0940": -480})))
    assert (breach.harm, set(breach.sections)) == ("no way", {runs["A0-0930"], runs["B0-0940"]})


def test_modelled_journeys_stay_local_in_a_whole_country():
    places = [Stop(str(km), "", 45 + km / 111.32, 25, None) for km in (0, 20, 40, 600)]
    pull = attraction(places, np.arange(4))[0]
    assert pull[2] / pull[1] == pytest.approx(np.exp(-1), rel=1e-3) and pull[3] < 1e-9


def test_a_choice_of_proposals_is_refused_just_where_the_guard_refuses_it(planner):
    """The last feeder and the last onward trip may each take two minutes of a margin of three, but not both."""
    feed = empty()
    for start in ("08:00:00", "09:30:00"):
        add_trip(feed, "A", "W XA", start)
    for start in ("08:10:00", "09:40:00", "20:00:00"):
        add_trip(feed, "B", "XB S", start)
    objective, runs = planner(feed, od="origin,destination,hour,trips\nW,S,9,60\n", dates=DATE, spread=0)
    moves = {1: ("A0-0930", 120), 2: ("B0-0940", -120), 3: ("B0-2000", 60)}

    def score(choice):
        return objective.score(shifts_of(objective, runs, dict(moves[number] for number in choice)))

    tested = choices_that_were_tested(objective, (1, 2, 3), score)
    assert "lose their only way" in tested[1, 2] and tested[2, 3] == ""


def test_a_long_step_logs_the_time_left(monkeypatch, caplog):
    now = [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    with caplog.at_level(logging.INFO, "syncline"):
        for _ in progress.counting("Working", range(5)):
            now[0] += 2
    assert caplog.messages == ["Working: 40%, about 6 s left", "Working: 80%, about 2 s left"]


def test_a_drafts_comparison_is_that_of_the_written_feed(save):
    feed, od = save(crossing()), save(ALL_PAIRS)
    with syncline.Draft(feed, od=od) as draft:
        draft.move("B0-0924", -4)
        quick = draft.compare()
    whole = syncline.compare(feed, save(moved(crossing(), {"B0-0924": -240})), od=od)
    assert quick["connections"] == whole["connections"] != {"made": 0, "broken": 0, "tight": 0}
    assert [row["name"] for row in quick["lose_most"]] == [row["name"] for row in whole["lose_most"]] != []
