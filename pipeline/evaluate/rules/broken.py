"""A broken rule, with its place."""

from typing import NamedTuple

from syncline.basics.errors import Fault
from syncline.basics.words import line_name, time_of_day
from syncline.model.schedule import Schedule


class Broken(NamedTuple):
    rule: str
    what: str  # What is wrong, without the names of the trips.
    runs: tuple[int, ...] = ()
    station: int | None = None
    is_refused: bool = True  # Or else it is a loss of service, which is only stated.

    def fault(self, schedule: Schedule) -> Fault:
        """Programs and logs are also told the ids of the trips."""
        trips = []
        for run in dict.fromkeys(self.runs):
            trip_id, start_s = schedule.key(run)
            line = schedule.feed.lines[schedule.feed.line[schedule.template[run]]]
            trips.append(f"trip '{trip_id}' ({line_name(line)}, {time_of_day(start_s)})")
        return Fault(self.rule, f"{self.what}: {' to '.join(trips)}" if trips else self.what)
