"""Making a plan, and storing it."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from syncline.basics.arrays import Ints
from syncline.basics.dates import EVERY_DAY, WEEKDAYS, Span
from syncline.basics.errors import InputError
from syncline.basics.log import log
from syncline.basics.progress import counting
from syncline.commands.drafting.base import Base
from syncline.commands.ingest import read_again
from syncline.derive.stage import derive
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.objective import Objective
from syncline.model.calendar import Calendar
from syncline.model.edits import Edit, Planned, applied
from syncline.model.schedule import Schedule
from syncline.model.solution import Solution, as_shifts
from syncline.optimize.stage import optimize
from syncline.record.connections import name_broken_connections
from syncline.record.plan import Outcome, Search, record_plan, record_results
from syncline.record.proposals import described
from syncline.settings.model import Settings
from syncline.settings.paths import database_of
from syncline.settings.reading import Config, inherited, load_settings
from syncline.settings.unused import SEARCHING, unused
from syncline.store.connection import Row, Store
from syncline.store.inputs import Input, kept_input
from syncline.store.opening import transaction, writable_store

FLATTERS = (
    "the gain is stated for the lateness that the plan was fitted to, which flatters it; "
    "with whole journeys and two or more measured days like the planned one, it is tested on others"
)


class Chosen(NamedTuple):
    """A plan that is not stored yet."""

    origin: Row  # What the summary says of where it came from.
    outcome: Outcome
    notes: Row  # Further columns of `plans`.


def optimize_command(config: Config, flags: Mapping[str, Any]) -> Row:
    given = load_settings(config, flags)
    with writable_store(database_of(given), given.job.wait_s) as store:
        if (source := kept_input(store)).derived_with is None:
            raise InputError("the database holds nothing derived yet; run `syncline derive` first")
        archive = read_again(store, source)
        settings = inherited(source.derived_with, config, flags)
        base = Base(store, archive, source, settings, derive(store, settings))
        with transaction(store):
            summary = store_plan(base, source, searched_plan(base))
        return {"status": "planned", **summary}


def searched_plan(base: Base, earlier_plan: Row | None = None, running_times: Sequence[Edit] = ()) -> Chosen:
    """Searches for shifts, on top of any new running times."""
    store = base.store
    settings = base.settings
    started = time.monotonic()
    if settings.holds and settings.move != "trips":
        raise InputError("holds lengthen single trips, so they need --move trips")
    check_span(base.today.feed.calendar, settings.span)
    start = applied(base.today, running_times)
    objective = base.objective
    if running_times:
        problem = base.score(start, Span()).problem
        objective = objective_for(problem.shifted(problem.no_shifts()), settings)
    earlier = None
    if earlier_plan:
        moved = store.arrays("record/earlier_shifts", plan_id=earlier_plan["plan_id"])
        earlier = as_shifts(moved, base.derivation.problem.clock)
        if base.source.met:
            name_broken_connections(store, earlier_plan["plan_id"], objective.score(earlier))
    spent_s = base.source.ingest_s + base.derivation.seconds + time.monotonic() - started
    search = Search(objective, _search(store, objective, settings, earlier, spent_s))
    shifts = search.solution.shifts
    numbers = search.solution.proposals
    moves = [] if numbers is None else [Planned(int(numbers[run]), edit) for run, edit in base.edits_of(start, shifts)]
    schedule = applied(start, (edit for _, edit in moves))
    after = objective.score(shifts, near=objective.score.input)
    if running_times or settings.days:
        after = base.score(schedule, settings.span)
    planned = [*(Planned(None, edit) for edit in running_times), *moves]
    proposals = partial(_found_proposals, base, search, start, moves)
    origin = {
        "solver": settings.solver if settings.move == "lines" else "annealing",
        "started_from_plan": earlier_plan["plan_id"] if earlier_plan and search.solution.used_earlier_plan else None,
        "adopted": None,
    }
    seconds = {"derive_s": base.derivation.seconds, "optimize_s": time.monotonic() - started}
    return Chosen(origin, Outcome(planned, schedule, settings.span, after, proposals, search), seconds)


def outcome_of(base: Base, planned: list[Planned], span: Span, notes: Mapping[int, Row] | None = None) -> Outcome:
    """Judges any edits. `notes` go into the proposals' rows, with `words` as the reason."""
    schedule = base.schedule((edit for _, edit in planned), span)
    after = base.score(schedule, span)

    def proposals() -> list[Row]:
        rows = []
        common = [edit for proposal, edit in planned if proposal is None]
        for number, edits in counting("Finding each proposal's reason", sorted(_by_proposal(planned).items())):
            is_all = len(common) + len(edits) == len(planned)
            alone = schedule if is_all else base.schedule([*common, *edits], span)
            if alone.is_changed.any():
                note = dict((notes or {}).get(number, {}))
                score = after if is_all else base.score(alone, span)
                words = note.pop("words", "")
                row = described(base.store, base.derivation.basis, base.objective, score, base.today, alone, words)
                rows.append({"proposal": number, **row, **note})
        return rows

    return Outcome(planned, schedule, span, after, proposals, broken=base.broken(schedule, span))


