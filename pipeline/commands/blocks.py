"""Blocks for the fewest vehicles, and the shifts that would save more."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.basics.dates import Span
from syncline.basics.errors import InputError
from syncline.basics.log import log
from syncline.basics.times import HOUR
from syncline.basics.words import duration, listed
from syncline.commands.drafting.base import Base
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.plans import export_edits, rehearse_edits
from syncline.commands.drafting.shifting import Shifting, moves_of
from syncline.commands.optimize import check_span
from syncline.evaluate.guard import Harm
from syncline.evaluate.rules.turns import workings_of
from syncline.evaluate.vehicles.blocking import fewest_blocks
from syncline.evaluate.vehicles.matching import MOST_MATCHED, rows_by
from syncline.evaluate.vehicles.meter import least_fleet
from syncline.model.edits import Edit, Planned, SetBlock, Step
from syncline.model.vehicles import KindOfDay
from syncline.record.blocks import blocks_summary, warn_of_faulty_blocks
from syncline.record.savings import saving_reason
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, files_of
from syncline.store.connection import Row

MOST_BLOCKS_NAMED = 10
MOST_DATES = 10_000  # A calendar may end in the year 9999.
LAYOVERS = "With the new blocks, every turn has its recovery, or what today's blocks give it there."


class SavedVehicle(NamedTuple):
    shifts: Ints
    edits: list[Edit]
    reason: str


def blocks_command(settings: Settings, shift_minutes: float, writes_frequencies: bool) -> Row:
    check_paths(settings)
    _step_s(shift_minutes, settings.step)
    # Riders matter only if a time may change, and to model them would double the job.
    with Base.read(settings, may_model=bool(shift_minutes)) as base:
        warn_of_faulty_blocks(base.store, base.today, base.kinds_of_day)
        saved = saved_vehicles(Draft(base, settings.span), shift_minutes)
        shifts = [Planned(number, edit) for number, each in enumerate(saved, start=1) for edit in each.edits]
        planned, found = with_new_blocks(base, shifts, settings.span, writes_frequencies)
        notes = {number: {"words": each.reason, "layovers": LAYOVERS} for number, each in enumerate(saved, start=1)}
        more = {"solver": "blocks", "blocks": found}
        if not settings.has_demand:
            more["demand"] = "modelled"
        if settings.out or settings.db:
            return export_edits(base, planned, settings.span, settings, notes=notes, more=more)
        summary = rehearse_edits(base, planned, settings.span, settings, notes, more)
        return {"status": "checked", **summary, **files_of(settings)}


def with_new_blocks(
    base: Base, planned: Sequence[Planned], span: Span, writes_frequencies: bool
) -> tuple[list[Planned], Row]:
    """Returns a plan's edits with blocks that are made afresh for them, and what the summary says of those."""
    others = [each for each in planned if not isinstance(each.edit, SetBlock)]
    draft = Draft(base, span).with_edits(edit for _, edit in others)
    edits, found = block_edits(draft, writes_frequencies)
    return [*others, *(Planned(None, edit) for edit in edits)], found


def with_blocks(draft: Draft, shift_minutes: float, writes_frequencies: bool) -> tuple[Draft, Row]:
    """Takes the savings and the blocks as one step. Returns also what a summary says of them."""
    saved = saved_vehicles(draft, shift_minutes)
    shifts = [edit for each in saved for edit in each.edits]
    edits, found = block_edits(draft.with_edits(shifts), writes_frequencies)
    savings = [{"reason": each.reason, "moves": moves_of(draft.schedule, each.edits)} for each in saved]
    return draft.with_step(Step("Blocks for the fewest vehicles", (*shifts, *edits))), {**found, "savings": savings}


def block_edits(draft: Draft, writes_frequencies: bool = False) -> tuple[list[Edit], Row]:
    """Returns the edits that give a draft its fewest vehicles, and what a summary says of them."""
    log.info("Making blocks")
    store = draft.base.store
    schedule = draft.schedule
    untimed = store.column("vehicles/untimed_blocks")
    if untimed:
        names = listed(untimed, MOST_BLOCKS_NAMED)
        store.warn(f"these blocks stay as they are, since each has a trip without times of its own: {names}")
    fixed = {*untimed, *schedule.block_id[list(draft.locked)]} - {""}
    is_free = ~np.isin(schedule.block_id, list(fixed))
    is_free[list(draft.locked)] = False
    if not writes_frequencies:
        is_free &= ~schedule.feed.is_frequency[schedule.template] | schedule.is_added
    todays, days = zip(*_days(draft), strict=True)
    free = [day.with_work(day.work.taken(is_free[day.work.run])) for day in days]
    blocks = fewest_blocks(free, taken={*fixed, *store.column("vehicles/frequency_blocks")})
    block_id = schedule.block_id.copy()
    block_id[list(blocks)] = list(blocks.values())
    # Blocks that were only mended are no edits, and are not mended again once any is set.
    is_set = (block_id != schedule.block_id) | (block_id != schedule.feed.block_id[schedule.template])
    is_set |= schedule.is_added & (block_id != "")
    is_set &= schedule.is_running
    is_set[list(draft.locked)] = False
    edits: list[Edit] = [SetBlock(schedule.key(run), block_id[run]) for run in np.flatnonzero(is_set).tolist()]
    after = [day._replace(work=replace(day.work, block=block_id[day.work.run])) for day in days]
    found = blocks_summary(store, schedule, todays, after)
    return edits, {**found, "trips_reblocked": len(edits), "writes_frequencies": writes_frequencies}


