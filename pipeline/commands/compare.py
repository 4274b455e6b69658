"""Any two timetables, for the riders of the first."""

import datetime as dt
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from syncline.basics.arrays import Ints
from syncline.basics.errors import InputError
from syncline.basics.files import replacing
from syncline.basics.log import log
from syncline.commands.arrivals import read_arrivals
from syncline.derive.stage import Service, derive_network, derive_rival, derive_service
from syncline.evaluate.comparison.carrying import RunPairs, as_late_as_today, with_todays_meets, without_typos
from syncline.evaluate.comparison.likeness import likeness
from syncline.evaluate.comparison.riders import Comparison
from syncline.evaluate.comparison.stops import StopMatch
from syncline.evaluate.comparison.trips import TripChanges, operating
from syncline.evaluate.journeys.evaluator import Evaluator
from syncline.gtfs.archive import Archive
from syncline.gtfs.fetching import open_feeds
from syncline.ingest.duties import DUTY_FILES, ingest_duties
from syncline.ingest.stage import ingest, ingest_feed
from syncline.model.timetable import Timetable
from syncline.record.comparison import record_riders, record_trips
from syncline.report.comparison import comparison_page, comparison_view
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths
from syncline.settings.reading import plain
from syncline.store.connection import Row, Store
from syncline.store.journal import now
from syncline.store.opening import memory_store, transaction, trial_store, writable_store
from syncline.store.plans import start_comparison
from syncline.version import VERSION


class _Rival(NamedTuple):
    """What is kept of the new feed once its tables are gone."""

    archive: Archive
    service: Service
    inferred_meets: RunPairs
    block: Ints  # A number for each run.
    later_date: dt.date | None  # When another timetable of it begins.


def compare_command(settings: Settings, new_feed: Path | str | None, new_dates: Sequence[dt.date]) -> Row:
    return compared_feeds(settings, new_feed, new_dates)[0]


def compared_feeds(settings: Settings, new_feed: Path | str | None, new_dates: Sequence[dt.date]) -> tuple[Row, Row]:
    """Returns the summary, and the tables that a page shows."""
    if new_feed is None and not new_dates:
        raise InputError("name the new feed, or another date of this one with --new-date")
    settings = replace(settings, out=None, changes=None)
    of_rival = replace(settings, feed=new_feed or settings.feed, dates=tuple(new_dates))
    check_paths(settings)
    check_paths(of_rival)
    opened = writable_store(settings.db, settings.job.wait_s, create=True) if settings.db else trial_store()
    with opened as store, replacing(settings.report) as staged:
        ingest(store, old := open_feeds(store, settings), settings)
        arrivals = read_arrivals(store, settings.arrivals, settings)
        today, basis = derive_service(store, settings, derive_network(store, settings))
        rival = _rival(store, of_rival, today)
        new = rival.archive
        other = rival.service
        log.info("Routing the riders on both timetables")
        stops = StopMatch(today.timetables, other.timetables)
        if not stops.shares_a_stop:
            store.warn(f"{new.label} shares no stop with {old.label}; check that it is a feed of the same network")
        timetables, new_trips = stops.renamed(other.timetables, other.trips)
        pairs = [_on_equal_terms(store, old, rival, *pair) for pair in zip(today.timetables, timetables, strict=True)]
        before, timetables = map(list, zip(*pairs, strict=True))
        evaluator = Evaluator.of(today.demands, before, settings.journeys, not settings.has_demand)
        trips = TripChanges(today.trips, new_trips)
        changed_stops = list(stops.rows())
        figures = trips.figures()
        if rival.later_date and figures["unchanged"] == figures["before"] == figures["after"]:
            store.warn(
                f"{new.label} has today's trips on {other.dates[0]}, and another timetable from {rival.later_date}; "
                f"compare that one with --new-date {rival.later_date}"
            )
        with transaction(store):
            number = start_comparison(store, settings.job.keep_plans)
            record_trips(store, trips, number)
            store.insert_rows("syncline.changed_stops", ({"comparison_id": number, **row} for row in changed_stops))
            summary = {
                "comparison_id": number,
                "dates": list(map(str, today.dates)),
                "new_dates": list(map(str, other.dates)),
                **basis,
                **record_riders(
                    store, Comparison(evaluator, timetables), comparison_id=number, rules=settings.running_times
                ),
                "trips": figures,
                "operating": operating(today.trips, new_trips),
                "stops": changed_stops,
                "arrivals": arrivals,
                "tables": store.readings,
                "warnings": store.warnings,
            }
            _record(store, old, new, summary, settings)
            view = comparison_view(store, summary)
            if settings.report:
                staged[settings.report].write_bytes(comparison_page(old.label, new.label, view))
    return summary | {name: (path := getattr(settings, name)) and str(path) for name in ("db", "report")}, view


def _on_equal_terms(
    store: Store, old_feed: Archive, rival: _Rival, today: Timetable, new: Timetable
) -> tuple[Timetable, Timetable]:
    """Returns one date's two timetables, such that neither gains by a typo, or by what is not known of it."""
    new = without_typos(new, today, lambda text: store.warn(f"{rival.archive.label}: {text}"))
    today = without_typos(today, new, lambda text: store.warn(f"{old_feed.label}: {text}"))
    like = likeness(today, new)
    if store.size("ingested.lateness_rows"):
        new = as_late_as_today(today, new, like)
    if rival.archive.sha256 != old_feed.sha256:  # On its other dates, today's feed has meets of its own.
        new = with_todays_meets(today, new, like, (_inferred_meets(store), rival.inferred_meets), rival.block)
    return today, replace(new, runs=new.runs._replace(capacity=new.runs.capacity | today.runs.capacity))


def _inferred_meets(store: Store) -> RunPairs:
    return set(store.query("comparison/inferred_meets").fetchall())


def _rival(store: Store, settings: Settings, today: Service) -> _Rival:
    """What the settings say of lines is about the old feed's, which the new one may not have."""
    network = replace(settings.network, lines={}, directions={}, single_track=(), double_track=())
    limits = replace(settings.limits, may_move=(), max_shift_by_line={})
    loose = replace(settings, network=network, limits=limits, lock=())
    with memory_store() as other:
        ingest_feed(other, archive := open_feeds(other, settings), settings)
        ingest_duties(other, archive, replace(settings, duties=None) if archive.files.keys() & DUTY_FILES else settings)
        try:
            lines = derive_network(other, replace(loose, network=settings.network))
        except InputError:
            lines = derive_network(other, loose)
        by_mode = {name: size for name, size in settings.capacity.items() if lines.lines_of_mode(name) is not None}
        service = derive_rival(other, replace(loose, capacity=by_mode), lines, today)
        later_date = None if settings.dates else other.value("comparison/later_timetable", date=service.dates[0])
        rival = _Rival(archive, service, _inferred_meets(other), other.arrays("comparison/blocks")["block"], later_date)
        _ = archive.sha256  # While its file is still there.
    store.warnings += [each for each in other.warnings if each not in store.warnings]
    return rival


def _record(store: Store, old: Archive, new: Archive, summary: Row, settings: Settings) -> None:
    row = {
        "comparison_id": summary["comparison_id"],
        "created_at": now(),
        "version": VERSION,
        "old_feed": old.label,
        "new_feed": new.label,
        "old_feed_sha256": old.sha256,
        "new_feed_sha256": new.sha256,
        **{name: summary["journeys"][name] for name in ("riders", "saved_s", "clock_saved_s", "lose_their_way")},
        "settings": json.dumps(plain(settings)),
        "summary": json.dumps(summary),
    }
    store.insert_rows("syncline.comparisons", [row])
