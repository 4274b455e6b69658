from dataclasses import replace

import numpy as np
import pytest
from feeds import BEIJING
from problems import random_problem, settings_with, solved

import syncline
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.simulation import Delays, estimate, replay


def test_without_lateness_a_replay_is_the_timetable():
    problem = random_problem(0)
    objective, (plan, cost) = objective_for(problem, settings_with()), solved(problem, settings_with())
    costs, missed, _ = replay(problem, objective.score.costing.prices, plan.shifts, 2, 0.0, 0)[0, :, :, 0].T
    assert costs == pytest.approx([objective(objective.score.input), cost])
    assert not missed.any()


def test_lateness_carries_through_a_short_turnaround_only():
    problem = random_problem(0)
    first, second = problem.transfers.batches.feeder[[0, 12]]
    next_run = problem.sections.next_section.copy()
    next_run[first] = second
    delays = Delays(replace(problem, sections=replace(problem.sections, next_section=next_run)), 60)
    own, walked, lowest = (0 * each for each in delays.draw(np.random.default_rng(0)))
    own[first], layover_s = 500, problem.sections.start_s[second] - problem.sections.end_s[first]
    for left_s, carried_s in ((180, 440), (700, 0)):
        shifts = problem.no_shifts()
        shifts[second] = left_s - layover_s
        assert delays.at_events((own, walked, lowest), shifts)[delays.of_batch][[0, 12]].tolist() == [500, carried_s]


def test_a_confidence_interval_by_hand():
    assert estimate(np.array([1.0, 3.0, 1.0, 3.0])) == pytest.approx((2, 2 - 1.96 / 3**0.5, 2 + 1.96 / 3**0.5))


@pytest.mark.slow
def test_the_simulation_is_stored_repeats_and_confirms_the_gain():
    result = syncline.run(BEIJING / "feed", counts=BEIJING / "modelled_counts.csv", move="trips")
    first, again = (result.database.simulate(replays=40) for _ in range(2))
    assert first.equals(again)
    assert len(stored := result.table("simulations").set_index("measure")) == 3
    assert stored.change_high["cost"] < 0 < stored.before_low["missed"]


@pytest.mark.slow
def test_places_to_hold_do_not_change_how_the_input_replays(run):
    options = {"od": "origin,destination,trips\nW,S,60\n", "move": "trips", "config": {"search": {"moves_per_run": 1}}}
    plain, held = (run(None, None, holds=holds, **options).database.simulate(replays=20) for holds in (False, True))
    assert held.before.tolist() == plain.before.tolist()
