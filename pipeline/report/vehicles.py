"""The data of the charts of blocks over the day, and of vehicles in use by hour."""

from collections.abc import Sequence

from syncline.basics.times import HOUR
from syncline.evaluate.vehicles.diary import diaries, in_use_by_hour
from syncline.model.trips import Trips
from syncline.store.connection import Row, Store


def vehicles_view(store: Store, plan_id: int, before: Sequence[Trips], after: Sequence[Trips]) -> list[Row]:
    """Returns an entry for each planned date; none if the plan sets no blocks."""
    if not store.value("vehicles/has_blocks", plan_id=plan_id):
        return []
    days = []
    for date, old, new in zip(store.column("record/dates"), before, after, strict=True):
        hours = int(max(old.end_s.max(initial=0), new.end_s.max(initial=0))) // HOUR + 1
        days.append({"date": str(date), "before": _side(old, old, hours), "after": _side(new, old, hours)})
    return days


def _side(trips: Trips, today: Trips, hours: int) -> Row:
    vehicles = diaries(trips, today)
    return {
        "is_estimate": not (trips.block != "").any(),
        "fleet": len(vehicles),
        "in_use": in_use_by_hour(vehicles, hours),
        "vehicles": vehicles,
    }
