"""The stretches that a plan kept as single track, and what they cost it."""

from collections import Counter

import numpy as np

from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.store.connection import Row, Store

MORE_S = 60
MOST_TRIED = 600


def record_single_track(store: Store, plan_id: int, objective: Objective, plan: Score) -> Row | None:
    """Returns its part of the summary."""
    if not (stretches := store.rows("record/single_track")):
        return None
    problem = plan.problem
    shifts = plan.shifts
    own = store.arrays("record/single_track_limits")["limit_id"]
    limits = problem.limits
    run = problem.sections.run
    tight = own[(shifts[limits.second] - shifts[limits.first] - limits.low_s)[own] < MORE_S]
    meets = set(zip(run[limits.first[tight]].tolist(), run[limits.second[tight]].tolist(), strict=True))
    held_back = [[meet for meet in map(tuple, row.pop("meets")) if meet in meets] for row in stretches]
    # The first of a meet would like to be later, or the second earlier. Many stretches may hold one move back.
    moves = [{move for a, b in own for move in ((a, MORE_S), (b, -MORE_S))} for own in held_back]
    uses = Counter(move for own in moves for move in sorted(own))
    gains = {}
    if uses:
        local = objective.approximate(plan).priced(0)
        now = local.score(shifts)
        for (own_run, step_s), count in uses.most_common(MOST_TRIED):
            tried = shifts + step_s * problem.sections_of(np.array([own_run]))
            is_free = not np.delete(limits.broken_by(tried), own).any()
            gains[own_run, step_s] = max(local(now) - local(local.score(tried, near=now)), 0) / count if is_free else 0
    for row, own_meets, own_moves in zip(stretches, held_back, moves, strict=True):
        cost = sum(gains.get(move, 0.0) for move in sorted(own_moves))
        row.update(plan_id=plan_id, tight_meets=len(own_meets), cost_min=round(float(cost), 1))
    store.insert_rows("syncline.single_track", stretches)
    inferred = [row for row in stretches if not row["is_named"]]
    return {
        "stretches": len(stretches),
        "inferred": len(inferred),
        "cost_min": round(sum(row["cost_min"] for row in inferred), 1),
    }
