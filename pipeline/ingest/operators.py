"""Other operators' feeds, as further rows of the agency's own files. Their ids and their lines go by `NAME:id`."""

from syncline.basics.errors import InputError
from syncline.basics.names import nearest
from syncline.gtfs.archive import Archive
from syncline.gtfs.feed_file import COLUMNS, load_file
from syncline.settings.model import NetworkSettings
from syncline.store.connection import Store, literal

LINES_OF_A_FEED = 100_000_000  # The n-th other feed's lines are numbered from n times this.
MOST_NAMED = 10
_OF_TRIPS = ["trips", "stop_times", "frequencies"]
KINDS = [kind for kind in COLUMNS if kind not in ("shapes", "feed_info")]


def load_met(store: Store, archive: Archive, network: NetworkSettings) -> None:
    """Into temporary tables `met_KIND_N`, and only what comes near the stops in `raw_stops`."""
    for number, (name, other) in enumerate(archive.met.items(), start=1):
        for kind in KINDS:
            load_file(store, other, kind, f"other_{kind}")
        store.run("ingest/near_trips", meet_km=network.meet_km)
        if not store.size("near_trips"):
            raise InputError(
                f"{other.label}: no trip calls within {network.meet_km:g} km of the stops of {archive.label}"
            )
        for kind in KINDS:
            cells = (f"{_cell(column, name)} as {column}" for column in " ".join(COLUMNS[kind]).split())
            numbered = f"file_line + {number * LINES_OF_A_FEED} as stated_line, ragged, {', '.join(cells)}"
            store.connection.execute(f"create temp table met_{kind}_{number} as select {numbered} from near_{kind}")


def _cell(column: str, name: str) -> str:
    prefix = literal(f"{name}:")
    if column == "route_short_name":
        return f"{prefix} || coalesce(route_short_name, route_long_name, route_id)"
    is_id = column == "parent_station" or (column.endswith("_id") and column != "direction_id")
    return f"{prefix} || {column}" if is_id else column


def drop_own_routes(store: Store, archive: Archive) -> None:
    """A regional feed often lists the agency's own lines too. Left in, they would be a second service."""
    for number, name in enumerate(archive.met, start=1):
        store.run("ingest/copied_routes", number=number)
        if copied := store.column("ingest/copied_route_names"):
            store.warn(
                f"{name} also has copies of your own routes, which are left out: {', '.join(copied[:MOST_NAMED])}"
                + ", ..." * (len(copied) > MOST_NAMED)
            )
            copies = "in (select trip_id from copied_trips)"
            store.connection.execute(
                "".join(f"delete from met_{kind}_{number} where trip_id {copies};" for kind in _OF_TRIPS)
                + f"delete from met_transfers_{number} where from_trip_id {copies} or to_trip_id {copies}"
            )


def add_met(store: Store, archive: Archive, kind: str, table: str) -> None:
    for number in range(1, len(archive.met) + 1) if kind in KINDS else ():
        store.connection.execute(f"insert into {table}_rows by name from met_{kind}_{number}")


def add_walks(store: Store, network: NetworkSettings) -> None:
    """As rows of transfers.txt."""
    known = set(store.column("ingest/stop_ids")) if network.walks else set()
    for walk in network.walks:
        if unknown := [stop for stop in (walk.from_stop, walk.to_stop) if stop not in known]:
            raise InputError(f"network.walks: no stop has the id '{unknown[0]}'{nearest(unknown[0], known)}")
        for start, end in ((walk.from_stop, walk.to_stop), (walk.to_stop, walk.from_stop)):
            store.run("ingest/given_walk", walk=[start, end, str(walk.seconds)])


def place_of(archive: Archive, file: str, file_line: int | None) -> str:
    number, line = divmod(file_line or 0, LINES_OF_A_FEED)
    return f"{list(archive.met)[number - 1] + ': ' if number else ''}{file}, line {line}"
