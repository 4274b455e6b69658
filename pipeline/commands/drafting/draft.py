"""A draft is a base, the dates on which its edits hold, and its steps. All else is a function of those three."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools
from syncline.basics.dates import Span
from syncline.basics.errors import Fault, InputError, listing
from syncline.commands.drafting.base import Base
from syncline.evaluate.figures import effect_of
from syncline.evaluate.rules.broken import Broken
from syncline.evaluate.scoring import EditedScore
from syncline.evaluate.vehicles.outlay import outlay
from syncline.model.edits import Add, Edit, Hold, Planned, Step, trip_name
from syncline.model.schedule import Schedule
from syncline.record.plan import record_comparison
from syncline.record.span import span_summary
from syncline.report.plan import result_view
from syncline.store.connection import Row
from syncline.store.opening import rehearsal
from syncline.store.trips import TripIndex


class Unfit(NamedTuple):
    """An edit that is left out, because the feed or an earlier step is no longer what it was made for."""

    step: int
    edit: int
    trip: str
    cause: str


class _Taken(NamedTuple):
    schedule: Schedule
    locked: frozenset[int]
    unfit: tuple[Unfit, ...]


@dataclass(frozen=True, eq=False)
class Draft:
    base: Base
    span: Span
    steps: tuple[Step, ...] = ()

    def with_step(self, step: Step, places: Sequence[str] = ()) -> "Draft":
        """The step is taken whole or not at all. `places` say where each of its edits was written."""
        taken = self._take(self._taken, [step], len(self.steps))
        if unfit := taken.unfit[len(self.unfit) :]:
            problems = [
                f"{places[each.edit] + ': ' if places else ''}{each.trip}, "
                f"trip '{step.edits[each.edit].trip.trip_id}': {each.cause}"
                for each in unfit
            ]
            raise InputError(listing("these edits cannot be made:", problems))
        draft = Draft(self.base, self.span, (*self.steps, step))
        vars(draft)["_taken"] = taken  # The same as taking all steps again.
        return draft

    def with_edits(self, edits: Iterable[Edit], label: str = "") -> "Draft":
        return self.with_step(Step(label, tuple(edits)))

    @cached_property
    def schedule(self) -> Schedule:
        return self.base.mended(self._taken.schedule, self.span)

    @property
    def edited(self) -> Schedule:
        """The same with just its edits, before any blocks are mended."""
        return self._taken.schedule

    @cached_property
    def trips(self) -> TripIndex:
        return TripIndex(self.base.store, self._taken.schedule)

    @property
    def locked(self) -> frozenset[int]:
        return self._taken.locked

    @property
    def unfit(self) -> tuple[Unfit, ...]:
        return self._taken.unfit

    def edits(self) -> Iterator[tuple[int, Edit]]:
        """Yields the edits that fit, each with the number of its step."""
        unfit = {(each.step, each.edit) for each in self.unfit}
        for number, step in enumerate(self.steps):
            yield from ((number, edit) for place, edit in enumerate(step.edits) if (number, place) not in unfit)

    def planned(self) -> tuple[list[Planned], dict[int, str]]:
        """Returns the edits with their proposals, and the labels of those that stand alone. The rest share one.

        Whatever is done to an added trip goes with the step that added it.
        """
        numbers: dict[int | None, int] = {}
        adding: dict[object, int] = {}
        planned = []
        for step, edit in self.edits():
            own = adding.get(edit.trip) or adding.get(getattr(edit, "template", None))
            number = own or numbers.setdefault(step if self.steps[step].stands_alone else None, len(numbers) + 1)
            if isinstance(edit, Add):
                adding[edit.trip] = number
            planned.append(Planned(number, edit))
        return planned, {number: self.steps[step].label for step, number in numbers.items() if step is not None}

    def runs_edited(self, kinds: tuple[type, ...], since_step: int = 0) -> Bools:
        runs = [edit.run(self.schedule) for step, edit in self.edits() if step >= since_step and type(edit) in kinds]
        return np.isin(np.arange(len(self.schedule)), runs)

    @cached_property
    def score(self) -> EditedScore:
        return self.base.score(self.schedule, self.span)

    @cached_property
    def broken(self) -> list[Broken]:
        """That riders are worse off breaks no rule. Losses of service are among these, and are not refused."""
        return self.base.broken(self.schedule, self.span)

    def not_yet_broken(self, broken: Iterable[Broken]) -> list[Broken]:
        """Returns those of another schedule's broken rules that this draft keeps."""
        known = {(each.rule, each.runs) for each in self.broken}
        return [each for each in broken if (each.rule, each.runs) not in known]

    def faults(self) -> list[Fault]:
        return [each.fault(self.schedule) for each in self.broken if each.is_refused]

    def effect(self) -> Row:
        """The few figures that are quick enough to follow each edit."""
        before = self.base.objective.score.input
        return effect_of(before, self.score) | {"operating": outlay(before.trips, self.score.trips)}

    def compare(self, plan_id: int | None = None) -> Row:
        base = self.base
        store = self.base.store
        with own_warnings(base):
            found = record_comparison(
                store, base.objective.score.input, self.score, self.schedule, plan_id, base.settings
            )
            found |= span_summary(store, self.schedule, self.span, self.broken, found, base.settings.cost_per_hour)
            return {**base.derivation.basis, **found, "warnings": list(store.warnings)}

    def comparison_view(self) -> Row:
        """The same as a page shows it, for which the public tables hold it a while."""
        _ = self.score, self.broken
        with rehearsal(self.base.store):
            return result_view(self.base.store, self.compare(plan_id=0), 0, self.score)

    @cached_property
    def _taken(self) -> _Taken:
        return self._take(_Taken(self.base.today, frozenset(), ()), self.steps, 0)

    def _take(self, taken: _Taken, steps: Sequence[Step], first: int) -> _Taken:
        schedule = taken.schedule.copy()
        locked = set(taken.locked)
        unfit = list(taken.unfit)
        for number, step in enumerate(steps, start=first):
            for place, edit in enumerate(step.edits):
                try:
                    self._check(edit, schedule, locked)
                    edit.apply(schedule)
                except ValueError as error:
                    unfit.append(Unfit(number, place, trip_name(schedule, edit.trip), str(error)))
            locked.update(run for run in map(schedule.run_of, step.locks) if run is not None)
            locked.difference_update(map(schedule.run_of, step.unlocks))
        return _Taken(schedule, frozenset(locked), tuple(unfit))

    def _check(self, edit: Edit, schedule: Schedule, locked: set[int]) -> None:
        if schedule.run_of(edit.trip) in locked:
            raise ValueError("it is locked")
        if isinstance(edit, Hold) and self.base.settings.goal != "journeys":
            raise ValueError("with counts alone, nobody knows who sits through a hold")
        if isinstance(edit, Add) and len(schedule.added) >= (most := self.base.settings.service.most_added_trips):
            raise ValueError(
                f"more than {most:,} trips would be added; raise service.most_added_trips if that is meant"
            )


@contextmanager
def own_warnings(base: Base) -> Iterator[None]:
    """What is said about one draft is not left on the base for the next."""
    earlier = list(base.store.warnings)
    try:
        yield
    finally:
        base.store.warnings[:] = earlier
