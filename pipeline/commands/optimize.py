"""Making a plan, and storing it."""

import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from syncline.basics.arrays import Ints
from syncline.basics.errors import InputError
from syncline.basics.log import log
from syncline.commands.approved import approved_plan
from syncline.commands.ingest import read_again
from syncline.derive.stage import Derivation, derive
from syncline.evaluate.choosing import objective_for
from syncline.evaluate.objective import Objective
from syncline.model.solution import Solution, as_shifts
from syncline.optimize.stage import optimize
from syncline.record.connections import name_broken_connections
from syncline.record.plan import record_plan, record_results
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

    basis: Row
    solution: Solution
    objective: Objective
    notes: Row  # Further columns of `plans`.


def optimize_command(config: Config, flags: Mapping[str, Any]) -> Row:
    given = load_settings(config, flags)
    with writable_store(database_of(given), given.job.wait_s) as store:
        if (source := kept_input(store)).derived_with is None:
            raise InputError("the database holds nothing derived yet; run `syncline derive` first")
        read_again(store, source)
        derivation = derive(store, settings := inherited(source.derived_with, config, flags))
        with transaction(store):
            summary = store_plan(store, source, choose_plan(store, source, derivation, settings), settings)
        return {"status": "planned", **summary}


def choose_plan(
    store: Store, source: Input, derivation: Derivation, settings: Settings, earlier_plan: Row | None = None
) -> Chosen:
    """What a scheduler adopted is kept, and nothing is added."""
    if settings.holds and settings.move != "trips":
        raise InputError("holds lengthen single trips, so they need --move trips")
    started, objective = time.monotonic(), objective_for(derivation.problem, settings)
    adopted = earlier_plan["summary"].get("adopted") if earlier_plan else None
    earlier = None
    if earlier_plan:
        moved = store.arrays("record/earlier_shifts", plan_id=earlier_plan["plan_id"])
        earlier = as_shifts(moved, derivation.problem.clock)
        if source.met:
            name_broken_connections(store, earlier_plan["plan_id"], objective.score(earlier))
    if earlier_plan and adopted:
        solution = approved_plan(store, earlier_plan, objective)
    else:
        spent_s = source.ingest_s + derivation.seconds + time.monotonic() - started
        solution = _search(store, objective, settings, earlier, spent_s)
    origin = {
        "started_from_plan": earlier_plan["plan_id"] if earlier_plan and solution.used_earlier_plan else None,
        "adopted": adopted,
    }
    seconds = {"derive_s": derivation.seconds, "optimize_s": time.monotonic() - started}
    return Chosen({**derivation.basis, **origin}, solution, objective, seconds)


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


def store_plan(store: Store, source: Input, chosen: Chosen, settings: Settings) -> Row:
    """Returns its summary."""
    basis, solution, objective, notes = chosen
    log.info("Storing the plan")
    summary = {
        **basis,
        "arrivals": source.arrivals,
        "tables": source.tables,
        "objective": settings.goal,
        "move": settings.move,
        "solver": "edits" if basis.get("is_edited") else settings.solver if settings.move == "lines" else "annealing",
        **record_results(store, basis, solution, objective, settings),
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
    record_plan(store, source, summary, settings, **notes)
    return summary
