"""The posterior of the Hurst exponent of fractional Gaussian noise, without sampling.

However narrow the posterior is, its logarithm is a smooth function of H. So the exact likelihood is
needed at a few nodes only, eight to a vector, and a polynomial through them gives the rest.
"""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.fgn import autocovariance
from xgait.kernels.interleave import interleave
from xgait.kernels.jit import Codes, Integers, Matrix, Vector, inline, kernel, step
from xgait.kernels.lane_fft import fast_size, get, plan, put, times, transform
from xgait.kernels.lane_math import exp, log
from xgait.kernels.lanes import WIDTH, Lanes, fma, load, rows, splat, store, total
from xgait.kernels.variability import mean_and_sd

PRIOR = (0.001, 0.999)

# The likelihood bends sharply just above H = 0, so the polynomial is in a position from -1 to 1
# that is linear in log(H + _SHIFT).
_SHIFT = 0.02
_LOG_CENTRE = math.log((PRIOR[1] + _SHIFT) * (PRIOR[0] + _SHIFT)) / 2
_LOG_RADIUS = math.log((PRIOR[1] + _SHIFT) / (PRIOR[0] + _SHIFT)) / 2

_N_NODES = 4 * WIDTH
_ANGLES = np.pi * (np.arange(_N_NODES) + 0.5) / _N_NODES
_NODES = np.exp(_LOG_CENTRE + _LOG_RADIUS * np.cos(_ANGLES)) - _SHIFT
_TO_CHEBYSHEV = np.cos(np.outer(_ANGLES, np.arange(_N_NODES))) * (2 / _N_NODES)

_COARSE_CELLS, _FINE_CELLS = 64, 512
_NEGLIGIBLE = 40.0  # this far below its peak, a log density adds nothing to a float64 sum
_MIDPOINTS = np.arange(WIDTH) + 0.5


