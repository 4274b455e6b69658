"""The derive stage: from the ingested tables to a Problem.

Each SQL file names what it reads, and the store makes that first. So only the steps that need Python stand here.
"""

import datetime as dt
import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Literal, NamedTuple

from syncline.basics.log import log
from syncline.basics.progress import Step
from syncline.basics.times import period_text
from syncline.derive.calendar.dates import choose_dates, choose_rival_dates
from syncline.derive.calendar.periods import choose_periods
from syncline.derive.demand.connections import Connections
from syncline.derive.demand.counted import link_counts
from syncline.derive.demand.riders import load_demand
from syncline.derive.holds import cut_into_sections
from syncline.derive.measured.days import MOST_REPLAYED, Days, about, split_days
from syncline.derive.measured.lateness import ByMode, Punctuality, punctuality_of
from syncline.derive.network.platforms import Network
from syncline.derive.network.track import derive_track
from syncline.derive.network.walks import Walks
from syncline.derive.problem import load_problem
from syncline.derive.timetables import load_timetables, load_trips
from syncline.derive.turns import derive_turns
from syncline.derive.vehicles import load_planned_days
from syncline.model.demand import Demand
from syncline.model.problem import Problem
from syncline.model.timetable import Timetable
from syncline.model.trips import Trips
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store, sql_files, sql_text
from syncline.store.opening import rehearsal

_CAVEATS = {
    "modelled": "demand is modelled, not counted: journeys follow the service and the map; the gain is only indicative",
    "boardings": "journeys are fitted to the boardings, not counted; a gain on them can be overstated by up to a half",
}

Edited = list[str] | Literal["all"]  # The ids of trips.


class Derivation(NamedTuple):
    problem: Problem
    basis: Row  # What the figures rest on, as the summary gives it.
    seconds: float
    network: Network
    walks: Walks
    punctuality: Punctuality | None


class Service(NamedTuple):
    """What a feed offers on each of some dates."""

    dates: list[dt.date]
    trips: tuple[Trips, ...]
    timetables: tuple[Timetable, ...]
    demands: tuple[Demand, ...] = ()


def derive_network(store: Store, settings: Settings) -> Network:
    """Lines and runs, which is all that writing a feed needs."""
    store.run("derive/start")
    network = Network(store, settings.network, settings.limits, settings.lock)
    store.run("derive/runs")
    store.drop_temporary_tables()
    return network


def derive(
    store: Store,
    settings: Settings,
    network: Network | None = None,
    edited: Edited | None = None,
    may_model: bool = True,
    replays_all: bool = False,
) -> Derivation:
    """With `edited`, the limits are those that any edits of those trips are held to, and not only a search's shifts."""
    log.info("Deriving lines, connections and limits")
    started = time.monotonic()
    network = network or derive_network(store, settings)
    step = Step("Deriving lines, connections and limits")  # Its shares are those of a usual bus network.
    store.make_room()
    dates = choose_dates(store, settings)
    walks = Walks(store, network.stations, settings.demand)
    demand = _derive_demand(store, network, walks, dates, settings, may_model)
    step.reached(0.4)
    derive_vehicles_and_meets(store, settings, edited)
    step.reached(0.55)
    choose_periods(store, dates, settings.periods, settings.search.shortest_period_s)
    cut_into_sections(store, settings, for_edits=edited is not None)
    step.reached(0.65)
    derive_limits(store, network, settings)
    store.make("derived.batches", "derived.dwell_times", "derived.last_calls", "derived.walk_up_departures")
    step.reached(0.85)
    store.make_room()
    is_routed = not settings.counts_by_day and (settings.has_demand or may_model)
    share = settings.demand.unseen_days_share * (is_routed and settings.goal == "journeys")
    days = [split_days(store, date, 1 if replays_all else share) for date in dates]
    punctuality = punctuality_of(store, settings, days)
    problem = replace(load_problem(store, punctuality, settings), trips=_todays_trips(store, network, settings))
    if is_routed:
        timetables, demands = _with_riders(store, network, walks, punctuality, days, settings)
        problem = replace(problem, timetables=timetables, demands=demands)
    basis = {**_basis(store, dates, problem), **demand, "pulses": store.rows("derive/pulse_names")}
    basis["days"] = about(store, days) if problem.is_measured else None
    basis["bus_spread_s"] = settings.bus_spread_s if isinstance(punctuality, ByMode) else None
    store.drop_temporary_tables()
    store.make_room()
    return Derivation(problem, basis, time.monotonic() - started, network, walks, punctuality)


def derive_service(store: Store, settings: Settings, network: Network) -> tuple[Service, Row]:
    """Without the limits, which only a search needs. Returns also what its riders rest on."""
    dates = choose_dates(store, settings)
    walks = Walks(store, network.stations, settings.demand)
    demand = _derive_demand(store, network, walks, dates, settings, may_model=True)
    derive_vehicles_and_meets(store, settings)
    if settings.counts_by_day:
        store.run("derive/counted_journeys")
    store.make("derived.held_calls")
    days = [split_days(store, date, unseen_share=1) for date in dates]
    timetables, demands = _with_riders(store, network, walks, punctuality_of(store, settings, days), days, settings)
    service = Service(dates, _todays_trips(store, network, settings), timetables, demands)
    return service, {**demand, "days": about(store, days)}


