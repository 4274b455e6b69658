"""The network's connections, in the form of a counts file."""

from syncline.basics.times import clock_text
from syncline.derive.demand.connections import describe
from syncline.derive.network.platforms import Network, Side, sides_of
from syncline.derive.network.walks import Walks
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store

_SIDE_COLUMNS = ("station", "line", "towards", "stop_id", "route_id", "direction_id")
TEMPLATE_COLUMNS = [
    *(f"{end}_{name}" for end in ("from", "to") for name in _SIDE_COLUMNS[:3]),
    *("start_time", "end_time", "passengers", "walk_seconds"),
    *(f"{end}_{name}" for end in ("from", "to") for name in _SIDE_COLUMNS[3:]),
]


def template_rows(store: Store, network: Network, settings: Settings) -> list[list[object]]:
    """A row for each connection and period, with the passengers left blank."""
    walks = Walks(store, network.stations, settings.demand)
    sides = sides_of(network.platforms)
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
    about = describe(side, network)
    stops = network.stations.stops
    ids = {
        "stop_id": {stops[platform.stop].stop_id for platform in side},
        "route_id": {platform.route_id for platform in side},
        "direction_id": {platform.direction_id for platform in side},
    }
    if len(ids["stop_id"]) > 1:
        ids["stop_id"] = {stops[platform.stop].parent_id or "" for platform in side}
    return {**about, **{name: (found.pop() or None) if len(found) == 1 else None for name, found in ids.items()}}
