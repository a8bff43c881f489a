"""The best ARFIMA model of each order, from several starts."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from xgait.kernels.arma import MAX_PARTIAL
from xgait.kernels.jit import Cube, Matrix, Vector, inline, step
from xgait.kernels.newton import minimiser
from xgait.kernels.status import Status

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


@inline
def _start(number: int, p: int, q: int, points: Cube, point: Vector) -> bool:
    """Fill in one start, or return False if this order has no use for it.

    Starts -2 and -1 are the fits with one AR and one MA term fewer.
    """
    if number < 0:
        smaller_p, smaller_q, new = (p - 1, q, p - 1) if number == -2 else (p, q - 1, p + q - 1)
        if smaller_p < 0 or smaller_q < 0:
            return False
        for index in range(p + q):
            point[index + (index >= new)] = points[smaller_p, smaller_q, index]
        point[new] = 0.0
        return True

    ar, ma = _STARTS[number, 0], _STARTS[number, 1]
    for index in range(p + q):
        point[index] = ar if index == 0 < p else ma if index == p else 0.0
    point[p + q] = _STARTS[number, 2]
    return (p > 0 or ar == 0) and (q > 0 or ma == 0)


def searcher(objective: Callable[..., float]) -> Callable[..., None]:
    """Compile a search on an objective of the kind that `newton.minimiser` takes."""
    minimise = minimiser(objective)

    @step
    def search(data: Any, max_d: float, points: Cube, values: Matrix, verdicts: Any) -> None:
        """Fit every order (p, q) that ``values`` has room for. ``max_d=0`` fits plain ARMA.

        Each order also starts from the two just below it, and so never fits worse than they do.
        Its point goes to ``points[p, q, :p + q + 1]`` and its status to ``verdicts[p, q]``.
        """
        for p in range(values.shape[0]):
            for q in range(values.shape[1]):
                point, limits = np.empty(p + q + 1), np.empty(p + q + 1)
                for index in range(p + q + 1):
                    limits[index] = MAX_PARTIAL if index < p + q else max_d
                    points[p, q, index] = 0.0
                values[p, q], verdicts[p, q] = math.inf, Status.NOT_CONVERGED
                for number in range(-2, len(_STARTS)):
                    if not _start(number, p, q, points, point):
                        continue
                    point[p + q] = min(max_d, max(-max_d, point[p + q]))
                    value, converged = minimise(point, limits, p, data)
                    if value < values[p, q] - _MARGIN:
                        values[p, q] = value
                        verdicts[p, q] = Status.OK if converged else Status.NOT_CONVERGED
                        for index in range(p + q + 1):
                            points[p, q, index] = point[index]
                            if abs(point[index]) >= limits[index] > 0:
                                verdicts[p, q] = Status.AT_BOUND

    return search