def derive_rival(store: Store, settings: Settings, network: Network, today: Service) -> Service:
    """Another feed's service, for the riders of today's."""
    dates = choose_rival_dates(store, settings, today.dates)
    derive_vehicles_and_meets(store, settings)
    store.make("derived.walks", "derived.held_calls")
    hours = [[int(each.hour.min(initial=24)), int(each.hour.max(initial=0))] for each in today.demands]
    walks = Walks(store, network.stations, settings.demand)
    punctuality = punctuality_of(store, settings, [])
    judged = [each.measured.dates[:1] if each.measured else [] for each in today.timetables]
    trips = load_trips(store, [day.rules for day in today.trips])
    return Service(dates, trips, load_timetables(store, network, walks, punctuality, hours, judged, settings))


def derive_limits(store: Store, network: Network, settings: Settings, without: str = "") -> None:
    """A rule is any file in sql/limits that adds to `found_limits`."""
    derive_track(store, network, settings.network)
    rules = [name for name in sql_files("limits") if "insert into found_limits" in sql_text(name)]
    left_out = {f"limits/{without}"} if settings.holds else {f"limits/{without}", "limits/holds"}
    store.run(*(rule for rule in rules if rule not in left_out))
    if settings.holds:
        store.run("limits/hold_lengths")
    store.run("derive/layovers", "limits/limits")


def derive_vehicles_and_meets(
    store: Store, settings: Settings, edited: Edited | None = None, more_services: Sequence[str] = ()
) -> None:
    thresholds = {name: value for name, value in asdict(settings.limits).items() if isinstance(value, int | float)}
    store.run(
        "limits/planned_services",
        *more_services,
        **thresholds,
        for_edits=edited is not None,
        clock_face=settings.clock_face,
        longest_wait_s=settings.cost.longest_wait_s,
        least_walk_s=settings.demand.least_walk_s,
        walk_m_per_s=settings.demand.walk_m_per_s,
    )
    if edited is not None:
        store.query("derive/edited_services", every_trip=edited == "all", trip_ids=[] if edited == "all" else edited)
    store.make("derived.meets")
    derive_turns(store, settings.limits.turnaround_s)


def _todays_trips(store: Store, network: Network, settings: Settings) -> tuple[Trips, ...]:
    return load_trips(store, [day.rules for day in load_planned_days(store, network, settings)])


def _with_riders(
    store: Store, network: Network, walks: Walks, punctuality: Punctuality | None, days: list[Days], settings: Settings
) -> tuple[tuple[Timetable, ...], tuple[Demand, ...]]:
    dates = store.column("record/dates")
    hours = [store.value("problem/demand_hours", date=date) for date in dates]
    timetables = load_timetables(
        store, network, walks, punctuality, hours, [each.judged[-MOST_REPLAYED:] for each in days], settings
    )
    return timetables, tuple(load_demand(store, *each, settings) for each in zip(dates, timetables, strict=True))


def _derive_demand(
    store: Store, network: Network, walks: Walks, dates: list[dt.date], settings: Settings, may_model: bool
) -> Row:
    store.run("derive/demand")
    connections = Connections(network)
    found: Row = {"demand": "modelled" if settings.demand.counts_are_modelled else "counted"}
    found |= {"ridership": None, "boardings": None}
    if settings.counts_by_day:
        link_counts(store, network, walks, connections, dates, is_one_file=bool(settings.counts))
    elif settings.has_demand or may_model:
        from syncline.derive.demand.routed import RoutedDemand  # Counts need no paths, and start faster without scipy.

        log.info("Putting journeys on their usual paths")
        store.run("derive/journey_tables")
        routed = RoutedDemand(store, network, walks, connections, settings)
        found["demand"] = "ridership" if settings.od else "boardings" if settings.boardings else "modelled"
        if found["demand"] in _CAVEATS:
            store.warn(_CAVEATS[found["demand"]])
        if settings.boardings:
            today = _plain_timetables(store, network, walks, len(dates), settings)
            found["boardings"] = list(map(routed.fit, dates, today))
        else:
            totals = [routed.add(date) for date in dates]
        if settings.od:
            found["ridership"] = {key: sum(day[key] for day in totals) for key in totals[0]}
        routed.source.save_places()
    connections.save(store, settings.cost)
    return found


def _plain_timetables(
    store: Store, network: Network, walks: Walks, days: int, settings: Settings
) -> tuple[Timetable, ...]:
    """Returns today's whole days, without holds or measured lateness. Their tables are made again for the demand."""
    with rehearsal(store):
        derive_vehicles_and_meets(store, settings)
        store.run("derive/held_calls")
        return load_timetables(store, network, walks, None, [[0, 24]] * days, [[]] * days, settings)


def _basis(store: Store, dates: list[dt.date], problem: Problem) -> Row:
    if unserved := store.value("derive/unserved"):
        store.warn(
            f"no trip brings {unserved:,.0f} of those who change lines, so they are unserved; see the table "
            "unserved_counts"
        )
    if inexact := store.rows("derive/inexact_lines"):
        store.warn(
            f"frequencies.txt promises only headways for {len(inexact)} of the connecting lines, which are scored "
            "as if their times were exact; the gain is real only if those times are operated"
        )
    periods = sorted({(period.start_s, period.end_s) for period in problem.periods})
    return {"dates": list(map(str, dates)), "periods": [period_text(*each) for each in periods], "unserved": unserved}
