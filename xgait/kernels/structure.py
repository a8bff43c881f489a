"""From fluctuations at each scale to a spectrum: the part that MFDFA and wavelet leaders share.

With weights μ ∝ mass^q, the derivative in q of ln mean(mass^q) is Σ μ ln mass. A least-squares
slope is linear, so alpha is the slope of that sum: the exact Legendre transform, which needs no
differences between neighbouring q.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xgait.kernels.flat_runs import drop_rounding
from xgait.kernels.jit import Integers, Matrix, Vector, step
from xgait.kernels.lane_math import log
from xgait.kernels.lanes import WIDTH, Lanes, fma, lane, load, rows, splat, store
from xgait.kernels.moments import fit_lines, shift, take_logs, weigh
from xgait.kernels.screen import extremes


class Workspace(NamedTuple):
    """The rows of lanes that one block of series reuses."""

    masses: Matrix
    logs: Matrix
    weights: Matrix
    factors: Matrix
    mean_log: Matrix  # Σ μ ln mass, by scale and q
    entropy: Matrix  # Σ μ ln μ + ln count, likewise
    centres: Matrix  # the mean of ln mass, by scale
    variances: Matrix  # its variance, likewise


@step
def workspace(most_masses: int, moments: int, scales: int) -> Workspace:
    size, points = most_masses, moments * scales
    return Workspace(
        rows(size),
        rows(size),
        rows(size),
        rows(size),
        rows(points),
        rows(points),
        rows(scales),
        rows(scales),
    )


@step
def magnitudes(values: Matrix, counts: Integers, first: int) -> Lanes:
    """The largest absolute value of each series from row ``first`` on. Rounding grows with it."""
    largest = np.zeros(WIDTH)
    for row in range(first, min(first + WIDTH, counts.size)):
        low, high = extremes(values[row, : counts[row]])
        largest[row - first] = max(-low, high)
    return load(largest, 0)


@step
def _mean_and_variance(logs: Matrix, size: int, count: Lanes) -> tuple[Lanes, Lanes]:
    # The logs are relative to the mean mass, so their own mean is too small to cancel digits.
    total = squares = splat(0.0)
    for number in range(size):
        value = load(logs, number)
        total, squares = total + value, fma(value, value, squares)
    return total / count, (squares - total * total / count) / (count - 1.0)


@step
def record_scale(
    work: Workspace,
    q: Vector,
    column: int,
    size: int,
    count: Lanes,
    rounding: Lanes,
) -> Lanes:
    """Tabulate the moments of the first ``size`` masses, and say how many are only rounding.

    Each lane has ``count`` masses, and 0 in its other rows.
    """
    masses, logs = work.masses, work.logs
    real, mean, lightest, heaviest = drop_rounding(masses, size, rounding)
    take_logs(masses, size, mean, logs)
    scratch, tables = (work.weights, work.factors), (work.mean_log, work.entropy)
    weigh(q, masses, logs, size, mean, (lightest, heaviest), scratch, column, tables)
    level = log(mean)
    shift(work.mean_log, column, q.size, level, work.mean_log)
    shift(work.entropy, column, q.size, log(count), work.entropy)

    centre, variance = _mean_and_variance(logs, size, real)
    store(work.centres, column, level + centre)
    store(work.variances, column, variance)
    return count - real


@step
def fit_spectrum(
    work: Workspace,
    q: Vector,
    log_scales: Vector,
    needs: Integers,
    lengths: Lanes,
    first: int,
    alpha: Matrix,
    f: Matrix,
    zeta: Matrix,
) -> tuple[Lanes, Lanes]:
    """Write the spectra of the series from row ``first`` on, and give their c1 and c2.

    zeta is the slope of ln mean(mass^q). All is NaN for a series with a wholly flat scale.
    """
    for index in range(q.size):
        exponent, _ = fit_lines(log_scales, needs, lengths, work.mean_log, index, q.size)
        deficit, _ = fit_lines(log_scales, needs, lengths, work.entropy, index, q.size)
        for position in range(min(WIDTH, alpha.shape[0] - first)):
            alpha[first + position, index] = lane(exponent, position)
            f[first + position, index] = lane(1.0 + deficit, position)
            zeta[first + position, index] = lane(q[index] * exponent - deficit, position)
    c1, _ = fit_lines(log_scales, needs, lengths, work.centres, 0, 1)
    c2, _ = fit_lines(log_scales, needs, lengths, work.variances, 0, 1)
    return c1, c2
