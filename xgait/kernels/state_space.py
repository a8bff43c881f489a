"""A delay embedding, never written out: coordinate c of point i is signal[i + offsets[c]]."""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.jit import Integers, Matrix, Vector, step
from xgait.kernels.screen import extremes

_EPSILON = 2.0**-52


@step
def resolution_of(low: float, high: float) -> float:
    """The share of a signal's range below which a difference is rounding error."""
    return 1e-13 + 16 * _EPSILON * max(abs(low), abs(high)) / (high - low)


@step
def normalised(channels: Matrix, n: int, padding: int) -> tuple[Vector, float, float]:
    """The channels end to end, each followed by NaN; the unit; and the resolution in that unit.

    The unit is the widest channel's range. Sharing it keeps the shape of the state space.
    """
    signal = np.empty(channels.shape[0] * (n + padding))
    unit = blur = 0.0
    for channel in range(channels.shape[0]):
        low, high = extremes(channels[channel, :n])
        unit, blur = max(unit, high - low), max(blur, resolution_of(low, high) * (high - low))
        for index in range(n + padding):
            value = channels[channel, index] - low if index < n else math.nan
            signal[channel * (n + padding) + index] = value
    for index in range(signal.size):
        signal[index] /= unit
    return signal, unit, blur / unit


@step
def coordinate_offsets(n_channels: int, spacing: int, dimension: int, delay: int) -> Integers:
    """Where each coordinate of point 0 lies, for channels that start ``spacing`` apart."""
    offsets = np.empty(n_channels * dimension, np.int64)
    for index in range(offsets.size):
        offsets[index] = index // dimension * spacing + index % dimension * delay
    return offsets
