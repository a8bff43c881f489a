"""Stationary, invertible ARFIMA models as the points of a box.

A point is p partial autocorrelations for the AR polynomial, q for the MA polynomial, and then d.
A polynomial 1 + c₁z + c₂z² + ... has all its roots outside the unit circle exactly when its partial
autocorrelations lie between -1 and 1. A further one of 0 leaves it as it is, so models nest.
"""

from __future__ import annotations

from xgait.kernels.jit import Matrix, Vector, inline, step

MAX_D = 0.5
MAX_PARTIAL = 0.9999
"""The edge of the box. It stops short of 1, where a spectrum would have zeros or poles."""


@step
def _polynomial(point: Vector, start: int, order: int, by: int, and_by: int, out: Vector) -> None:
    """Levinson's recursion on ``point[start:start + order]``, giving ``order + 1`` coefficients.

    It is linear in each partial autocorrelation, so to keep only a step's new term is to
    differentiate. That is done at the positions ``by`` and ``and_by``.
    """
    out[0] = 1.0
    for degree in range(1, order + 1):
        at = start + degree - 1
        kept, partial = (0.0, 1.0) if at in (by, and_by) else (1.0, point[at])
        out[degree] = 0.0
        for lag in range(degree // 2 + 1):
            near, far = out[lag], out[degree - lag]
            out[lag], out[degree - lag] = kept * near - partial * far, kept * far - partial * near


@inline
def polynomial(point: Vector, start: int, order: int, out: Vector) -> None:
    """The coefficients 1, c₁, c₂, ... of the AR (``start=0``) or MA (``start=p``) polynomial."""
    nowhere = start + order
    _polynomial(point, start, order, nowhere, nowhere, out)


@step
def to_partials(
    point: Vector, start: int, order: int, gradient: Vector, hessian: Matrix, scratch: Matrix
) -> None:
    """Turn derivatives by one polynomial's coefficients into those by its partials, in place.

    ``scratch`` needs ``order + 2`` rows and columns.
    """
    stop, mixed, old = start + order, scratch[order], scratch[order + 1]
    for i in range(order):
        _polynomial(point, start, order, start + i, stop, scratch[i])
    for row in range(point.size):
        _chain(hessian[row], start, order, scratch, old)
    for row in range(point.size):
        for column in range(row):
            hessian[row, column], hessian[column, row] = hessian[column, row], hessian[row, column]
    for row in range(point.size):
        _chain(hessian[row], start, order, scratch, old)

    for i in range(start, stop):
        for j in range(start, i):
            _polynomial(point, start, order, i, j, mixed)
            for lag in range(order):
                hessian[i, j] += gradient[start + lag] * mixed[lag + 1]
            hessian[j, i] = hessian[i, j]
    _chain(gradient, start, order, scratch, old)


@inline
def _chain(slopes: Vector, start: int, order: int, jacobian: Matrix, old: Vector) -> None:
    for lag in range(order):
        old[lag], slopes[start + lag] = slopes[start + lag], 0.0
    for i in range(order):
        for lag in range(order):
            slopes[start + i] += jacobian[i, lag + 1] * old[lag]
