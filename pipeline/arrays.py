"""Array types, and the few array idioms that several stages use."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def covered(starts: Ints, stops: Ints, size: int) -> Bools:
    """Which of `size` places lie in any of the ranges from a start up to its stop."""
    changes = np.bincount(starts, minlength=size + 1) - np.bincount(np.maximum(starts, stops), minlength=size + 1)
    return np.cumsum(changes[:size]) > 0


def grouped(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """The order that sorts `keys`, and where each key from 0 to `size` starts in that order."""
    order = np.argsort(keys, kind="stable")
    return order, np.searchsorted(keys[order], np.arange(size + 1))
