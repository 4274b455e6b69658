"""The optimize stage: the search that the settings ask for, held against an earlier plan and the least gain."""

from dataclasses import dataclass, field

import numpy as np

from syncline.arrays import Ints
from syncline.optimize.binding import Binding, bindings
from syncline.optimize.graph import Edges, strides_of
from syncline.optimize.guard import Guard, Outcome
from syncline.optimize.lines.period import PeriodRuns, nodes_of
from syncline.optimize.lines.search import Proof, move_lines
from syncline.optimize.problem import Problem
from syncline.optimize.progress import Progress
from syncline.settings.model import Settings

MOST_RETREATS = 8


@dataclass
class Plan:
    """Its shifts and costs are `guard.base`."""

    guard: Guard
    progress: Progress
    proof: Proof = field(default_factory=Proof)
    bindings: list[Binding] = field(default_factory=list)
    used_earlier_plan: bool = False
    warnings: list[str] = field(default_factory=list)


def optimize(problem: Problem, settings: Settings, earlier: Ints | None = None) -> Plan:
    """`earlier` holds the shifts that riders know from the last plan."""
    guard, edges = Guard(problem, settings), Edges.of(problem, settings.step_s, keeps_ties=settings.move == "lines")
    plan = Plan(guard, Progress(settings.seconds))
    plan.progress.record(guard.objective(guard.input))
    kept = None if earlier is None else _still_sound(guard, edges, earlier, settings)
    # A single period is searched whole, so a start would not help, and it would make a proof worthless.
    if kept and (settings.move == "trips" or not settings.periods):
        guard.base = kept
    if settings.move == "lines":
        plan.proof = move_lines(guard, edges, settings, plan.progress)
    else:
        from syncline.optimize.trips.search import move_trips  # numba is slow to load.

        move_trips(guard, edges, settings, plan.progress)
    if kept:
        plan.used_earlier_plan = True
        if 0 < (gain := _gain_percent(guard, kept)) < settings.job.worth_change_percent:
            plan.proof = Proof()
        if gain < settings.job.worth_change_percent:
            guard.base = kept
    plan.bindings = bindings(guard, edges, settings)
    if (gain := _gain_percent(guard, guard.input)) < settings.job.least_gain_percent and guard.base.shifts.any():
        guard.base, plan.proof, plan.bindings = guard.input, Proof(), []
        plan.warnings.append(f"the gain of {gain:.2f}% is below job.least_gain_percent, so the input's own times stand")
    return plan


def _gain_percent(guard: Guard, over: Outcome) -> float:
    return 100 * (guard.objective(over) - guard.objective(guard.base)) / (guard.objective(over) or 1)


def _still_sound(guard: Guard, edges: Edges, earlier: Ints, settings: Settings) -> Outcome | None:
    """As much of an earlier plan as today's limits and the guard allow."""
    problem = guard.problem
    steps = earlier // settings.step_s * np.isin(np.arange(len(earlier)), edges.head)
    # Within a period that the user chose, a line moves as one, new runs included.
    as_one = problem.periods if settings.move == "lines" and len(problem.periods) == 1 else []
    node = nodes_of([PeriodRuns(guard, period, settings) for period in as_one], len(steps))
    merged = edges.merged(node, int(node.max()) + 1)
    wishes = np.zeros(merged.nodes, np.int64)
    strides = np.ones(merged.nodes, np.int64)
    wishes[node], strides[node] = steps, strides_of(problem, settings)
    for line in np.unique(node[node > problem.clock]):
        values, uses = np.unique(steps[node == line], return_counts=True)
        wishes[line] = values[uses.argmax()]
    ties = np.zeros(len(problem.limits.first), bool)
    for _ in range(MOST_RETREATS):
        wishes = merged.shrunk(wishes, strides)
        while ((fallen := problem.limits.broken_by(wishes[node] * settings.step_s)) & ~ties).any():
            ties |= fallen  # These runs have parted, but no longer by enough.
            merged = Edges.of(problem, settings.step_s, ties).merged(node, merged.nodes)
            wishes = merged.shrunk(wishes, strides)
        outcome, breaches = guard.review(wishes[node] * settings.step_s)
        if not breaches:
            return outcome if outcome.shifts.any() else None
        if len(stranded := guard.newly_stranded(outcome)):
            timetable = guard.input.timetable
            wishes[node[problem.batches.feeder[stranded]]] = 0
            wishes[node[timetable.run[timetable.caught(timetable.ready(stranded))]]] = 0
        else:
            return None
    return None
