"""A GTFS feed into typed tables. A few faulty trips are held fixed; a feed with many is refused."""

from syncline.basics.errors import InputError, listing
from syncline.gtfs.archive import Archive
from syncline.gtfs.feed_file import COLUMNS, load_file
from syncline.ingest.operators import add_met, add_walks, drop_own_routes, load_met, place_of
from syncline.settings.model import NetworkSettings
from syncline.store.connection import Store

FEW_TRIPS = 10


def ingest_stops(store: Store, archive: Archive, network: NetworkSettings) -> None:
    store.run("ingest/start", "ingest/demand_tables")
    load_file(store, archive, "stops", "raw_stops")
    _require_rows(store, archive, "stops")
    load_met(store, archive, network)
    add_met(store, archive, "stops", "raw_stops")
    store.run("ingest/stops")


def ingest_timetable(store: Store, archive: Archive, network: NetworkSettings) -> None:
    for name in [name for name in COLUMNS if name not in ("stops", "shapes")]:
        load_file(store, archive, name, _raw(name))
    for choices in (["routes"], ["trips"], ["stop_times"], ["calendar", "calendar_dates"]):
        _require_rows(store, archive, *choices)
    drop_own_routes(store, archive)
    for name in [name for name in COLUMNS if name != "stops"]:
        add_met(store, archive, name, _raw(name))
    tables = "routes trips calendar calendar_dates feed_info frequencies transfers pathways"
    store.run(*(f"ingest/{name}" for name in tables.split()))
    add_walks(store, network)
    _check_frequency_runs(store, archive)
    store.run("ingest/typed_stop_times", "ingest/stop_times", "ingest/faults", "ingest/held_trips")
    _report_faults(store, archive)
    store.drop_temporary_tables()


def _raw(name: str) -> str:
    """Export needs the text of stop_times.txt again."""
    return "ingested.stop_time_text" if name == "stop_times" else f"raw_{name}"


def _require_rows(store: Store, archive: Archive, *choices: str) -> None:
    if not any(store.size(_raw(name)) for name in choices):
        names = " or ".join(f"{name}.txt" for name in choices)
        raise InputError(f"{archive.label}: has no {names} with rows in it, which every GTFS feed needs")


def _check_frequency_runs(store: Store, archive: Archive) -> None:
    runs = store.value("ingest/frequency_runs")
    if runs > archive.limits.max_frequency_runs:
        raise InputError(
            f"{archive.label}: frequencies.txt describes {runs:,.0f} trips, above the limit of "
            f"{archive.limits.max_frequency_runs:,}; raise input.max_frequency_runs if that is right"
        )


def _report_faults(store: Store, archive: Archive) -> None:
    faults = store.rows("ingest/fault_list")
    if not faults:
        return
    places = [f"{place_of(archive, fault['file'], fault['file_line'])}: {fault['cause']}" for fault in faults]
    total = faults[0]["faults"]
    faulty = faults[0]["faulty_trips"]
    if faults[0]["is_fatal"]:
        fatal = [place for place, fault in zip(places, faults, strict=True) if fault["is_fatal"]]
        raise InputError(listing(f"{archive.label}: the calendar cannot be read:", fatal))
    trips = store.size("ingested.trips")
    few = max(min(FEW_TRIPS, trips / 2), trips * archive.limits.max_faulty_percent / 100)
    if faulty > few:
        heading = f"{archive.label}: {faulty:,} of {trips:,} trips are faulty, above input.max_faulty_percent:"
        raise InputError(listing(heading, places, most=20, total=total))
    held = f"; {faulty:,} faulty {'trip is' if faulty == 1 else 'trips are'} held fixed" if faulty else ""
    store.warn(
        listing(f"the feed has faults, listed in the table ingested.faults{held}:", places, most=20, total=total)
    )
