"""The rules that an adjusted feed breaks."""

from contextlib import suppress
from pathlib import Path

import duckdb

from syncline.basics.dates import Span
from syncline.basics.errors import Fault
from syncline.basics.log import log
from syncline.commands.drafting.base import Base
from syncline.commands.ingest import read_input
from syncline.commands.writing import feed_of, harms
from syncline.derive.feed import load_feed
from syncline.derive.stage import derive, derive_network
from syncline.export.matching import changes_by_day
from syncline.export.reading_back import read_back
from syncline.gtfs.archive import Archive
from syncline.gtfs.fetching import open_feed, open_feeds
from syncline.model.edits import MOST_SHIFT_S
from syncline.model.schedule import Schedule
from syncline.settings.model import Settings
from syncline.store.connection import sql_text
from syncline.store.opening import trial_store

UNMATCHED = (
    "the rules are checked for the trips that match; with --service-change, trips may also be added, cancelled or "
    "retimed, and `syncline compare` gives the effect on riders"
)


def check_command(adjusted: Path | str | None, settings: Settings, service_change: bool = False) -> list[Fault]:
    """A feed counts as a change of service if that is said, or if the database beside it wrote it as one."""
    with trial_store() as store:
        original = open_feeds(store, settings)
        changed = open_feed(store, adjusted, settings)
        source = read_input(store, original, settings)
        if service_change or _was_planned_as_such(adjusted, changed):
            base = Base(store, original, source, settings, derive(store, settings, edited="all", may_model=False))
            return _faults_of_service(base, changed)
        network = derive_network(store, settings)
        feed = load_feed(store)
        found, faults, unmatched = read_back(store, feed, original, changed, settings.holds)
        store.run("derive/free_held_trips")  # Holding them is caution, and no rule.
        derivation = derive(store, settings, network, feed.trip_id[found.is_moved].tolist(), may_model=False)
        base = Base(store, original, source, settings, derivation)
        schedule = base.today.copy()
        schedule.shift_s = found.shift_s
        schedule.stretches = found.stretches
        if not len(unmatched):
            return faults + faults_of(base, schedule)
        log.warning(UNMATCHED)
        broken = (each for each in base.broken(schedule, Span()) if set(each.runs).isdisjoint(unmatched.tolist()))
        return faults + [each.fault(schedule) for each in broken]


def faults_of(base: Base, schedule: Schedule) -> list[Fault]:
    """Returns the rules that shifts and holds break, and the ways in which they leave riders worse off."""
    faults = [each.fault(schedule) for each in base.broken(schedule, Span())]
    if abs(schedule.shift_s).max() > MOST_SHIFT_S:
        return faults
    return faults + harms(base, base.objective, base.score(schedule, Span()))


def _was_planned_as_such(path: Path | str | None, feed: Archive) -> bool:
    if not (isinstance(path, Path) and (database := path.with_suffix(".duckdb")).is_file()):
        return False
    with suppress(duckdb.Error), duckdb.connect(database, read_only=True) as connection:
        return bool(connection.execute(sql_text("draft/changes_service"), {"sha256": feed.sha256}).fetchall())
    return False


def _faults_of_service(base: Base, changed: Archive) -> list[Fault]:
    """A loss of service is stated, and is no fault."""
    faults = []
    for date, schedule, unchecked in changes_by_day(base.today.feed, feed_of(changed, base.store.warnings)):
        faults += unchecked
        for each in base.broken(schedule, Span(date, date)):
            # On this date alone, a trip's copies on other dates seem to stay behind.
            if each.is_refused and each.rule != "copied timetable":
                faults.append(each.fault(schedule))
            elif not each.is_refused:
                base.store.warn(each.what)
    return list(dict.fromkeys(faults))
