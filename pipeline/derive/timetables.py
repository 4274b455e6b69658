"""The timetable of each date as the router reads it."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from syncline.basics.arrays import Ints
from syncline.derive.capacity import capacity_by_line
from syncline.derive.measured.days import load_days
from syncline.derive.measured.lateness import Punctuality
from syncline.derive.network.platforms import Network
from syncline.derive.network.walks import Walks
from syncline.derive.vehicles import load_terminals
from syncline.model.stops import Stops
from syncline.model.timetable import Hops, Legs, Published, Runs, Timetable, Ways
from syncline.model.trips import Duties, Trips
from syncline.model.vehicles import TurnRules
from syncline.settings.model import Settings
from syncline.store.connection import Store


def _save_walks(store: Store, walks: Walks) -> None:
    platforms = store.rows("derive/platforms")
    leaving: dict[int, list[dict]] = {}
    for platform in (each for each in platforms if each["boardings"]):
        leaving.setdefault(platform["stop"], []).append(platform)
    rows = (
        {
            "platform": here["platform"],
            "other": there["platform"],
            "walk_s": 0 if walk.is_timed and walk.source != "transfers" else walk.seconds,
            "is_timed": int(walk.is_timed),
        }
        for here in platforms
        if here["alights"]
        for stop in sorted(walks.near[here["stop"]])
        for there in leaving.get(stop, ())
        if (walk := walks.on_foot(here["stop"], here["route_id"], stop, there["route_id"]))
    )
    store.insert_rows("derived.walks", rows)


def load_timetables(
    store: Store,
    network: Network,
    walks: Walks,
    punctuality: Punctuality | None,
    hours: list[list[int]],
    judged: list[list[dt.date]],
    settings: Settings,
) -> tuple[Timetable, ...]:
    """One for each date, with what riders can reach who set out from the first of its `hours` to the last."""
    _save_walks(store, walks)
    calls, changes, rides = (store.arrays(f"problem/{name}") for name in ("calls", "walks", "legs"))
    stations = network.stations
    of_platform = store.arrays("problem/platforms")["stop"]
    stops = Stops(stations.stops, np.array(stations.of), of_platform, walks.footpaths(), walks.walking)
    lines = list(network.lines)
    numbers = {line: number for number, line in enumerate(lines)}
    towards = {(numbers[line], direction): end for (line, direction), end in network.towards.items()}
    capacity = capacity_by_line(network, settings.capacity)
    runs = Runs(**store.arrays("problem/run_names"), lines=lines, towards=towards, capacity=capacity)
    by_platform = _starts(changes["platform"], len(of_platform)), np.column_stack(list(changes.values())[1:])
    members = np.unique(rides["side"] * len(calls["start"]) + rides["call"])
    legs = Legs(_starts(rides["call"], len(calls["start"])), rides["side"], *np.divmod(members, len(calls["start"])))
    timetables = []
    for date, span, days in zip(store.column("record/dates"), hours, judged, strict=True):
        store.run("problem/hops", date=date, hours=span, no_way_s=settings.journeys.no_way_s)
        published = Published(**store.arrays("problem/published_hops"))
        links = store.arrays("problem/links")
        hops = _hops(store, calls, published, settings.journey_spread_s)
        hops = punctuality.hops(hops, published.stop, published.next_stop) if punctuality else hops
        ways = Ways(*by_platform, _starts(links["hop"], len(hops.call)), np.column_stack(list(links.values())[1:]))
        timetables.append(
            Timetable(stops, runs, hops, published, ways, legs, load_days(store, date, days) if days else None)
        )
    return tuple(timetables)


def load_trips(store: Store, rules: Sequence[TurnRules]) -> tuple[Trips, ...]:
    """There are `rules` for each date."""
    terminals = load_terminals(store)
    patterns, courses = zip(*store.query("problem/courses").fetchall(), strict=True)
    days = (
        (store.arrays("problem/trips", date=date), Duties(**store.arrays("problem/duties", date=date)))
        for date in store.column("record/dates")
    )
    return tuple(
        Trips(
            **{**day, "course": np.searchsorted(patterns, day["course"])},
            courses=list(map(tuple, courses)),
            duties=duties,
            terminals=terminals,
            rules=own_rules,
        )
        for (day, duties), own_rules in zip(days, rules, strict=True)
    )


def _starts(owners: Ints, size: int) -> Ints:
    return np.searchsorted(owners, np.arange(size + 1))


def _hops(store: Store, calls: dict[str, Ints], published: Published, spread_s: int) -> Hops:
    section, call, position = store.arrays("problem/hop_columns").values()
    variance = np.full(len(call), spread_s**2 / 2)  # The spread is that of two runs' difference.
    times = (published.departure_s, published.arrival_s)
    platforms = (calls["start"][call], calls["end"][call + 1])
    return Hops(section, *times, call, *platforms, np.diff(position, append=-1) == 1, variance, variance)
