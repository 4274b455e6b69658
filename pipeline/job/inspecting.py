"""Questions about a feed that need no database: its cost as it stands, and its connections."""

from syncline.clock import clock_text
from syncline.derive.connections import describe
from syncline.derive.network import Network, Side, sides_of
from syncline.derive.stage import derive, derive_runs
from syncline.derive.walks import Walks
from syncline.ingest.feed import ingest_feed
from syncline.ingest.stage import ingest
from syncline.job.feeds import open_feed
from syncline.job.figures import basis, figures, stranded
from syncline.job.problem import load_problem
from syncline.optimize.guard import Guard
from syncline.settings.model import Settings
from syncline.store.connection import Row
from syncline.store.opening import memory_store

_SIDE_COLUMNS = ("station", "line", "towards", "stop_id", "route_id", "direction_id")
TEMPLATE_COLUMNS = [
    *(f"{end}_{name}" for end in ("from", "to") for name in _SIDE_COLUMNS[:3]),
    *("start_time", "end_time", "passengers", "walk_seconds"),
    *(f"{end}_{name}" for end in ("from", "to") for name in _SIDE_COLUMNS[3:]),
]


def score_feed(settings: Settings) -> Row:
    with memory_store() as store:
        ingest(store, open_feed(store, settings.feed, settings), settings)
        demand = derive(store, settings)
        guard = Guard(load_problem(store, settings), settings)
        return {
            **figures(guard.input, guard.problem.batches.in_period),
            "stranded": stranded(guard.input),
            **basis(store),
            **demand,
            "warnings": store.warnings,
        }


def template_rows(settings: Settings) -> list[list[object]]:
    """A row for each connection and period, with the passengers left blank."""
    with memory_store() as store:
        ingest_feed(store, open_feed(store, settings.feed, settings))
        network = derive_runs(store, settings)
        walks, sides = Walks(store, network.stations, settings.demand), sides_of(network.platforms)
        feeders = [side for side in sides if any(platform.alights for platform in side)]
        onward = [side for side in sides if any(platform.boards for platform in side)]
        rows = [
            {
                **{f"from_{name}": text for name, text in _named(source, network).items()},
                **{f"to_{name}": text for name, text in _named(target, network).items()},
                "start_time": clock_text(period.start_s),
                "end_time": clock_text(period.end_s),
                "walk_seconds": walk.seconds,
            }
            for source, target in walks.pairs(feeders, onward)
            if source[0].line != target[0].line and (walk := walks.between(source, target))
            for period in settings.periods or [settings.demand.hours]
        ]
    return sorted(([row.get(name) for name in TEMPLATE_COLUMNS] for row in rows), key=lambda row: str(row[0]))


def _named(side: Side, network: Network) -> Row:
    """An id is given only where it covers the whole side."""
    about, stops = describe(side, network), network.stations.stops
    ids = {
        "stop_id": {stops[platform.stop].stop_id for platform in side},
        "route_id": {platform.route_id for platform in side},
        "direction_id": {platform.direction_id for platform in side},
    }
    if len(ids["stop_id"]) > 1:
        ids["stop_id"] = {stops[platform.stop].parent_id or "" for platform in side}
    return {**about, **{name: (found.pop() or None) if len(found) == 1 else None for name, found in ids.items()}}
