"""A timetable with edits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self, Unpack

from syncline.api.database import Result
from syncline.api.inputs import FeedSource, FilePath, Options, as_input_error, on_disk, saved
from syncline.basics.errors import Fault
from syncline.basics.times import parse_time
from syncline.settings.reading import Config, load_settings


class Draft:
    """A timetable with edits. The feed is read once, so each answer is quick. Close it, or use it in `with`."""

    def __init__(self, feed: FeedSource | None = None, *, config: Config = None, **options: Unpack[Options]) -> None:
        from syncline.commands import draft

        with on_disk(feed) as path:
            self._settings = load_settings(config, {**saved(options), "feed": path})
            self._draft, self._units = draft.Draft(self._settings), getattr(feed, "dist_units", "km")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._draft.close()

    def move(self, trip_id: str, minutes: float, *, departure: str | None = None) -> None:
        """Further than it has moved so far; later if positive. `departure` chooses one of a frequency-based trip."""
        from syncline.store.trips import Edit

        with as_input_error():
            runs = self._draft.trips.runs(str(trip_id), parse_time(departure) if departure else None)
            self._draft.edit([Edit(run, 0, round(60 * minutes)) for run in runs])

    def hold(self, trip_id: str, stop: str, minutes: float) -> None:
        """The trip stands this much longer at a stop, which is given by its id or name."""
        trips = self._draft.trips
        with as_input_error():
            self._draft.edit([trips.hold(run, str(stop), round(60 * minutes)) for run in trips.runs(str(trip_id))])

    def lock(self, name: str) -> None:
        """A trip or a line stays as it now is."""
        with as_input_error():
            self._draft.lock(str(name))

    def adopt(self, proposal: Mapping[str, Any]) -> None:
        """Makes the `moves` of what `propose` or `mend` returned."""
        with as_input_error():
            self._draft.adopt(proposal["moves"])

    def undo(self) -> bool:
        """Takes back the last move, hold, lock or adoption. Returns whether there was one."""
        return self._draft.undo()

    def broken_rules(self) -> list[Fault]:
        return self._draft.broken_rules()

    def mend(self) -> dict[str, Any]:
        """The fewest further `moves` that keep every rule; or, if there are none, the rules that it is `blocked_by`."""
        return self._draft.mend()

    def compare(self) -> dict[str, Any]:
        """With the feed as it was read."""
        return self._draft.compare()

    def propose(
        self,
        at: str = "",
        from_line: str = "",
        to_line: str = "",
        *,
        towards: str = "",
        period: str | None = None,
        line: str = "",
    ) -> list[dict[str, Any]]:
        """Further proposals, which leave edited and locked trips alone; or the ways to make one connection work.

        With `line`, only that line moves.
        """
        from syncline.commands.connection import Wanted, ways_to_connect

        if not (at or from_line or to_line):
            with as_input_error():
                return self._draft.propose(str(line))
        periods = load_settings(None, {"periods": period}).periods
        return ways_to_connect(self._draft, Wanted(at, from_line, to_line, towards, periods))["ways"]

    def export(
        self,
        out: FilePath,
        *,
        db: FilePath | None = None,
        report: FilePath | None = None,
        changes: FilePath | None = None,
        force: bool = False,
    ) -> Result:
        """Stores the edits as a plan and writes its feed. A broken rule is a CheckError, unless `force`."""
        files = load_settings(None, {"out": out, "db": db, "report": report, "changes": changes}, self._settings)
        return Result(self._draft.export(files, force), self._units)
