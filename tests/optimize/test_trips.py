import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from feeds import BEIJING, COUNTS, crossing, rows, starts
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import random_problem, settings_with

import syncline
from syncline.optimize.graph import Edges
from syncline.optimize.guard import Guard
from syncline.optimize.problem import OPEN
from syncline.optimize.replay import Delays, estimate, replay
from syncline.optimize.stage import optimize
from syncline.optimize.trips import kernel
from syncline.optimize.trips.model import layout_of, runs_to_try, state_of, weights_for
from syncline.settings.model import SearchSettings

QUICK = settings_with(move="trips", search=SearchSettings(moves_per_run=200))


@given(st.integers(0, 10**6), st.sampled_from([0, 20, 45]), st.sampled_from([0.0, 30.0, 1e6]))
@settings(max_examples=40)
def test_the_incremental_score_equals_a_full_rescoring_after_any_moves(seed, spread, heat):
    problem, chosen = random_problem(seed, ties=30 * (seed % 2)), replace(QUICK, spread=spread)
    guard = Guard(problem, chosen)
    layout = layout_of(guard, Edges.of(problem, 10, keeps_ties=False), problem.no_shifts(), chosen)
    state, weights = state_of(guard, problem.no_shifts()), weights_for(spread, 0.0, 1.0, 2.0)
    scratch, region = kernel.scratch_for(state, seed), problem.no_shifts()
    total = kernel.rescore(layout, state, weights)
    runs = np.flatnonzero(layout.highest > layout.lowest)
    total += kernel.anneal(
        layout, state, weights, scratch, region, runs, 3000, np.full(len(region), heat), np.full(len(region), 240.0)
    )
    total += kernel.take_back(layout, state, weights, scratch, region)

    assert state.shift.any()
    assert not problem.limits.broken_by(state.shift).any()
    assert total == pytest.approx(kernel.rescore(layout, state_of(guard, state.shift), weights))
    outcome, _ = guard.review(state.shift)
    penalty = layout.rates[:, 2] * (outcome.wait_s >= 3600)
    assert state.cost == pytest.approx((outcome.expected_cost if spread else outcome.cost) + penalty)


