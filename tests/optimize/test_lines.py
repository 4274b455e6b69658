import itertools
import pickle
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from feeds import BEIJING, COST_AT_BEST, COST_BEFORE, COUNTS, HEADER, add_trip, crossing
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import plain_costs, random_problem, settings_with, solved

import syncline
from syncline.evaluate.choosing import objective_for
from syncline.model.solution import Solution
from syncline.optimize.graph import Edges
from syncline.optimize.lines.exact import prove
from syncline.optimize.lines.exhaustive import every_plan
from syncline.optimize.lines.judge import Judge
from syncline.optimize.lines.period import PeriodModel, PeriodRuns
from syncline.optimize.progress import Progress, Stop
from syncline.optimize.stage import solver_for
from syncline.settings.model import LimitSettings

seeds = st.integers(0, 10**6)
STRICT = LimitSettings(walk_up_rise_percent=0.1)  # So that the guard has plans to reject.


def model_of(seed, **changes):
    problem, chosen = random_problem(seed), settings_with(limits=STRICT, **changes)
    objective = objective_for(problem, chosen)
    base, edges = objective.score.input, Edges.of(problem, chosen.step_s)
    return PeriodModel(objective, base, edges, PeriodRuns(base, problem.periods[0], chosen), [], chosen)


@cache
def cost_of(seed, solver):
    return solved(random_problem(seed), settings_with(solver=solver, limits=STRICT))[1]


@given(seeds, st.sampled_from([60, 25]))
def test_any_repaired_plan_keeps_every_limit_and_moves_lines_as_one(seed, step):
    model = model_of(seed, step=step)
    tables = model.tables()
    for plan in tables.repaired(np.random.default_rng(seed).integers(-12, 12, (10, tables.lines + 1))):
        shifts = model.shifts(plan)
        assert not model.base.problem.limits.broken_by(shifts).any()
        assert (shifts == step * plan[model.runs.place])[model.runs.is_member].all()


