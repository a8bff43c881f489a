"""The exact Gaussian likelihood of an ARFIMA model, in time of order n log n.

It is the likelihood of the first differences, which hold all of a series but its mean. With R their
covariance matrix at σ² = 1, and σ² at its best, the misfit to minimise is log σ² + log det R / m
for m differences.
"""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.arfima_covariance import Covariance, differenced_covariance
from xgait.kernels.jit import Matrix, Vector, inline, step
from xgait.kernels.lane_math import log
from xgait.kernels.lanes import WIDTH, Lanes, fma, lane, load, rows, splat, store

NOISE = 1e-10
"""Changes in the misfit that are smaller than this may be rounding."""

# Of finite differences. It balances their bias, about 1e-8 in a parameter, against rounding.
_NUDGE = 1e-4


@step
def _copy(source: Matrix, gain: float) -> Matrix:
    """``gain`` times ``source``, with a spare row at the end."""
    copy = rows(len(source) + 1)
    for index in range(len(source)):
        store(copy, index, load(source, index) * gain)
    return copy


@inline
def _extend(head: Matrix, ar: Matrix, sum_of_modes: Lanes) -> None:
    """Fill in the spare row with the next lag."""
    last, value = len(head) - 1, sum_of_modes
    for back in range(1, len(ar)):
        value -= load(ar, back) * load(head, last - back)
    store(head, last, value)


@step
def _schur(series: Vector, covariance: Covariance) -> tuple[Lanes, Lanes]:
    """σ² and log det R for eight models, from the errors of predicting each value from its past.

    Schur's form of the Durbin-Levinson recursion follows three sequences over the values to come:
    their covariances with the latest forward and backward prediction errors, and their forecasts.
    It only shifts and adds them, so each keeps the form of a `Covariance`, and a step costs about
    80 terms in place of one for each value.
    """
    head, ar, modes, decays = covariance
    forward, backward, forecast = _copy(head[1:], 1.0), _copy(head[1:], 1.0), _copy(head[1:], 0.0)
    forward_modes, backward_modes = _copy(modes, 1.0), _copy(modes, 1.0)
    forecast_modes = _copy(modes, 0.0)
    variance, expected = load(head, 0), splat(0.0)
    squares = log_det = splat(0.0)
    for value in series:
        error, precision = value - expected, 1.0 / variance
        surprise, partial = error * precision, load(backward, 0) * precision
        squares, log_det = fma(error, surprise, squares), log_det + log(variance)
        variance -= partial * load(backward, 0)

        backward_sum = forecast_sum = splat(0.0)
        for index in range(decays.size):
            ahead, behind = load(forward_modes, index), load(backward_modes, index)
            updated = fma(surprise, ahead, load(forecast_modes, index))
            backward_sum, forecast_sum = backward_sum + behind, forecast_sum + updated
            decay = decays[index]
            behind *= decay
            store(forward_modes, index, fma(-partial, behind, ahead))
            store(backward_modes, index, fma(-partial, ahead, behind))
            store(forecast_modes, index, updated * decay)

        for lag in range(len(head) - 1):
            store(forecast, lag, fma(surprise, load(forward, lag), load(forecast, lag)))
        expected = load(forecast, 0)
        _extend(backward, ar, backward_sum)
        _extend(forecast, ar, forecast_sum)
        for lag in range(len(head) - 1):
            ahead, behind = load(forward, lag), load(backward, lag + 1)
            store(forward, lag, fma(-partial, behind, ahead))
            store(backward, lag, fma(-partial, ahead, behind))
            store(forecast, lag, load(forecast, lag + 1))
    return squares / series.size, log_det


@step
def evaluate(points: Matrix, p: int, differences: Vector) -> tuple[Vector, Vector]:
    """The misfit and σ² at each row of ``points``."""
    count, size = points.shape
    misfits, variances, columns = np.empty(count), np.empty(count), rows(size)
    # log(n) turns the density of the differences into that of orthonormal contrasts.
    m, log_n = differences.size, math.log(differences.size + 1)
    for first in range(0, count, WIDTH):
        for column in range(WIDTH):
            for row in range(size):
                columns[row, column] = points[min(first + column, count - 1), row]
        variance, log_det = _schur(differences, differenced_covariance(columns, p, m))
        misfit = log(variance) + (log_det - log_n) / m
        for column in range(min(WIDTH, count - first)):
            misfits[first + column] = lane(misfit, column)
            variances[first + column] = lane(variance, column)
    return misfits, variances


@inline
def _nudge(point: Vector, index: int) -> float:
    """Smaller towards ±1, where the likelihood bends sharply and a nudge must not cross."""
    return _NUDGE * math.sqrt(1 - point[index] ** 2)


@inline
def _pair(i: int, j: int) -> int:
    """The row of the stencil that nudges parameters i and j ≤ i up. The next nudges them down."""
    return 1 + i * (i + 1) + 2 * j


@step
def _stencil(point: Vector, free: int) -> Matrix:
    """The point, and then the nudges of each of the first ``free`` parameters and of each pair."""
    points = np.empty((1 + free * (free + 1), point.size))
    for row in range(len(points)):
        for index in range(point.size):
            points[row, index] = point[index]
    for i in range(free):
        for j in range(i + 1):
            for index in i, j:
                points[_pair(i, j), index] = point[index] + _nudge(point, index)
                points[_pair(i, j) + 1, index] = point[index] - _nudge(point, index)
    return points


@inline
def _bend(misfits: Vector, i: int, j: int) -> float:
    return (misfits[_pair(i, j)] - misfits[0]) + (misfits[_pair(i, j) + 1] - misfits[0])


@step
def objective(
    point: Vector, p: int, data: tuple[Vector, bool], gradient: Vector, hessian: Matrix
) -> float:
    """The misfit and its derivatives. ``data`` is the differences, and whether d may move."""
    differences, fractional = data
    free = point.size if fractional else point.size - 1
    misfits = evaluate(_stencil(point, free), p, differences)[0]
    for i in range(point.size):
        gradient[i] = 0.0
        for j in range(point.size):
            hessian[i, j] = 0.0
    for i in range(free):
        nudge = _nudge(point, i)
        gradient[i] = (misfits[_pair(i, i)] - misfits[_pair(i, i) + 1]) / (2 * nudge)
        hessian[i, i] = _bend(misfits, i, i) / nudge**2
        for j in range(i):
            twist = _bend(misfits, i, j) - _bend(misfits, i, i) - _bend(misfits, j, j)
            hessian[i, j] = hessian[j, i] = twist / (2 * nudge * _nudge(point, j))
    return misfits[0]
