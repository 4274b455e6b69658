import itertools

import numpy as np
import pytest
from feeds import BEIJING, rows

import syncline
from syncline.fixtures.make_beijing import make_beijing, reentry_s
from syncline.optimize.lines.paper import offspring, place_values, plans_of, term_widths
from syncline.optimize.lines.tables import PairTables
from syncline.settings.model import PaperSettings

EXAMPLE = {"feed": BEIJING / "feed", "counts": BEIJING / "modelled_counts.csv", "periods": "11:00-12:00"}


@pytest.fixture(scope="module")
def exhaustive():
    return syncline.run(**EXAMPLE, solver="exhaustive")


@pytest.fixture
def beijing(derived):
    return derived(**EXAMPLE)


def test_the_published_widths():
    assert [term_widths(h) for h in (4, 5, 6, 7, 2, 1)] == [[2], [2, 1], [2, 1, 1], [2, 2], [1], []]


def test_the_worked_decoding():
    assert list(np.array(list("110111101010110"), int) @ place_values(np.array([6, 7, 5, 7]))) == [4, 5, 3, 3]


@pytest.mark.parametrize("headway", range(1, 20))
def test_genes_reach_every_offset_and_no_other(headway):
    values = place_values(np.array([headway]))[:, 0]
    assert {int(np.dot(bits, values)) for bits in itertools.product((0, 1), repeat=len(values))} == set(range(headway))


def test_an_offset_becomes_the_smallest_shift_that_reaches_it():
    none = np.empty(0, int)
    tables = PairTables(np.array([[0, 9], [9, 0]]), none, none, np.empty((0, 19)), 0, np.array([6]), np.array([1]))
    assert plans_of(np.arange(6)[:, None], tables)[:, 0].tolist() == [-1, 0, 1, 2, -3, -2]


def test_the_roulette_wheel_follows_fitness_and_bits_flip_at_the_set_rate():
    population, random = np.repeat([[0] * 10, [1] * 10], 2000, axis=0), np.random.default_rng(0)
    chosen = offspring(population, np.repeat([1.0, 3.0], 2000), PaperSettings(crossover=0, mutation=0), random)
    assert chosen.mean() == pytest.approx(0.75, abs=0.02)
    crossed = offspring(population, np.ones(4000), PaperSettings(mutation=0), random)
    assert (crossed.std(1) > 0).mean() == pytest.approx(0.25, abs=0.03)  # Half of the pairs, if the two differ.
    assert offspring(0 * population, np.ones(4000), PaperSettings(), random).mean() == pytest.approx(0.01, abs=0.002)


@pytest.mark.parametrize(
    ("paper", "generations"),
    [
        ({"max_generations": 7, "converged_percent": 0}, 7),
        ({"converged_percent": 100}, 1),
        ({"stall_generations": 1, "converged_percent": 0, "mutation": 0, "crossover": 0}, 2),
    ],
)
def test_each_stop_rule(beijing, paper, generations):
    steps = beijing.plan(solver="paper", config={"paper": paper}).solution.steps
    improvements = len({cost for _, cost in steps}) - 1
    assert len(steps) == 1 + improvements + generations + 1  # The input, each better plan, each generation, the end.


def test_beijing_has_56_connections_and_840_solutions(exhaustive):
    per_station = exhaustive.table("connections").groupby("station").size()
    through, ending = 2, 1
    assert per_station.sum() == 56
    assert per_station["Dongdan"] == (2 * through) ** 2 - 4 * through == 8
    assert per_station["Xizhimen"] == per_station["Dongzhimen"] == (2 + ending) ** 2 - (4 + ending) == 4
    assert exhaustive.summary["solutions"] == 4 * 5 * 6 * 7
    assert exhaustive.summary["proven_optimal"]


@pytest.mark.parametrize("solver", ["paper", "ga", "exact"])
def test_every_solver_finds_beijings_optimum(exhaustive, beijing, solver):
    if solver == "exact":
        pytest.importorskip("pytoulbar2")
    plan = beijing.plan(solver=solver)
    assert plan.after["cost"] == pytest.approx(exhaustive.summary["after"]["cost"])
    assert plan.after["cost"] < plan.before["cost"]


def test_equation_6_holds_before_and_after(exhaustive):
    lines = exhaustive.table("line_parameters").merge(exhaustive.table("line_offsets"), on=["line", "direction"])
    for line, headway_s in (("1", 240), ("5", 360), ("13", 420)):
        there, back = lines[lines.line == line].sort_values("direction").itertuples()
        assert (there.headway_s, there.round_trip_s % headway_s) == (headway_s, 0)
        for when in ("offset_before_s", "offset_after_s"):
            assert getattr(back, when) == (getattr(there, when) + there.travel_s + there.reentry_s) % headway_s


def test_reentry_pads_the_round_trip():
    assert reentry_s(travel_s=57 * 60, turnaround_s=180, headway_s=420) == 360  # 120 minutes become 126.
    assert reentry_s(travel_s=57 * 60, turnaround_s=180, headway_s=240) == 180


def test_the_fixture_is_what_its_script_writes(tmp_path):
    make_beijing(tmp_path)
    for path in [*BEIJING.glob("*.csv"), *BEIJING.glob("feed/*")]:
        assert rows((tmp_path / path.relative_to(BEIJING)).read_text()) == rows(path.read_text())
