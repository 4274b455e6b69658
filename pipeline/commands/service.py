"""The best service for a budget of hours and vehicles."""

import math
import re
import time
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import msgspec
import numpy as np

from syncline.basics import progress, stopping
from syncline.basics.arrays import Floats
from syncline.basics.errors import InputError
from syncline.basics.log import log
from syncline.basics.times import HOUR
from syncline.basics.words import counted, gain
from syncline.commands.drafting.base import Base
from syncline.commands.drafting.budgeting import HELD_BACK_SHARE, Budgeting
from syncline.commands.drafting.draft import Draft
from syncline.commands.drafting.plans import export_edits, rehearse_edits
from syncline.commands.drafting.service_words import BY_DEMAND, binding_floors, rests_on, worded
from syncline.commands.optimize import check_span
from syncline.evaluate.vehicles.meter import least_fleet
from syncline.model.edits import Planned, Step
from syncline.optimize.service.changes import Change, together
from syncline.optimize.service.prices import Allowance
from syncline.optimize.service.search import Search
from syncline.optimize.service.services import Service
from syncline.settings.model import Settings
from syncline.settings.paths import check_paths, files_of
from syncline.store.connection import Row

# Without --seconds, the count of trials follows from the size of the problem, so that a seed gives the same bytes.
SEARCH_S = 45
TRIAL_S = 0.01
ROUTED_CELL_S = 6.5e-9
FEWEST_TRIALS = 600
MOST_TRIALS_PER_TRIP = 3
CURVE_PERCENTS = (90, 95, 100, 105, 110)
CURVE_SHARE = 0.05  # Of the trials, again for each point.
CLOCK_SHARE = 0.6  # Of what --seconds leaves. The rest is for the curve and the proposals.
MOST_PROPOSALS = 1000
LEAST_HOURS_CHANGE = 0.1  # Less is only a difference in running times.
MILESTONES = 10


class Budget(NamedTuple):
    """As a planner writes it. Empty text means as much as today."""

    hours: str = ""
    vehicles: str = ""
    most_proposals: int = 25

    def limits(self, todays_hours: float, todays_fleet: int) -> Allowance:
        hours = re.fullmatch(r"(\d{1,6}(?:\.\d+)?|\d{1,6},\d\d?) ?(%?)", self.hours.strip() or "100%")
        if not hours or not (number := float(hours[1].replace(",", "."))):
            raise InputError(
                f"hours: '{self.hours}' is neither a day's service hours nor a share of today's, as 95% is"
            )
        vehicles = re.fullmatch(r"([-+]?)(\d{1,6})", self.vehicles.strip() or "+0")
        if not vehicles:
            raise InputError(f"vehicles: '{self.vehicles}' is neither a number of vehicles nor a change, as +1 is")
        fleet = int(vehicles[0]) + (todays_fleet if vehicles[1] else 0)
        if fleet <= 0:
            raise InputError(f"vehicles: '{self.vehicles}' leaves no vehicle")
        if not 0 <= self.most_proposals <= MOST_PROPOSALS:
            raise InputError(f"max_proposals: {self.most_proposals} is not from 0 to {MOST_PROPOSALS:,}")
        return Allowance(number * todays_hours / 100 if hours[2] else number, fleet, self.most_proposals)


class Found(NamedTuple):
    """Proposals are ranked, and each has the step that adopts it."""

    proposals: list[Row]
    steps: list[Step]
    summary: Row


def service_command(settings: Settings, budget: Budget) -> Row:
    budget.limits(1, 10**6)  # A slip is refused before the feed is read.
    check_paths(settings)
    started = time.monotonic()
    with Base.read(settings) as base:
        found = best_service(Draft(base, settings.span), budget, started)
        if binding := found.summary["binding"]:
            base.store.warn(binding)
        if base.derivation.basis["demand"] == "modelled":
            base.store.warn(BY_DEMAND["modelled"])
        planned = [Planned(number, edit) for number, step in enumerate(found.steps, start=1) for edit in step.edits]
        notes = {
            row["proposal"]: {"words": row["reason"]}
            | {key: row[key] for key in row if key not in ("edits", "saved_s")}
            for row in found.proposals
        }
        is_clock_limited = bool(settings.seconds) or found.summary["is_stopped"]
        more = {"solver": "service", "service": found.summary, "clock_limited": is_clock_limited}
        if settings.out or settings.db:
            return export_edits(base, planned, settings.span, settings, notes=notes, more=more)
        summary = rehearse_edits(base, planned, settings.span, settings, notes, more)
        return {"status": "checked", **summary, **files_of(settings)}


