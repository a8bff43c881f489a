"""Random numbers inside kernels: a SplitMix64 stream for each series."""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Cube, Integers, Keys, Vector, inline, kernel, step
from xgait.kernels.lanes import WIDTH, bits, load
from xgait.kernels.screen import extremes

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
# Differences this far below a series' range are ties, which a change of unit could make or break.
_TIE = 1e-9


@inline
def mix(state: np.uint64) -> np.uint64:
    """Scramble 64 bits, one to one."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inline
def draw(key: np.uint64, position: int) -> np.uint64:
    """The 64 bits at a position of the stream ``key``. They can serve as another stream's key."""
    return mix(key + np.uint64(position + 1) * _GOLDEN)


@inline
def uniform(key: np.uint64, position: int) -> float:
    """The number at a position of the stream ``key``, in [0, 1)."""
    return np.int64(draw(key, position) >> np.uint64(11)) * 2.0**-53  # type: ignore[return-value]


@step
def shuffle(series: Vector, key: np.uint64) -> None:
    """Put the values in a random order, in place (Fisher and Yates)."""
    for last in range(series.size - 1, 0, -1):
        other = int(uniform(key, last) * (last + 1))
        series[last], series[other] = series[other], series[last]


@kernel
def stream_keys(values: Cube, counts: Integers, seed: int, keys: Keys) -> None:
    """Name each series' stream after the seed and its pattern of rises and falls.

    The pattern is used rather than the values, so that a series keeps its stream in any unit.
    """
    for row in range(counts.size):
        series = values[row, 0, : counts[row]]
        low, high = extremes(series)
        tie = _TIE * (high - low)
        key = draw(np.uint64(seed), series.size)
        whole = (series.size - 1) // WIDTH * WIDTH
        for index in range(0, whole, WIDTH):
            changes = load(series, index + 1) - load(series, index)
            key = draw(key, bits(changes > tie) << WIDTH | bits(changes < -tie))
        for index in range(whole, series.size - 1):
            change = series[index + 1] - series[index]
            key = draw(key, 2 * (change > tie) + (change < -tie))
        keys[row] = key
