"""The best ARFIMA model of each order by exact likelihood, from the peaks of Whittle's."""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.arma import MAX_PARTIAL
from xgait.kernels.arma_search import Misfits, Peaks, Points, Verdicts, box, from_smaller, keep
from xgait.kernels.exact_likelihood import NOISE, evaluate, objective
from xgait.kernels.jit import Integers, Matrix, Vector, inline, kernel
from xgait.kernels.newton import minimiser

# The two likelihoods may rank peaks differently, so any within this much log-likelihood is tried.
_CONTENTION = 3.0
_SAME_PEAK = 1e-7
# The exact likelihood is always level at an MA root on the circle, so a start there would stay.
_INSIDE = 0.99

_minimise = minimiser(objective, noise=NOISE, first_damping=1e-3, max_steps=150)


@inline
def _from_peak(number: int, peaks: Matrix, m: int, point: Vector) -> bool:
    """Fill in one start, or return False if its peak is out of contention or a repeat."""
    misfit = peaks[number, -1]
    for other in range(len(peaks)):
        excess = misfit - peaks[other, -1]
        if excess * m / 2 > _CONTENTION or (other < number and abs(excess) < _SAME_PEAK):
            return False
    for index in range(point.size):
        value = peaks[number, index]
        point[index] = value if abs(value) < MAX_PARTIAL else math.copysign(_INSIDE, value)
    return misfit < math.inf


@kernel
def search_exact(
    differences: Matrix,
    counts: Integers,
    max_d: float,
    peaks: Peaks,
    points: Points,
    misfits: Misfits,
    variance: Vector,
    verdicts: Verdicts,
) -> None:
    """Replace the fits of `search_whittle`, and give σ² of the highest order."""
    n_peaks = peaks.shape[3]
    for row in range(counts.size):
        series, fits, values = differences[row, : counts[row] - 1], points[row], misfits[row]
        for p in range(values.shape[0]):
            for q in range(values.shape[1]):
                point, limits = np.empty(p + q + 1), box(p + q, max_d)
                values[p, q] = math.inf
                for number in range(n_peaks + 2):
                    if number < n_peaks:
                        wanted = _from_peak(number, peaks[row, p, q], series.size, point)
                    else:  # a descent is dear, so only from a smaller model that still fits better
                        fewer_ar = number == n_peaks
                        wanted = from_smaller(fewer_ar, p, q, fits, point) and (
                            values[p - fewer_ar, q - (not fewer_ar)] < values[p, q]
                        )
                    if wanted:
                        value, converged = _minimise(point, limits, p, (series, max_d > 0))
                        if value < values[p, q] - NOISE:
                            values[p, q] = value
                            verdicts[row, p, q] = keep(point, limits, converged, fits[p, q])
        p, q = values.shape[0] - 1, values.shape[1] - 1
        variance[row] = evaluate(fits[p, q:], p, series)[1][0]
