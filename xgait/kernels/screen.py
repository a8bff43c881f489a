"""Strip padding and flag bad series, so that other kernels see only good ones."""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Codes, Cube, Integers, Matrix, Vector, inline, kernel, step
from xgait.kernels.lanes import WIDTH, lane, load, maximum, minimum, splat, total
from xgait.kernels.status import Status

# A range this far below the values is rounding error, as in the differences of a steady beat's
# times of day.
_CONSTANT = 1e-10


@step
def extremes(series: Vector) -> tuple[float, float]:
    """The least and greatest value, or NaN twice if any value is not finite."""
    whole = series.size - series.size % WIDTH
    lows, highs, poisons = splat(np.inf), splat(-np.inf), splat(0.0)
    for index in range(0, whole, WIDTH):
        value = load(series, index)
        lows, highs = minimum(value, lows), maximum(value, highs)
        poisons += value - value
    low, high, poison = np.inf, -np.inf, total(poisons)
    for index in range(WIDTH):
        low, high = min(low, lane(lows, index)), max(high, lane(highs, index))
    for value in series[whole:]:
        low, high, poison = min(low, value), max(high, value), poison + (value - value)
    return low + poison, high + poison


@inline
def _missing(channels: Matrix, index: int) -> bool:
    missing = False
    for channel in range(channels.shape[0]):
        missing |= np.isnan(channels[channel, index])
    return missing


@step
def _unpadded(channels: Matrix) -> tuple[int, int]:
    start, stop = 0, channels.shape[1]
    while start < stop and _missing(channels, stop - 1):
        stop -= 1
    while start < stop and _missing(channels, start):
        start += 1
    return start, stop


@step
def _close_up(channels: Matrix, length: int) -> int:
    count = 0
    for index in range(length):
        if not _missing(channels, index):
            for channel in range(channels.shape[0]):
                channels[channel, count] = channels[channel, index]
            count += 1
    return count


@step
def _inspect(channels: Matrix, length: int) -> tuple[bool, bool]:
    """Whether all values are finite, and whether any channel is constant."""
    finite, constant = True, False
    for channel in range(channels.shape[0]):
        low, high = extremes(channels[channel, :length])
        finite &= not np.isnan(low)
        constant |= high - low <= _CONSTANT * max(abs(low), abs(high))
    return finite, constant


@step
def _shortest_first(values: Cube, join: bool, lengths: Integers) -> Integers:
    """The rows in order of the length that they will have if they are good: a counting sort."""
    slots = np.zeros(values.shape[2] + 2, np.int64)
    for row in range(lengths.size):
        start, stop = _unpadded(values[row])
        lengths[row] = stop - start
        for index in range(start, stop if join else start):
            lengths[row] -= _missing(values[row], index)
        slots[lengths[row] + 1] += 1
    for length in range(1, slots.size):
        slots[length] += slots[length - 1]
    order = np.empty(lengths.size, np.int64)
    for row, length in enumerate(lengths):
        order[slots[length]] = row
        slots[length] += 1
    return order


@kernel
def screen(
    values: Cube,
    join: bool,
    min_length: int,
    allow_constant: bool,
    clean: Cube,
    sources: Integers,
    counts: Integers,
    status: Codes,
) -> None:
    """Count and judge each series of (series, channel, sample), and copy the good ones.

    ``clean`` gets them left-aligned and shortest first, so that series which share a vector or a
    table have like lengths. ``sources`` gets the row that each came from.
    """
    good = 0
    for row in _shortest_first(values, join, counts):
        # Copying first means that memory is read once: the copy is judged while it is in cache.
        channels, copy = values[row], clean[good]
        start, stop = _unpadded(channels)
        count = stop - start
        for channel in range(channels.shape[0]):
            source, target = channels[channel, start:stop], copy[channel]
            for index in range(count):
                target[index] = source[index]
        finite, constant = _inspect(copy, count)
        if not finite:
            count = _close_up(copy, count)
            finite, constant = _inspect(copy, count)

        counts[row] = count
        if count == 0:
            status[row] = Status.EMPTY
        elif not finite:
            status[row] = Status.NON_FINITE
        elif count < stop - start and not join:
            status[row] = Status.GAPS
        elif count < min_length:
            status[row] = Status.TOO_SHORT
        elif constant and not allow_constant:
            status[row] = Status.CONSTANT
        else:
            status[row], sources[good] = Status.OK, row
            good += 1
