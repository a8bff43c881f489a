"""Wavelet leaders, for eight series at a time.

Only coefficients whose filter lies wholly inside the series are made, so no border is padded. What
a lane holds beyond its own series reaches only leaders that are not counted.
"""

from __future__ import annotations

import numpy as np

from xgait.kernels.boxes import lane_means
from xgait.kernels.flat_runs import count_flat_blocks, count_nearly_flat
from xgait.kernels.interleave import interleave
from xgait.kernels.jit import Codes, Integers, Matrix, Vector, kernel, step
from xgait.kernels.lanes import WIDTH, Lanes, fma, lane, load, maximum, rows, splat, store, where
from xgait.kernels.spectrum import count_reversals, width_and_asymmetry
from xgait.kernels.status import Status
from xgait.kernels.structure import fit_spectrum, magnitudes, record_scale, workspace

# Some tabulated filters have only 12 digits, and let that much of a polynomial through.
_LEAK = 1e-11


@step
def _centre(series: Matrix, longest: int, lengths: Lanes, integrate: bool) -> Lanes:
    """Remove the mean, sum to a profile if asked, and give the largest absolute value left."""
    mean = lane_means(series, longest, lengths)
    value = peak = splat(0.0)
    for index in range(longest):
        deviation = where(lengths > index, load(series, index) - mean, 0.0)
        value = value + deviation if integrate else deviation
        store(series, index, value)
        peak = maximum(abs(value), peak)
    return peak


@step
def _descend(
    smooth: Matrix, size: int, low: Vector, high: Vector, peaks: Matrix, finest: bool
) -> None:
    """Make the ``size`` coefficients of the next level, and the largest at or under each.

    Both arrays are overwritten in place, since row k is made from rows 2k and later. A
    coefficient's children are the two at the middle of its filter.
    """
    for number in range(size):
        # Even and odd taps are summed apart, so that four sums are under way at once.
        even = odd = even_detail = odd_detail = splat(0.0)
        for pair in range(low.size // 2):
            tap = 2 * pair
            left, right = load(smooth, 2 * number + tap), load(smooth, 2 * number + tap + 1)
            even, even_detail = fma(left, low[tap], even), fma(left, high[tap], even_detail)
            odd, odd_detail = fma(right, low[tap + 1], odd), fma(right, high[tap + 1], odd_detail)
        peak = abs(even_detail + odd_detail)
        if not finest:
            child = 2 * number + low.size // 2
            peak = maximum(peak, maximum(load(peaks, child - 1), load(peaks, child)))
        store(smooth, number, even + odd)
        store(peaks, number, peak)


@step
def _take_leaders(
    peaks: Matrix, size: int, lengths: Lanes, span: int, hop: int, out: Matrix
) -> Lanes:
    """The largest of each three neighbouring peaks, 0 beyond a lane's length; and their count.

    The first leader draws on ``span`` values of the series, and each later one on ``hop`` more.
    """
    count = splat(0.0)
    for number in range(size):
        leader = maximum(
            maximum(load(peaks, number), load(peaks, number + 1)), load(peaks, number + 2)
        )
        inside = lengths >= span + number * hop
        store(out, number, where(inside, leader, 0.0))
        count += where(inside, 1.0, 0.0)
    return count


@kernel
def wavelet_leaders(
    values: Matrix,
    counts: Integers,
    q: Vector,
    low: Vector,
    high: Vector,
    first_level: int,
    log_scales: Vector,
    needs: Integers,
    integrate: bool,
    alpha: Matrix,
    f: Matrix,
    width: Vector,
    asymmetry: Vector,
    zeta: Matrix,
    c1: Vector,
    c2: Vector,
    n_levels: Integers,
    n_flat: Integers,
    n_reversals: Integers,
    status: Codes,
) -> None:
    """The spectrum at rising ``q``, from ``first_level`` on while a series meets the ``needs``.

    The filters are in the order of the values that they multiply, and ``low`` sums to 1.
    """
    length, taps = values.shape[1], low.size
    smooth, peaks = rows(length), rows(length // 2)
    work = workspace(length >> first_level, q.size, needs.size)
    # A run that fills a leader's three intervals holds a whole block of half that length.
    block = 3 << (first_level - 1)

    for first in range(0, counts.size, WIDTH):
        members = min(WIDTH, counts.size - first)
        longest = size = counts[first + members - 1]
        lengths = interleave(values, counts, first, False, smooth)
        magnitude = magnitudes(values, counts, first)
        flat = count_flat_blocks(smooth, longest, lengths, block, magnitude, peaks)
        leak = _LEAK * _centre(smooth, longest, lengths, integrate)

        for level in range(1, first_level + needs.size):
            column, hop = level - first_level, 1 << level
            if column >= 0 and needs[column] > longest:
                break
            size = (size - taps) // 2 + 1
            _descend(smooth, size, low, high, peaks, level == 1)
            if column >= 0:
                span = (taps - 1) * (hop - 1) + 1 + 2 * hop
                count = _take_leaders(peaks, size - 2, lengths, span, hop, work.masses)
                rounding = leak + magnitude * (4e-16 * (hop if integrate else 2))
                found = record_scale(work, q, column, size - 2, count, rounding)
                if column == 0:
                    found += count_nearly_flat(work.masses, size - 2, 3.0 * (hop - 1))
                flat += where(lengths >= needs[column], found, 0.0)

        centre, curvature = fit_spectrum(work, q, log_scales, needs, lengths, first, alpha, f, zeta)
        for row in range(first, first + members):
            for column in range(needs.size):
                n_levels[row] += needs[column] <= counts[row]
            n_flat[row] = lane(flat, row - first)
            if np.isnan(alpha[row, 0]):
                status[row] = Status.NO_SCALING
            elif n_flat[row]:
                status[row] = Status.FLAT_RUNS
            else:
                c1[row], c2[row] = lane(centre, row - first), lane(curvature, row - first)
                width[row], asymmetry[row] = width_and_asymmetry(alpha[row], f[row])
                n_reversals[row] = count_reversals(alpha[row])
