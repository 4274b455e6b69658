import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from feeds import COUNTS, crossing, rows, starts
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import all_day, random_problem, settings_with, solved

import syncline
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.guard import newly_stranded
from syncline.evaluate.terms import Gaps
from syncline.model.limits import OPEN
from syncline.optimize.graph import Edges
from syncline.optimize.trips import kernel
from syncline.optimize.trips.annealing import Annealing
from syncline.optimize.trips.model import layout_of, runs_to_try, scales_of, state_of, weights_for
from syncline.settings.model import SearchSettings

QUICK = settings_with(move="trips", search=SearchSettings(moves_per_run=200))


@given(st.integers(0, 10**6), st.sampled_from([0, 20, 45]), st.sampled_from([0.0, 30.0, 1e6]))
@settings(max_examples=40)
def test_the_incremental_score_equals_a_full_rescoring_after_any_moves(seed, spread, heat):
    problem, chosen = random_problem(seed, ties=30 * (seed % 2)), replace(QUICK, spread=spread)
    if seed % 3 == 0:
        batches, random = problem.transfers.batches, np.random.default_rng(seed)
        varied = replace(
            batches,
            scale=random.choice([0.5, 1, 3.0], len(batches.day)),
            is_promised=random.random(len(batches.day)) < 0.2,
        )
        problem = replace(problem, transfers=replace(problem.transfers, batches=varied))
    objective = objective_for(problem, chosen)
    layout = layout_of(objective, Edges.of(problem, 10, keeps_ties=False), chosen)
    state, weights = (
        state_of(problem.transfers, problem.no_shifts()),
        weights_for(objective.planned_lateness, scales_of(problem.transfers), 0.0, 1.0),
    )
    scratch, region = kernel.scratch_for(state, seed), problem.no_shifts()
    total = kernel.rescore(layout, state, weights)
    runs = np.flatnonzero(layout.highest > layout.lowest)
    total += kernel.anneal(
        layout, state, weights, scratch, region, runs, 3000, np.full(len(region), heat), np.full(len(region), 240.0)
    )
    total += kernel.take_back(layout, state, weights, scratch, region)

    assert state.shift.any()
    assert not problem.limits.broken_by(state.shift).any()
    assert total == pytest.approx(kernel.rescore(layout, state_of(problem.transfers, state.shift), weights))
    score = objective.score(state.shift)
    penalty = layout.rates[:, 2] * score.is_stranded
    assert state.cost == pytest.approx((score.expected_cost if spread else score.cost) + penalty)
    assert total - state.cost.sum() == pytest.approx(objective(score) - objective.stated(score), abs=1e-3)


