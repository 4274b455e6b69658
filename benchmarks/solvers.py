"""The solvers on their own, and an outside validator's opinion of the output."""

import json
import sys
import time
from collections import Counter
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from harness import HOUR, Bench, measured, print_table

from syncline.derive.stage import derive
from syncline.evaluate.choosing import objective_for
from syncline.gtfs.fetching import open_feed
from syncline.ingest.stage import ingest
from syncline.model.problem import Problem
from syncline.optimize.graph import Edges
from syncline.optimize.lines.genetic import generations
from syncline.optimize.lines.moves import Moves
from syncline.optimize.lines.period import PeriodModel, PeriodRuns
from syncline.optimize.lines.tables import PairTables
from syncline.optimize.stage import optimize
from syncline.settings.model import Settings
from syncline.settings.reading import load_settings
from syncline.store.opening import memory_store

SEEDS = 20


def problem_of(**flags: Any) -> tuple[Problem, Settings]:
    settings = load_settings(None, {"periods": HOUR[1], **flags})
    with memory_store() as store:
        ingest(store, open_feed(store, settings.feed, settings), settings)
        return derive(store, settings).problem, settings


def beijing(bench: Bench) -> None:
    example = Path(str(files("syncline.fixtures"))) / "beijing"
    problem, settings = problem_of(feed=example / "feed", counts=example / "modelled_counts.csv")

    def cost(solver: str, seed: int = 0) -> float:
        objective = objective_for(problem, settings)
        found = optimize(problem, objective, replace(settings, solver=solver, seed=seed))
        return float(objective.score(found.shifts).cost.sum())

    best = cost("exhaustive")
    rows = [
        [f"`{solver}`", sum(cost(solver, seed) <= best * (1 + 1e-9) for seed in range(SEEDS))]
        for solver in ("paper", "ga")
    ]
    print_table("The Beijing example", f"Solver | Seeds of {SEEDS} that find the exhaustive optimum", rows)


def pymoo(bench: Bench) -> None:
    rows = []
    for case in bench.cases:
        problem, settings = problem_of(feed=case.feed, counts=case.counts, dates=case.date)
        objective = objective_for(problem, settings)
        runs = PeriodRuns(base := objective.score.input, problem.periods[0], settings)
        tables = PeriodModel(objective, base, Edges.of(problem, settings.step_s), runs, [], settings).tables()
        their_cost, their_s = _by_pymoo(tables)
        started, moves = time.perf_counter(), Moves(tables)
        populations = (
            generations(moves, settings.search, np.random.default_rng(0))
            if len(moves.free)
            else [tables.no_change()[None]]
        )
        is_reached = any(tables.score(plans[0]) <= their_cost * (1 + 1e-9) for plans in populations)
        our_s = time.perf_counter() - started
        rows.append([case.name, tables.lines, their_s, f"{our_s / their_s:.3f}" if is_reached else "not reached"])
    print_table(
        "Against pymoo's genetic algorithm",
        "Case | Lines | pymoo, seconds | Share of that time to reach its cost",
        rows,
    )


def _by_pymoo(tables: PairTables) -> tuple[float, float]:
    """Its documented set-up for integers and its default stop, with the same repair and the same scoring as ours."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem as TheirProblem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize

    class Offsets(TheirProblem):
        def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"] = tables.score(tables.repaired(np.pad(x.astype(int), ((0, 0), (0, 1)))))

    whole = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(sampling=IntegerRandomSampling(), crossover=SBX(**whole), mutation=PM(**whole))
    problem = Offsets(n_var=tables.lines, n_obj=1, xl=tables.low[:-1], xu=tables.high[:-1], vtype=int)
    started = time.perf_counter()
    return float(minimize(problem, algorithm, seed=0).F.min()), time.perf_counter() - started


def validator_errors(feed: Path, date: str) -> Counter[str]:
    program = Path(sys.executable).with_name("gtfs-validator")
    report = json.loads(measured(program, "-i", feed, "-d", date, "--stdout").output)
    return Counter({each["code"]: each["totalNotices"] for each in report["notices"] if each["severity"] == "ERROR"})


def validator(bench: Bench) -> None:
    rows = []
    for case in bench.cases:
        before = validator_errors(case.feed, case.date)
        jobs = ((*HOUR, "--solver", "paper"), (), ("--move", "trips", "--seconds", 2))
        outs = [bench.run(case, *flags).out for flags in jobs]
        outs.append(bench.run(case, "--move", "trips", "--holds", "--seconds", 5, demand=["--date", case.date]).out)
        new = (validator_errors(out, case.date) - before for out in outs)
        rows.append([case.name, before.total(), *(", ".join(codes) or "none" for codes in new)])
    print_table(
        "gtfs-validator",
        "Case | Errors in the input | New: one hour, `paper` | New: lines | New: trips | New: holds",
        rows,
    )
