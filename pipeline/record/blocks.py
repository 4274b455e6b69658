"""The table of blocks, and what a summary says of new ones."""

from collections.abc import Sequence

import numpy as np

from syncline.basics.errors import listing
from syncline.basics.words import counted, day, duration
from syncline.evaluate.vehicles.diary import diaries
from syncline.evaluate.vehicles.meter import as_blocked
from syncline.evaluate.vehicles.turns import turn_faults
from syncline.model.schedule import Schedule
from syncline.model.trips import Trips
from syncline.model.vehicles import KindOfDay
from syncline.store.connection import Row, Store

MOST_NAMED = 5
NOT_MODELLED = "Charging and fuel, drivers' duties and reliefs, room in depots and at terminals, and spare vehicles."


def record_blocks(store: Store, plan_id: int, before: Sequence[Trips], after: Sequence[Trips]) -> None:
    """Takes the trips of each planned date."""
    for date, old, new in zip(store.column("record/dates"), before, after, strict=True):
        rows = []
        for vehicle, diary in enumerate(diaries(new, old), start=1):
            rows += [{"plan_id": plan_id, "service_date": date, "vehicle": vehicle, **trip} for trip in diary]
        store.insert_rows("syncline.blocks", rows)


def blocks_summary(store: Store, schedule: Schedule, before: Sequence[KindOfDay], after: Sequence[KindOfDay]) -> Row:
    """Takes each kind of day. Warns of what the new blocks leave undone."""
    is_frequency = schedule.feed.is_frequency[schedule.template]
    only_counted = {run for each in after for run in each.work.run[each.work.block == ""].tolist() if is_frequency[run]}
    if only_counted:
        store.warn(
            f"{counted(len(only_counted), 'frequency-based trip')} count towards the fleet, but get no block; "
            "--write-frequencies writes them out as trips"
        )
    if store.size("derived.duties"):
        store.warn("drivers' duties are not recut for the new blocks")
    parted = {
        run: next_run
        for each in after
        for run, next_run in each.work.pairs(np.where(each.seated == each.work.links(), -1, each.seated))
    }
    if parted:
        places = [f"{schedule.name(run)} to {schedule.name(next_run)}" for run, next_run in parted.items()]
        store.warn(listing("these trips run on into others, but no block could keep that:", places, MOST_NAMED))
    return {
        "kinds_of_day": [_kind_of_day(old, new) for old, new in zip(before, after, strict=True)],
        "frequency_trips_without_block": len(only_counted),
        "not_modelled": NOT_MODELLED,
    }


def _kind_of_day(before: KindOfDay, after: KindOfDay) -> Row:
    todays_links = set(before.work.pairs(before.work.links()))
    blocks = set(after.work.block) - {""}
    return {
        "first_date": str(after.dates[0]),
        "dates": len(after.dates),
        "trips": len(after.work),
        "blocks": len(blocks),
        **_as_blocked(before, "before"),
        **_as_blocked(after, "after"),
        "links_before": len(todays_links),
        "links_kept": len(todays_links.intersection(after.work.pairs(after.work.links()))),
    }


def _as_blocked(each: KindOfDay, when: str) -> Row:
    """These are the blocks' own figures, where the meter's are the least that any blocks could have."""
    reading = as_blocked(each.work, each.rules) if any(each.work.block) else None
    names = ("fleet", "layover_hours", "empty_hours")
    return {f"{name}_of_blocks_{when}": reading and round(getattr(reading, name), 4) for name in names}


def warn_of_faulty_blocks(store: Store, today: Schedule, days: Sequence[KindOfDay]) -> None:
    """Any turn that today's blocks make counts as enough, so their only faults are trips that overlap."""
    places: dict[tuple[int, int], str] = {}
    for each in days:
        for fault in (fault for fault in turn_faults(each.work, each.rules) if fault.gap_s < 0):
            runs = int(each.work.run[fault.row]), int(each.work.run[fault.next_row])
            first, second = (f"{today.name(run)} (trip '{today.key(run).trip_id}')" for run in runs)
            places.setdefault(
                runs,
                f"block '{each.work.block[fault.row]}', {day(each.dates[0])}: {second} leaves "
                f"{duration(-fault.gap_s)} before {first} arrives",
            )
    if places:
        heading = "trips.txt has blocks whose trips overlap, which no vehicle can drive; the new blocks part them:"
        store.warn(listing(heading, list(places.values()), MOST_NAMED))
