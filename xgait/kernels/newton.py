"""Damped Newton descent inside a box, for a handful of parameters."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from xgait.kernels.jit import Matrix, Vector, step

_LEAST_DAMPING, _MOST_DAMPING = 1e-12, 1e12
# Convergence is judged by the size of a nearly undamped step. The value would not do: it stops
# changing while the parameters still have only half their digits.
_TOLERANCE, _NEARLY_UNDAMPED = 1e-9, 1e-6
_ROUNDING = 1e-13


@step
def cholesky(matrix: Matrix, size: int) -> bool:
    """Factor the lower triangle in place. False if the matrix is singular to about 11 digits."""
    for row in range(size):
        for column in range(row + 1):
            rest = matrix[row, column]
            for inner in range(column):
                rest -= matrix[row, inner] * matrix[column, inner]
            if column < row:
                matrix[row, column] = rest / matrix[column, column]
            elif rest > 1e-11 * abs(matrix[row, row]):
                matrix[row, row] = math.sqrt(rest)
            else:
                return False
    return True


@step
def _propose(
    point: Vector, limits: Vector, slopes: Matrix, damping: float, factor: Matrix, trial: Vector
) -> float:
    """Fill ``trial`` and return how far it moves; infinity if the damping is too weak to tell."""
    size = point.size
    gradient = slopes[size]
    for row in range(size):
        for column in range(row + 1):
            factor[row, column] = slopes[row, column]
        factor[row, row] += damping * max(1.0, abs(slopes[row, row]))
        trial[row] = -gradient[row]
        if limits[row] == 0 or (abs(point[row]) >= limits[row] and point[row] * trial[row] >= 0):
            factor[row, row], trial[row] = 1e200, 0.0  # too stiff to move: held against the wall
    if not cholesky(factor, size):
        return math.inf

    for row in range(size):
        for column in range(row):
            trial[row] -= factor[row, column] * trial[column]
        trial[row] /= factor[row, row]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, size):
            trial[row] -= factor[column, row] * trial[column]
        trial[row] /= factor[row, row]

    distance = 0.0
    for row in range(size):
        trial[row] = min(limits[row], max(-limits[row], point[row] + trial[row]))
        distance = max(distance, abs(trial[row] - point[row]))
    return distance


def minimiser(
    objective: Callable[..., float],
    noise: float = 0.0,
    first_damping: float = 0.03,
    max_steps: int = 400,
) -> Callable[..., tuple[float, bool]]:
    """Compile a descent on ``objective(point, p, data, gradient, hessian)``.

    The objective returns a value of order 1 and fills in its derivatives; ``p`` and ``data`` are
    passed through. It is bound here because numba cannot cache code that passes functions around.

    Derivatives by finite differences never let the steps shrink to nothing. Such a descent ends
    instead when a nearly undamped step changes the value by less than ``noise``, or when it fails
    and the damped steps before and after it do the same.
    """

    @step
    def minimise(point: Vector, limits: Vector, p: int, data: Any) -> tuple[float, bool]:
        """Move ``point`` downhill within ±``limits``; give its value and whether it converged."""
        size = point.size
        # Each holds a Hessian, with the gradient as a last row.
        slopes, trial_slopes = np.empty((size + 1, size)), np.empty((size + 1, size))
        factor, trial = np.empty((size, size)), np.empty(size)
        value, damping = objective(point, p, data, slopes[size], slopes), first_damping
        stalled = False
        for _ in range(max_steps):
            distance = _propose(point, limits, slopes, damping, factor, trial)
            if distance < _TOLERANCE:
                if damping <= _NEARLY_UNDAMPED:
                    return value, True
                damping = _NEARLY_UNDAMPED
                continue
            found = math.inf
            if distance < math.inf:
                found = objective(trial, p, data, trial_slopes[size], trial_slopes)
            level = abs(found - value) < noise
            if found <= value + _ROUNDING or level:
                for index in range(size):
                    point[index] = trial[index]
                if level:
                    if stalled or damping <= _NEARLY_UNDAMPED:
                        return found, True
                    damping = _NEARLY_UNDAMPED
                stalled = level
                slopes, trial_slopes = trial_slopes, slopes
                value, damping = found, max(damping / 6, _LEAST_DAMPING)
            elif damping < _MOST_DAMPING:
                damping *= 4
            else:
                break
        return value, False

    return minimise
