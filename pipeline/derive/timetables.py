"""The timetable of each date as the router reads it."""

import datetime as dt

import numpy as np

from syncline.basics.arrays import Ints
from syncline.derive.lateness import Measured
from syncline.derive.walks import Walks
from syncline.model.timetable import Hops, Legs, Platforms, Timetable, Ways
from syncline.settings.model import Settings
from syncline.store.connection import Store


def save_walks(store: Store, walks: Walks) -> None:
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
    store: Store, dates: list[dt.date], measured: Measured | None, settings: Settings
) -> tuple[Timetable, ...]:
    calls, walks, rides = (store.arrays(f"problem/{name}") for name in ("calls", "walks", "legs"))
    platforms = Platforms(store.column("problem/platforms"))
    by_platform = _starts(walks["platform"], len(platforms.stop_ids)), np.column_stack(list(walks.values())[1:])
    members = np.unique(rides["side"] * len(calls["start"]) + rides["call"])
    legs = Legs(_starts(rides["call"], len(calls["start"])), rides["side"], *np.divmod(members, len(calls["start"])))
    timetables = []
    for date in dates:
        store.run("problem/hops", date=date, no_way_s=settings.journeys.no_way_s)
        hops, links = _hops(store, calls, measured, settings), store.arrays("problem/links")
        ways = Ways(*by_platform, _starts(links["hop"], len(hops.call)), np.column_stack(list(links.values())[1:]))
        timetables.append(Timetable(platforms, hops, ways, legs))
    return tuple(timetables)


def _starts(owners: Ints, size: int) -> Ints:
    return np.searchsorted(owners, np.arange(size + 1))


def _hops(store: Store, calls: dict[str, Ints], measured: Measured | None, settings: Settings) -> Hops:
    columns = store.arrays("problem/hop_columns")
    call, goes_on = columns["call"], np.diff(columns.pop("position"), append=-1) == 1
    variance = np.full(len(call), settings.journey_spread_s**2 / 2)  # The spread is that of two runs' difference.
    stops = columns.pop("stop"), columns.pop("next_stop")
    hops = Hops(
        **columns,
        boards_at=calls["start"][call],
        alights_at=calls["end"][call + 1],
        goes_on=goes_on,
        departure_variance=variance,
        arrival_variance=variance,
    )
    return measured.hops(hops, *stops) if measured else hops
