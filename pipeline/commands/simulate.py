"""Replays a plan with random lateness and on measured days, and stores the result."""

from collections.abc import Iterator
from statistics import fmean
from typing import TYPE_CHECKING

import numpy as np

from syncline.basics.arrays import Floats
from syncline.basics.errors import InputError
from syncline.basics.log import log
from syncline.commands.reopening import reopen_scored
from syncline.evaluate.figures import compared
from syncline.evaluate.scoring import Score
from syncline.evaluate.simulation import MEASURES, estimate, replay
from syncline.record.plan import Outcome
from syncline.settings.model import Settings
from syncline.settings.paths import database_of
from syncline.settings.reading import load_settings
from syncline.store.connection import Row
from syncline.store.opening import transaction, writable_store
from syncline.store.plans import stored_plan

if TYPE_CHECKING:
    from syncline.evaluate.comparison.riders import Comparison

USUAL_LATENESS_S = 60
_OF_A_DAY = {"journey_s": "{}_s", "missed_percent": "missed_{}_percent", "on_time_percent": "on_time_{}_percent"}


def simulate_command(settings: Settings, replays: int, lateness_s: float, seed: int, plan_id: int | None) -> list[Row]:
    if not (2 <= replays <= 1_000_000 and 0 <= lateness_s <= 1800 and 0 <= seed < 2**63):
        raise InputError("simulate needs 2 or more replays, a lateness from 0 to 1800 s, and a seed of 0 or more")
    with writable_store(database_of(settings), settings.job.wait_s) as store:
        plan = stored_plan(store, plan_id)
        base, outcome = reopen_scored(store, plan, settings.arrivals)
        scorer = base.objective.score
        if scorer.problem.is_measured and lateness_s != USUAL_LATENESS_S:
            store.warn("--lateness has no effect here, since lateness was measured")
        log.info("Replaying plan %d %d times", plan["plan_id"], replays)
        results = _replayed(scorer.input, outcome, replays, lateness_s, seed)
        rows = []
        for day, date in enumerate(plan["service_dates"]):
            for index, measure in enumerate(MEASURES):
                before, after = results[:, :, index, day].T
                row = {"plan_id": plan["plan_id"], "service_date": str(date), "measure": measure}
                row.update(replays=replays, seed=seed, lateness_s=None if scorer.problem.is_measured else lateness_s)
                for name, samples in (("before", before), ("after", after), ("change", after - before)):
                    row.update(zip((name, f"{name}_low", f"{name}_high"), estimate(samples), strict=True))
                rows.append(row)
        rows += _on_measured_days(plan, compared(outcome.after), seed)
        with transaction(store):
            store.query("record/forget_simulation", plan_id=plan["plan_id"])
            store.insert_rows("syncline.simulations", rows)
        return rows


def _replayed(before: Score, outcome: Outcome, replays: int, lateness_s: float, seed: int) -> Floats:
    """Where trips only move, both timetables meet the same luck. Others are each replayed by themselves."""
    schedule = outcome.schedule
    problem = before.problem
    if not (schedule.is_stretched | schedule.is_added_or_cancelled).any() and not schedule.added:
        shifts = np.append(schedule.shift_s[problem.sections.run], 0)
        return replay(problem, before.costing.prices, shifts, replays, lateness_s, seed)
    scores = before, outcome.after
    results = [replay(each.problem, each.costing.prices, each.shifts, replays, lateness_s, seed) for each in scores]
    return np.stack([each[:, 0] for each in results], axis=1)


def _on_measured_days(plan: Row, found: "Comparison | None", seed: int) -> Iterator[Row]:
    """Their ends are the range over the days."""
    days = found.by_day(load_settings(plan["settings"]).running_times) if found else []
    for number, date in enumerate(plan["service_dates"]):
        own = [day for day in days if day["day"] == number]
        for measure, key in _OF_A_DAY.items() if own else ():
            row = {"plan_id": plan["plan_id"], "service_date": str(date), "measure": measure}
            row.update(replays=len(own), seed=seed, lateness_s=None)
            before, after = ([day[key.format(when)] for day in own] for when in ("before", "after"))
            for name, values in (
                ("before", before),
                ("after", after),
                ("change", [b - a for a, b in zip(before, after, strict=True)]),
            ):
                row.update({name: fmean(values), f"{name}_low": min(values), f"{name}_high": max(values)})
            yield row