def hurst(
    values: Matrix,
    counts: Integers,
    level: float,
    median: Vector,
    low: Vector,
    high: Vector,
    status: Codes,
) -> None:
    """The posterior's median, and the central interval that holds ``level`` of it."""
    _standardise(values, counts)
    parts = np.empty((_N_NODES // WIDTH, counts.size, WIDTH))
    for nodes, part in zip(_NODES.reshape(-1, WIDTH), parts, strict=True):
        _log_likelihoods(values, counts, autocovariance(nodes, counts[-1]).T.copy(), part)
    _summarise(np.hstack(list(parts)), level, median, low, high)


@kernel
def _standardise(values: Matrix, counts: Integers) -> None:
    """Neither mean nor SD changes the posterior, but a mean would cost it digits."""
    for row in range(counts.size):
        mean, sd = mean_and_sd(values[row, : counts[row]])
        for index in range(counts[row]):
            values[row, index] = (values[row, index] - mean) * (1 / sd)


@inline
def _raise_order(whitener: Matrix, order: int, reflection: Lanes, correlations: Matrix) -> Lanes:
    """One step of Durbin-Levinson. Returns the covariance that the next step has to remove."""
    store(whitener, order, splat(0.0))
    near_sum = far_sum = splat(0.0)
    for lag in range(order // 2 + 1):
        near, far = load(whitener, lag), load(whitener, order - lag)
        near, far = fma(reflection, far, near), fma(reflection, near, far)
        store(whitener, lag, near)
        store(whitener, order - lag, far)
        near_sum = fma(near, load(correlations, order + 1 - lag), near_sum)
        if 2 * lag < order:
            far_sum = fma(far, load(correlations, lag + 1), far_sum)
    return near_sum + far_sum


@inline
def _lay_out_filters(whitener: Matrix, n: int, places: Integers, out: Matrix) -> None:
    """The whitener and its mirror image as one complex filter, ready to transform."""
    put(out, places[0], (splat(1.0), splat(0.0)))
    for lag in range(1, n):
        put(out, places[lag], (load(whitener, lag), load(whitener, n - lag)))
    for place in places[n:]:
        put(out, place, (splat(0.0), splat(0.0)))


@inline
def _lay_out_series(series: Matrix, n: int, places: Integers, out: Matrix) -> None:
    for index in range(places.size):
        put(out, places[index], (load(series, index) if index < n else splat(0.0), splat(0.0)))


@inline
def _multiply(
    spectra: Matrix, position: int, response: Matrix, places: Integers, out: Matrix
) -> None:
    """One series' spectrum times each filter's, conjugated so that `transform` inverts it."""
    for index in range(places.size):
        value = splat(spectra[2 * index, position]), splat(spectra[2 * index + 1, position])
        real, imag = times(value, get(response, index))
        put(out, places[index], (real, -imag))


@inline
def _marginal(filtered: Matrix, whitener: Matrix, n: int) -> Lanes:
    """The log likelihood with mean and variance integrated out, but for its determinant.

    The three sums are 1'R⁻¹1, 1'R⁻¹x and x'R⁻¹x, each times the last prediction variance.
    """
    ones = cross = squares = direct_ones = mirror_ones = splat(0.0)
    for index in range(n):
        direct, minus_mirror = get(filtered, index)
        direct_ones += load(whitener, index)  # to filter a run of ones is to sum the filter
        if index:
            mirror_ones += load(whitener, n - index)
        ones += (direct_ones - mirror_ones) * (direct_ones + mirror_ones)
        cross += fma(direct, direct_ones, minus_mirror * mirror_ones)
        squares += (direct - minus_mirror) * (direct + minus_mirror)
    return -0.5 * fma(n - 1, log(squares - cross * cross / ones), log(ones))


@kernel
def _log_likelihoods(values: Matrix, counts: Integers, correlations: Matrix, out: Matrix) -> None:
    """Each series' log likelihood, up to a constant, under each column of ``correlations``.

    Durbin-Levinson never looks at the data, so one run passes through every length in turn. Its
    filter of order n - 1 holds all of R⁻¹, which is (A'A - B'B) / variance, where A convolves with
    the filter and B with its mirror image (Gohberg-Semencul). A series thus costs one convolution.
    """
    most = fast_size(2 * counts[-1])
    whitener, series = rows(counts[-1]), rows(counts[-1])
    spectra, response, filtered = rows(2 * most), rows(2 * most), rows(2 * most)
    places, roots = np.empty(most, np.int64), np.empty((most, 2))

    store(whitener, 0, splat(1.0))
    variance, log_determinant, covariance = splat(1.0), splat(0.0), load(correlations, 1)
    n, size, first = 1, 0, 0
    for row in range(counts.size):
        resized = fast_size(2 * counts[row]) != size
        if resized:
            size = fast_size(2 * counts[row])
            plan(size, places, roots)
        if resized or row == first + WIDTH:
            # The next eight series share a transform. Any that need a larger one will get it.
            first = row
            interleave(values, counts, first, False, series)
            _lay_out_series(
                series, counts[min(row + WIDTH, counts.size) - 1], places[:size], spectra
            )
            transform(spectra, size, roots)
        if n < counts[row]:
            for order in range(n, counts[row]):
                reflection = -covariance / variance
                covariance = _raise_order(whitener, order, reflection, correlations)
                variance *= (1.0 - reflection) * (1.0 + reflection)
                log_determinant += log(variance)
            n = counts[row]
            _lay_out_filters(whitener, n, places[:size], response)
            transform(response, size, roots)
        _multiply(spectra, row - first, response, places[:size], filtered)
        transform(filtered, size, roots)
        determinants = fma(n, log(variance), -log_determinant)
        store(out, row, fma(0.5, determinants, _marginal(filtered, whitener, n)))


@inline
def _fit_chebyshev(at_nodes: Vector, coefficients: Vector) -> None:
    for degree in range(0, _N_NODES, WIDTH):
        summed = splat(0.0)
        for node in range(_N_NODES):
            summed = fma(at_nodes[node] - at_nodes[0], load(_TO_CHEBYSHEV[node], degree), summed)
        store(coefficients, degree, summed)
    coefficients[1] += _LOG_RADIUS  # log(dH / d position), which keeps the prior flat in H


@step
def _tabulate(coefficients: Vector, start: float, stop: float, cells: Vector) -> None:
    """The log density, less its peak, at the midpoints of equal cells (Clenshaw's recurrence)."""
    width = (stop - start) / cells.size
    for first in range(0, cells.size, WIDTH):
        position = fma(load(_MIDPOINTS, 0) + first, width, start)
        current = previous = splat(0.0)
        for degree in range(_N_NODES - 1, 0, -1):
            current, previous = (
                fma(2.0 * position, current, coefficients[degree] - previous),
                current,
            )
        store(cells, first, fma(position, current, -previous))
    peak = -math.inf
    for value in cells:
        peak = max(peak, value)
    for index in range(cells.size):
        cells[index] -= peak


@step
def _support(coefficients: Vector, cells: Vector) -> tuple[float, float]:
    """Close in on the positions that hold the posterior, until it fills half of them."""
    start, stop = -1.0, 1.0
    while True:
        _tabulate(coefficients, start, stop, cells)
        first, last = 0, cells.size - 1
        while cells[first] < -_NEGLIGIBLE:
            first += 1
        while cells[last] < -_NEGLIGIBLE:
            last -= 1
        width = (stop - start) / cells.size
        start, stop = max(start, start + (first - 1) * width), min(stop, start + (last + 2) * width)
        if 2 * (last - first) >= cells.size:
            return start, stop


@step
def _quantile(masses: Vector, target: float, start: float, stop: float) -> float:
    """The H at which the cells' masses add up to ``target``."""
    cell = 0
    while cell < masses.size - 1 and masses[cell] < target:
        target -= masses[cell]
        cell += 1
    position = start + (stop - start) * (cell + min(target / masses[cell], 1.0)) / masses.size
    return math.exp(_LOG_CENTRE + _LOG_RADIUS * position) - _SHIFT


@kernel
def _summarise(at_nodes: Matrix, level: float, median: Vector, low: Vector, high: Vector) -> None:
    coefficients, coarse = np.empty(_N_NODES), np.empty(_COARSE_CELLS)
    masses = np.empty(_FINE_CELLS)
    for row in range(median.size):
        _fit_chebyshev(at_nodes[row], coefficients)
        if np.isnan(coefficients[1]):
            continue
        start, stop = _support(coefficients, coarse)
        _tabulate(coefficients, start, stop, masses)
        sums = splat(0.0)
        for first in range(0, _FINE_CELLS, WIDTH):
            mass = exp(load(masses, first))
            store(masses, first, mass)
            sums += mass
        half = total(sums) / 2
        low[row] = _quantile(masses, half * (1 - level), start, stop)
        median[row] = _quantile(masses, half, start, stop)
        high[row] = _quantile(masses, half * (1 + level), start, stop)
