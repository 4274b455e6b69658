"""The requests that change a draft. Each gives the draft as it would then be."""

from collections.abc import Callable
from dataclasses import replace

from syncline.basics.errors import InputError
from syncline.basics.times import DAY
from syncline.basics.words import counted, duration, moved_by, time_of_day
from syncline.commands.draft import Step
from syncline.store.trips import Edit
from syncline.workbench.desk import Desk
from syncline.workbench.drafts import SavedDraft, SavedStep
from syncline.workbench.fields import Fields


def move(desk: Desk, asked: Fields) -> SavedDraft:
    runs, seconds = asked.numbers("runs"), asked.number("seconds", most=DAY)
    return desk.with_step(f"Move {_named(desk, runs)} {moved_by(seconds)}", Step([Edit(r, 0, seconds) for r in runs]))


def hold(desk: Desk, asked: Fields) -> SavedDraft:
    runs, position, seconds = asked.numbers("runs"), asked.number("position"), asked.number("seconds", most=DAY)
    calls = [call for call in desk.draft.store.rows("draft/calls", run=runs[0]) if call["position"] == position]
    if not (calls and calls[0]["can_hold"]):
        raise InputError("a trip stands longer only between its ends, where it has times of its own")
    try:
        others = [desk.draft.trips.hold(run, calls[0]["stop_id"], seconds) for run in runs[1:]]
    except ValueError as error:
        raise InputError(str(error)) from None
    label = f"Hold {_named(desk, runs)} {duration(abs(seconds))} {'longer' if seconds > 0 else 'less'}"
    return desk.with_step(label, Step([Edit(runs[0], position, seconds), *others]))


def lock(desk: Desk, asked: Fields) -> SavedDraft:
    return desk.with_step(f"Lock {_named(desk, runs := asked.numbers('runs'))}", Step(locks=runs))


def unlock(desk: Desk, asked: Fields) -> SavedDraft:
    return desk.with_step(f"Unlock {_named(desk, runs := asked.numbers('runs'))}", Step(unlocks=runs))


def mend(desk: Desk, asked: Fields) -> SavedDraft:
    if not (moves := desk.draft.mend()["moves"]):
        raise InputError("no move of other trips mends that")
    return desk.with_step(f"Move {counted(len(moves), 'trip')} that must follow", Step(desk.draft.edits_for(moves)))


def take(desk: Desk, asked: Fields) -> SavedDraft:
    """A proposal, by the changes that the page was given for it."""
    if (source := asked.text("source")) in (step.source for step in desk.saved.taken):
        raise InputError("that proposal is in the draft already")
    edits = [Edit(run, event // 2, seconds) for run, event, seconds in asked.triples("changes", most=10**9)]
    return desk.with_step(f"Take a proposal for {_named(desk, sorted({e.run for e in edits}))}", Step(edits), source)


def running_times(desk: Desk, asked: Fields) -> SavedDraft:
    chosen = sorted(asked.numbers("proposals", least=0))
    label = f"Take {counted(len(chosen), 'proposal')} for running times"
    return desk.saved.with_step(SavedStep(label, running_times=chosen))


def undo(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(desk.saved, done=max(desk.saved.done - 1, 0))


def redo(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(desk.saved, done=min(desk.saved.done + 1, len(desk.saved.steps)))


def rename(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(desk.saved, name=desk.drafts.checked_name(asked.text("name"), desk.saved.number))


def new(desk: Desk, asked: Fields) -> SavedDraft:
    return desk.drafts.new(asked.text("name"))


def copy(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(new(desk, asked), steps=desk.saved.taken, done=desk.saved.done)


def switch(desk: Desk, asked: Fields) -> SavedDraft:
    return desk.drafts.get(asked.number("draft"))


def delete(desk: Desk, asked: Fields) -> SavedDraft:
    if (number := desk.drafts.get(asked.number("draft")).number) == desk.saved.number:
        raise InputError("open another draft first")
    desk.drafts.delete(number)
    return desk.saved


def _named(desk: Desk, runs: list[int]) -> str:
    trip = desk.draft.trips.by_run.get(runs[0]) if len(runs) == 1 else None
    return f"the {time_of_day(trip.start_s)} ({trip.trip_id})" if trip else counted(len(runs), "trip")


EDITS: dict[str, Callable[[Desk, Fields], SavedDraft]] = {
    each.__name__: each
    for each in (move, hold, lock, unlock, mend, take, running_times, undo, redo, rename, new, copy, switch, delete)
}
