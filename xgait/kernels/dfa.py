"""Detrended fluctuation analysis."""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.boxes import box_squares, fill_polynomials, is_rounding_error, lane_means
from xgait.kernels.interleave import interleave
from xgait.kernels.jit import Codes, Integers, Matrix, Vector, inline, kernel, step
from xgait.kernels.lanes import WIDTH, Lanes, lane, rows, splat, where
from xgait.kernels.regression import fit_line
from xgait.kernels.screen import extremes
from xgait.kernels.status import Status

# Keeps a whole number on its side of a limit or a bin edge that rounding has nudged, as 90 * (1/9).
_SLACK = 1e-9


@inline
def longest_box(n: int, fraction: float, cap: int) -> float:
    """The unrounded limit on the scales of a series of ``n`` values."""
    return min(fraction * n, cap) + _SLACK


@step
def _mean_square(
    series: Matrix,
    lengths: Lanes,
    longest: int,
    size: int,
    order: int,
    mean: Lanes,
    basis: Matrix,
    residual: Matrix,
) -> Lanes:
    """F(n) squared, from the whole boxes that fit each lane's own length."""
    squares = points = splat(0.0)
    for start in range(0, longest - size + 1, size):
        box = box_squares(series, start, size, order, mean, basis, residual)
        inside = lengths >= start + size
        squares += where(inside, box, 0.0)
        points += where(inside, size, 0.0)
    return squares / points


@step
def _log_points(series: Vector, scales: Integers, curve: Vector, y: Vector) -> int:
    """Put each log10 F(n) in y and count them; -1 if some F is only rounding error."""
    low, high = extremes(series)
    used = 0
    while used < scales.size and not np.isnan(curve[used]):
        if is_rounding_error(curve[used], scales[used], low, high):
            return -1
        y[used] = math.log(curve[used]) / math.log(10)
        used += 1
    return used


@step
def _average_in_bins(x: Vector, y: Vector, n: int, limit: float, bins: int) -> int:
    """Replace the points by each bin's midpoint and mean. Bins are open on the right."""
    lowest = x[0]
    width = (math.log10(limit - _SLACK) - lowest) / bins
    filled = index = 0
    for number in range(bins):
        members, summed = 0, 0.0
        while index < n and x[index] < lowest + (number + 1 - _SLACK) * width:
            members, summed, index = members + 1, summed + y[index], index + 1
        if members:
            x[filled], y[filled] = lowest + (number + 0.5) * width, summed / members
            filled += 1
    return filled


@kernel
def dfa(
    values: Matrix,
    counts: Integers,
    scales: Integers,
    fraction: float,
    cap: int,
    min_points: int,
    order: int,
    forward: bool,
    backward: bool,
    bins: int,
    alpha: Vector,
    intercept: Vector,
    r2: Vector,
    n_scales: Integers,
    fluctuation: Matrix,
    status: Codes,
) -> None:
    """F(n) at the rising ``scales`` within each series' limit, and the line through them."""
    length = values.shape[1]
    series, residual = rows(length), rows(length)
    basis = np.empty((order + 1, length))
    log_scales, x, y = np.empty(scales.size), np.empty(scales.size), np.empty(scales.size)
    for column, size in enumerate(scales):
        log_scales[column] = math.log10(size)
    share = 0.5 if forward and backward else 1.0

    for first in range(0, counts.size, WIDTH):
        members = min(WIDTH, counts.size - first)
        longest = counts[first + members - 1]
        for direction in range(0 if forward else 1, 2 if backward else 1):
            lengths = interleave(values, counts, first, direction == 1, series)
            mean = lane_means(series, longest, lengths) if order == 0 else splat(0.0)
            for column, size in enumerate(scales):
                if size > longest_box(longest, fraction, cap):
                    break
                fill_polynomials(size, order, basis)
                squared = _mean_square(series, lengths, longest, size, order, mean, basis, residual)
                for position in range(members):
                    row = first + position
                    if size <= longest_box(counts[row], fraction, cap):
                        earlier = fluctuation[row, column] if forward and direction else 0.0
                        fluctuation[row, column] = earlier + share * lane(squared, position)

        for row in range(first, first + members):
            for column in range(scales.size):
                fluctuation[row, column] = math.sqrt(fluctuation[row, column])
                x[column] = log_scales[column]
            used = _log_points(values[row, : counts[row]], scales, fluctuation[row], y)
            if bins and used > 0:
                used = _average_in_bins(x, y, used, longest_box(counts[row], fraction, cap), bins)
            if used < min_points:
                status[row] = Status.NO_SCALING if used < 0 else Status.TOO_SHORT
            else:
                alpha[row], intercept[row], r = fit_line(x, y, used)
                r2[row], n_scales[row] = r * r, used
