"""A feed's cost as it stands. Nothing is written."""

from syncline.commands.arrivals import read_arrivals
from syncline.derive.stage import derive
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.figures import figures, journey_figures, stranded
from syncline.gtfs.fetching import open_feeds
from syncline.ingest.stage import ingest
from syncline.settings.model import Settings
from syncline.store.connection import Row
from syncline.store.opening import memory_store


def score_command(settings: Settings) -> Row:
    with memory_store() as store:
        ingest(store, open_feeds(store, settings), settings)
        arrivals = read_arrivals(store, settings.arrivals, settings)
        derivation = derive(store, settings)
        score = objective_for(derivation.problem, settings).score.input
        return {
            **figures(score),
            "stranded": stranded(score),
            "journeys": journey_figures(score, score),
            "arrivals": arrivals,
            "tables": store.readings,
            **derivation.basis,
            "warnings": store.warnings,
        }
