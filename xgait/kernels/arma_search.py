"""The best ARFIMA model of each order by Whittle's likelihood, from several starts."""

from __future__ import annotations

import math
from typing import Annotated

import numpy as np
from numba import types
from numpy.typing import NDArray

from xgait.kernels.arma import MAX_PARTIAL
from xgait.kernels.fractional_noise import frequency_rows
from xgait.kernels.jit import Cube, Integers, Matrix, Vector, inline, kernel, step
from xgait.kernels.newton import minimiser
from xgait.kernels.status import Status
from xgait.kernels.whittle import new_workspace, objective, with_series

# Each is indexed first by series, p and q.
Misfits = Cube
Verdicts = Annotated[NDArray[np.int8], types.int8[:, :, ::1]]
Points = Annotated[NDArray[np.float64], types.float64[:, :, :, ::1]]
Peaks = Annotated[NDArray[np.float64], types.float64[:, :, :, :, ::1]]
"""Where each start ended: its point, and in the last place its misfit (infinite if unused)."""

# The first AR and MA partial autocorrelations, and d. Rival optima arise where a root near 1 stands
# in for d, and where an AR and an MA root nearly cancel at either end of the spectrum.
_STARTS = np.array(
    [
        (0.0, 0.0, 0.0),
        (0.9, 0.0, -0.4),
        (0.0, 0.8, 0.45),
        (0.6, 0.6, 0.0),
        (0.97, 0.9, 0.0),
        (0.9, 0.97, 0.3),
        (-0.6, -0.6, 0.0),
        (-0.95, -0.95, 0.0),
    ]
)
# A later start must win by more than rounding, which would otherwise choose among equals.
_MARGIN = 1e-11

N_STARTS = 2 + len(_STARTS)

_minimise = minimiser(objective)


@step
def box(n_terms: int, max_d: float) -> Vector:
    """How far each parameter may go either side of 0."""
    limits = np.empty(n_terms + 1)
    for index in range(n_terms + 1):
        limits[index] = MAX_PARTIAL if index < n_terms else max_d
    return limits


@inline
def from_smaller(fewer_ar: bool, p: int, q: int, fits: Cube, point: Vector) -> bool:
    """Start at the fit with one AR or one MA term fewer, or return False if there is none."""
    smaller_p, smaller_q, new = (p - 1, q, p - 1) if fewer_ar else (p, q - 1, p + q - 1)
    if smaller_p < 0 or smaller_q < 0:
        return False
    for index in range(p + q):
        point[index + (index >= new)] = fits[smaller_p, smaller_q, index]
    point[new] = 0.0
    return True


@inline
def _from_table(number: int, p: int, q: int, max_d: float, point: Vector) -> bool:
    """Fill in one start, or return False if this order has no use for it."""
    ar, ma = _STARTS[number, 0], _STARTS[number, 1]
    for index in range(p + q):
        point[index] = ar if index == 0 < p else ma if index == p else 0.0
    point[p + q] = min(max_d, max(-max_d, _STARTS[number, 2]))
    return (p > 0 or ar == 0) and (q > 0 or ma == 0)


@inline
def keep(point: Vector, limits: Vector, converged: bool, fit: Vector) -> Status:
    """Copy the best point so far into ``fit``, and give its status."""
    verdict = Status.OK if converged else Status.NOT_CONVERGED
    for index in range(point.size):
        fit[index] = point[index]
        if abs(point[index]) >= limits[index] > 0:
            verdict = Status.AT_BOUND
    return verdict


@kernel
def search_whittle(
    power: Matrix,
    counts: Integers,
    max_d: float,
    peaks: Peaks,
    points: Points,
    misfits: Misfits,
    verdicts: Verdicts,
) -> None:
    """Fit every order (p, q) that ``misfits`` has room for. ``max_d=0`` fits plain ARMA.

    Each order also starts from the two just below it, and so never fits worse than they do.
    """
    work = new_workspace(frequency_rows(counts[-1]), points.shape[3])
    for row in range(counts.size):
        work = with_series(work, power, counts, row)
        fits, values = points[row], misfits[row]
        for p in range(values.shape[0]):
            for q in range(values.shape[1]):
                limits, values[p, q] = box(p + q, max_d), math.inf
                for number in range(N_STARTS):
                    peak = peaks[row, p, q, number]
                    point, peak[-1] = peak[: p + q + 1], math.inf
                    if number < 2:
                        wanted = from_smaller(number == 0, p, q, fits, point)
                    else:
                        wanted = _from_table(number - 2, p, q, max_d, point)
                    if wanted:
                        peak[-1], converged = _minimise(point, limits, p, work)
                        if peak[-1] < values[p, q] - _MARGIN:
                            values[p, q] = peak[-1]
                            verdicts[row, p, q] = keep(point, limits, converged, fits[p, q])
