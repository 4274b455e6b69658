"""The timetable of each date as the router reads it."""

import datetime as dt

import numpy as np

from syncline.arrays import Floats, Ints, chances_for
from syncline.clock import HOUR
from syncline.derive.lateness import Measured
from syncline.derive.walks import Walks
from syncline.model.network import Hops, Journeys, Legs, Network, Places, Ways
from syncline.settings.model import Settings
from syncline.store.connection import Store

FEWEST_DESTINATIONS = 16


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


def load_networks(
    store: Store, dates: list[dt.date], measured: Measured | None, settings: Settings
) -> tuple[Network, ...]:
    calls, walks, rides = (store.arrays(f"problem/{name}") for name in ("calls", "walks", "legs"))
    platforms = int(max(calls["start"].max(), calls["end"].max())) + 1
    by_platform = _starts(walks["platform"], platforms), np.column_stack(list(walks.values())[1:])
    members = np.unique(rides["side"] * len(calls["start"]) + rides["call"])
    legs = Legs(_starts(rides["call"], len(calls["start"])), rides["side"], *np.divmod(members, len(calls["start"])))
    places = store.arrays("problem/places")
    is_used, networks = places["platform"] < platforms, []
    for date in dates:
        store.run("problem/hops", date=date, no_way_s=settings.journeys.no_way_s)
        hops, links = _hops(store, calls, measured, settings), store.arrays("problem/links")
        ways = Ways(*by_platform, _starts(links["hop"], len(hops.call)), np.column_stack(list(links.values())[1:]))
        steps = len(hops.call) + np.diff(ways.walks_from)[hops.alights_at[hops.alights_at >= 0]].sum()
        journeys = _journeys(
            store, date, max(int(settings.journeys.most_steps / max(steps, 1)), FEWEST_DESTINATIONS), settings
        )
        networks.append(
            Network(hops, ways, legs, Places(places["place"][is_used], places["platform"][is_used]), journeys)
        )
    return tuple(networks)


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


def _journeys(store: Store, date: dt.date, most_destinations: int, settings: Settings) -> Journeys:
    columns = store.arrays("problem/journeys", date=date)
    riders = np.bincount(columns["destination"], columns["riders"], store.size("derived.places")).astype(float)
    if np.count_nonzero(riders) > most_destinations:
        store.warn(
            f"the network is too large to route in full: journeys are scored on a sample of {most_destinations:,} of "
            f"{np.count_nonzero(riders):,} destinations; raise journeys.most_steps for more"
        )
    return Journeys(
        **columns,
        length_s=np.full(len(columns["hour"]), HOUR),
        in_period=_shares(columns["hour"], settings) * ~columns["is_assumed"],
        chance=chances_for(riders, most_destinations),
    )


def _shares(hour: Ints, settings: Settings) -> Floats:
    """A period in the small hours also means those that end the service day."""
    if not settings.periods:
        return np.ones(len(hour))
    starts, ends = np.array(settings.periods).T[:, :, None]
    overlaps = (
        np.minimum(ends, opens + HOUR) - np.maximum(starts, opens) for opens in (hour * HOUR, (hour - 24) * HOUR)
    )
    return np.minimum(sum(np.maximum(each, 0).sum(0) for each in overlaps) / HOUR, 1)
