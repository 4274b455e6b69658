"""One date's riders. They know their stops by id, so they outlive any one timetable."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Bools, Floats, Ints
from syncline.basics.times import HOUR
from syncline.model.stops import Stop


class Place(NamedTuple):
    label: str  # As the demand calls it.
    name: str
    stops: list[Stop]


@dataclass(frozen=True, eq=False)
class Demand:
    """A journey is the riders who set out from one place for another in an hour.

    Journeys are sorted by all three, destination first. Where counts tell trips apart, an hour has several journeys
    in a row, each for a part of it.
    """

    places: list[Place]
    chance: Floats  # For each place: that it is routed to. Below one where destinations are sampled.
    origin: Ints
    destination: Ints
    hour: Ints
    start_s: Ints  # They set out evenly over this part of their hour. It is empty for those who have no way then.
    end_s: Ints
    riders: Floats
    in_period: Floats  # The share of the hour that is optimized.
    is_assumed: Bools  # Whether it stands in for the riders of an hour that the demand leaves out.

    def only(self, is_kept: Bools) -> "Demand":
        columns = {name: values for name, values in vars(self).items() if name not in ("places", "chance")}
        return replace(self, **{name: values[is_kept] for name, values in columns.items()})

    def parts(self) -> Ints:
        """Returns for each journey how many earlier ones have the same places and hour."""
        key = (self.destination * len(self.places) + self.origin) * 128 + self.hour
        return np.arange(len(key)) - np.searchsorted(key, key)

    def under_way(self, start_s: Ints, end_s: Ints) -> Bools:
        """Whether riders of the optimized hours travel at any time in these spans. Journeys outlast their hour."""
        hours = np.unique(self.hour[self.in_period > 0])[:, None]
        return np.count_nonzero((start_s < (hours + 2) * HOUR) & (end_s >= hours * HOUR), axis=0) > 0
