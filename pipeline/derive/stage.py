"""The derive stage, in steps that `score`, `check` and `template` also use."""

import datetime as dt
from dataclasses import asdict
from typing import Any

from syncline.derive.connections import Connections
from syncline.derive.counted import link_counts
from syncline.derive.dates import choose_dates
from syncline.derive.network import Network
from syncline.derive.periods import choose_periods
from syncline.derive.turns import derive_turns
from syncline.derive.walks import Walks
from syncline.settings.model import Settings
from syncline.store.connection import Store, log

_RULES = (
    "largest_shift passes span_of_service spacing platforms one_vehicle copies layover block_overlap turnaround "
    "linked_trips meets last_trains"
)


def derive(store: Store, settings: Settings) -> dict[str, Any]:
    """Returns what the demand rests on, and the pulses."""
    log.info("Deriving lines, connections and limits")
    network = derive_runs(store, settings)
    dates = choose_dates(store, settings)
    demand = derive_batches(store, network, dates, settings)
    derive_turns(store, settings.limits.turnaround_s)
    store.run("derive/line_parameters", "derive/dwell_times")
    derive_limits(store)
    if inexact := store.rows("derive/inexact_lines"):
        store.warn(
            f"frequencies.txt promises only headways for {len(inexact)} of the connecting lines, which are scored "
            "as if their times were exact; the gain is real only if those times are operated"
        )
    return {**demand, "pulses": store.rows("derive/pulse_names")}


def derive_runs(store: Store, settings: Settings) -> Network:
    store.execute("create schema derived")
    network = Network(store, settings)
    store.run("derive/runs")
    return network


def derive_batches(
    store: Store, network: Network, dates: list[dt.date], settings: Settings, may_model: bool = True
) -> dict[str, Any]:
    store.run("derive/demand")
    walks, connections = Walks(store, network.stations, settings.demand), Connections(network)
    about: dict[str, Any] = {
        "demand": "modelled" if settings.demand.counts_are_modelled else "counted",
        "ridership": None,
    }
    if settings.counts_by_day:
        link_counts(store, network, walks, connections, dates)
    elif settings.od or may_model:
        from syncline.derive.routed import RoutedDemand  # Counts need no paths, and start faster without scipy.

        log.info("Putting journeys on their quickest paths")
        routed = RoutedDemand(store, network, walks, connections, settings)
        if settings.od:
            totals = [routed.add_ridership(date) for date in dates]
            about = {"demand": "ridership", "ridership": {key: sum(day[key] for day in totals) for key in totals[0]}}
        else:
            about["demand"] = "modelled"
            store.warn("demand is modelled, not counted: equal journeys between stations; the gain is only indicative")
            for date in dates:
                routed.add_modelled(date)
    connections.save(store, settings.cost)
    thresholds = {name: value for name, value in asdict(settings.limits).items() if isinstance(value, int | float)}
    walking = {"least_walk_s": settings.demand.least_walk_s, "walk_m_per_s": settings.demand.walk_m_per_s}
    store.run("limits/copied_runs", "limits/planned_services" if may_model else "limits/moved_services")
    store.run("limits/timelines", "limits/block_order", **thresholds, **walking)
    store.run("derive/ruled_changes", "derive/pulses", "derive/meets")
    store.run("derive/side_calls", "derive/counts", "derive/batches", longest_wait_s=settings.cost.longest_wait_s)
    store.run("derive/walk_up_departures", "derive/line_departures")
    choose_periods(store, dates, settings)
    if unserved := store.value("select ceil(sum(passengers)) from derived.counts where feeders = 0"):
        store.warn(f"{unserved:,.0f} passengers are unserved, as no run brings them; see the table unserved_counts")
    return about


def derive_limits(store: Store) -> None:
    """For the runs of the temporary table `moving_services`, from every kind of day on which they operate."""
    store.run(*(f"limits/{rule}" for rule in _RULES.split()), "limits/fixed_runs", "limits/limits")
    for table in ("passes", "block_order", "handovers", "found_limits", "timeline_runs"):
        store.execute(f"drop table {table}")
