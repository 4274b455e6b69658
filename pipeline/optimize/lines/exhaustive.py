"""Tries every plan."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from syncline.basics.errors import InputError
from syncline.model.solution import Proof
from syncline.optimize.lines.judge import Judge
from syncline.optimize.lines.tables import PairTables
from syncline.settings.model import Settings


def every_plan(tables: PairTables, most_plans: int) -> NDArray[Any]:
    """Adds a line at a time. Every partial plan can be completed, so their number never falls."""
    plans = np.zeros((1, tables.lines + 1), np.int16)
    for line in range(tables.lines):
        settled = [*range(line), -1]
        low = (plans[:, settled] - tables.most[line, settled]).max(1)
        choices = (plans[:, settled] + tables.most[settled, line]).min(1) - low + 1
        if choices.sum() > most_plans:
            raise InputError(
                f"too large for the exhaustive solver: up to {math.prod((tables.high - tables.low + 1).tolist()):,} "
                f"plans, above search.exhaustive_plans ({most_plans:,}); use --solver exact, or --lock some lines"
            )
        plans = np.repeat(plans, choices, axis=0)
        plans[:, line] = np.arange(len(plans)) - np.repeat(np.cumsum(choices) - choices - low, choices)
    return plans


def solve_exhaustively(judge: Judge, settings: Settings, random: np.random.Generator) -> Proof:
    plans = every_plan(judge.tables, settings.search.exhaustive_plans)
    parts = np.array_split(plans, len(plans) // 20_000 + 1)
    order = np.argsort(np.concatenate([judge.tables.score(part) for part in parts]), kind="stable")
    plain = judge.model.tables(avoid_stranding=False)
    mean_cost = sum(float(plain.score(part).sum()) for part in parts) / len(plans)
    for indices in np.array_split(order, len(parts)):
        cheapest = plans[indices].astype(np.int64)
        if judge.tables.score(cheapest[0]) >= judge.worth_testing:
            break
        if not judge.test_in_order(cheapest):
            return Proof(solutions=len(plans), mean_cost=mean_cost)
    return Proof(True, 0.0, len(plans), mean_cost)
