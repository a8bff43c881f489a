"""Detrended cross-correlation analysis."""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.boxes import detrend_box, fill_polynomials, is_rounding_error, lane_means
from xgait.kernels.dfa import longest_box
from xgait.kernels.interleave import interleave
from xgait.kernels.jit import Codes, Cube, Integers, Matrix, Vector, kernel, step
from xgait.kernels.lanes import WIDTH, Lanes, fma, lane, load, rows, splat, where
from xgait.kernels.screen import extremes
from xgait.kernels.status import Status

Pair = tuple[Matrix, Matrix]


@step
def _mean_products(
    series: Pair,
    lengths: Lanes,
    longest: int,
    size: int,
    order: int,
    means: tuple[Lanes, Lanes],
    basis: Matrix,
    residuals: Pair,
) -> tuple[Lanes, Lanes, Lanes]:
    """F_xx, F_yy and F_xy, from the whole boxes that fit each lane's own length."""
    (x, y), (x_residual, y_residual) = series, residuals
    xx = yy = xy = points = splat(0.0)
    for start in range(0, longest - size + 1, size):
        inside = lengths >= start + size
        xx += where(inside, detrend_box(x, start, size, order, means[0], basis, x_residual), 0.0)
        yy += where(inside, detrend_box(y, start, size, order, means[1], basis, y_residual), 0.0)
        products = splat(0.0)
        for index in range(size):
            products = fma(load(x_residual, index), load(y_residual, index), products)
        xy += where(inside, products, 0.0)
        points += where(inside, size, 0.0)
    return xx / points, yy / points, xy / points


@step
def _ratios(
    pair: Matrix, n: int, scales: Integers, sums: Matrix, rho: Vector, beta: Vector
) -> bool:
    """Fill in one pair's results. False if detrending left nothing of a series at some scale."""
    x_low, x_high = extremes(pair[0, :n])
    y_low, y_high = extremes(pair[1, :n])
    for column, size in enumerate(scales):
        x, y, covariance = math.sqrt(sums[column, 0]), math.sqrt(sums[column, 1]), sums[column, 2]
        if is_rounding_error(x, size, x_low, x_high) or is_rounding_error(y, size, y_low, y_high):
            return False
        rho[column] = min(max(covariance / (x * y), -1.0), 1.0)  # only rounding can exceed 1
        beta[column] = covariance / sums[column, 0]
    return True


@kernel
def dcca(
    values: Cube,
    counts: Integers,
    paired: Vector,
    scales: Integers,
    fraction: float,
    cap: int,
    order: int,
    rho: Matrix,
    beta: Matrix,
    status: Codes,
) -> None:
    """Correlate the two channels, and regress the second on the first, at the rising ``scales``."""
    length = values.shape[2]
    series, residuals = (rows(length), rows(length)), (rows(length), rows(length))
    basis, sums = np.empty((order + 1, length)), np.empty((WIDTH, scales.size, 3))

    xs, ys = values[:, 0].copy(), values[:, 1].copy()  # lanes load from contiguous arrays
    for first in range(0, counts.size, WIDTH):
        members = min(WIDTH, counts.size - first)
        longest = counts[first + members - 1]
        lengths = interleave(xs, counts, first, False, series[0])
        interleave(ys, counts, first, False, series[1])
        means = splat(0.0), splat(0.0)
        if order == 0:
            means = lane_means(series[0], longest, lengths), lane_means(series[1], longest, lengths)
        for column, size in enumerate(scales):
            if size > longest_box(longest, fraction, cap):
                break
            fill_polynomials(size, order, basis)
            found = _mean_products(series, lengths, longest, size, order, means, basis, residuals)
            for position in range(members):
                for which in range(3):
                    sums[position, column, which] = lane(found[which], position)

        for row in range(first, first + members):
            n, used = counts[row], 0
            while used < scales.size and scales[used] <= longest_box(n, fraction, cap):
                used += 1
            if not paired[row]:
                status[row] = Status.UNPAIRED
            elif not used:
                status[row] = Status.TOO_SHORT
            elif not _ratios(values[row], n, scales[:used], sums[row - first], rho[row], beta[row]):
                status[row] = Status.NO_SCALING
