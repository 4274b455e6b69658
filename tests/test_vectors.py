"""Vectors in compiled loops, against numpy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numba import njit

from syncline.basics.vectors import WIDTH, bits, prefetch, put, trailing_zeros, vector, where, widened

LANE = 3  # A vector need not start on a round address.
numbers = st.integers(-4, 4).map(float) | st.floats(-1e6, 1e6, width=32)
pairs = arrays(np.float32, (2, LANE + WIDTH + 1), elements=numbers, fill=st.nothing())


@njit
def calculate(given, number, found, wide):
    prefetch(given, 1, LANE)
    a, b = vector(given, 0, LANE), vector(given, 1, LANE)
    put(found, 0, LANE, number * (a - b) + a)
    put(found, 1, LANE, min(a, b))
    put(found, 2, LANE, max(number, b))
    put(found, 3, LANE, number)
    put(wide, 0, 0, widened(a) - number)


@njit
def choose(given, chosen):
    a, b = vector(given, 0, LANE), vector(given, 1, LANE)
    put(chosen, 0, 0, where(a <= b, -1, vector(chosen, 0, 0)))
    return bits(a < b), bits(a != 0), bits(vector(chosen, 0, 0) < 0)


@given(pairs, st.floats(-100, 100))
def test_arithmetic_is_numpys_to_the_last_bit_and_leaves_other_lanes_alone(given, number):
    found, wide = np.full((4, given.shape[1]), 7, np.float32), np.empty((1, WIDTH))
    calculate(given, number, found, wide)
    (a, b), short, expected = given[:, LANE:-1], np.float32(number), np.full_like(found, 7)
    expected[:, LANE:-1] = short * (a - b) + a, np.minimum(a, b), np.maximum(short, b), np.full(WIDTH, short)
    assert np.array_equal(found, expected)
    assert np.array_equal(wide[0], a.astype(np.float64) - number)


@given(pairs)
def test_comparisons_choose_lane_by_lane(given):
    chosen, (a, b) = np.arange(WIDTH, dtype=np.int16)[None], given[:, LANE:-1]
    masks = choose(given, chosen)
    assert np.array_equal(chosen[0], np.where(a <= b, -1, np.arange(WIDTH)))
    assert list(masks) == [sum(2**lane for lane in np.flatnonzero(each)) for each in (a < b, a != 0, a <= b)]


def test_trailing_zeros_finds_the_lowest_lane():
    lowest = njit(lambda number: trailing_zeros(number))
    assert [lowest(number) for number in (0b1, 0b10100, 1 << 40)] == [0, 2, 40]
