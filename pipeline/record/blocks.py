"""The table of blocks."""

from collections.abc import Sequence

from syncline.evaluate.vehicles.diary import diaries
from syncline.model.trips import Trips
from syncline.store.connection import Store


def record_blocks(store: Store, plan_id: int, before: Sequence[Trips], after: Sequence[Trips]) -> None:
    """Takes the trips of each planned date."""
    for date, old, new in zip(store.column("record/dates"), before, after, strict=True):
        rows = []
        for number, diary in enumerate(diaries(new, old), start=1):
            for trip in diary:
                block = trip.pop("block")
                rows.append(
                    {"plan_id": plan_id, "service_date": date, "vehicle": number, "block_id": block or None, **trip}
                )
        store.insert_rows("syncline.blocks", rows)
