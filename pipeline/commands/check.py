"""The rules that an adjusted feed breaks. Every export passes through here, and so does `syncline check`."""

from pathlib import Path

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.errors import Fault
from syncline.basics.log import log
from syncline.commands.arrivals import read_arrivals
from syncline.derive.stage import derive, derive_network
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.objective import Objective
from syncline.evaluate.scoring import Score
from syncline.export.reading_back import read_back
from syncline.gtfs.fetching import open_feed, open_feeds
from syncline.ingest.stage import ingest
from syncline.record.limits import broken_limits
from syncline.settings.model import Settings
from syncline.store.connection import Store
from syncline.store.opening import memory_store

MOST_SCORED_SHIFT_S = 2 * 3600


def check_command(adjusted: Path | str | None, settings: Settings) -> list[Fault]:
    with memory_store() as store:
        original, changed = open_feeds(store, settings), open_feed(store, adjusted, settings)
        ingest(store, original, settings)
        read_arrivals(store, settings.arrivals, settings)
        network = derive_network(store, settings)
        shifts, faults, unmatched = read_back(store, original, changed, settings.holds, adds_sections=True)
        problem = derive(store, settings, network, judged=shifts).problem
        if len(unmatched):  # What the feed then means for riders is more than its shifts say.
            log.warning(
                "the rules are checked for the trips that match; for the effect on riders, use `syncline compare`"
            )
            return faults + list(broken_limits(store, problem, shifts, unmatched))
        return faults + broken_rules(store, objective_for(problem, settings), shifts)[1]


def broken_rules(store: Store, objective: Objective, shifts: Ints) -> tuple[Score | None, list[Fault]]:
    faults = list(broken_limits(store, objective.score.problem, shifts))
    if np.abs(shifts).max() > MOST_SCORED_SHIFT_S:
        return None, faults
    score, dates = objective.score(shifts), store.column("record/dates")
    breaches = objective.breaches(score)
    return score, faults + [Fault(f"guard: {each.harm}", f"on {dates[each.day]}, {each.detail}") for each in breaches]
