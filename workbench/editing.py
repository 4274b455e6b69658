"""The requests that change a draft. Each gives the draft as it would then be."""

from collections.abc import Callable, Sequence

import numpy as np
from msgspec.structs import replace

from syncline.basics.dates import Span, parse_weekdays, weekdays_text
from syncline.basics.errors import InputError
from syncline.basics.times import DAY, LATEST, parse_date
from syncline.basics.words import counted, duration, line_name, listed, moved_by, time_of_day
from syncline.commands.blocks import block_edits
from syncline.commands.drafting.lines import Headway, with_headways
from syncline.commands.drafting.running_times import running_time_edits
from syncline.commands.drafting.shifting import Shifting, edits_for
from syncline.model.edits import (
    Call,
    Cancel,
    Edit,
    Hold,
    RunningTimes,
    Shift,
    Step,
    can_hold,
    new_trip,
    station_at,
    trip_ids,
)
from syncline.workbench.desk import Desk
from syncline.workbench.drafts import SavedDraft
from syncline.workbench.fields import Fields

MOST_LINES_NAMED = 5


def move(desk: Desk, asked: Fields) -> SavedDraft:
    runs = _runs(desk, asked)
    seconds = _change_s(asked)
    edits = [Shift(desk.draft.schedule.key(run), seconds) for run in runs]
    return _with_edits(desk, f"Move {_named(desk, runs)}, {moved_by(seconds)}", edits)


def hold(desk: Desk, asked: Fields) -> SavedDraft:
    """Holds those of the trips that call at the stop between their ends."""
    schedule = desk.draft.schedule
    seconds = _change_s(asked)
    calls = {}
    for run, positions in _like_calls(desk, asked, "position").items():
        if own := [position for position in positions if can_hold(schedule, run, position)]:
            calls[run] = own[0]
    if not calls:
        raise InputError("a trip stands longer only between its ends, where it has times of its own")
    edits = [Hold(schedule.key(run), Call.at(schedule, run, position), seconds) for run, position in calls.items()]
    where = station_at(schedule, *next(iter(calls.items())))
    how_long = f"{duration(abs(seconds))} {'longer' if seconds > 0 else 'less'}"
    return _with_edits(desk, f"Hold {_named(desk, list(calls))}, {how_long} at {where}", edits)


def running_time(desk: Desk, asked: Fields) -> SavedDraft:
    """Sets it for those of the trips that go from the one stop to the other."""
    schedule = desk.draft.schedule
    seconds = asked.number("seconds", most=DAY)
    lasts = _like_calls(desk, asked, "last")
    sections = {}
    for run, firsts in _like_calls(desk, asked, "first").items():
        if ways := [(first, last) for first in firsts for last in lasts[run] if first < last]:
            sections[run] = ways[0]
    if not sections:
        raise InputError("a running time goes from one stop to a later one")
    edits = [RunningTimes.over(schedule, run, *section, seconds) for run, section in sections.items()]
    run, section = next(iter(sections.items()))
    ends = " to ".join(station_at(schedule, run, position) for position in section)
    return _with_edits(desk, f"Allow {duration(seconds)} from {ends} for {_named(desk, list(sections))}", edits)


def add(desk: Desk, asked: Fields) -> SavedDraft:
    schedule = desk.draft.schedule
    source = _own(desk, asked.number("trip"))
    start_s = asked.number("start", most=LATEST)
    edit = new_trip(schedule, source, start_s, trip_ids(schedule))
    return _with_edits(desk, f"Add a trip at {time_of_day(start_s)}, like {_named(desk, [source])}", [edit])


def cancel(desk: Desk, asked: Fields) -> SavedDraft:
    runs = _runs(desk, asked)
    return _with_edits(desk, f"Cancel {_named(desk, runs)}", [Cancel(desk.draft.schedule.key(run)) for run in runs])