def test_the_walk_up_term_follows_the_exact_wait():
    problem = random_problem(1)
    guard, shifts = Guard(problem, QUICK), np.append(np.random.default_rng(0).integers(-30, 30, problem.clock), 0)
    shifts[problem.departures.run[np.concatenate([guard.walk_up.firsts, guard.walk_up.lasts])]] = 0
    layout, state = layout_of(guard, Edges.of(problem, 10), shifts, QUICK), state_of(guard, shifts)
    term = kernel.rescore(layout, state, weights_for(45, 0.0, 1.0, 0.0)) - state.cost.sum()
    rise_s = (guard.walk_up.mean_wait_s(shifts) - guard.input_walk_up_s)[0]
    assert term == pytest.approx(2.5 * problem.batches.passengers.sum() * rise_s / 60, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_trips_gain_more_than_lines_and_pass_the_same_rules(seed):
    problem = random_problem(seed)
    guard, by_lines = optimize(problem, QUICK).guard, optimize(problem, settings_with(spread=45)).guard
    assert guard.objective(guard.base) < by_lines.objective(by_lines.base)
    assert not problem.limits.broken_by(guard.base.shifts).any()
    assert guard.review(guard.base.shifts)[1] == []


@pytest.mark.parametrize("seed", range(3))
def test_tied_runs_part_only_widely_and_an_earlier_plan_keeps_that(seed):
    problem = random_problem(seed, ties=60)
    problem = replace(problem, batches=replace(problem.batches, in_period=problem.batches.day == 0))
    limits, shifts = problem.limits, optimize(problem, QUICK).guard.base.shifts
    parting = (shifts[limits.second] - shifts[limits.first])[-60:]
    assert parting.any()
    assert ((parting == 0) | (parting >= limits.clear_s[-60:])).all()

    keeping = replace(QUICK, job=replace(QUICK.job, worth_change_percent=100))
    assert (optimize(problem, keeping, shifts).guard.base.shifts == shifts).all()
    longer = replace(problem, limits=replace(limits, clear_s=np.where(limits.clear_s < OPEN, 2 * limits.clear_s, OPEN)))
    assert longer.limits.broken_by(shifts).any()
    for chosen in (keeping, replace(keeping, move="lines")):
        assert not longer.limits.broken_by(optimize(longer, chosen, shifts).guard.base.shifts).any()


def test_a_seed_repeats_on_any_number_of_cores(monkeypatch):
    problem = random_problem(3, hours=16)
    problem = replace(problem, batches=replace(problem.batches, in_period=problem.batches.day == 0))
    plans = []
    for cores, seed in ((1, 0), (7, 0), (7, 1)):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        plans.append(optimize(problem, replace(QUICK, seed=seed)).guard.base.shifts.tolist())
    assert plans[0] == plans[1] != plans[2]


def test_runs_far_from_the_period_are_not_tried():
    problem = random_problem(0, hours=9)
    guard = Guard(problem, QUICK)
    tried = runs_to_try(guard, layout_of(guard, Edges.of(problem, 10), problem.no_shifts(), QUICK))
    assert np.abs(problem.runs.start_s[tried] - problem.periods[0].start_s - 1800).max() < 4500


def test_a_higher_least_gain_moves_fewer_runs():
    def runs_moved(gain):
        search = replace(QUICK.search, least_gain_per_run=gain)
        return np.count_nonzero(optimize(random_problem(2), replace(QUICK, search=search)).guard.base.shifts)

    assert runs_moved(0.1) > runs_moved(60) > runs_moved(1e5) == 0


def test_the_list_of_changes_is_what_the_feed_does(run, save, tmp_path):
    result = run(move="trips", lock="Red", changes=tmp_path / "changes.csv")
    before, after = starts(save(crossing())), starts(result.out)
    listed = rows((tmp_path / "changes.csv").read_text())
    assert {row["trip_id"]: int(row["shift_s"]) for row in listed} == {
        t: after[t] - before[t] for t in before if after[t] != before[t]
    }
    assert {row["route_id"] for row in listed} == {"B"}
    assert {"block_id", "old_departure", "new_departure"} <= listed[0].keys()
    assert len(listed) == 12  # The six runs that are met, and the six that their trains work before.
    assert syncline.check(save(crossing()), result.out, counts=save(COUNTS)) == []


def test_without_lateness_a_replay_is_the_timetable():
    problem = random_problem(0)
    guard = optimize(problem, settings_with()).guard
    costs, missed, _ = replay(problem, guard.base.shifts, 2, 0.0, 0)[0, :, :, 0].T
    assert costs == pytest.approx([guard.objective(guard.input), guard.objective(guard.base)])
    assert not missed.any()


def test_trips_move_where_the_compiled_search_cannot_be_kept(save, tmp_path):
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": ""}
    job = ["run", save(crossing()), "--counts", save(COUNTS), "--move", "trips", "--out", tmp_path / "out.zip"]
    done = subprocess.run(
        [sys.executable, "-m", "syncline", *job], env=os.environ | nowhere, capture_output=True, text=True, check=True
    )
    assert "set NUMBA_CACHE_DIR" in done.stderr
    assert starts(tmp_path / "out.zip") != starts(job[1])


def test_lateness_carries_through_a_short_turnaround_only():
    problem = random_problem(0)
    first, second = problem.batches.feeder[[0, 12]]
    next_run = problem.runs.next_run.copy()
    next_run[first] = second
    delays = Delays(replace(problem, runs=replace(problem.runs, next_run=next_run)), 60)
    own, walked, lowest = (0 * each for each in delays.draw(np.random.default_rng(0)))
    own[first], layover_s = 500, problem.runs.start_s[second] - problem.runs.end_s[first]
    for left_s, carried_s in ((180, 440), (700, 0)):
        shifts = problem.no_shifts()
        shifts[second] = left_s - layover_s
        assert delays.at_events((own, walked, lowest), shifts)[delays.of_batch][[0, 12]].tolist() == [500, carried_s]


def test_a_confidence_interval_by_hand():
    assert estimate(np.array([1.0, 3.0, 1.0, 3.0])) == pytest.approx((2, 2 - 1.96 / 3**0.5, 2 + 1.96 / 3**0.5))


def test_the_simulation_is_stored_repeats_and_confirms_the_gain():
    result = syncline.run(BEIJING / "feed", counts=BEIJING / "modelled_counts.csv", move="trips")
    first, again = (result.database.simulate(replays=40) for _ in range(2))
    assert first.equals(again)
    assert len(stored := result.table("simulations").set_index("measure")) == 3
    assert stored.change_high["cost"] < 0 < stored.before_low["missed"]


@pytest.mark.parametrize("walk_s", [270, 330, 400])
def test_trips_never_gain_much_less_than_lines(run, walk_s):
    counts = COUNTS.replace("10:00:00,60,60", f"11:00:00,120,{walk_s}")
    lines, trips = (run(counts=counts, move=move, spread=45).summary for move in ("lines", "trips"))
    gains = [each["before"]["expected_cost"] - each["after"]["expected_cost"] for each in (lines, trips)]
    assert gains[1] >= 0.9 * gains[0] > 0
