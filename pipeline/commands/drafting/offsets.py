"""Chooses the offsets that a scheduler left free, for the riders or the counts of a draft."""

from collections.abc import Sequence

import numpy as np

from syncline.commands.drafting.draft import Draft
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.rules.service import longest_allowed_s
from syncline.evaluate.terms import Waits
from syncline.model.edits import applied, trip_ids
from syncline.model.schedule import Schedule
from syncline.model.series import Series
from syncline.optimize.lines.offsets import Offsets, best_offsets, pair_tables
from syncline.optimize.lines.tables import PairTables

STEP_S = 60
ROUTED_CELLS = 2e9  # Hops times destinations, over all plans that are judged in full.
FEWEST_TRIALS = 12
MOST_TRIALS = 250
MOST_CHECKED = 12


def free_offsets_s(draft: Draft, free: Sequence[Series]) -> list[int]:
    """Returns the best offsets that break no rule, or the best of all if none of the best few does."""
    base = draft.base
    settings = draft.base.settings
    evaluator = base.objective.score.costing.evaluator if settings.goal == "journeys" else None
    choices = list(map(_choices, free))
    known_ids = trip_ids(draft.schedule)

    def built(plan: Offsets) -> tuple[Schedule, list[list[int]]]:
        """Returns also the runs of each series."""
        schedule = draft.edited
        taken = set(known_ids)
        runs = []
        for series, offset in zip(free, plan, strict=True):
            first_new = len(schedule)
            staying = []
            for way, wanted_s in zip(series.ways, series.starts_s(offset * STEP_S, keeps_edges=True), strict=True):
                edits, own = way.edits(wanted_s, taken)
                schedule = applied(schedule, edits)
                staying += own
            runs.append([*staying, *range(first_new, len(schedule))])
        return schedule, runs

    def cost(plan: Offsets) -> float:
        schedule, _ = built(plan)
        if evaluator:
            return evaluator.mean(evaluator.costs(base.overlay(schedule, draft.span).timetables(evaluator.today)))
        score = base.score(schedule, draft.span)
        batches = score.problem.transfers.batches
        return Waits(batches.weight * batches.in_period, bool(settings.spread) or score.problem.is_measured)(score)

    def tables() -> PairTables:
        start = tuple(own[len(own) // 2] for own in choices)
        schedule, runs = built(start)
        problem = base.score(schedule, draft.span).problem
        series = np.full(problem.clock + 1, len(free))
        for number, own in enumerate(runs):
            series[problem.sections_of(np.array(own))] = number
        objective = objective_for(problem.shifted(problem.no_shifts()), settings)
        return pair_tables(objective, series, start, np.array([_steps(each) for each in free]), STEP_S)

    most_trials = int(np.clip(ROUTED_CELLS / base.derivation.problem.routed_cells, FEWEST_TRIALS, MOST_TRIALS))
    plans = best_offsets(choices, cost, tables, most_trials, settings.search, settings.seed)
    known = len(draft.faults())

    def is_sound(plan: Offsets) -> bool:
        broken = base.broken(base.mended(built(plan)[0], draft.span), draft.span)
        return sum(each.is_refused for each in broken) <= known

    return [STEP_S * offset for offset in next(filter(is_sound, plans[:MOST_CHECKED]), plans[0])]


def _steps(series: Series) -> int:
    way = series.ways[0]
    return -(-min(series.headway_s, way.end_s - way.start_s) // STEP_S)


def _choices(series: Series) -> list[int]:
    """Returns the offsets that leave no long gap at an edge of the hours; or else those that come nearest to that."""
    excess_s: list[float] = []
    for offset in range(_steps(series)):
        starts_s = series.starts_s(offset * STEP_S, keeps_edges=True)
        edges = [edge for way, own_s in zip(series.ways, starts_s, strict=True) for edge in way.edge_gaps_s(own_s)]
        longer_s = (gap_s - longest_allowed_s(np.maximum(old_s, series.headway_s)) for _, gap_s, old_s in edges)
        excess_s.append(float(np.max([0, *longer_s])))
    return np.flatnonzero(np.array(excess_s) == min(excess_s)).tolist()
