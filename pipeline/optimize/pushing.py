"""The fewest further moves that make room for some given ones."""

import numpy as np

from syncline.basics.arrays import Bools, Ints
from syncline.model.limits import Limits


def pushed(limits: Limits, wanted: Ints, is_fixed: Bools, stride_s: Ints) -> Ints:
    """Other sections give way to the fixed ones, in whole strides and only as far as they must.

    Each section that moves has to in any solution, so none has fewer moves. If limits are still broken, there is none.
    """
    shifts = wanted.copy()
    for sign in (1, -1):
        may_push = is_fixed.copy()
        while True:
            change = shifts[limits.second] - shifts[limits.first]
            broken = np.flatnonzero(limits.refuses(change))
            is_low = change[broken] < limits.low_s[broken]
            by_s = np.abs(change[broken] - np.where(is_low, limits.low_s[broken], limits.high_s[broken]))
            ends = limits.first[broken], limits.second[broken]
            pusher, other = np.where(is_low == (sign > 0), ends, ends[::-1])
            gives_way = may_push[pusher] & ~is_fixed[other] & (other != len(shifts) - 1)
            if not gives_way.any():
                break
            more_s = 0 * shifts
            np.maximum.at(more_s, other[gives_way], by_s[gives_way])
            shifts += sign * (more_s + -more_s % stride_s)
            may_push |= more_s > 0
    return shifts


def in_whole_strides(move_s: int, stride_s: int) -> int:
    """Rounded away from zero."""
    size_s = abs(move_s) + -abs(move_s) % stride_s
    return size_s if move_s > 0 else -size_s
