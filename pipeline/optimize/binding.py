"""Why not more? For each line in each period, the limit that binds."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from syncline.arrays import Ints
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.model.solution import Binding
from syncline.optimize.graph import Edges, strides_of
from syncline.optimize.lines.judge import TIE
from syncline.optimize.lines.period import PeriodModel, PeriodRuns
from syncline.settings.model import Settings


def bindings(objective: Objective, shifts: Ints, edges: Edges, settings: Settings) -> Iterator[Binding]:
    plan = objective.score(shifts, near=objective.score.input)
    for number, period in enumerate(plan.problem.periods):
        runs = PeriodRuns(plan, period, settings)
        if settings.move == "trips":
            yield from _of_runs(plan, edges, runs, number, settings)
        elif len(runs.batches):
            yield from _of_lines(PeriodModel(objective, plan, edges, runs, [], settings), number, settings)


def _of_lines(model: PeriodModel, period: int, settings: Settings) -> Iterator[Binding]:
    """Takes the further shift that would gain a line the most if there were no limits, and finds what is in its way."""
    runs, objective, tables = model.runs, model.objective, model.tables(within_limits=False)
    now = float(tables.score(tables.no_change()))
    graphs = {
        sign: (each, each.matrix(model.nodes[-1])) for sign, each in ((-1, model.edges), (1, model.edges.reversed()))
    }
    for place, line in enumerate(runs.lines.tolist()):
        steps = np.arange(tables.low[place], tables.high[place] + 1)
        plans = np.outer(steps, np.arange(tables.lines + 1) == place)
        gains = now - tables.score(plans)
        wanted, gain = int(steps[gains.argmax()]), float(gains.max())
        if gain <= TIE * now:
            yield Binding(period, line, "none", [])
            continue
        room = (model.direct[:, place] if wanted > 0 else model.direct[place]).copy()
        room[place] = abs(wanted)
        if room.min() < abs(wanted):
            obstacle = len(room) - 1 - int(room[::-1].argmin())  # The clock, where it is as close as any line.
            towards, graph = graphs[int(np.sign(wanted))]
            _, before = dijkstra(graph, indices=model.nodes[place], limit=abs(wanted), return_predecessors=True)
            chain: list[int] = []
            node = int(model.nodes[obstacle])
            while before[node] >= 0:
                chain.insert(0, towards.limit_between(before[node], node))
                node = int(before[node])
            yield Binding(period, line, "limit", chain, wanted * settings.step_s, gain)
        else:
            is_missed = len(model.base.problem.periods) == 1 and objective.passes(
                objective.score(model.shifts(plans[gains.argmax()]), near=model.base)
            )
            yield Binding(period, line, "search" if is_missed else "guard", [], wanted * settings.step_s, gain)


def _of_runs(plan: Score, edges: Edges, runs: PeriodRuns, period: int, settings: Settings) -> Iterator[Binding]:
    """The limits that leave a line's runs less than a step, where a move used up the room."""
    problem, shifts = plan.problem, plan.shifts
    strides = strides_of(problem, settings)
    is_spent = edges.after(shifts // settings.step_s).weight < np.minimum(strides[edges.tail], strides[edges.head])
    is_pinned = (edges.weight == 0) & ((edges.tail == problem.clock) | (edges.head == problem.clock))
    tight = np.flatnonzero(is_spent & ((shifts[edges.tail] != 0) | (shifts[edges.head] != 0) | is_pinned))
    for place, line in enumerate(runs.lines.tolist()):
        own = tight[(runs.place[edges.tail[tight]] == place) | (runs.place[edges.head[tight]] == place)]
        limits = np.unique(edges.limit[own]).tolist()
        yield Binding(period, line, "limit" if limits else "none", limits)
