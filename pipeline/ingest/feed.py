"""A GTFS feed into typed tables. A few faulty trips are held fixed; a feed with many is refused."""

from collections.abc import Iterator

from syncline.errors import InputError, listing
from syncline.ingest.archive import Archive
from syncline.ingest.feed_file import load_file
from syncline.store.connection import Store

FEW_TRIPS = 10
_WEEK = "monday tuesday wednesday thursday friday saturday sunday"

# For each file, the columns that it must have and those that are read if it has them.
COLUMNS = {
    "stops": ("stop_id", "stop_name stop_lat stop_lon location_type parent_station"),
    "routes": ("route_id route_type", "agency_id route_short_name route_long_name route_color"),
    "trips": ("route_id service_id trip_id", "direction_id block_id trip_headsign shape_id"),
    "stop_times": (
        "trip_id stop_sequence",
        "stop_id arrival_time departure_time pickup_type drop_off_type start_pickup_drop_off_window "
        "shape_dist_traveled",
    ),
    "calendar": (f"service_id {_WEEK} start_date end_date", ""),
    "calendar_dates": ("service_id date exception_type", ""),
    "frequencies": ("trip_id start_time end_time headway_secs", "exact_times"),
    "transfers": (
        "",
        "from_stop_id to_stop_id from_route_id to_route_id from_trip_id to_trip_id transfer_type min_transfer_time",
    ),
    "pathways": ("", "from_stop_id to_stop_id is_bidirectional length traversal_time"),
    "feed_info": ("", "feed_start_date feed_end_date"),
    "agency": ("", "agency_id agency_timezone"),
}


def load_text(
    store: Store, archive: Archive, name: str, prefix: str = "raw", part: Iterator[bytes] | None = None
) -> None:
    needed, optional = COLUMNS[name]
    load_file(store, archive, f"{name}.txt", f"{prefix}_{name}", needed.split(), optional.split(), part)


def ingest_feed(store: Store, archive: Archive) -> None:
    ingest_stops(store, archive)
    ingest_timetable(store, archive)


def ingest_stops(store: Store, archive: Archive) -> None:
    load_text(store, archive, "stops")
    _require_rows(store, archive, "stops")
    store.execute("create schema ingested")
    store.run("ingest/stops")


def ingest_timetable(store: Store, archive: Archive) -> None:
    for name in list(COLUMNS)[1:]:
        load_text(store, archive, name)
    for choices in (["routes"], ["trips"], ["stop_times"], ["calendar", "calendar_dates"]):
        _require_rows(store, archive, *choices)
    tables = "routes trips calendar calendar_dates feed_info frequencies transfers pathways"
    store.run(*(f"ingest/{name}" for name in tables.split()))
    _check_frequency_runs(store, archive)
    store.run("ingest/typed_stop_times", "ingest/stop_times", "ingest/faults", "ingest/held_trips")
    _report_faults(store, archive)
    store.execute("drop table typed_stop_times; drop table ordered_stop_times")


def _require_rows(store: Store, archive: Archive, *choices: str) -> None:
    if not any(store.value(f"select count(*) from raw_{name}") for name in choices):
        names = " or ".join(f"{name}.txt" for name in choices)
        raise InputError(f"{archive.label}: has no {names} with rows in it, which every GTFS feed needs")


def _check_frequency_runs(store: Store, archive: Archive) -> None:
    runs = store.value("select coalesce(sum(ceil((end_s - start_s) / headway_s)), 0) from ingested.frequencies")
    if runs > archive.limits.max_frequency_runs:
        raise InputError(
            f"{archive.label}: frequencies.txt describes {runs:,.0f} runs, above the limit of "
            f"{archive.limits.max_frequency_runs:,}; raise input.max_frequency_runs if that is right"
        )


def _report_faults(store: Store, archive: Archive) -> None:
    faults = store.rows("ingest/fault_list")
    if not faults:
        return
    places = [f"{fault['file']}, line {fault['file_line']}: {fault['cause']}" for fault in faults]
    total, faulty = faults[0]["faults"], faults[0]["faulty_trips"]
    if faults[0]["is_fatal"]:
        fatal = [place for place, fault in zip(places, faults, strict=True) if fault["is_fatal"]]
        raise InputError(listing(f"{archive.label}: the calendar cannot be read:", fatal))
    trips = store.value("select count(*) from ingested.trips")
    few = max(min(FEW_TRIPS, trips / 2), trips * archive.limits.max_faulty_percent / 100)
    if faulty > few:
        heading = f"{archive.label}: {faulty:,} of {trips:,} trips are faulty, above input.max_faulty_percent:"
        raise InputError(listing(heading, places, most=20, total=total))
    held = f"; {faulty:,} faulty {'trip is' if faulty == 1 else 'trips are'} held fixed" if faulty else ""
    store.warn(
        listing(f"the feed has faults, listed in the table ingested.faults{held}:", places, most=20, total=total)
    )
