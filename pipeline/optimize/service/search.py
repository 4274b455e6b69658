"""The loop: draw some changes, route the most promising, and keep it if it is worth its hours and vehicles.

Hours have a price, which rises while the service is over its budget and falls while it is under. So a cut and an
addition need not be found together: each is taken when the price makes it pay.
"""

import math
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from syncline.optimize.service.changes import Change
from syncline.optimize.service.operators import OPERATORS, Choices, Operator
from syncline.optimize.service.passing import Difference
from syncline.optimize.service.services import Service, Step

PRICE_STEP = 0.01
FIRST_LEEWAY, LAST_LEEWAY = 0.04, 0.005  # Shares of the hours. So much over the budget, an hour costs e times more.
VEHICLE_HOURS = 8  # A vehicle too many first costs as much as these hours.
MEMORY = 0.97  # Of an operator's recent earnings, from one of its trials to the next.
ATTEMPTS_PER_DRAW = 4


class Allowance(NamedTuple):
    hours: float
    vehicles: int
    changes: int  # Zero for any number, with irregular times.
    least_gain_s: float = 0.0  # What each change must give all riders together, beyond its price.

    def excess(self, service: Service) -> float:
        """Returns the shares by which a service is over the hours and the vehicles, added up."""
        return max(service.hours / self.hours - 1 - 1e-9, 0) + max(service.fleet / self.vehicles - 1, 0)

    def rank(self, service: Service) -> tuple[float, float]:
        return self.excess(service), self.least_gain_s * len(service.changes) - service.gain_s


@dataclass
class Prices:
    """They are in riders' weighted seconds."""

    limits: Allowance
    hour_s: float
    vehicle_s: float
    leeway_hours: float

    def of(self, hours: float, fleet: int) -> float:
        over = min((hours - self.limits.hours) / self.leeway_hours, 500)
        return self.hour_s * self.leeway_hours * math.exp(over) + self.vehicle_s * max(fleet - self.limits.vehicles, 0)

    def adapt(self, service: Service, progress: float) -> None:
        self.leeway_hours = service.hours * FIRST_LEEWAY * (LAST_LEEWAY / FIRST_LEEWAY) ** progress
        self.hour_s *= 1 + (PRICE_STEP if service.hours > self.limits.hours else -PRICE_STEP / 2)
        if service.fleet > self.limits.vehicles:
            self.vehicle_s *= 1 + PRICE_STEP


@dataclass
class Count:
    tried: int = 0
    kept: int = 0
    lately_s: float = 0.0  # Riders' recent gains, less the price of what they took.


@dataclass
class Search:
    """`best` is always a whole answer, so the search may be stopped between any two trials or within one."""

    current: Service
    limits: Allowance
    random: Random
    counts: dict[Operator, Count] = field(default_factory=dict)
    _seen: set[Difference] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.best = self.current
        network = self.current.network
        waits_s = network.waiting.cost_s(network.waiting.sides.day_of(network.trips))
        hour_s = max(waits_s / self.current.hours / 2, 1)  # About what one more hour would save.
        self.prices = Prices(self.limits, hour_s, VEHICLE_HOURS * hour_s, FIRST_LEEWAY * self.current.hours)
        self.counts = {each: Count() for each in OPERATORS if self.limits.changes or not each.needs_pieces}
        self._courses = [each for each in network.courses for _ in range(math.isqrt(len(each.runs)))]

    def trial(self, progress: float) -> None:
        current = self.current
        prices = self.prices
        prices.adapt(current, progress)
        operator = self._operator()
        count = self.counts[operator]
        count.lately_s *= MEMORY
        step = self._most_promising(operator)
        if step is None:
            return
        count.tried += 1
        self._seen.add(step.difference)
        trial = current.after(step)
        earned_s = trial.gain_s - current.gain_s + prices.of(current.hours, current.fleet)
        earned_s -= self.limits.least_gain_s * (len(trial.changes) - len(current.changes))
        could_be_best = trial.hours <= self.limits.hours and trial.gain_s > self.best.gain_s
        if earned_s <= prices.of(trial.hours, 0) and not could_be_best:
            return  # It is not worth counting its vehicles.
        earned_s -= prices.of(trial.hours, trial.fleet)
        if trial.fleet > max(current.fleet, self.limits.vehicles):
            return
        if current.network.veto(trial.difference, step.change.difference):
            return
        self.best = min(self.best, trial, key=self.limits.rank)
        if earned_s > 0:
            self.current = trial
            count.kept += 1
            count.lately_s += min(earned_s, abs(trial.gain_s - current.gain_s) + prices.hour_s)

    def _operator(self) -> Operator:
        """Half of the trials go by what the operators have lately earned, and half are shared equally."""
        usable = [each for each in self.counts if self.current.changes or not each.needs_pieces]
        earnings_s = [self.counts[each].lately_s for each in usable]
        even_s = sum(earnings_s) / len(usable) or 1
        return self.random.choices(usable, [own_s + even_s for own_s in earnings_s])[0]

    def _most_promising(self, operator: Operator) -> Step | None:
        current = self.current
        network = self.current.network
        is_regular = bool(self.limits.changes)
        starts_s = (lambda course: course.starts_s) if is_regular else current.starts_s
        choices = Choices(self.random, self._courses, network.returns, starts_s, current.changes, is_regular)
        steps: list[Step] = []
        for _ in range(ATTEMPTS_PER_DRAW * operator.draws if self._courses else 0):
            pieces = operator.draw(choices)
            step = pieces and (current.regular_step(pieces) if is_regular else current.free_step(pieces))
            if step and any(step.difference) and not self._quick_floor(step):
                steps.append(step)
            if len(steps) == operator.draws:
                break
        for step in map(self._with_room, sorted(steps, key=self._promise_s, reverse=True)):
            if step.difference not in self._seen and not current.broken_floor(step):
                return step
        return None

    def _quick_floor(self, step: Step) -> str:
        floors = self.current.network.floors
        return floors.broken_by_trips(step.difference) or floors.broken_meets(step.change.difference)

    def _promise_s(self, step: Step) -> float:
        current = self.current
        hours = current.hours + current.network.more_hours(step.difference)
        price_s = self.prices.of(hours, current.guessed_fleet(step.difference))
        return current.guessed_gain_s(step.difference) - price_s

    def _with_room(self, step: Step) -> Step:
        """A full list gives up the change that is worth least."""
        current = self.current
        if step.replaced or not 0 < self.limits.changes <= len(current.changes):
            return step
        hours = current.hours + current.network.more_hours(step.difference)

        def worth_s(change: Change) -> float:
            return change.gain_s + self.prices.of(hours - current.network.more_hours(change.difference), 0)

        weakest = min(current.changes, key=worth_s)
        return Step(step.change, (weakest,), weakest.difference.undone().then(step.difference))