def best_service(draft: Draft, budget: Budget, started: float | None = None) -> Found:
    """The budget and the floors are reckoned from today's feed, and gains from the draft.

    A request to stop ends the search, which then gives its best so far. `started` is when the job's clock began.
    """
    base = draft.base
    deadline = (started or time.monotonic()) + (base.settings.seconds or math.inf)
    check_span(base.today.feed.calendar, draft.span)
    budgeting = Budgeting(draft)
    (today,) = base.derivation.problem.trips
    todays_hours = float((today.end_s - today.start_s).sum()) / HOUR
    todays_fleet = least_fleet(today.work, today.rules)
    limits = budget.limits(todays_hours, todays_fleet)._replace(least_gain_s=60 * base.settings.proposals.least_gain)
    search = Search(Service(budgeting.network), limits, Random(base.settings.seed))
    trials = _trials(budgeting)
    milestones: list[Row] = []
    others: list[Service] = []
    is_stopped = False
    try:
        for trial in _run(search, trials, deadline, CLOCK_SHARE, "Searching for the best service"):
            if trial % math.ceil(trials / MILESTONES) == 0 and not limits.excess(search.best):
                saved_s = search.best.gain_s / float(budgeting.fitted.sum() or 1)
                milestones.append({"trials": trial, "saved_s": saved_s})
                log.info("So far, riders %s weighted seconds each, in %.0f hours", gain(saved_s), search.best.hours)
        others += _at_other_budgets(search, todays_hours, round(CURVE_SHARE * trials), deadline)
    except (KeyboardInterrupt, stopping.CancelledError):
        stopping.requested.clear()
        stopping.cancelled.clear()
        log.warning("The search was stopped, and its best service so far is kept. Stop it again to keep nothing.")
        is_stopped = True
    best = _within_the_rules(budgeting, search.best)
    proposals, steps = _ranked(budgeting, best)
    is_within = not limits.excess(best)
    curve = [_point(budgeting, each, todays_hours) | {"is_chosen": each is best} for each in (best, *others)]
    summary = {
        "hours_today": round(todays_hours, 2),
        "hours_budget": round(limits.hours, 2),
        "vehicles_today": todays_fleet,
        "vehicles_budget": limits.vehicles,
        **_point(budgeting, best, todays_hours),
        "is_within_budget": is_within,
        "binding": None if is_within else _binding(best, limits, base.settings.limits.keep_pulses),
        "held_back_percent": 100 * HELD_BACK_SHARE,
        "rests_on": rests_on(base.derivation.basis["demand"]),
        "trials": sum(count.tried for count in search.counts.values()),
        "is_stopped": is_stopped,
        "operators": [
            {"name": name, "tried": count.tried, "kept": count.kept} for name, count in sorted(search.counts.items())
        ],
        "progress": milestones,
        "curve": sorted(curve, key=lambda point: point["hours"]),
    }
    return Found(proposals, steps, summary)


def _binding(best: Service, limits: Allowance, keeps_pulses: bool) -> str:
    """Says why the budget was not reached."""
    text = "No service was found within the budget, and this is the nearest."
    if best.hours <= limits.hours:
        text += f" It keeps the hours, but its busiest time needs {counted(best.fleet, 'vehicle')}."
    text += binding_floors(best.hours_held(), keeps_pulses)
    if 0 < limits.most_proposals <= len(best.proposals):
        text += " The list is full, so a higher --max-proposals may come nearer."
    return text


def _trials(budgeting: Budgeting) -> int:
    trial_s = TRIAL_S + ROUTED_CELL_S * budgeting.draft.base.derivation.problem.routed_cells
    return min(max(round(SEARCH_S / trial_s), FEWEST_TRIALS), MOST_TRIALS_PER_TRIP * len(budgeting.network.trips))


def _run(search: Search, trials: int, deadline: float, clock_share: float, title: str) -> Iterator[int]:
    """Yields the number of each trial that is done. It uses at most a share of the time until the deadline."""
    step = progress.Step(title)
    started = time.monotonic()
    allowed_s = max(clock_share * (deadline - started), 1e-9)
    for trial in range(trials):
        share = max(trial / trials, (time.monotonic() - started) / allowed_s)
        if share >= 1:
            return
        step.reached(share)
        search.trial(share)
        yield trial + 1


