"""Sample entropy, by counting matches 512 at a time.

The values that match a given one are a run of the sorted series. So the set of their positions is
the difference of two nested sets, "the k smallest values", and each set is a row of bits. Templates
match where the sets of consecutive values overlap, each moved back by one position.

The positions are taken a block at a time, so that memory is linear in the length.
"""

from __future__ import annotations

import math
from typing import Annotated

import numpy as np
from numba import types
from numpy.typing import NDArray

from xgait.kernels.jit import Codes, Integers, Matrix, Vector, inline, kernel, step
from xgait.kernels.lane_bits import both, count_bits, count_lanes, either_only, shift_down
from xgait.kernels.lanes import WIDTH, Lanes, load, rows, splat, store, total
from xgait.kernels.status import Status
from xgait.kernels.variability import mean_and_sd

Orders = Annotated[NDArray[np.int64], types.int64[:, ::1]]

MAX_TEMPLATE = 32
"""A word gives up one of its 64 bits to each value of a template."""

_WORD = 64
# Quantised times can lie exactly one tolerance apart, where a change of unit must not part them.
_SLACK = 1 + 1e-9


def sample_entropy(
    values: Matrix,
    counts: Integers,
    m: int,
    r: float,
    scales: Integers,
    min_length: int,
    entropy: Vector | Matrix,
    status: Codes,
) -> None:
    """The entropy at each of the rising ``scales`` that leaves a series ``min_length`` values."""
    tolerances = np.empty(counts.size)
    _fill_tolerances(values, counts, r, tolerances)
    for scale, column in zip(scales, entropy.reshape(counts.size, -1).T, strict=True):
        first = np.searchsorted(counts // scale, min_length)
        if first == counts.size:
            break
        lengths = counts[first:] // scale
        coarse, found = np.empty((lengths.size, lengths[-1])), np.full(lengths.size, np.nan)
        _coarse_grain(values[first:], lengths, scale, coarse)
        order = np.argsort(coarse).astype(np.int64, copy=False)  # NumPy's sort is vectorised
        _entropies(coarse, lengths, order, tolerances[first:], m, found, status[first:])
        column[first:] = found


@kernel
def _fill_tolerances(values: Matrix, counts: Integers, r: float, tolerances: Vector) -> None:
    for row in range(counts.size):
        n = counts[row]
        tolerances[row] = r * _SLACK * mean_and_sd(values[row, :n])[1] * math.sqrt((n - 1) / n)


@kernel
def _coarse_grain(values: Matrix, lengths: Integers, scale: int, coarse: Matrix) -> None:
    """The mean of each run of ``scale`` values. The padding is infinite, so that it sorts last."""
    for row in range(lengths.size):
        series, means = values[row], coarse[row]
        for index in range(lengths[row]):
            summed = 0.0
            for value in series[index * scale : (index + 1) * scale]:
                summed += value
            means[index] = summed * (1 / scale)
        for index in range(lengths[row], means.size):
            means[index] = math.inf


@inline
def _find_runs(
    ascending: Vector, order: Integers, tolerance: float, lows: Integers, highs: Integers
) -> None:
    """The value at position i matches those of ranks ``lows[i]`` up to ``highs[i]``, exclusive."""
    n = order.size
    low = high = 0
    for rank in range(n):
        # Both ends only move forward, and seldom far: counting eight at once spares a branch each.
        value, passed = ascending[rank], WIDTH
        while passed == WIDTH:
            passed = count_lanes(load(ascending, high) - value <= tolerance)
            high += passed
        passed = WIDTH
        while passed == WIDTH:
            passed = count_lanes(value - load(ascending, low) > tolerance)
            low += passed
        lows[order[rank]], highs[order[rank]] = low, high


@step
def _fill_smallest(ranks: Integers, start: int, stride: int, smallest: Matrix) -> None:
    """Row k gets the positions of the k smallest values, from ``start`` on.

    Words begin ``stride`` positions apart and overlap, so that a template never straddles two.
    """
    words = smallest.view(np.uint64)
    for row in range(ranks.size + 1):
        store(smallest, row, splat(0.0))
    for word in range(WIDTH):
        first = start + word * stride
        for bit in range(min(_WORD, ranks.size - first)):
            words[ranks[first + bit] + 1, word] = np.uint64(1) << np.uint64(bit)
    members = splat(0.0)
    for row in range(1, ranks.size + 1):
        members = either_only(members, load(smallest, row))
        store(smallest, row, members)


@step
def _template_starts(n_templates: int, stride: int, scratch: Matrix) -> Lanes:
    """The bits at which a block's first ``n_templates`` templates begin, each once."""
    words = scratch.view(np.uint64)
    for word in range(WIDTH):
        words[0, word] = (1 << min(max(n_templates - word * stride, 0), stride)) - 1
    return load(scratch, 0)


@inline
def _lengthen(matches: Matrix, start: int, stop: int) -> None:
    """Two templates match for one more value if they match, and so do the two after them."""
    for row in range(start, stop):
        store(matches, row, both(load(matches, row), shift_down(load(matches, row + 1))))


@inline
def _count_pairs(matches: Matrix, starts: Lanes, start: int, stop: int, n_templates: int) -> float:
    """The matching pairs whose earlier template is in the block from ``start`` to ``stop``."""
    within = later = splat(0.0)
    for row in range(start, stop):
        within += count_bits(both(load(matches, row), starts))
    for row in range(stop, n_templates):
        later += count_bits(both(load(matches, row), starts))
    # Within the block each template has met itself, and each pair has met twice.
    return (total(within) - (stop - start)) / 2 + total(later)


@kernel
def _entropies(
    values: Matrix,
    counts: Integers,
    order: Orders,
    tolerances: Vector,
    m: int,
    entropy: Vector,
    status: Codes,
) -> None:
    length, stride = values.shape[1], _WORD - m
    ascending, smallest, matches = np.empty(length + WIDTH), rows(length + 1), rows(length)
    ranks, lows, highs = np.empty((3, length), np.int64)

    for row in range(counts.size):
        n = counts[row]
        for rank in range(n):
            position = order[row, rank]
            ascending[rank], ranks[position] = values[row, position], rank
        store(ascending, n, splat(math.nan))  # fails every comparison, which ends the last runs
        _find_runs(ascending, order[row, :n], tolerances[row], lows, highs)

        n_templates, shorter, longer = n - m, 0.0, 0.0
        for start in range(0, n_templates, WIDTH * stride):
            stop = min(start + WIDTH * stride, n_templates)
            starts = _template_starts(stop - start, stride, matches)
            _fill_smallest(ranks[:n], start, stride, smallest)
            for at in range(start, n):
                store(matches, at, either_only(load(smallest, highs[at]), load(smallest, lows[at])))
            for size in range(1, m):
                _lengthen(matches, start, n - size)
            shorter += _count_pairs(matches, starts, start, stop, n_templates)
            _lengthen(matches, start, n_templates)
            longer += _count_pairs(matches, starts, start, stop, n_templates)

        if longer:
            entropy[row] = math.log(shorter / longer)
        else:
            status[row] = Status.NO_MATCHES
