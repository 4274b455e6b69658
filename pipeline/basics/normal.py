"""The normal curve, as the one table that all models of lateness read. The simulation has its own model."""

from statistics import NormalDist

import numpy as np

from syncline.basics.arrays import Floats

MOST_SPREADS = 4
STEPS_IN_A_SPREAD = 256
# It has one step more, so that compiled code can interpolate at the last one.
_SPREADS = np.arange(-MOST_SPREADS * STEPS_IN_A_SPREAD, MOST_SPREADS * STEPS_IN_A_SPREAD + 2) / STEPS_IN_A_SPREAD
NORMAL_CURVE = np.array([NormalDist().cdf(each) for each in _SPREADS])


def chance_within(spreads: Floats | float) -> Floats:
    """Returns the chance that lateness is less than so many of its spreads."""
    return np.interp(np.asarray(spreads), _SPREADS, NORMAL_CURVE, left=0, right=1)
