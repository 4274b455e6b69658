"""The loop: draw some changes, route the most promising, and keep it if it is worth its hours and vehicles."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

import numpy as np

from syncline.optimize.service.changes import Change, Piece, by_topic, together
from syncline.optimize.service.operators import OPERATORS, Choices, Operator
from syncline.optimize.service.passing import Difference
from syncline.optimize.service.prices import Allowance, Prices
from syncline.optimize.service.services import Service, Step

VEHICLE_HOURS = 8  # A vehicle too many first costs as much as these hours.
MEMORY = 0.97  # Of an operator's recent earnings, from one of its trials to the next.
ATTEMPTS_PER_DRAW = 4
FEWEST_ATTEMPTS = 12
MOST_JOINED = 4  # Changes in one proposal.
RETRY = "retry at a new price"


class Refused(NamedTuple):
    """A step that was routed, and was not worth its hours at their price then."""

    pieces: Sequence[Piece]
    gain_s: float
    more_hours: float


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
    counts: dict[str, Count] = field(default_factory=lambda: defaultdict(Count))  # By operator.
    _seen: set[Difference] = field(default_factory=set)
    _refused: list[Refused] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.best = self.current
        network = self.current.network
        waits_s = network.waiting.cost_s(network.waiting.sides.day_of(network.trips))
        hour_s = max(waits_s / self.current.hours / 2, 1)  # About what one more hour would save.
        self.prices = Prices(self.limits, self.current.hours, hour_s, VEHICLE_HOURS * hour_s)
        self._courses = [each for each in network.courses for _ in each.runs]

    def trial(self, progress: float) -> None:
        self.prices.adapt(self.current, progress)
        name = RETRY
        step = self._now_worth_it()
        if step is None:
            operator = self._operator()
            name = operator.name
            step = self._most_promising(operator)
        self.counts[name].lately_s *= MEMORY
        if step:
            self._try(step, self.counts[name])

    def _try(self, step: Step, count: Count) -> None:
        current = self.current
        prices = self.prices
        count.tried += 1
        self._seen.add(step.difference)
        trial = current.after(step)
        earned_s = trial.gain_s - current.gain_s + prices.of(current.hours, current.fleet)
        earned_s -= self.limits.least_gain_s * (len(trial.changes) - len(current.changes))
        is_worth_its_hours = earned_s > prices.of(trial.hours, 0)
        if not is_worth_its_hours and len(trial.trips) != len(current.trips):
            self._refused.append(Refused(step.pieces, trial.gain_s - current.gain_s, trial.hours - current.hours))
        least_gain_s = -math.inf if self.limits.excess(self.best) else self.best.gain_s
        could_be_best = trial.hours <= self.limits.hours and trial.gain_s > least_gain_s
        if not (is_worth_its_hours or could_be_best):
            return  # It is not worth counting its vehicles.
        earned_s -= prices.of(trial.hours, trial.fleet)
        if trial.fleet > max(current.fleet, self.limits.vehicles):
            return
        alone_and_together = {trial.difference, *(each.difference for each in current.new_proposals(step))}
        if any(current.network.veto(each) for each in alone_and_together):
            return
        self.best = min(self.best, trial, key=self.limits.rank)
        if earned_s > 0:
            self.current = trial
            count.kept += 1
            count.lately_s += min(earned_s, abs(trial.gain_s - current.gain_s) + prices.hour_s)

    def _operator(self) -> Operator:
        """Half of the trials go by what the operators have lately earned, and half are shared equally."""
        has_pieces = self.limits.is_regular and self.current.changes
        usable = [each for each in OPERATORS if has_pieces or not each.needs_pieces]
        earnings_s = [self.counts[each.name].lately_s for each in usable]
        even_s = sum(earnings_s) / len(usable) or 1
        return self.random.choices(usable, [own_s + even_s for own_s in earnings_s])[0]

    def _now_worth_it(self) -> Step | None:
        """Returns the best of the refused steps, if the price has since turned in its favour."""
        if not self._refused:
            return None
        hours = self.current.hours
        gain_s = np.array([each.gain_s for each in self._refused])
        more_hours = np.array([each.more_hours for each in self._refused])
        price_s = self.prices.of_hours(hours + more_hours) - self.prices.of_hours(hours)
        earned_s = gain_s - price_s - self.limits.least_gain_s
        best = int(earned_s.argmax())
        if earned_s[best] <= 0:
            return None
        step = self._step(self._refused.pop(best).pieces)
        if step is None:
            return None
        step = self._with_room(step)
        return step if self.current.keeps_floors(step) else None

    def _step(self, pieces: Sequence[Piece]) -> Step | None:
        """Returns nothing for pieces that change nothing, or that break a floor that is quick to check."""
        if not pieces:
            return None
        step = self.current.regular_step(pieces) if self.limits.is_regular else self.current.free_step(pieces)
        if step is None or not any(step.difference):
            return None
        floors = self.current.network.floors
        return None if floors.broken_by_trips(step.difference) or floors.broken_meets(step.change.difference) else step

    def _most_promising(self, operator: Operator) -> Step | None:
        current = self.current
        network = self.current.network
        is_regular = self.limits.is_regular
        starts_s = (lambda course: course.starts_s) if is_regular else current.starts_s
        choices = Choices(self.random, self._courses, network.returns, starts_s, current.changes, is_regular)
        steps: list[Step] = []
        for _ in range(max(ATTEMPTS_PER_DRAW * operator.draws, FEWEST_ATTEMPTS) if self._courses else 0):
            step = self._step(operator.draw(choices))
            if step and step.difference not in self._seen:
                steps.append(step)
            if len(steps) == operator.draws:
                break
        if len(steps) > 1:
            steps.sort(key=self._promise_s, reverse=True)
        for step in map(self._with_room, steps):
            if step.difference not in self._seen and current.keeps_floors(step):
                return step
        return None

    def _promise_s(self, step: Step) -> float:
        current = self.current
        hours = current.hours + current.network.more_hours(step.difference)
        price_s = self.prices.of(hours, current.guessed_fleet(step.difference))
        return current.guessed_gain_s(step.difference) - price_s

    def _with_room(self, step: Step) -> Step:
        """A full proposal gives up the change that is worth least, and a full list the proposal."""
        current = self.current
        if not self.limits.is_regular or not any(step.change.difference):
            return step
        proposals = by_topic(current.staying(step))
        own = proposals.get(step.change.topic, [])
        if len(own) >= MOST_JOINED:
            rivals = [[change] for change in own]
        elif not own and len(proposals) >= self.limits.most_proposals:
            rivals = list(proposals.values())
        else:
            return step
        hours = current.hours + current.network.more_hours(step.difference)

        def worth_s(changes: list[Change]) -> float:
            hours_without = hours - current.network.more_hours(together(changes))
            return sum(change.gain_s for change in changes) + self.prices.of(hours_without, 0)

        weakest = min(rivals, key=worth_s)
        difference = together(weakest).undone().then(step.difference)
        return step._replace(replaced=(*step.replaced, *weakest), difference=difference)
