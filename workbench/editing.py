"""The requests that change a draft. Each gives the draft as it would then be."""

from collections.abc import Callable

from msgspec.structs import replace

from syncline.basics.errors import InputError
from syncline.basics.times import DAY
from syncline.basics.words import counted, duration, moved_by
from syncline.commands.drafting.shifting import Shifting, edits_for
from syncline.model.edits import Call, Edit, Hold, Shift, Step, can_hold
from syncline.workbench.desk import Desk
from syncline.workbench.drafts import SavedDraft
from syncline.workbench.fields import Fields


def move(desk: Desk, asked: Fields) -> SavedDraft:
    runs, seconds = _runs(desk, asked.numbers("runs")), asked.number("seconds", most=DAY)
    edits = tuple(Shift(desk.draft.schedule.key(run), seconds) for run in runs)
    return desk.with_step(Step(f"Move {_named(desk, runs)} {moved_by(seconds)}", edits))


def hold(desk: Desk, asked: Fields) -> SavedDraft:
    runs, position = _runs(desk, asked.numbers("runs")), asked.number("position")
    schedule, seconds = desk.draft.schedule, asked.number("seconds", most=DAY)
    if not can_hold(schedule, runs[0], position):
        raise InputError("a trip stands longer only between its ends, where it has times of its own")
    call = Call.at(schedule, runs[0], position)
    edits = [Hold(schedule.key(runs[0]), call, seconds)]
    for run in runs[1:]:
        if call.stop_id in schedule.feed.stop_ids[schedule.feed.stops(schedule.template[run])[1:-1]]:
            try:
                edits.append(desk.draft.trips.hold(run, call.stop_id, seconds))
            except ValueError as error:
                raise InputError(str(error)) from None
    label = f"Hold {_named(desk, runs[: len(edits)])} {duration(abs(seconds))} {'longer' if seconds > 0 else 'less'}"
    return desk.with_step(Step(label, tuple(edits)))


def lock(desk: Desk, asked: Fields) -> SavedDraft:
    runs = _runs(desk, asked.numbers("runs"))
    return desk.with_step(Step(f"Lock {_named(desk, runs)}", locks=tuple(map(desk.draft.schedule.key, runs))))


def unlock(desk: Desk, asked: Fields) -> SavedDraft:
    runs = _runs(desk, asked.numbers("runs"))
    return desk.with_step(Step(f"Unlock {_named(desk, runs)}", unlocks=tuple(map(desk.draft.schedule.key, runs))))


def mend(desk: Desk, asked: Fields) -> SavedDraft:
    if not (moves := Shifting(desk.draft).mend()["moves"]):
        raise InputError("no move of other trips mends that")
    label = f"Move {counted(len(moves), 'trip')} that must follow"
    return desk.with_step(Step(label, tuple(edits_for(desk.draft, moves))))


def take(desk: Desk, asked: Fields) -> SavedDraft:
    """A proposal, by the changes that the page was given for it."""
    if (source := asked.text("source")) in (step.source for step in desk.saved.taken):
        raise InputError("that proposal is in the draft already")
    schedule, changes = desk.draft.schedule, asked.triples("changes", most=10**9)
    runs = _runs(desk, sorted({run for run, _, _ in changes}))
    edits: list[Edit] = []
    for run, event, seconds in changes:
        if event and not can_hold(schedule, run, event // 2):
            raise InputError("a trip stands longer only between its ends, where it has times of its own")
        trip = schedule.key(run)
        edits.append(Hold(trip, Call.at(schedule, run, event // 2), seconds) if event else Shift(trip, seconds))
    return desk.with_step(Step(f"Take a proposal for {_named(desk, runs)}", tuple(edits), source=source))


def running_times(desk: Desk, asked: Fields) -> SavedDraft:
    chosen = asked.numbers("proposals", least=0)
    label = f"Take {counted(len(chosen), 'proposal')} for running times"
    return desk.with_step(Step(label, desk.running_times(desk.draft, chosen)))


def drop(desk: Desk, asked: Fields) -> SavedDraft:
    """One edit that no longer fits."""
    place = asked.number("step"), asked.number("edit")
    if place not in (each[:2] for each in desk.draft.unfit):
        raise InputError("only an edit that no longer fits can be dropped")
    return desk.without_edits([place])


def undo(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(desk.saved, done=max(desk.saved.done - 1, 0))


def redo(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(desk.saved, done=min(desk.saved.done + 1, len(desk.saved.steps)))


def rename(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(desk.saved, name=desk.drafts.checked_name(asked.text("name"), desk.saved.number))


def new(desk: Desk, asked: Fields) -> SavedDraft:
    return desk.drafts.new(asked.text("name"))


def copy(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(new(desk, asked), steps=desk.saved.taken, done=desk.saved.done, span=desk.saved.span)


def switch(desk: Desk, asked: Fields) -> SavedDraft:
    return desk.drafts.get(asked.number("draft"))


def delete(desk: Desk, asked: Fields) -> SavedDraft:
    if (number := desk.drafts.get(asked.number("draft")).number) == desk.saved.number:
        raise InputError("open another draft first")
    desk.drafts.delete(number)
    return desk.saved


def _runs(desk: Desk, runs: list[int]) -> list[int]:
    schedule = desk.draft.schedule
    if others := [
        run for run in runs if not (0 <= run < len(schedule) and schedule.feed.is_own[schedule.template[run]])
    ]:
        raise InputError(f"only your own trips can be changed, and {len(others):,} of these are not")
    return runs


def _named(desk: Desk, runs: list[int]) -> str:
    return desk.draft.schedule.name(runs[0]) if len(runs) == 1 else counted(len(runs), "trip")


EDITS: dict[str, Callable[[Desk, Fields], SavedDraft]] = {
    each.__name__: each
    for each in (
        move,
        hold,
        lock,
        unlock,
        mend,
        take,
        running_times,
        drop,
        undo,
        redo,
        rename,
        new,
        copy,
        switch,
        delete,
    )
}
