"""The average mutual information of a signal and its later self, and its first minimum."""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.jit import Codes, Cube, Integers, Matrix, Vector, inline, kernel, step
from xgait.kernels.screen import extremes
from xgait.kernels.state_space import resolution_of
from xgait.kernels.status import Status
from xgait.kernels.streams import shuffle

MIN_LENGTH = 64
MAX_BINS = 256
# How many standard deviations of the estimate's noise a difference must exceed to be real.
_SIGNIFICANT = 4.0


@step
def _scotts_bins(series: Vector, low: float, high: float) -> int:
    mean = squares = 0.0
    for value in series:
        mean += (value - low) / (high - low) / series.size
    for value in series:
        squares += ((value - low) / (high - low) - mean) ** 2
    width = 3.49 * math.sqrt(squares / (series.size - 1)) * series.size ** (-1 / 3)
    return max(2, min(MAX_BINS, math.ceil(1 / width)))


@step
def _label(series: Vector, bins: int, labels: Integers) -> int:
    """Give each value the number of its bin, and return how many bins there are."""
    low, high = extremes(series)
    bins = bins or _scotts_bins(series, low, high)
    # Integer counts often lie on an edge. The nudge sends them up, however their unit rounds.
    nudge = resolution_of(low, high)
    for index, value in enumerate(series):
        labels[index] = min(bins - 1, int(((value - low) / (high - low) + nudge) * bins))
    return bins


@step
def _information(early: Integers, late: Integers, bins: int, c_log_c: Vector) -> float:
    """In nats, from the joint histogram of the labels, as far as ``late`` goes."""
    joint, columns = np.zeros(bins * bins, np.int64), np.zeros(bins, np.int64)
    for index in range(late.size):
        joint[np.uint64(early[index] * bins + late[index])] += 1
    total = c_log_c[late.size]
    for row in range(bins):
        in_row = 0
        for column in range(bins):
            count = joint[np.uint64(row * bins + column)]
            total += c_log_c[np.uint64(count)]
            in_row += count
            columns[column] += count
        total -= c_log_c[in_row]
    for count in columns:
        total -= c_log_c[count]
    return max(0.0, total / late.size)


@inline
def _margin(level: float, at_lag_1: float, chance: float, n: int) -> float:
    """A change that noise is unlikely to make, in nats, where the curve is at ``level``.

    Without dependence, 2n times the estimate is chi-squared, so its variance is chance / n.
    Dependence adds about r² / n, where 1 - r² = exp(-2 · level) as for a Gaussian pair. Successive
    lags share that error, except for the part of each sample that the one before does not predict.
    """
    dependence = (1 - math.exp(-2 * level)) * math.exp(-2 * at_lag_1)
    return _SIGNIFICANT * math.sqrt((max(chance, 0.5 / n) + dependence) / n)


@kernel
def mutual_information(
    values: Cube,
    counts: Integers,
    bins: int,
    whole_curve: bool,
    delays: Vector,
    ami: Matrix,
    status: Codes,
) -> None:
    """The curve in bits, averaged over channels, and its first minimum. 0 bins is Scott's rule."""
    n_channels = values.shape[1]
    c_log_c = np.zeros(counts[-1] + 1)
    for count in range(1, c_log_c.size):
        c_log_c[count] = count * math.log(count)
    labels = np.empty((n_channels, counts[-1]), np.int64)
    sizes, shuffled = np.empty(n_channels, np.int64), np.empty(counts[-1], np.int64)
    for row in range(counts.size):
        n = counts[row]
        if n < MIN_LENGTH:
            status[row] = Status.TOO_SHORT
            continue
        # A shuffled copy shows what a histogram of this size finds where there is nothing.
        chance = 0.0
        for channel in range(n_channels):
            sizes[channel] = _label(values[row, channel, :n], bins, labels[channel])
            for index in range(n):
                shuffled[index] = labels[channel, index]
            shuffle(shuffled[:n], np.uint64(0))
            chance += _information(labels[channel], shuffled[:n], sizes[channel], c_log_c)
        chance /= n_channels

        lowest, least, found = 0, math.inf, False
        for lag in range(min(ami.shape[1], n // 2 + 1)):
            level = 0.0
            for channel in range(n_channels):
                early, late = labels[channel], labels[channel, lag:n]
                level += _information(early, late, sizes[channel], c_log_c) / n_channels
            ami[row, lag] = level / math.log(2)
            if lag and not found:
                if level < least:
                    lowest, least = lag, level
                at_lag_1 = ami[row, 1] * math.log(2)
                rises = level > least + _margin(level, at_lag_1, chance, n * n_channels)
                found = rises or level < chance + _margin(0.0, at_lag_1, chance, n * n_channels)
            if found and not whole_curve:
                break
        if found:
            delays[row] = lowest
        else:
            status[row] = Status.NO_MINIMUM