def vehicle_proposals(draft: Draft, shift_minutes: float) -> list[Row]:
    """Returns a row for each vehicle that shifts would save, as for any other proposal. Blocks must follow them."""
    rows = []
    shifting = Shifting(draft)
    for number, each in enumerate(saved_vehicles(draft, shift_minutes), start=1):
        row = shifting.described(shifting.objective, each.shifts, each.reason)
        rows.append({"proposal": number, **row, "layovers": LAYOVERS})
    return rows


def saved_vehicles(draft: Draft, shift_minutes: float) -> list[SavedVehicle]:
    """Looks at the planned date that needs the most vehicles. Edited and locked trips stay."""
    if not shift_minutes:
        return []
    from syncline.optimize.vehicles import savings, searched_pools

    log.info("Looking for shifts that save vehicles")
    base = draft.base
    settings = draft.base.settings
    step_s = _step_s(shift_minutes, settings.step)
    days = _days(draft)
    planned = [day for today, day in days if not set(base.dates).isdisjoint(today.dates)]
    day = max(planned or [days[0][1]], key=lambda each: least_fleet(each.work, each.rules))
    fleet = least_fleet(day.work, day.rules)
    shifting = Shifting(draft)
    limits = shifting.problem.limits.with_equal(np.array(shifting.problem.clock), np.flatnonzero(shifting.is_settled))
    saved: list[SavedVehicle] = []

    def allows(shifts: Ints) -> bool:
        together = shifts + sum(each.shifts for each in saved)
        most_moved = settings.most_moved(len(day.work))
        if np.count_nonzero(shifts[day.work.run]) > settings.proposals.most_trips:
            return False
        if most_moved is not None and np.count_nonzero(together[day.work.run]) > most_moved:
            return False
        return _is_harmless(shifting, shifts) and (not saved or _is_harmless(shifting, together))

    found = savings(replace(shifting.problem, limits=limits), day, round(60 * shift_minutes), step_s, allows)
    for shifts, near_misses in islice(found, settings.proposals.most):
        saves_alone = not saved or least_fleet(day.work.shifted(shifts), day.rules) < fleet
        saved.append(SavedVehicle(shifts, shifting.edits(shifts), saving_reason(day, near_misses, saves_alone)))
    if not saved:
        base.store.warn(f"no shifts of up to {duration(60 * shift_minutes)} were found that save a vehicle")
    if sum(len(pool.work) for pool in searched_pools(day)) < len(day.work):
        base.store.warn(f"shifts are looked for only among kinds of vehicle with up to {MOST_MATCHED:,} trips a day")
    return saved


def _is_harmless(shifting: Shifting, shifts: Ints) -> bool:
    """Riders may lose time for a vehicle, but not their way. The limits also know nothing of added trips or loads."""
    objective = shifting.objective
    breaches = objective.breaches(objective.score(shifts, near=objective.score.input))
    if any(each.harm in (Harm.STRANDED, Harm.NO_WAY) for each in breaches):
        return False
    known = {(each.rule, each.runs) for each in shifting.draft.broken}
    return all((each.rule, each.runs) in known for each in shifting.broken_with(shifts))


def _step_s(shift_minutes: float, step_s: int | None) -> int:
    """Trips move by whole minutes unless a step is given. Refuses a shift that cannot be used."""
    step_s = step_s or 60
    if not 0 <= shift_minutes <= HOUR / 60:
        raise InputError(f"shift: {shift_minutes:g} is not a number of minutes from 0 to 60")
    if 0 < 60 * shift_minutes < step_s:
        raise InputError(f"shift: trips move in steps of {step_s} s; allow that much, or give a smaller --step")
    return step_s


def _days(draft: Draft) -> list[tuple[KindOfDay, KindOfDay]]:
    """Returns each kind of day within the draft's dates, as it is today and with the edits. Planned ones come first."""
    schedule = draft.schedule
    feed = draft.schedule.feed
    calendar = feed.calendar
    check_span(calendar, draft.span)
    changed = list(schedule.by_dates(draft.span))
    kind = calendar.kinds((dates for _, dates in changed), feed.kind_of_day)
    is_within = calendar.within(draft.span)
    found = []
    for today in draft.base.kinds_of_day:
        like_today = np.flatnonzero(is_within & (feed.kind_of_day == feed.kind_of_day[calendar.day(today.dates[0])]))
        for days in (like_today[own] for own in rows_by(kind[like_today])):
            in_force = np.zeros(len(schedule), bool)
            for runs, is_changed in changed:
                in_force[runs] = is_changed[days[0]]
            edited = today.with_work(workings_of(schedule, today.work, in_force))
            found.append((today, edited._replace(dates=list(map(calendar.date, days[:MOST_DATES])))))
    if not found:
        raise InputError("no trip runs on the dates that --starting, --ending and --days leave")
    return found
