"""A budget, and the prices that lead a search to it.

Hours have a price, which rises while the service is over its aim and falls while it is under. So a cut and an addition
need not be found together: each is taken when the price makes it pay.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Floats
from syncline.optimize.service.services import Service

PRICE_STEP = 0.005
FIRST_LEEWAY = 0.04  # A share of the hours. So much over the aim, an hour costs e times more.
LAST_LEEWAY = 0.005
LAST_MARGIN = 0.3  # Leeways by which the aim ends under the budget, so that most services that are tried keep it.
STEEPEST = 4  # Leeways over the aim, beyond which one more hour costs no more than the last.
APPROACH = 0.4  # The share of the search over which the aim goes from the first service's hours to the budget.


class Allowance(NamedTuple):
    hours: float
    vehicles: int
    most_proposals: int  # Zero for any number, with irregular times.
    least_gain_s: float = 0.0  # What each change must give all riders together, beyond its price.

    @property
    def is_regular(self) -> bool:
        return self.most_proposals > 0

    def excess(self, service: Service) -> float:
        """Returns the shares by which a service is over the hours and the vehicles, added up."""
        return max(service.hours / self.hours - 1 - 1e-9, 0) + max(service.fleet / self.vehicles - 1, 0)

    def rank(self, service: Service) -> tuple[float, float]:
        return self.excess(service), self.least_gain_s * len(service.changes) - service.gain_s


@dataclass
class Prices:
    """Prices are in riders' weighted seconds."""

    limits: Allowance
    first_hours: float
    hour_s: float
    vehicle_s: float
    progress: float = 0.0

    def of_hours(self, hours: Floats | float) -> Floats:
        """Returns the cost of all hours. At x leeways over the aim, the next one costs `hour_s` times e to the x."""
        over = self._leeways_over(hours)
        growth = np.exp(np.minimum(over, STEEPEST)) * (1 + np.maximum(over - STEEPEST, 0))
        return self.hour_s * self._leeway_hours * growth

    def of(self, hours: float, fleet: int) -> float:
        return float(self.of_hours(hours)) + self.vehicle_s * max(fleet - self.limits.vehicles, 0)

    def adapt(self, service: Service, progress: float) -> None:
        self.progress = progress
        self.hour_s *= 1 + PRICE_STEP * float(np.clip(self._leeways_over(service.hours), -2, 2))
        if service.fleet > self.limits.vehicles:
            self.vehicle_s *= 1 + 2 * PRICE_STEP

    @property
    def _leeway_hours(self) -> float:
        return self.first_hours * FIRST_LEEWAY * (LAST_LEEWAY / FIRST_LEEWAY) ** self.progress

    def _leeways_over(self, hours: Floats | float) -> Floats | float:
        still_over_hours = (self.first_hours - self.limits.hours) * max(1 - self.progress / APPROACH, 0)
        return (hours - self.limits.hours - still_over_hours) / self._leeway_hours + LAST_MARGIN * self.progress