def test_the_walk_up_term_follows_the_exact_wait():
    problem = random_problem(1)
    objective, shifts = (
        objective_for(problem, QUICK),
        np.append(np.random.default_rng(0).integers(-30, 30, problem.clock), 0),
    )
    shifts[
        problem.departures.section[
            np.concatenate([objective.score.costing.walk_up.firsts, objective.score.costing.walk_up.lasts])
        ]
    ] = 0
    (gaps,), score = objective.terms_of(Gaps), objective.score(shifts)
    rise_s = (score.walk_up_s - objective.score.input.walk_up_s)[0]
    assert gaps(score) == pytest.approx(2.5 * problem.transfers.batches.passengers.sum() * rise_s / 60, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_trips_gain_more_than_lines_and_pass_the_same_rules(seed):
    problem = random_problem(seed)
    (plan, cost), objective = solved(problem, QUICK), objective_for(problem, QUICK)
    assert cost < solved(problem, settings_with(spread=45))[1]
    assert not problem.limits.broken_by(plan.shifts).any()
    assert objective.passes(objective.score(plan.shifts))


@pytest.mark.parametrize("seed", range(3))
def test_tied_runs_part_only_widely_and_an_earlier_plan_keeps_that(seed):
    problem = random_problem(seed, ties=60)
    problem = all_day(problem)
    limits, shifts = problem.limits, solved(problem, QUICK)[0].shifts
    parting = (shifts[limits.second] - shifts[limits.first])[-60:]
    assert parting.any()
    assert ((parting == 0) | (parting >= limits.clear_s[-60:])).all()

    keeping = replace(QUICK, job=replace(QUICK.job, worth_change_percent=100))
    assert (solved(problem, keeping, shifts)[0].shifts == shifts).all()
    longer = replace(problem, limits=replace(limits, clear_s=np.where(limits.clear_s < OPEN, 2 * limits.clear_s, OPEN)))
    assert longer.limits.broken_by(shifts).any()
    for chosen in (keeping, replace(keeping, move="lines")):
        assert not longer.limits.broken_by(solved(longer, chosen, shifts)[0].shifts).any()


def test_a_seed_repeats_on_any_number_of_cores(monkeypatch):
    problem = random_problem(3, hours=16)
    problem = all_day(problem)
    plans = []
    for cores, seed in ((1, 0), (7, 0), (7, 1)):
        monkeypatch.setattr(os, "sched_getaffinity", lambda process, cores=cores: set(range(cores)), raising=False)
        plans.append(solved(problem, replace(QUICK, seed=seed))[0].shifts.tolist())
    assert plans[0] == plans[1] != plans[2]


@pytest.mark.parametrize("seed", range(3))
def test_a_review_frees_a_stranded_batch_and_keeps_the_rest_of_the_plan(seed):
    problem = all_day(random_problem(seed))
    shifts = solved(problem, QUICK)[0].shifts
    score = objective_for(problem, QUICK).score
    # The longest wait is cut to that of a batch which the plan keeps waiting well beyond its wait in the input.
    longer_s = score(shifts).wait_s[score(shifts).wait_s > score.input.wait_s + 60]
    problem = replace(problem, transfers=replace(problem.transfers, longest_wait_s=int(longer_s.max())))
    search = Annealing(objective := objective_for(problem, QUICK), problem.no_shifts(), QUICK)
    search.shifts = shifts.copy()
    assert len(newly_stranded(objective.score.input, objective.score(shifts)))

    search.review()
    assert not len(newly_stranded(objective.score.input, objective.score(search.shifts)))
    assert np.mean(search.shifts == shifts) > 0.8
    assert not problem.limits.broken_by(search.shifts).any()


def test_runs_far_from_the_period_are_not_tried():
    problem = random_problem(0, hours=9)
    tried = runs_to_try(problem, layout_of(objective_for(problem, QUICK), Edges.of(problem, 10), QUICK))
    assert np.abs(problem.sections.start_s[tried] - problem.periods[0].start_s - 1800).max() < 4500


def test_a_higher_least_gain_moves_fewer_runs():
    def runs_moved(gain):
        search = replace(QUICK.search, least_gain_per_run=gain)
        return np.count_nonzero(solved(random_problem(2), replace(QUICK, search=search))[0].shifts)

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


@pytest.mark.slow
def test_trips_move_where_the_compiled_search_cannot_be_kept(save, tmp_path):
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": ""}
    job = ["run", save(crossing()), "--counts", save(COUNTS), "--move", "trips", "--out", tmp_path / "out.zip"]
    done = subprocess.run(
        [sys.executable, "-m", "syncline", *job], env=os.environ | nowhere, capture_output=True, text=True, check=True
    )
    assert "set NUMBA_CACHE_DIR" in done.stderr
    assert starts(tmp_path / "out.zip") != starts(job[1])


@pytest.mark.parametrize("walk_s", [270, 330, 400])
@pytest.mark.slow
def test_trips_never_gain_much_less_than_lines(run, walk_s):
    counts = COUNTS.replace("10:00:00,60,60", f"11:00:00,120,{walk_s}")
    lines, trips = (run(counts=counts, move=move, spread=45).summary for move in ("lines", "trips"))
    gains = [each["before"]["expected_cost"] - each["after"]["expected_cost"] for each in (lines, trips)]
    assert gains[1] >= 0.9 * gains[0] > 0
