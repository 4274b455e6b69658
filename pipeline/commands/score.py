"""A feed's cost as it stands. Nothing is written."""

from dataclasses import replace

from syncline.basics.words import counted
from syncline.commands.arrivals import read_arrivals
from syncline.derive.stage import derive
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.figures import compared, figures, stranded
from syncline.evaluate.scoring import Score
from syncline.gtfs.fetching import open_feeds
from syncline.ingest.stage import ingest
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store
from syncline.store.opening import memory_store

_COSTS = ("before_s", "after_s", "clock_before_s")


def score_command(settings: Settings) -> Row:
    with memory_store() as store:
        ingest(store, open_feeds(store, settings), settings)
        arrivals = read_arrivals(store, settings.arrivals, settings)
        derivation = derive(
            store, replace(settings, demand=replace(settings.demand, unseen_days_share=0))
        )  # Nothing is fitted.
        score = objective_for(derivation.problem, settings).score.input
        return {
            **figures(score),
            "stranded": stranded(score),
            "journeys": _journeys(store, score),
            "arrivals": arrivals,
            "tables": store.readings,
            **derivation.basis,
            "warnings": store.warnings,
        }


def _journeys(store: Store, score: Score) -> Row | None:
    """Riders whom the feed never takes where they want to go count too, or a feed would score better without a line."""
    if not (comparison := compared(score)):
        return None
    evaluator = comparison.evaluator
    found = comparison.figures()
    if cut_off := float(evaluator.everyone @ (evaluator.is_cut_off * evaluator.in_period)):
        share = cut_off / (cut_off + found["riders"])
        no_way_s = evaluator.settings.no_way_s
        found |= {name: found[name] + share * (no_way_s - found[name]) for name in _COSTS}
        store.warn(f"there is no way all day for {counted(cut_off, 'rider')}, who count as {no_way_s:,} s each")
    return found | {"no_way": round(cut_off, 3)}
