"""The duties that a change touches. They are listed for somebody to cut afresh."""

from collections.abc import Sequence
from typing import NamedTuple

from syncline.store.connection import Row, Store


class NewTrip(NamedTuple):
    trip_id: str
    template: int  # The run whose dates it has.
    block_id: str
    start_s: int


def affected_duties(
    store: Store, cancelled: Sequence[int], changed: Sequence[int], new_trips: Sequence[NewTrip] = ()
) -> list[Row]:
    """Takes runs, and returns each such duty with the ids of its trips that are `cancelled`, `changed` and `added`.

    A new trip is listed with the duty that drives its block at that time, or else in a last row whose `duty` is None.
    Where no duties are known, there are no rows.
    """
    if not store.size("derived.duty_events"):
        return []
    runs = [int(run) for run in (*cancelled, *changed)]
    touched = {"run": runs, "is_cancelled": [int(index < len(cancelled)) for index in range(len(runs))]}
    new = {
        "trip_id": [trip.trip_id for trip in new_trips],
        "template": [int(trip.template) for trip in new_trips],
        "block_id": [trip.block_id for trip in new_trips],
        "start_s": [int(trip.start_s) for trip in new_trips],
    }
    with store.given(touched=touched, new_trips=new):
        return store.rows("record/affected_duties")