def _at_other_budgets(search: Search, todays_hours: float, trials: int, deadline: float) -> Iterator[Service]:
    """Brief searches go outward from the answer, each from the one before. They give lower bounds for the curve."""
    own = 100 * search.limits.hours / todays_hours
    lower = [percent for percent in reversed(CURVE_PERCENTS) if percent < own - 1]
    higher = [percent for percent in CURVE_PERCENTS if percent > own + 1]
    for percents in (lower, higher):
        service = search.best
        for percent in percents:
            limits = search.limits._replace(hours=percent * todays_hours / 100)
            brief = Search(service, limits, search.random)
            list(_run(brief, trials, deadline, CURVE_SHARE, f"Trying {percent}% of today's hours"))
            if abs(brief.best.hours - service.hours) >= todays_hours / 100:
                service = brief.best
                yield service


def _within_the_rules(budgeting: Budgeting, service: Service) -> Service:
    """The search knows one date. Where the rules of another are broken, the lines concerned stay as they are."""
    schedule = budgeting.draft.edited
    while service.changes:
        broken = budgeting.newly_broken(service.proposals)
        if not broken:
            break
        rule, lines = broken[0]
        changed = list(dict.fromkeys(change.line for change in service.changes))
        culprits = [line for line in changed if line in lines] or [
            line for line in changed if budgeting.newly_broken([own for own in service.proposals if own.line == line])
        ]
        culprit = (culprits or changed)[0]
        log.warning("Line %s stays as it is, for: %s", schedule.feed.lines[culprit], rule)
        changes = tuple(each for each in service.changes if each.line != culprit)
        service = Service(service.network, changes, budgeting.gain_s(together(changes)))
    return service


def _point(budgeting: Budgeting, service: Service, todays_hours: float) -> Row:
    return {
        "hours": round(service.hours, 2),
        "hours_percent": round(100 * service.hours / todays_hours, 2),
        "vehicles": service.fleet,
        **budgeting.means(budgeting.saved_s(service.difference)),
    }


def _ranked(budgeting: Budgeting, service: Service) -> tuple[list[Row], list[Step]]:
    """Returns the proposals, from the greatest gain to the greatest loss, and the step that adopts each."""
    weighed = progress.counting("Weighing proposals", service.proposals)
    rows = {change: _proposal(budgeting, change) for change in weighed}
    changes = sorted(rows, key=lambda change: -rows[change]["saved_s"])
    proposals: list[Row] = []
    steps = []
    for change, edits in zip(changes, budgeting.edits(changes), strict=True):
        proposals.append({"proposal": len(proposals) + 1, **rows[change], "edits": msgspec.to_builtins(edits)})
        steps.append(Step(rows[change]["reason"].removesuffix("."), tuple(edits), stands_alone=True))
    return proposals, steps


def _proposal(budgeting: Budgeting, change: Change) -> Row:
    """Its figures are those of the change taken alone."""
    evaluator = budgeting.evaluator
    network = budgeting.network
    schedule = budgeting.draft.edited
    saved_s = budgeting.saved_s(change.difference)
    riders = evaluator.stated_riders
    more_hours = network.more_hours(change.difference)
    rider_hours = float(riders @ saved_s) / HOUR
    ends = {(each.origin, each.destination) for each in network.courses if each.line == change.line}
    per_hour = round(rider_hours / more_hours, 2) if abs(more_hours) >= LEAST_HOURS_CHANGE else None
    return {
        **worded(schedule, change, has_branches=len(ends) > 2),
        **budgeting.means(saved_s),
        "service_hours_change": round(more_hours, 2),
        "vehicles_change": budgeting.fleet(change.difference) - budgeting.fleet(together(())),
        "riders_who_gain": round(float(riders @ (saved_s >= 60)), 1),
        "riders_who_lose": round(float(riders @ (saved_s <= -60)), 1),
        "worst_loss_s": round(_worst_loss_s(saved_s, riders)),
        "peak_load": budgeting.peak_load(change),
        "rider_hours_gained": round(rider_hours, 2),
        "rider_hours_per_service_hour": per_hour,
    }


def _worst_loss_s(saved_s: Floats, riders: Floats) -> float:
    """Returns the loss of the rider who fares worst. A journey that a mere fraction of a person makes is not one."""
    worst_first = np.argsort(saved_s, kind="stable")
    someone = worst_first[np.cumsum(riders[worst_first]) >= 0.5]
    return max(-float(saved_s[someone[0]]), 0) if len(someone) else 0
