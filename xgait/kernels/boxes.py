"""Detrended boxes of the profile, for eight series at a time.

Each box integrates its own values instead of reading a profile of the whole series. The two differ
by a straight line, which detrending removes; but the local profile stays small however long or
offset the series is, and it is exactly zero over a flat run.
"""

from __future__ import annotations

import math

from xgait.kernels.jit import Matrix, inline, step
from xgait.kernels.lanes import Lanes, bits, fma, load, splat, store, where

_LEAST_SHARE = 1e-4  # so that at most four of sixteen digits are lost


@step
def lane_means(series: Matrix, longest: int, lengths: Lanes) -> Lanes:
    """The mean of each interleaved series."""
    sums = splat(0.0)
    for index in range(longest):
        sums += load(series, index)
    return sums / lengths


@step
def fill_polynomials(size: int, order: int, basis: Matrix) -> None:
    """Orthonormal polynomials of degree 0 to ``order`` on ``size`` points (Gram's recurrence)."""
    if order == 1:
        return  # a straight line is removed in closed form
    for index in range(size):
        basis[0, index] = 1 / math.sqrt(size)
    previous_norm = 0.0
    for degree in range(1, order + 1):
        norm = degree / 2 * math.sqrt((size**2 - degree**2) / (4 * degree**2 - 1))
        for index in range(size):
            older = basis[degree - 2, index] if degree > 1 else 0.0
            centred = index - (size - 1) / 2
            basis[degree, index] = (
                centred * basis[degree - 1, index] - previous_norm * older
            ) / norm
        previous_norm = norm


@inline
def detrend_box(
    series: Matrix, start: int, size: int, order: int, mean: Lanes, basis: Matrix, residual: Matrix
) -> Lanes:
    """Leave one box's detrended profile in ``residual``, and return its sum of squares.

    ``mean`` matters at order 0 only, where no line is removed.
    """
    if order == 1:
        return _remove_line(series, start, size, residual)
    level = mean if order == 0 else load(series, start + 1)
    return _remove_polynomial(series, start, size, order, level, basis, residual)


@inline
def box_squares(
    series: Matrix, start: int, size: int, order: int, mean: Lanes, basis: Matrix, scratch: Matrix
) -> Lanes:
    """The sum of squares of `detrend_box`, mostly in one pass where that takes two."""
    if order != 1:
        return detrend_box(series, start, size, order, mean, basis, scratch)
    level = load(series, start + 1)
    profile = area = moment = odd = even = splat(0.0)
    for index in range(start + 2, start + size):  # the first two points are zero
        profile += load(series, index) - level
        area += profile
        moment += area
        odd, even = even, fma(profile, profile, odd)  # two sums, so neither waits for the other
    tilt, total = fma(area, (size + 1) / 2, -moment), odd + even
    about_mean = fma(area * (-1 / size), area, total)
    left = fma(tilt * (-12 / (size * (size * size - 1.0))), tilt, about_mean)

    # (total - explained) cancels where the line explains nearly all. Those lanes take two passes.
    doubtful = left < _LEAST_SHARE * total
    if bits(doubtful):
        return where(doubtful, _remove_line(series, start, size, scratch), left)
    return left


@inline
def _remove_line(series: Matrix, start: int, size: int, residual: Matrix) -> Lanes:
    level = load(series, start + 1)
    profile = area = moment = splat(0.0)
    store(residual, 0, profile)
    for index in range(1, size):
        profile += load(series, start + index) - level
        area += profile
        moment += area  # summing twice weights each point by (size - index) without a product
        store(residual, index, profile)
    centre = (size - 1) / 2
    slope = (area * (size - centre) - moment) * (12 / (size * (size * size - 1.0)))
    offset = area * (1 / size) - slope * centre

    # Squaring the residuals themselves avoids the cancellation in (total - explained).
    squares = time = splat(0.0)
    for index in range(size):
        distance = load(residual, index) - fma(slope, time, offset)
        squares = fma(distance, distance, squares)
        store(residual, index, distance)
        time += 1.0
    return squares


@step
def _remove_polynomial(
    series: Matrix, start: int, size: int, order: int, level: Lanes, basis: Matrix, residual: Matrix
) -> Lanes:
    profile = squares = splat(0.0)
    store(residual, 0, profile)
    for index in range(1, size):
        profile += load(series, start + index) - level
        store(residual, index, profile)
    for degree in range(order + 1):
        weight = squares = splat(0.0)
        for index in range(size):
            weight = fma(load(residual, index), basis[degree, index], weight)
        for index in range(size):
            distance = fma(weight, -basis[degree, index], load(residual, index))
            squares = fma(distance, distance, squares)
            store(residual, index, distance)
    return squares


@inline
def is_rounding_error(fluctuation: float, size: int, low: float, high: float) -> bool:
    """Whether rounding alone could leave this much in boxes of values from ``low`` to ``high``."""
    return fluctuation <= 4e-15 * (math.sqrt(size) * max(-low, high) + size * (high - low))
