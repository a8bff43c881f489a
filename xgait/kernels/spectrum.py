"""What every multifractal spectrum is summed up by."""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Vector, step

# Values of f this close are equal but for rounding, as f(-q) and f(q) of a binomial cascade.
_TIE = 1e-13
# Where alpha has levelled off, rounding alone can lift it by less than this.
_RISE = 1e-10


@step
def width_and_asymmetry(alpha: Vector, f: Vector) -> tuple[float, float]:
    """The range of alpha, and its part left of the peak of f minus its part to the right.

    Points that are NaN do not count. Adding a constant to alpha changes neither result.
    """
    low, high, top = np.inf, -np.inf, -np.inf
    for index in range(alpha.size):
        if not np.isnan(alpha[index] + f[index]):
            low, high, top = min(low, alpha[index]), max(high, alpha[index]), max(top, f[index])
    summed = ties = 0.0
    for index in range(alpha.size):
        if f[index] >= top - _TIE and not np.isnan(alpha[index]):
            summed, ties = summed + alpha[index], ties + 1
    if ties == 0:
        return np.nan, np.nan
    peak = summed / ties
    return high - low, (peak - low) - (high - peak)


@step
def count_reversals(alpha: Vector) -> int:
    """How often alpha rises from one q to the next, which that of a true spectrum never does."""
    reversals = 0
    for index in range(1, alpha.size):
        reversals += alpha[index] > alpha[index - 1] + _RISE
    return reversals