def check_span(calendar: Calendar, span: Span) -> None:
    for name, date in (("starting", span.starting), ("ending", span.ending)):
        if date and not calendar.first <= date <= calendar.last:
            raise InputError(f"{name}: {date} is outside the feed, whose dates are {calendar.first} to {calendar.last}")


def _by_proposal(planned: Sequence[Planned]) -> dict[int, list[Edit]]:
    edits = defaultdict(list)
    for proposal, edit in planned:
        if proposal is not None:
            edits[proposal].append(edit)
    return edits


def _found_proposals(base: Base, search: Search, start: Schedule, moves: list[Planned]) -> list[Row]:
    objective, solution = search
    by_proposal = sorted(_by_proposal(moves).items())
    shifts = {number: solution.shifts * (solution.proposals == number) for number, _ in by_proposal}
    if shifts and (evaluator := objective.score.costing.evaluator):
        evaluator.on_measured_days.on_the_clock.foresee(list(shifts.values()), "Timing each proposal on the clock")
    rows = []
    for number, edits in counting("Finding each proposal's reason", by_proposal):
        alone = objective.score(shifts[number], near=objective.score.input)
        row = described(base.store, base.derivation.basis, objective, alone, start, applied(start, edits))
        rows.append({"proposal": number, **row})
    return rows


def _search(store: Store, objective: Objective, settings: Settings, earlier: Ints | None, spent_s: float) -> Solution:
    log.info("Choosing shifts that shorten %s", settings.goal)
    problem = objective.score.problem
    for warning in unused(settings, SEARCHING):
        store.warn(warning)
    if settings.goal == "transfers" and not problem.transfers.batches.in_period.any():
        store.warn("nobody changes lines in the chosen hours, so there is nothing to gain")
    solution = optimize(problem, objective, settings, earlier, spent_s)
    if (gain := solution.forgone_percent) is not None:
        store.warn(f"the gain of {gain:.2f}% is below job.least_gain_percent, so the input's own times stand")
    elif settings.max_moved is not None and settings.move == "lines" and not solution.shifts.any():
        store.warn("no move of a whole line gains within --max-moved; single trips may, with --move trips")
    return solution


def store_plan(base: Base, source: Input, chosen: Chosen) -> Row:
    """Returns its summary."""
    store = base.store
    settings = base.settings
    origin, outcome, notes = chosen
    basis = {**base.derivation.basis, **origin}
    log.info("Storing the plan")
    summary = {
        **basis,
        "arrivals": source.arrivals,
        "tables": source.tables,
        "objective": settings.goal,
        "move": settings.move,
        **record_results(store, basis, base.objective, outcome, settings),
    }
    if settings.goal == "transfers" and (journeys := summary["journeys"]) and (lost_s := -journeys["saved_s"]) > 0:
        store.warn(
            f"whole journeys get worse by {lost_s:.1f} weighted seconds; --objective journeys guards against that"
        )
    if (
        summary["lateness"]["is_measured"]
        and summary["runs_moved"]
        and not (summary["replayed"] or basis.get("is_edited"))
    ):
        store.warn(FLATTERS)
    summary["warnings"] = list(store.warnings)
    starting, ending, weekdays = outcome.span
    days = ",".join(WEEKDAYS[day][:3] for day in weekdays) if weekdays != EVERY_DAY else None
    record_plan(store, source, summary, replace(settings, starting=starting, ending=ending, days=days), **notes)
    return summary
