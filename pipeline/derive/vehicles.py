"""The trips of each kind of day as vehicles work them, and the rules of a turn from today's blocks and the settings."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.errors import InputError
from syncline.basics.names import folded, nearest
from syncline.basics.words import listed
from syncline.derive.network.platforms import Network
from syncline.model.stops import Stop
from syncline.model.vehicles import KindOfDay, Terminal, TurnRules, Workings
from syncline.settings.model import Settings
from syncline.store.connection import Store
from syncline.store.stops import stop_names

MOST_STOPS_NAMED = 5
_POSITION = re.compile(r"\s*(-?\d+\.\d+)\s*[,; ]\s*(-?\d+\.\d+)\s*")


def load_terminals(store: Store) -> tuple[Terminal, ...]:
    rows = store.query("vehicles/terminal_rows").fetchall()
    return tuple(Terminal._make((*row[:5], Stop(*row[5:]))) for row in rows)


def load_planned_days(store: Store, network: Network, settings: Settings) -> list[KindOfDay]:
    """Returns the kind of each planned date. The derive stage calls this while its calendar is still there."""
    kinds = store.rows("vehicles/kinds_of_day")
    planned = [kind for date in store.column("record/dates") for kind in kinds if date in kind["dates"]]
    return _days(store, planned, _rules(store, network, settings))


def load_every_day(store: Store, network: Network, settings: Settings, first: Sequence[dt.date]) -> list[KindOfDay]:
    """Returns every kind of day of the feed: those of the `first` dates, and then the commonest first.

    It follows the derive stage, and writes only temporary tables, since a plan's transaction may be open.
    """
    store.run("vehicles/forget_days", "derive/service_days", dates=list(map(str, first)))
    kinds = store.rows("vehicles/kinds_of_day")
    kinds.sort(key=lambda kind: set(first).isdisjoint(kind["dates"]))
    days = _days(store, kinds, _rules(store, network, settings))
    store.run("vehicles/forget_days")
    return days


def _days(store: Store, kinds: list[dict], rules: TurnRules) -> list[KindOfDay]:
    every_trip = Workings(**store.arrays("vehicles/workings"), terminals=load_terminals(store))
    file_line = store.arrays("vehicles/file_lines")["file_line"]
    runs_of = dict(store.query("vehicles/service_runs").fetchall())
    seated = store.arrays("vehicles/seated", kinds=[str(kind["kind"]) for kind in kinds])
    days = []
    for kind in kinds:
        runs = [run for service in kind["services"] for run in runs_of.get(service, ())]
        is_running = np.isin(every_trip.run, runs)
        work = every_trip.taken(is_running)
        # Of two trips that a block has at the same time, the one that trips.txt lists first makes today's turn.
        as_listed = work.taken(np.argsort(file_line[is_running], kind="stable"))
        is_own = (seated["kind"] == np.datetime64(kind["kind"])) & np.isin(seated["run"], runs)
        is_own &= np.isin(seated["next_run"], runs)
        links = _links(work, seated["run"][is_own], seated["next_run"][is_own])
        own_rules = rules.with_practice_of(as_listed, as_listed.links()).with_practice_of(work, links)
        days.append(KindOfDay(kind["dates"], work, links, own_rules))
    return days


def _links(work: Workings, runs: Ints, next_runs: Ints) -> Ints:
    """Where a train divides or two join, one vehicle can follow only one of the links, and takes the first."""
    links = np.full(len(work), -1)
    reached = set()
    for row, next_row in zip(*np.searchsorted(work.run, [runs, next_runs]).tolist(), strict=True):
        if links[row] < 0 and next_row not in reached:
            links[row] = next_row
            reached.add(next_row)
    return links


def _rules(store: Store, network: Network, settings: Settings) -> TurnRules:
    given = settings.vehicles
    recovery_by_line = {
        line: seconds
        for text, seconds in given.recovery_by_line.items()
        for line in network.lines_in_setting("vehicles.recovery_by_line", text)
    }
    kinds: dict[str, str] = {}
    for kind, texts in given.kinds.items():
        for line in sorted({line for text in texts for line in network.lines_in_setting("vehicles.kinds", text)}):
            if kinds.setdefault(line, kind) != kind:
                raise InputError(f"vehicles.kinds: line '{line}' is in both '{kinds[line]}' and '{kind}'; keep one")
    known = {folded(name): name for name in (*(route.mode for route in network.routes.values()), *given.kinds)}
    depots = {}
    for name, place in given.depots.items():
        if folded(name) not in known:
            raise InputError(
                f"vehicles.depots: '{name}' is neither in vehicles.kinds nor a mode of this feed"
                + nearest(name, known.values())
            )
        depots[known[folded(name)]] = _depot(store, network, place)
    rows = store.query("vehicles/empty_runs").fetchall() if given.empty_runs else []
    empty_runs = {(there, here): seconds for here, there, seconds in rows}  # The way back, unless it has its own row.
    empty_runs |= {(here, there): seconds for here, there, seconds in rows}
    _warn_of_unplaced_terminals(store)
    return TurnRules(
        given.recovery_share,
        given.least_recovery_s,
        settings.limits.empty_run_m_per_s,
        recovery_by_line,
        empty_runs,
        kinds,
        depots,
    )


def _depot(store: Store, network: Network, place: str) -> Stop:
    if position := _POSITION.fullmatch(place):
        lat, lon = map(float, position.groups())
        if abs(lat) > 90 or abs(lon) > 180:
            raise InputError(f"vehicles.depots: '{place}' is no position; write the latitude, then the longitude")
        return Stop("", "the depot", lat, lon, None)
    try:
        stop = network.stations.stops[min(stop_names(store).find(place))]
    except ValueError as error:
        raise InputError(f'vehicles.depots: {error}; or write a position, such as "48.58, 7.75"') from None
    if stop.lat is None or stop.lon is None:
        raise InputError(f"vehicles.depots: the stop '{place}' has no position in stops.txt; write the depot's own")
    return stop


def _warn_of_unplaced_terminals(store: Store) -> None:
    stops = {terminal.stop for terminal in load_terminals(store)}
    unplaced = sorted(f"{stop.name} ({stop.stop_id})" for stop in stops if stop.lat is None or stop.lon is None)
    if unplaced:
        store.warn(
            f"stops.txt gives no position for {listed(unplaced, MOST_STOPS_NAMED)}, where trips start or end, so no "
            "vehicle is sent empty to or from there and the fleet may be too high; add the position, or give the "
            "minutes in vehicles.empty_runs"
        )
