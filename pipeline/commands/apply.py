"""A scheduler's own edits: checked, compared, and written."""

from collections import defaultdict
from pathlib import Path

from syncline.basics.errors import InputError
from syncline.basics.words import counted, line_name, listed, time_of_day
from syncline.commands.drafting.base import Base
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.lines import Headway, line_running_times, with_headways
from syncline.commands.drafting.plans import export_draft, rehearse_draft
from syncline.commands.drafting.shifting import Shifting
from syncline.commands.optimize import check_span
from syncline.ingest.edits.reading import read_wishes
from syncline.ingest.edits.wishes import Wish
from syncline.model.edits import Call, Cancel, Edit, Hold, RunningTimes, SetBlock, Shift, Step, new_trip, trip_ids
from syncline.model.schedule import Schedule
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, files_of
from syncline.store.connection import Row

MOST_TIMES_NAMED = 4


def apply_command(settings: Settings, edits: Path, force: bool) -> Row:
    check_paths(settings, edits)
    with Base.read(settings) as base:
        check_span(base.today.feed.calendar, settings.span)
        draft, built = with_edits_of(Draft(base, settings.span), edits)
        if not draft.schedule.is_changed.any():
            base.store.warn(f"{edits.name} moves no trip")
        faults = draft.faults()
        found = {"faults": [fault._asdict() for fault in faults], "mend": Shifting(draft).mend() if faults else None}
        _, labels = draft.planned()
        made = {"headways": built, "edited": [{"proposal": number, "label": text} for number, text in labels.items()]}
        if settings.out and (force or not faults):
            return {**export_draft(draft, settings, force, made), **found}
        files = {**files_of(settings), "out": None, "db": None}
        summary = rehearse_draft(draft, settings, made)
        return {"status": "refused" if faults else "checked", **summary, **files, **found}


def with_edits_of(draft: Draft, path: Path) -> tuple[Draft, list[Row]]:
    """Returns also what each headway came to. Running times come first, so that new trips have them too."""
    wishes, of_lines = read_wishes(draft.base.store, draft.trips, path, draft.base.settings)
    for place, line_text, direction, start_s, end_s, *_, section in of_lines:
        if section:
            try:
                edits = line_running_times(draft, line_text, direction, start_s, end_s, *section)
            except ValueError as error:
                raise InputError(f"{place}: {error}") from None
            draft = draft.with_step(Step(edits=tuple(edits)), [place] * len(edits))
    feed = draft.schedule.feed
    schedule = draft.schedule
    taken = trip_ids(draft.schedule)
    services: dict[int, list[Wish]] = defaultdict(list)
    for wish in wishes:
        if wish.is_cancelled or wish.added_s is not None:
            services[int(feed.line[wish.run])].append(wish)
    for line, own in services.items():
        label = _label(schedule, line, own)
        draft = _with_wishes(draft, own, taken, Step(label, stands_alone=True))
    moves = [wish for wish in wishes if not wish.is_cancelled and wish.added_s is None]
    draft = _with_wishes(draft, moves, taken, Step())
    headways = [
        Headway(*wish[1:5], wish.headway_s, wish.first_s, wish.template, wish.place)
        for wish in of_lines
        if wish.headway_s is not None
    ]
    spoken_for = {wish.run: wish.place for wish in wishes if wish.added_s is None}
    for key, run in draft.edited.added.items():
        spoken_for[run] = next(wish.place for wish in wishes if wish.added_s == key.start_s)
    return with_headways(draft, headways, spoken_for)


def _with_wishes(draft: Draft, wishes: list[Wish], taken: set[str], step: Step) -> Draft:
    edits = []
    places = []
    for wish in wishes:
        try:
            own = _edits(draft.schedule, wish, taken)
        except ValueError as error:
            raise InputError(f"{wish.place}: {error}") from None
        edits += own
        places += [wish.place] * len(own)
    return draft.with_step(Step(step.label, tuple(edits), stands_alone=step.stands_alone), places) if edits else draft


def _edits(schedule: Schedule, wish: Wish, taken: set[str]) -> list[Edit]:
    run = wish.run
    trip = schedule.key(wish.run)
    if wish.is_cancelled:
        return [Cancel(trip)]
    edits: list[Edit] = [Shift(trip, wish.shift_s)] if wish.shift_s else []
    if wish.added_s is not None:
        edits = [new_trip(schedule, run, wish.added_s, taken)]
        trip = edits[0].trip
    for section in wish.running_times:
        over = RunningTimes.over(schedule, run, *section)
        edits.append(RunningTimes(trip, over.first, over.last, over.hops_s))
    edits += [Hold(trip, Call.at(schedule, run, position), seconds) for position, seconds in wish.holds if seconds]
    return [*edits, SetBlock(trip, wish.block_id)] if wish.block_id else edits


def _label(schedule: Schedule, line: int, wishes: list[Wish]) -> str:
    added_s = sorted(wish.added_s for wish in wishes if wish.added_s is not None)
    cancelled_s = sorted(schedule.key(wish.run).start_s for wish in wishes if wish.is_cancelled)
    phrases = [
        f"{counted(len(times_s), 'trip')} {done}, at {listed(list(map(time_of_day, times_s)), MOST_TIMES_NAMED)}"
        for times_s, done in ((added_s, "added"), (cancelled_s, "cancelled"))
        if times_s
    ]
    name = line_name(schedule.feed.lines[line])
    return f"{name[0].upper()}{name[1:]}: {'; '.join(phrases)}"
