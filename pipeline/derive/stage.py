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
    "largest_shift passes span_of_service spacing block_order layover block_overlap turnaround linked_trips "
    "timed_transfers last_trains"
)


def derive(store: Store, settings: Settings) -> dict[str, Any]:
    """Returns what the demand rests on."""
    log.info("Deriving lines, connections and limits")
    network = derive_runs(store, settings)
    dates = choose_dates(store, settings)
    demand = derive_batches(store, network, dates, settings)
    derive_turns(store, settings.limits.turnaround_s)
    store.run("derive/line_parameters", "derive/dwell_times")
    store.run("limits/planned_services")
    derive_limits(store, settings)
    if inexact := store.rows("derive/inexact_lines"):
        store.warn(
            f"frequencies.txt promises only headways for {len(inexact)} of the connecting lines, which are scored "
            "as if their times were exact; the gain is real only if those times are operated"
        )
    return demand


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
    store.run("derive/side_calls", "derive/counts", "derive/batches", longest_wait_s=settings.cost.longest_wait_s)
    store.run("derive/walk_up_departures", "derive/line_departures")
    choose_periods(store, dates, settings)
    if unserved := store.value("select ceil(sum(passengers)) from derived.counts where feeders = 0"):
        store.warn(f"{unserved:,.0f} passengers are unserved, as no run brings them; see the table unserved_counts")
    return about


def derive_limits(store: Store, settings: Settings) -> None:
    """For the runs of the temporary table `moving_services`, from every kind of day on which they operate."""
    thresholds = {name: value for name, value in asdict(settings.limits).items() if isinstance(value, int | float)}
    rules = (f"limits/{rule}" for rule in _RULES.split())
    store.run("limits/timelines", *rules, "limits/fixed_runs", "limits/limits", **thresholds)
    for table in ("passes", "block_order", "handovers", "found_limits", "timeline_runs"):
        store.execute(f"drop table {table}")
