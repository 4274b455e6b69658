"""Why not more? For each line in each period, the limit that binds."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra

from syncline.basics.arrays import Ints
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.model.solution import Binding
from syncline.optimize.graph import Edges, strides_of
from syncline.optimize.lines.judge import TIE
from syncline.optimize.lines.period import PeriodModel, PeriodRuns
from syncline.settings.model import Settings


def bindings(objective: Objective, shifts: Ints, edges: Edges, settings: Settings) -> Iterator[Binding]:
    plan = objective.score(shifts, near=objective.score.input)
    tight = edges if settings.move == "trips" else edges.tightened()
    for number, period in enumerate(plan.problem.periods):
        runs = PeriodRuns(plan, period, settings)
        if settings.move == "trips":
            yield from _of_runs(plan, edges, runs, number, settings)
        elif len(runs.batches):
            model = PeriodModel(objective, plan, tight, runs, [], settings, moves_one_line=True)
            yield from _of_lines(model, edges, number, settings)


class _Chains:
    """The limits that lead from a line to what is in the way of its moving earlier (-1) or later (1)."""

    def __init__(self, model: PeriodModel, edges: Edges) -> None:
        self._model = model
        self._edges = edges
        self._to_the_clock: dict[int, tuple[Edges, Ints]] = {}

    def between(self, place: int, obstacle: int, steps: int) -> list[int]:
        nodes = self._model.nodes
        runs = self._model.runs
        sign = 1 if steps > 0 else -1
        chain = []
        if obstacle < len(nodes) - 1:
            edges, after = self._towards(self._model.edges, obstacle, steps)
        else:
            if sign not in self._to_the_clock:
                self._to_the_clock[sign] = self._towards(self._merged, -1, sign * max(runs.high.max(), -runs.low.min()))
            edges, after = self._to_the_clock[sign]
        node = int(nodes[place])
        while after[node] >= 0:
            chain.append(edges.limit_between(after[node], node))
            node = int(after[node])
        return chain

    @cached_property
    def _merged(self) -> Edges:
        return self._model.merged(self._edges)

    def _towards(self, edges: Edges, obstacle: int, steps: int) -> tuple[Edges, Ints]:
        edges = edges if steps > 0 else edges.reversed()
        nodes = self._model.nodes
        graph = edges.matrix(dead_end=-1 if obstacle < 0 else nodes[-1])
        return edges, dijkstra(graph, indices=nodes[obstacle], limit=abs(steps), return_predecessors=True)[1]


def _of_lines(model: PeriodModel, edges: Edges, period: int, settings: Settings) -> Iterator[Binding]:
    """Takes the further shift that would gain a line the most if there were no limits, and finds what is in its way."""
    runs = model.runs
    objective = model.objective
    tables = model.tables()
    now = float(tables.score(tables.no_change()))
    chains = _Chains(model, edges)
    for place, line in enumerate(runs.lines.tolist()):
        steps = np.arange(tables.low[place], tables.high[place] + 1)
        plans = np.outer(steps, np.arange(tables.lines + 1) == place)
        gains = now - tables.score(plans)
        wanted = int(steps[gains.argmax()])
        gain = float(gains.max())
        if gain <= TIE * now:
            yield Binding(period, line, "none", [])
            continue
        room = (model.direct[:, place] if wanted > 0 else model.direct[place]).copy()
        room[place] = abs(wanted)
        if room.min() < abs(wanted):
            obstacle = len(room) - 1 - int(room[::-1].argmin())  # The clock, where it is as close as any line.
            chain = chains.between(place, obstacle, wanted)
            yield Binding(period, line, "limit", chain, wanted * settings.step_s, gain)
        else:
            is_missed = len(model.base.problem.periods) == 1 and objective.passes(
                objective.score(model.shifts(plans[gains.argmax()]), near=model.base)
            )
            yield Binding(period, line, "search" if is_missed else "guard", [], wanted * settings.step_s, gain)


def _of_runs(plan: Score, edges: Edges, runs: PeriodRuns, period: int, settings: Settings) -> Iterator[Binding]:
    """The limits that leave a line's runs less than a step, where a move used up the room."""
    problem = plan.problem
    shifts = plan.shifts
    strides = strides_of(problem, settings)
    is_spent = edges.after(shifts // settings.step_s).weight < np.minimum(strides[edges.tail], strides[edges.head])
    is_pinned = (edges.weight == 0) & ((edges.tail == problem.clock) | (edges.head == problem.clock))
    tight = np.flatnonzero(is_spent & ((shifts[edges.tail] != 0) | (shifts[edges.head] != 0) | is_pinned))
    for place, line in enumerate(runs.lines.tolist()):
        own = tight[(runs.place[edges.tail[tight]] == place) | (runs.place[edges.head[tight]] == place)]
        limits = np.unique(edges.limit[own]).tolist()
        yield Binding(period, line, "limit" if limits else "none", limits)
