"""The share of nearest neighbours that one more coordinate pulls apart."""

from __future__ import annotations

import math

from xgait.kernels.jit import Codes, Cube, Integers, Matrix, Vector, kernel
from xgait.kernels.neighbours import distance_between, nearest_neighbours
from xgait.kernels.state_space import coordinate_offsets, normalised
from xgait.kernels.status import Status
from xgait.kernels.variability import mean_and_sd

_MIN_POINTS = 16


@kernel
def false_neighbours(
    values: Cube,
    counts: Integers,
    exclude: int,
    max_ratio: float,
    max_distance: float,
    threshold: float,
    delays: Vector,
    dimensions: Vector,
    fnn: Matrix,
    status: Codes,
) -> None:
    """For series of one channel. A negative ``exclude`` stands for twice each series' delay."""
    for row in range(counts.size):
        if status[row] != Status.OK:
            continue
        n, delay = counts[row], int(delays[row])
        apart = exclude if exclude >= 0 else 2 * delay
        signal, _, resolution = normalised(values[row], n, 0)
        far = max_distance * mean_and_sd(signal)[1]
        verdict = Status.NO_MINIMUM
        for m in range(1, fnn.shape[1] + 1):
            n_points = n - m * delay
            if n_points < max(2 * apart + 2, _MIN_POINTS):
                verdict = Status.TOO_SHORT
                break
            offsets = coordinate_offsets(values.shape[1], n, m, delay)
            false = 0
            for point, other in enumerate(
                nearest_neighbours(signal, offsets, n_points, apart, resolution)
            ):
                distance = distance_between(signal, offsets, point, other)
                gap = abs(signal[point + m * delay] - signal[other + m * delay])
                # Integer counts can meet the ratio exactly, and rounding must not tip them over.
                jumps = gap > max_ratio * (distance + resolution) + resolution
                false += jumps or math.sqrt(distance**2 + gap**2) > far
            fnn[row, m - 1] = false / n_points
            if fnn[row, m - 1] < threshold and math.isnan(dimensions[row]):
                dimensions[row] = m
        if math.isnan(dimensions[row]):
            status[row] = verdict
