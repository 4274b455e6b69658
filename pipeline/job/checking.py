"""The rules that an adjusted feed breaks. Every export passes through here, and so does `syncline check`."""

import math
from pathlib import Path

import numpy as np

from syncline.arrays import Ints
from syncline.derive.dates import choose_dates
from syncline.derive.stage import derive_batches, derive_limits, derive_runs
from syncline.derive.turns import derive_turns
from syncline.errors import Fault
from syncline.export.reading_back import read_back
from syncline.ingest.stage import ingest
from syncline.job.explaining import limit_names, limit_place
from syncline.job.feeds import open_feed
from syncline.job.planning import set_shifts
from syncline.job.problem import load_problem
from syncline.optimize.guard import Guard, Outcome
from syncline.settings.model import Settings
from syncline.store.connection import Store
from syncline.store.opening import memory_store


def check_feeds(adjusted: Path | str | None, settings: Settings) -> list[Fault]:
    with memory_store() as store:
        original, changed = (open_feed(store, feed, settings) for feed in (settings.feed, adjusted))
        ingest(store, original, settings)
        store.execute("delete from ingested.held_trips")  # Holding them is Syncline's own caution, and no rule.
        network = derive_runs(store, settings)
        shifts, faults = read_back(store, original, changed)
        set_shifts(store, shifts)
        derive_batches(store, network, choose_dates(store, settings), settings, may_model=False)
        derive_turns(store, settings.limits.turnaround_s)
        derive_limits(store)
        return faults + broken_rules(store, Guard(load_problem(store, settings), settings), shifts)[1]


def broken_rules(store: Store, guard: Guard, shifts: Ints) -> tuple[Outcome | None, list[Fault]]:
    limits, faults = guard.problem.limits, []
    broken = np.flatnonzero(limits.broken_by(shifts)).tolist()
    for number, limit in limit_names(store, broken).items() if broken else ():
        change = shifts[limits.second[number]] - shifts[limits.first[number]]
        low, high = (
            bound if limit[name] is None else limit[name]
            for name, bound in (("low_s", -math.inf), ("high_s", math.inf))
        )
        allowed = f"at least {low:+} s" if change < low else f"at most {high:+} s"
        if limit["clear_s"] is not None:
            allowed = f"0 s or at least {limit['clear_s']:+} s"
        faults.append(Fault(limit["rule"], f"{limit_place(limit)}: {change:+} s, where {allowed} is allowed"))
    if np.abs(shifts).max() > 2 * 3600:  # Far beyond any limit, and beyond what can be scored.
        return None, faults
    outcome, breaches = guard.review(shifts)
    dates = store.execute("from derived.dates order by 1").fetchall()
    for rule, day, amount in breaches:
        harm = (
            f"{amount:.0f} batches lose their onward run"
            if rule == "stranded"
            else f"the {rule} rises by {amount:.3g}%"
        )
        faults.append(Fault(f"guard: {rule}", f"on {dates[day][0]}, {harm}"))
    return outcome, faults
