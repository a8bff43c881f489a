"""ARFIMA(0, d, 0) by Whittle's likelihood, which for this model has a single optimum."""

from __future__ import annotations

import math

from xgait.kernels.arma import MAX_D
from xgait.kernels.jit import Codes, Integers, Matrix, Vector, inline, kernel, step
from xgait.kernels.lane_fft import sin_pi
from xgait.kernels.lane_math import exp, log
from xgait.kernels.lanes import (
    POSITIONS,
    WIDTH,
    fma,
    load,
    minimum,
    rows,
    splat,
    store,
    total,
    where,
)
from xgait.kernels.status import Status

# Halley's method triples the digits, so a step this small leaves an error of about 1e-10.
_LAST_STEP = 3e-4


@inline
def frequency_rows(n: int) -> int:
    """How many vectors the frequencies of ``n`` values fill."""
    return (n // 2 + WIDTH - 1) // WIDTH


@step
def fill_frequencies(n: int, weights: Matrix, log_sines: Matrix) -> tuple[float, float]:
    """Tabulate log |2 sin(ω/2)|², and give its mean and variance under weights that sum to 1.

    The Nyquist frequency weighs half, since it has no sine part. Spare lanes weigh nothing.
    """
    for index in range(frequency_rows(n)):
        doubled = 2.0 * (load(POSITIONS, 0) + (WIDTH * index + 1))
        weight = where(doubled < n, 2.0, where(doubled == n, 1.0, 0.0))
        store(weights, index, weight * (1 / (n - 1)))
        store(log_sines, index, 2.0 * sin_pi(minimum(doubled * (0.5 / n), 0.5)))
    first = second = splat(0.0)
    for index in range(frequency_rows(n)):  # two short loops overlap their rows better than one
        weight, log_sine = load(weights, index), 2.0 * log(load(log_sines, index))
        store(log_sines, index, log_sine)
        first, second = fma(weight, log_sine, first), fma(weight * log_sine, log_sine, second)
    return total(first), total(second) - total(first) ** 2


@step
def _cumulants(
    d: float, power: Vector, n_rows: int, weights: Matrix, log_sines: Matrix
) -> tuple[float, float, float, float]:
    """log σ² at ``d``, and its first three derivatives."""
    zeroth = first = second = third = splat(0.0)
    for index in range(n_rows):
        log_sine = load(log_sines, index)
        term = load(weights, index) * load(power, WIDTH * index)
        if d != 0:
            term *= exp(d * log_sine)
        square = log_sine * log_sine
        zeroth, first = zeroth + term, fma(term, log_sine, first)
        second, third = fma(term, square, second), fma(term * log_sine, square, third)
    variance = total(zeroth)
    mean, raw = total(first) / variance, total(second) / variance
    skew = total(third) / variance - mean * (3 * raw - 2 * mean**2)
    return math.log(variance), mean, raw - mean**2, skew


@inline
def _solve(
    power: Vector, n_rows: int, weights: Matrix, log_sines: Matrix, centre: float
) -> tuple[float, float]:
    """The d at which log σ² has the slope ``centre``, and log σ² there; NaN if out of range."""
    d, low, high = 0.0, -2 * MAX_D, 2 * MAX_D
    while low < MAX_D and high > -MAX_D and high - low > 1e-12:
        level, slope, bend, skew = _cumulants(d, power, n_rows, weights, log_sines)
        low, high = (d, high) if slope < centre else (low, d)
        newton = (centre - slope) / bend
        change = newton / max(0.5, 1 + newton * skew / (2 * bend))
        if abs(newton) < _LAST_STEP:
            return d + change, level + change * (slope + change * (bend / 2 + change * skew / 6))
        d = d + change if low < d + change < high else (low + high) / 2
    return math.nan, math.nan


@kernel
def fit_fractional_noise(
    power: Matrix,
    counts: Integers,
    d: Vector,
    information: Vector,
    variance: Vector,
    misfit: Vector,
    status: Codes,
) -> None:
    """From periodograms: d, one frequency's information on it, σ², and the objective's value."""
    weights, log_sines = rows(frequency_rows(counts[-1])), rows(frequency_rows(counts[-1]))
    centre = spread = 0.0
    for row in range(counts.size):
        n = counts[row]
        if row == 0 or n != counts[row - 1]:
            centre, spread = fill_frequencies(n, weights, log_sines)
        d[row], level = _solve(power[row], frequency_rows(n), weights, log_sines, centre)
        information[row], variance[row] = spread, math.exp(level)
        misfit[row] = level - d[row] * centre
        if not abs(d[row]) < MAX_D:
            status[row] = Status.AT_BOUND