def headway(desk: Desk, asked: Fields) -> SavedDraft:
    """With no direction both are built, and with no first departure the best one for riders is chosen."""
    _check_days(desk)
    direction = str(asked.number("direction")) if "direction" in asked else ""
    first_s = asked.number("first", most=LATEST) if "first" in asked else None
    start_s, end_s, headway_s = (asked.number(name, most=LATEST) for name in ("start", "end", "seconds"))
    draft, _ = with_headways(desk.draft, [Headway(asked.text("line"), direction, start_s, end_s, headway_s, first_s)])
    return desk.saved.with_steps(*draft.steps[desk.saved.done :])


def blocks(desk: Desk, asked: Fields) -> SavedDraft:
    edits, _ = block_edits(desk.draft)
    if not edits:
        raise InputError("these blocks already take the fewest vehicles")
    return _with_edits(desk, "Make new blocks, for the fewest vehicles", edits)


def lock(desk: Desk, asked: Fields) -> SavedDraft:
    runs = _runs(desk, asked)
    return desk.with_steps(Step(f"Lock {_named(desk, runs)}", locks=tuple(map(desk.draft.schedule.key, runs))))


def unlock(desk: Desk, asked: Fields) -> SavedDraft:
    runs = _runs(desk, asked)
    return desk.with_steps(Step(f"Unlock {_named(desk, runs)}", unlocks=tuple(map(desk.draft.schedule.key, runs))))


def mend(desk: Desk, asked: Fields) -> SavedDraft:
    found = Shifting(desk.draft).mend()
    if found["blocked_by"]:
        raise InputError(f"no move of other trips mends that: {found['blocked_by'][0]['detail']}")
    if not found["moves"]:
        raise InputError("every rule is kept already")
    edits = edits_for(desk.draft, found["moves"])
    runs = sorted({edit.run(desk.draft.schedule) for edit in edits})
    return _with_edits(desk, f"Move {_named(desk, runs)}, to keep the rules", edits)


def take(desk: Desk, asked: Fields) -> SavedDraft:
    """Takes proposals that the page was offered, each as a step of its own."""
    offers = {source: step for answer in desk.answers.values() for source, step in answer.offers.items()}
    sources = asked.texts("sources")
    if not offers.keys() >= set(sources):
        raise InputError("that proposal is no longer on offer, so ask again")
    if any(step.source in sources for step in desk.saved.taken):
        raise InputError("that proposal is in the draft already")
    steps = [offers[source] for source in sources]
    saves_vehicles = "vehicles" in desk.answers and not desk.answers["vehicles"].offers.keys().isdisjoint(sources)
    if saves_vehicles and any(desk.draft.schedule.block_id):
        # Where there are blocks, a vehicle is saved only once they follow.
        edits, _ = block_edits(desk.draft_of(desk.with_steps(*steps)))
        steps[-1] = replace(steps[-1], edits=(*steps[-1].edits, *edits))
    return desk.with_steps(*steps)


def running_times(desk: Desk, asked: Fields) -> SavedDraft:
    """Gives the draft just these proposals for running times. Locked trips keep theirs."""
    draft = desk.draft
    edits = list(running_time_edits(draft, desk.fitted.edits, asked.numbers("proposals")))
    if not edits:
        raise InputError("those trips are locked or cancelled, or have these times already")
    runs = sorted({edit.run(draft.schedule) for edit in edits})
    return _with_edits(desk, f"Give new running times to {_named(desk, runs)}", edits)


def dates(desk: Desk, asked: Fields) -> SavedDraft:
    starting, ending = (parse_date(text) if (text := asked.text(name)) else None for name in ("starting", "ending"))
    if not asked.text("days"):
        raise InputError("tick at least one day of the week")
    span = Span(starting, ending, parse_weekdays(asked.text("days")))
    calendar = desk.base.today.feed.calendar
    if starting and ending and ending < starting:
        raise InputError(f"the last date, {ending}, comes before the first, {starting}")
    is_outside = any(not calendar.first <= end <= calendar.last for end in (starting, ending) if end)
    if is_outside or not calendar.within(span).any():
        raise InputError(f"choose dates and days within the feed, which runs from {calendar.first} to {calendar.last}")
    return replace(desk.saved, span=span)