@given(seeds)
@settings(max_examples=10)
def test_the_ranges_leave_out_no_plan_that_the_limits_allow(seed):
    model = model_of(seed)
    allowed = {tuple(plan) for plan in every_plan(model.tables(), 10**6).tolist()}
    limits, is_member = model.base.problem.limits, model.runs.is_member
    is_fixed = np.append(is_member[:-1], True)
    plans = list(itertools.product(*map(range, model.runs.low, model.runs.high + 1)))
    for plan in plans[:: len(plans) // 25 + 1]:
        # Bellman and Ford: lower every free run from above until all limits hold, or a fixed one would have to give.
        steps = np.where(is_fixed, np.array(plan)[model.runs.place], 10**4)
        for _ in range(len(steps)):
            before = steps.copy()
            np.minimum.at(steps, limits.second, before[limits.first] + limits.high_s // 60)
            np.minimum.at(steps, limits.first, before[limits.second] + -limits.low_s // 60)
            if (steps == before).all() or (steps != before)[is_fixed].any():
                break
        assert (steps == before).all() == (plan in allowed)


@given(seeds, st.sampled_from([0, 45]))
@settings(max_examples=6)
def test_the_pair_tables_give_the_true_cost_of_the_period(seed, spread):
    model = model_of(seed, spread=spread)
    tables, problem = model.tables(avoid_stranding=False), model.base.problem
    for plan in tables.repaired(np.random.default_rng(seed).integers(-4, 4, (2, tables.lines + 1))):
        assert tables.score(plan) == pytest.approx(
            plain_costs(problem, model.shifts(plan), spread)[problem.transfers.batches.in_period].sum()
        )


@given(seeds)
def test_shrinking_keeps_the_limits_and_what_already_keeps_them(seed):
    problem = random_problem(seed)
    edges, wishes = Edges.of(problem, 10), np.append(np.random.default_rng(seed).integers(-70, 70, problem.clock), 0)
    steps = edges.shrunk(wishes)
    assert not problem.limits.broken_by(10 * steps).any()
    assert ((steps * wishes >= 0) & (np.abs(steps) <= np.abs(wishes))).all()
    assert (edges.shrunk(steps) == steps).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_default_solver_agrees_with_exhaustive_search(seed):
    assert cost_of(seed, "ga") == pytest.approx(cost_of(seed, "exhaustive"), rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_toulbar2_alone_agrees_with_exhaustive_search(seed):
    pytest.importorskip("pytoulbar2")
    model = model_of(seed)
    judge = Judge(model, model.tables(), Progress(Stop()))
    best = cost_of(seed, "exhaustive")
    assert prove(judge, 60) == pytest.approx(judge.best_cost, rel=1e-6)
    assert judge.best_cost == pytest.approx(best, rel=1e-4)


def test_the_guard_rejects_the_cheapest_plan_of_some_of_those_networks():
    tables = [model_of(seed).tables() for seed in range(12)]
    cheapest = [each.score(every_plan(each, 10**6)).min() for each in tables]
    assert sum(cost_of(seed, "exhaustive") > 1.001 * cost for seed, cost in enumerate(cheapest)) >= 2


@pytest.mark.parametrize("solver", ["ga", "paper", "exhaustive"])
def test_the_crossing_by_hand(derived, solver):
    plan = derived().plan(solver=solver)
    assert plan.before["cost"] == pytest.approx(COST_BEFORE)
    assert plan.after["cost"] == pytest.approx(COST_AT_BEST)
    assert (plan.before["mean_wait_s"], plan.after["mean_wait_s"]) == (180, 60)


def test_of_equal_plans_the_one_that_moves_fewest_runs_wins(derived):
    assert len(derived().plan().lines) == 1  # Each line could also go half way.


def test_a_finer_step_comes_closer_to_the_comfortable_wait(derived):
    assert derived().plan(step=10).after["mean_wait_s"] == 40


def test_planning_for_lateness_leaves_more_margin(derived):
    after = derived().plan(step=10, spread=45).after
    assert after["mean_wait_s"] > 40
    assert after["expected_cost"] < derived().plan(step=10).after["expected_cost"]


@pytest.mark.parametrize(
    "options",
    [
        {"lock": "red"},
        {"lock": "A"},
        {"config": {"limits": {"may_move": ["Blue"]}}},
        {"config": {"limits": {"max_shift_by_line": {"Red": 0}}}},
    ],
)
def test_a_line_can_be_held(derived, options):
    plan = derived(**options).plan()
    assert plan.lines == {"Blue"}
    assert plan.after["cost"] == pytest.approx(COST_AT_BEST)


def test_only_the_chosen_modes_move(derived):
    feed = crossing()
    feed["routes.txt"] = feed["routes.txt"].replace("South,1", "South,700")
    assert derived(feed, config={"limits": {"may_move": ["bus"]}}).plan().lines == {"Blue"}


def test_the_binding_limit_is_named(run):
    feed = crossing()
    add_trip(feed, "B", "W XA", "09:21:30", trip="behind")  # On Red's track, 90 s after its run at 09:20.
    result = run(feed, lock="Blue")
    limits = result.table("binding_limits").set_index("line")
    assert result.summary["runs_moved"] == 0
    assert (limits.rule["Blue"], limits.wanted_shift_s["Blue"], limits.wanted_shift_s["Red"]) == ("locked", -120, 120)
    assert limits.gain["Red"] == pytest.approx(COST_BEFORE - COST_AT_BEST)
    assert limits.explanation["Red"].startswith("separation at Westend, trip 'A0-0920' (Red, 09:20) to trip 'behind'")
    assert [line["binding_rule"] for line in result.summary["lines"]] == ["locked", "separation"]


def test_weights_decide_between_rival_connections_but_not_the_reported_cost(run):
    counts = COUNTS + "XB,B,0,XA,A,0,09:00:00,10:00:00,60,60\n"
    for line in ("Red", "Blue"):
        result = run(counts=counts, config={"cost": {"connection_weights": [{"from_line": line, "weight": 20}]}})
        waits = result.table("cost_by_connection").set_index("from_line").mean_wait_after_s
        assert waits.idxmin() == line
        assert result.summary["after"]["cost"] == pytest.approx(result.table("cost_by_station").cost_after.sum())


def test_the_costs_constants_are_settings(derived):
    assert derived().plan(config={"cost": {"wait_weight": 5.4}}).before["cost"] == pytest.approx(2 * COST_BEFORE)


def test_each_period_gets_its_own_offsets(derived):
    counts = HEADER + "XA,A,0,XB,B,0,09:00:00,10:00:00,60,60\nXA,A,0,XB,B,0,16:00:00,17:00:00,60,300\n"
    day = derived(crossing("06:00:00", "20:00:00"), counts, periods=["09:00-10:00", "16:00-17:00"], lock="Red")
    plan = day.plan()
    shifts = {
        hour: {plan.shifts.get(trip, 0) for trip in day.sections if trip[0] == "B" and trip[3:5] == hour}
        for hour in ("09", "13", "16")
    }
    assert shifts == {"09": {-120}, "13": {0}, "16": {120}}
    assert not plan.solution.proof.is_optimal


def test_a_search_too_large_to_finish_is_refused(derived):
    beijing = derived(BEIJING / "feed", BEIJING / "modelled_counts.csv", periods="11:00-12:00")
    with pytest.raises(syncline.InputError, match="840 plans"):
        beijing.plan(solver="exhaustive", config={"search": {"exhaustive_plans": 839}})


def test_without_toulbar2_the_message_says_how_to_install_it(derived, monkeypatch):
    monkeypatch.setitem(sys.modules, "pytoulbar2", None)
    with pytest.raises(syncline.InputError, match="pip install"):
        derived().plan(solver="exact")


def test_a_clock_limit_is_recorded_and_claims_no_proof():
    plan, _ = solved(random_problem(0), replace(settings_with(solver="exhaustive"), seconds=1e-9))
    assert plan.is_clock_limited
    assert not plan.proof.is_optimal


@pytest.mark.parametrize("changes", [{"solver": name} for name in ("ga", "paper", "exhaustive")] + [{"move": "trips"}])
def test_every_solver_has_one_signature_and_changes_none_of_its_arguments(changes):
    problem, chosen = random_problem(1), settings_with(**changes)
    start, before = Solution(problem.no_shifts()), pickle.dumps(problem)
    found = solver_for(chosen).solve(problem, objective_for(problem, chosen), start, Stop())
    assert (found.shifts.any(), start.shifts.any(), pickle.dumps(problem)) == (True, False, before)


@given(st.integers(0, 10**6), st.data())
@settings(max_examples=30)
def test_tightened_edges_allow_just_the_same_shifts(seed, data):
    edges = Edges.of(random_problem(seed), 60)
    tight, random = edges.tightened(), np.random.default_rng(seed)
    steps = edges.shrunk(np.append(random.integers(-12, 13, edges.nodes - 1), 0))
    for _ in range(20):
        tried = steps + np.bincount(
            [data.draw(st.integers(0, edges.nodes - 2))], minlength=edges.nodes
        ) * random.integers(-2, 3)
        assert (edges.after(tried).weight >= 0).all() == (tight.after(tried).weight >= 0).all()
    assert len(tight.tail) <= len(edges.tail)
