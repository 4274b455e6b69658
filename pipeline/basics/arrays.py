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


def stable_order(keys: Ints) -> Ints:
    """As a stable argsort, and several times quicker, for keys within 2**31 of zero."""
    return np.sort(keys << 32 | np.arange(len(keys))) & (2**32 - 1)


def in_order(columns: dict[str, np.ndarray], keys: Ints) -> dict[str, np.ndarray]:
    order = np.argsort(keys, kind="stable")
    return {name: values[order] for name, values in columns.items()}


def grouped(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """The order that sorts `keys`, and where each key from 0 to `size` starts in that order."""
    order = np.argsort(keys, kind="stable")
    return order, np.searchsorted(keys[order], np.arange(size + 1))


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """All the numbers of these ranges, one range after another."""
    return np.arange(sizes.sum()) + np.repeat(starts - np.cumsum(sizes) + sizes, sizes)


def chances_for(sizes: Floats, most: int) -> Floats:
    """Chances in step with the sizes, but at most one, that add up to `most`."""
    if np.count_nonzero(sizes) <= most:
        return (sizes > 0).astype(float)
    ordered = np.sort(sizes)[::-1]
    bars = np.cumsum(ordered[::-1])[::-1][:most] / (most - np.arange(most))
    return np.minimum(sizes / bars[np.argmax(ordered[:most] <= bars)], 1)


def drawn(chances: Floats, start: float = 0.5) -> Ints:
    """A systematic sample, in which each is taken with its chance."""
    return np.flatnonzero((np.diff(np.floor(np.cumsum(chances) + start), prepend=0) > 0) | (chances >= 1))
