"""Whittle's likelihood of an ARFIMA model, with its first and second derivatives.

The model's spectrum is σ² / h, where h = |2 sin(ω/2)|^(2d) |AR(z)|² / |MA(z)|² and z = exp(iω).
With σ² at its best, which is the mean of I·h for the periodogram I, what remains to minimise is
log mean(I·h) - mean(log h). The last term vanishes only as n grows; without it d comes out low.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from xgait.kernels.arma import polynomial, to_partials
from xgait.kernels.fractional_noise import fill_frequencies, frequency_rows
from xgait.kernels.jit import Cube, Integers, Matrix, Vector, inline, step
from xgait.kernels.lane_fft import get, put, times, unit_circle
from xgait.kernels.lane_math import exp, log
from xgait.kernels.lanes import POSITIONS, WIDTH, fma, load, rows, splat, store, total
from xgait.kernels.newton import cholesky


class Workspace(NamedTuple):
    """Arrays over the frequencies, eight to a row."""

    power: Vector
    """The periodogram, cut to a whole number of rows."""
    weights: Matrix
    log_sines: Matrix
    circle: Matrix
    """z, as complex values."""
    ratios: Matrix
    """|AR|² / |MA|², and then each frequency's term of mean(I·h)."""
    log_slopes: Cube
    """For each parameter, the derivative of log h and its imaginary companion."""
    scratch: Matrix


@step
def new_workspace(n_rows: int, size: int) -> Workspace:
    """Room for up to ``size`` parameters, with no series in it yet."""
    log_slopes = rows(size * 2 * n_rows).reshape((size, 2 * n_rows, WIDTH))
    weights, log_sines, circle, ratios = rows(n_rows), rows(n_rows), rows(2 * n_rows), rows(n_rows)
    scratch = np.empty((size + 1, size + 1))
    return Workspace(np.empty(0), weights, log_sines, circle, ratios, log_slopes, scratch)


@step
def with_series(work: Workspace, power: Matrix, counts: Integers, row: int) -> Workspace:
    """Move on to the next row. The tables of frequencies change only when the length does."""
    n, n_rows = counts[row], frequency_rows(counts[row])
    _, weights, log_sines, circle, ratios, log_slopes, scratch = work
    if row == 0 or n != counts[row - 1]:
        fill_frequencies(n, weights, log_sines)
        for index in range(n_rows):
            put(circle, index, unit_circle((load(POSITIONS, 0) + (WIDTH * index + 1)) * (2 / n)))
    spectrum = power[row, : WIDTH * n_rows]
    return Workspace(spectrum, weights, log_sines, circle, ratios, log_slopes, scratch)


@step
def _apply_polynomial(point: Vector, start: int, order: int, sign: float, work: Workspace) -> None:
    """Multiply (``sign=1``) or divide the ratios by |c(z)|², and note ±2 z^k / c(z) for each lag.

    Complex values keep their digits near a unit root, where a sum of cosines would not.
    """
    coefficients, circle, ratios, slopes = (
        work.scratch[0],
        work.circle,
        work.ratios,
        work.log_slopes,
    )
    polynomial(point, start, order, coefficients)
    for index in range(work.power.size // WIDTH):
        z, value = get(circle, index), (splat(coefficients[order]), splat(0.0))
        for lag in range(order - 1, -1, -1):
            real, imag = times(value, z)
            value = real + coefficients[lag], imag
        square = fma(value[0], value[0], value[1] * value[1])
        inverse = 1.0 / square
        store(ratios, index, load(ratios, index) * (square if sign > 0 else inverse))
        slope = value[0] * (2 * sign * inverse), value[1] * (-2 * sign * inverse)
        for lag in range(order):
            slope = times(slope, z)
            put(slopes[start + lag], index, slope)


@step
def _evaluate(point: Vector, p: int, work: Workspace) -> tuple[float, float]:
    """mean(I·h) and mean(log h). Leaves the terms of the first, and the slopes of log h."""
    last, n_rows = point.size - 1, work.power.size // WIDTH
    power, weights, log_sines, ratios = work.power, work.weights, work.log_sines, work.ratios
    for index in range(n_rows):
        store(ratios, index, splat(1.0))
    for start, order, sign in (0, p, 1.0), (p, last - p, -1.0):
        if order:
            _apply_polynomial(point, start, order, sign, work)

    variance = logs = splat(0.0)
    d, d_slopes = point[last], work.log_slopes[last]
    for index in range(n_rows):
        weight, ratio, log_sine = load(weights, index), load(ratios, index), load(log_sines, index)
        term = weight * load(power, WIDTH * index) * ratio * exp(d * log_sine)
        store(ratios, index, term)
        put(d_slopes, index, (log_sine, splat(0.0)))
        variance, logs = variance + term, fma(weight, fma(d, log_sine, log(ratio)), logs)
    return total(variance), total(logs)


@step
def objective(point: Vector, p: int, work: Workspace, gradient: Vector, hessian: Matrix) -> float:
    """The function to minimise, with its derivatives by the parameters of ``point``."""
    variance, mean_log = _evaluate(point, p, work)
    last, n_rows = point.size - 1, work.power.size // WIDTH
    weights, terms, means = work.weights, work.ratios, work.scratch[0]
    for index in range(n_rows):
        store(terms, index, load(terms, index) * (1 / variance))

    for i in range(last + 1):
        one = work.log_slopes[i]
        observed = expected = splat(0.0)
        for index in range(n_rows):
            observed = fma(load(terms, index), load(one, 2 * index), observed)
            expected = fma(load(weights, index), load(one, 2 * index), expected)
        means[i], gradient[i] = total(observed), total(observed - expected)
        for j in range(i + 1):
            other = work.log_slopes[j]
            outer = inner = splat(0.0)
            for index in range(n_rows):
                a, b, share = get(one, index), get(other, index), load(terms, index)
                outer = fma(share, a[0] * b[0], outer)
                inner = fma(share - load(weights, index), times(a, b)[0], inner)
            # log h bends only between two coefficients of the same polynomial.
            bend = -0.5 if i < p else 0.5 if j >= p and i < last else 0.0
            hessian[i, j] = hessian[j, i] = total(outer + bend * inner) - means[i] * means[j]

    for start, order in (0, p), (p, last - p):
        to_partials(point, start, order, gradient, hessian, work.scratch)
    return math.log(variance) - mean_log


@inline
def variance_and_information(point: Vector, p: int, work: Workspace) -> tuple[float, float]:
    """σ², and one frequency's Fisher information on d when all else is estimated too.

    The information is NaN where roots cancel, so that the coefficients could be anything.
    """
    variance = _evaluate(point, p, work)[0]
    weights, information = work.weights, work.scratch
    means = information[point.size]
    for i in range(point.size):
        one = work.log_slopes[i]
        for j in range(i + 1):
            other = work.log_slopes[j]
            first = second = splat(0.0)
            for index in range(work.power.size // WIDTH):
                weighted = load(weights, index) * load(one, 2 * index)
                first, second = first + weighted, fma(weighted, load(other, 2 * index), second)
            means[i] = total(first)
            information[i, j] = total(second) - means[i] * means[j]
    if not cholesky(information, point.size):
        return variance, math.nan
    # d comes last, so its pivot is what the other parameters leave unexplained.
    return variance, information[point.size - 1, point.size - 1] ** 2
