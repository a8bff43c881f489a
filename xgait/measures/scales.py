"""The box sizes of DFA and its relatives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from xgait.core import checks
from xgait.core.engine import MIN_LENGTH

Scales = Sequence[int] | NDArray[np.integer[Any]] | Literal["all"] | None

_NO_CAP = 2**53


@dataclass(frozen=True)
class ScaleGrid:
    """The scales of a whole cube. A series of N values uses those up to min(fraction · N, cap)."""

    scales: NDArray[np.int64]
    fraction: float
    cap: int
    min_points: int
    """The fewest scales that a line may be fitted through."""


def scale_grid(
    scales: Scales, min_scale: Any, max_scale: Any, order: int, length: int
) -> ScaleGrid:
    """Check the scale arguments, and build the grid for a dimension of ``length``."""
    # A polynomial passes exactly through order + 1 points and would leave no residual.
    smallest, why = order + 2, f"with order={order}"
    if scales is not None and not isinstance(scales, str):
        given = checks.sizes("scales", scales, smallest, at_least=2, why=why)
        if given[1] > length >= MIN_LENGTH:
            raise ValueError(
                f"scales start at {given[0]} and {given[1]}, but no series has more than {length} "
                f"values; pass scales up to about {length // 4}, or None"
            )
        fraction, cap = (
            (1.0, _NO_CAP) if max_scale is None else scale_limit(max_scale, int(given[1]))
        )
        return ScaleGrid(given, fraction, cap, min(3, int(np.sum(given <= cap))))

    if scales not in (None, "all"):
        raise ValueError(f"scales={scales!r} is not an option; use None, 'all' or whole numbers")
    low = checks.integer("min_scale", min_scale, smallest, 2**40, why=why)
    third = int(_ladder(low, 2 * low + 2)[2]) if scales is None else low + 2
    fraction, cap = (0.25, _NO_CAP) if max_scale is None else scale_limit(max_scale, third)
    high = math.floor(min(fraction * length, cap) + 1e-9)
    grid = _ladder(low, high) if scales is None else np.arange(low, high + 1, dtype=np.int64)
    return ScaleGrid(grid, fraction, cap, 3)


def _ladder(low: int, high: int) -> NDArray[np.int64]:
    rungs = np.arange(4 * math.log2(max(high, low) / low) + 2)
    ladder = np.unique(np.round(low * 2 ** (rungs / 4))).astype(np.int64)
    return ladder[ladder <= high]


def scale_limit(max_scale: Any, at_least: int) -> tuple[float, int]:
    """``max_scale`` as a fraction of the length and a cap, one of which does not bind."""
    if isinstance(max_scale, float | np.floating | Fraction) and 0 < max_scale <= 1:
        return float(max_scale), _NO_CAP
    why = "(to leave scales to fit), or a fraction of the series' length such as 0.25"
    return 1.0, min(_NO_CAP, checks.integer("max_scale", max_scale, at_least, why=why))
