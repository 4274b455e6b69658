"""A timetable with edits."""

from __future__ import annotations

import weakref
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, Unpack

from syncline.api.database import Result
from syncline.api.inputs import FeedSource, FilePath, Options, as_input_error, on_disk, saved
from syncline.basics.errors import Fault
from syncline.basics.times import LATEST, parse_period, parse_time
from syncline.settings.reading import Config, load_settings

if TYPE_CHECKING:
    from syncline.model.edits import Edit


class Draft:
    """A timetable with edits. The feed is read once, so each answer is quick. Close it, or use it in `with`."""

    def __init__(self, feed: FeedSource | None = None, *, config: Config = None, **options: Unpack[Options]) -> None:
        from syncline.commands.drafting import base, draft

        with on_disk(feed) as path, ExitStack() as stack:
            self._settings = load_settings(config, {**saved(options), "feed": path})
            self._draft = draft.Draft(stack.enter_context(base.Base.read(self._settings)), self._settings.span)
            self._close = weakref.finalize(self, stack.pop_all().close)
        self._earlier: list[draft.Draft] = []
        self._units = getattr(feed, "dist_units", "km")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._close()

    def move(self, trip_id: str, minutes: float, *, departure: str | None = None) -> None:
        """Further than it has moved so far; later if positive. `departure` chooses one of a frequency-based trip."""
        from syncline.model.edits import Shift

        with as_input_error():
            self._edit(
                Shift(self._draft.schedule.key(run), round(60 * minutes)) for run in self._runs(trip_id, departure)
            )

    def hold(self, trip_id: str, stop: str, minutes: float) -> None:
        """The trip stands this much longer at a stop, which is given by its id or name."""
        with as_input_error():
            self._edit(self._draft.trips.hold(run, str(stop), round(60 * minutes)) for run in self._runs(trip_id))

    def set_running_time(
        self, name: str, from_stop: str, to_stop: str, minutes: float, *, period: str | None = None
    ) -> None:
        """A trip takes this long from leaving one stop to reaching another; or a line's do, that start in a period."""
        from syncline.commands.drafting.lines import line_running_times
        from syncline.model.edits import RunningTimes

        draft = self._draft
        ends = (str(from_stop), str(to_stop))
        with as_input_error():
            seconds = round(60 * minutes)
            start_s, end_s = parse_period(period) if period else (0, LATEST)
            if str(name) not in draft.trips:
                self._edit(line_running_times(draft, str(name), "", start_s, end_s, *ends, seconds))
                return
            runs = [run for run, first_s in self._runs(name).items() if start_s <= first_s < end_s]
            self._edit(
                RunningTimes.over(draft.schedule, run, *draft.trips.section(run, *ends), seconds) for run in runs
            )

    def add(self, trip_id: str, departure: str) -> str:
        """Copies a trip to a new first departure, and returns the new trip's id."""
        from syncline.model.edits import new_trip, trip_ids

        schedule = self._draft.schedule
        with as_input_error():
            start_s = parse_time(departure)
            starts = self._runs(trip_id)
            edit = new_trip(
                schedule, min(starts, key=lambda run: abs(starts[run] - start_s)), start_s, trip_ids(schedule)
            )
        self._edit([edit], f"A trip is added at {departure}")
        return edit.trip.trip_id

    def cancel(self, trip_id: str, *, departure: str | None = None) -> None:
        """`departure` chooses one of a frequency-based trip."""
        from syncline.model.edits import Cancel

        schedule = self._draft.schedule
        with as_input_error():
            runs = list(self._runs(trip_id, departure))
        self._edit((Cancel(schedule.key(run)) for run in runs), f"Cancelled: {schedule.name(runs[0])}")

    def set_headway(
        self,
        line: str,
        period: str,
        minutes: float,
        *,
        direction: str | int | None = None,
        first_departure: str | None = None,
        trip_id: str | None = None,
    ) -> dict[str, Any]:
        """Replaces the line's trips that start in a period, and returns what that came to.

        With no `direction` both are built, and with no `first_departure` the best offset is chosen.
        """
        from syncline.commands.drafting.lines import Headway, with_headways

        with as_input_error():
            headway = Headway(
                str(line),
                "" if direction is None else str(direction),
                *parse_period(period),
                round(60 * minutes),
                parse_time(first_departure) if first_departure else None,
                next(iter(self._runs(trip_id))) if trip_id else None,
            )
        draft, (built,) = with_headways(self._draft, [headway])
        self._go_to(draft)
        return built

    def blocks(self, shift: float = 0, *, write_frequencies: bool = False) -> dict[str, Any]:
        """Gives the trips blocks for the fewest vehicles. They may `shift` so many minutes to save more."""
        from syncline.commands.blocks import with_blocks

        draft, found = with_blocks(self._draft, shift, write_frequencies)
        self._go_to(draft)
        return found

    def service(self, hours: float | str = "", vehicles: int | str = "", max_proposals: int = 25) -> dict[str, Any]:
        """The best service for a budget, with ranked `proposals` to adopt. Edited and locked trips stay."""
        from syncline.commands.service import Budget, best_service

        found = best_service(self._draft, Budget(str(hours), str(vehicles), max_proposals))
        return {**found.summary, "proposals": found.proposals}

    def lock(self, name: str) -> None:
        """A trip or a line stays as it now is."""
        from syncline.model.edits import Step

        draft = self._draft
        with as_input_error():
            if str(name) in draft.trips:
                runs = list(self._runs(name))
            else:
                runs = draft.base.runs_of_lines(draft.schedule, str(name)).nonzero()[0].tolist()
        self._go_to(draft.with_step(Step(locks=tuple(map(draft.schedule.key, runs)))))

    def adopt(self, proposal: Mapping[str, Any]) -> None:
        """Makes the changes of a proposal, or the `moves` that `mend` returned."""
        import msgspec

        from syncline.commands.drafting.shifting import edits_for
        from syncline.model.edits import Edit

        with as_input_error():
            if "edits" in proposal:
                self._edit(msgspec.convert(proposal["edits"], list[Edit]), proposal["reason"].removesuffix("."))
            else:
                self._edit(edits_for(self._draft, proposal["moves"]))

    def undo(self) -> bool:
        """Takes back the last edit, lock or adoption. Returns whether there was one."""
        if not self._earlier:
            return False
        self._draft = self._earlier.pop()
        return True

    def broken_rules(self) -> list[Fault]:
        return self._draft.faults()

    def mend(self) -> dict[str, Any]:
        """The fewest further `moves` that keep every rule; or, if there are none, the rules that it is `blocked_by`."""
        from syncline.commands.drafting.shifting import Shifting

        return Shifting(self._draft).mend()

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
        from syncline.commands.drafting.shifting import Shifting

        if not (at or from_line or to_line):
            with as_input_error():
                return Shifting(self._draft).proposals(str(line))[0]
        periods = load_settings(None, {"periods": period}).periods
        return ways_to_connect(Shifting(self._draft), Wanted(at, from_line, to_line, towards, periods))["ways"]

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
        from syncline.commands.drafting.plans import export_draft

        files = load_settings(None, {"out": out, "db": db, "report": report, "changes": changes}, self._settings)
        return Result(export_draft(self._draft, files, force), self._units)

    def _runs(self, trip_id: str, departure: str | None = None) -> dict[int, int]:
        return self._draft.trips.runs(str(trip_id), parse_time(departure) if departure else None)

    def _edit(self, edits: Iterable[Edit], label: str = "") -> None:
        """With a label, the edits are a proposal of their own."""
        from syncline.model.edits import Step

        self._go_to(self._draft.with_step(Step(label, tuple(edits), stands_alone=bool(label))))

    def _go_to(self, draft: Any) -> None:
        self._earlier.append(replace(self._draft))  # Without all that it has worked out.
        self._draft = draft