def drop(desk: Desk, asked: Fields) -> SavedDraft:
    """Drops one edit that no longer fits."""
    number = asked.number("step")
    place = asked.number("edit")
    if (number, place) not in [(each.step, each.edit) for each in desk.draft.unfit]:
        raise InputError("that edit fits, so undo it instead")
    steps = list(desk.saved.steps)
    edits = steps[number].edits
    steps[number] = replace(steps[number], edits=edits[:place] + edits[place + 1 :])
    return replace(desk.saved, steps=tuple(steps))


def undo(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(desk.saved, done=max(desk.saved.done - 1, 0))


def redo(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(desk.saved, done=min(desk.saved.done + 1, len(desk.saved.steps)))


def rename(desk: Desk, asked: Fields) -> SavedDraft:
    return replace(desk.saved, name=desk.drafts.checked_name(asked.text("name"), desk.saved.number))


def new(desk: Desk, asked: Fields) -> SavedDraft:
    return desk.new_draft(asked.text("name"))


def copy(desk: Desk, asked: Fields) -> SavedDraft:
    empty = new(desk, asked)
    return replace(desk.saved.with_steps(), number=empty.number, name=empty.name)


def switch(desk: Desk, asked: Fields) -> SavedDraft:
    return desk.drafts.get(asked.number("draft"))


def delete(desk: Desk, asked: Fields) -> SavedDraft:
    number = desk.drafts.get(asked.number("draft")).number
    if number == desk.saved.number:
        raise InputError("open another draft first")
    desk.drafts.delete(number)
    return desk.saved


def _with_edits(desk: Desk, label: str, edits: Sequence[Edit]) -> SavedDraft:
    _check_days(desk)
    return desk.with_steps(Step(label, tuple(edits)))


def _check_days(desk: Desk) -> None:
    weekdays = desk.saved.span.weekdays
    if not any(date.weekday() in weekdays for date in desk.base.dates):
        raise InputError(
            f"this draft holds only on {weekdays_text(weekdays)}; show such a date, or change the draft's days"
        )


def _own(desk: Desk, run: int) -> int:
    schedule = desk.draft.schedule
    if not (0 <= run < len(schedule) and schedule.feed.is_own[schedule.template[run]]):
        raise InputError("only your own trips can be changed")
    return run


def _change_s(asked: Fields) -> int:
    seconds = asked.number("seconds", most=DAY)
    if not seconds:
        raise InputError("no time at all changes nothing")
    return seconds


def _runs(desk: Desk, asked: Fields) -> list[int]:
    return [_own(desk, run) for run in asked.numbers("runs")]


def _like_calls(desk: Desk, asked: Fields, name: str) -> dict[int, list[int]]:
    """Returns each trip's calls at the station that the chosen trip has at a position. The most alike comes first."""
    schedule = desk.draft.schedule
    runs = _runs(desk, asked)
    chosen = _own(desk, asked.number("trip")) if "trip" in asked else runs[0]
    stations = {run: schedule.feed.station[schedule.feed.stops(schedule.template[run])] for run in (chosen, *runs)}
    position = asked.number(name)
    if not 0 <= position < len(stations[chosen]):
        raise InputError("the trip has no such stop")
    calls = {run: np.flatnonzero(stations[run] == stations[chosen][position]).tolist() for run in runs}
    return {run: sorted(own, key=lambda each: abs(each - position)) for run, own in calls.items()}


def _named(desk: Desk, runs: list[int]) -> str:
    schedule = desk.draft.schedule
    if len(runs) == 1:
        return schedule.name(runs[0])
    lines = np.unique(schedule.feed.line[schedule.template[runs]])
    names = [line_name(schedule.feed.lines[line]) for line in lines]
    return f"{counted(len(runs), 'trip')} of {listed(names, MOST_LINES_NAMED)}"


# These only add steps, so they can be tried before they are taken.
STEPS: dict[str, Callable[[Desk, Fields], SavedDraft]] = {
    each.__name__: each
    for each in (move, hold, running_time, add, cancel, headway, blocks, lock, unlock, mend, take, running_times)
}
EDITS = STEPS | {each.__name__: each for each in (dates, drop, undo, redo, rename, new, copy, switch, delete)}
