"""The optimize stage: the search that the settings ask for, held against an earlier plan and the least gain."""

import time
from dataclasses import replace
from typing import Protocol

from syncline.basics.arrays import Ints
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.objective import LEAST_SCALE, Objective
from syncline.evaluate.proposals.merit import stated_gain
from syncline.evaluate.proposals.splitting import proposals_of, within_hours
from syncline.evaluate.proposals.vetting import Vetting
from syncline.model.problem import Problem
from syncline.model.solution import Proof, Solution
from syncline.optimize.binding import bindings
from syncline.optimize.earlier import still_sound
from syncline.optimize.graph import Edges
from syncline.optimize.lines.search import MoveLines
from syncline.optimize.progress import Stop
from syncline.settings.model import Settings

ROUTINGS_AFTER = 20  # What splitting, comparing and checking a plan take, in routings of all riders.
LEAST_SEARCH_SHARE = 1 / 3


class Solver(Protocol):
    def solve(self, problem: Problem, objective: Objective, start: Solution, stop: Stop) -> Solution:
        """Changes none of its arguments."""


def solver_for(settings: Settings) -> Solver:
    if settings.move == "lines":
        return MoveLines(settings)
    from syncline.optimize.trips.search import MoveTrips  # numba is slow to load.

    return MoveTrips(settings)


def _stop(objective: Objective, job_s: float | None, spent_s: float) -> Stop:
    """The search gets what is left of the job's time, less what must follow it."""
    if job_s is None:
        return Stop()
    evaluator = objective.score.costing.evaluator
    after_s = ROUTINGS_AFTER * evaluator.routing_s() if evaluator else 0
    return Stop(max(job_s - spent_s - after_s, LEAST_SEARCH_SHARE * job_s))


def optimize(
    problem: Problem, objective: Objective, settings: Settings, earlier: Ints | None = None, spent_s: float = 0
) -> Solution:
    """`earlier` holds the shifts that riders know from the last plan. The job has run for `spent_s` so far."""
    started = time.monotonic() - spent_s
    edges = Edges.of(problem, settings.step_s, keeps_ties=settings.move == "lines")
    before = objective.score.input
    kept = None if earlier is None else still_sound(objective, edges, earlier, settings)
    # A single period is searched whole, so a start would not help, and it would make a proof worthless.
    start = kept if kept and (settings.move == "trips" or not settings.periods) else before
    solver = solver_for(settings)
    vetting = Vetting(objective, settings.proposals, settings.seed) if settings.proposals.vet else None
    searched = objective_for(vetting.fitted, settings) if vetting else objective
    stop = _stop(objective, settings.seconds, time.monotonic() - started)
    found = solver.solve(searched.score.problem, searched.anchored(start.shifts), Solution(start.shifts), stop)
    found = replace(found, steps=((0.0, objective.stated(before)), *found.steps), used_earlier_plan=kept is not None)
    plan = objective.score(found.shifts, near=before)
    if kept and (gain := objective.gain_percent(kept, plan)) < settings.job.worth_change_percent:
        plan = kept
        found = replace(found, proof=Proof() if gain > 0 else found.proof)
    more_hours_percent = settings.limits.more_hours_percent
    is_modelled = settings.demand.counts_are_modelled if settings.counts_by_day else not settings.od
    if vetting:
        plan, proposals, declined = vetting.proposals_of(plan, more_hours_percent, settings.step_s, is_modelled)
        found = replace(found, declined=declined, proof=Proof())
    else:
        is_hurried = settings.seconds is not None and stop.seconds == LEAST_SEARCH_SHARE * settings.seconds
        plan, proposals = proposals_of(objective, plan, is_hurried, is_modelled)
        if more_hours_percent is not None:
            plan, proposals = within_hours(objective, plan.shifts, proposals, more_hours_percent)
            found = replace(found, proof=Proof())
    # Unseen days may refuse the whole plan. If they chose among its parts, the gain that they state would be too high.
    gain = 100 * stated_gain(objective, plan) / max(objective.scale(before), LEAST_SCALE)
    if gain < settings.job.least_gain_percent and plan.shifts.any():
        return replace(found, shifts=before.shifts, proof=Proof(), forgone_percent=gain)
    local = objective.approximate(plan) if settings.move == "lines" else objective
    held_back = tuple(bindings(local, plan.shifts, edges, settings))
    return replace(found, shifts=plan.shifts, proposals=proposals, bindings=held_back)
