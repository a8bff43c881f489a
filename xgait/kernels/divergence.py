"""Rosenstein's curve: the mean log distance of nearest neighbours as both move on."""

from __future__ import annotations

import math
from typing import Annotated

import numpy as np
from numba import types
from numpy.typing import NDArray

from xgait.kernels.jit import Codes, Cube, Integers, Matrix, Vector, inline, kernel, step
from xgait.kernels.lanes import (
    WIDTH,
    binary_exponent,
    bits,
    fma,
    load,
    power_of_two,
    rows,
    splat,
    store,
    where,
)
from xgait.kernels.neighbours import nearest_neighbours
from xgait.kernels.regression import fit_line
from xgait.kernels.state_space import coordinate_offsets, normalised
from xgait.kernels.status import Status

Counts = Annotated[NDArray[np.int64], types.int64[:, ::1]]

_MIN_PAIRS = 16
_BLOCK = 4 * WIDTH
# As a share of the range. A computed rhythm that repeats exactly leaves distances below this.
_ZERO = 1e-11
# Squared distances are above _ZERO², so a product of this many cannot underflow.
_GROUP = 12
# Stands for a distance that is zero or past the end. It leaves the size of a product as it is.
_SKIPPED = -1.0


@inline
def _whole_blocks(size: int) -> int:
    return -(-size // _BLOCK) * _BLOCK


@step
def _sorted_by(keys: Integers, values: Integers) -> tuple[Integers, Integers]:
    """A stable counting sort of both arrays, for keys below their own number."""
    slots = np.zeros(keys.size + 1, np.int64)
    for key in keys:
        slots[key + 1] += 1
    for key in range(keys.size):
        slots[key + 1] += slots[key]
    sorted_keys, sorted_values = np.empty(keys.size, np.int64), np.empty(keys.size, np.int64)
    for index, key in enumerate(keys):
        sorted_keys[slots[key]], sorted_values[slots[key]] = key, values[index]
        slots[key] += 1
    return sorted_keys, sorted_values


@step
def _pairs(neighbours: Integers) -> tuple[Integers, Integers]:
    """Each pair as the shift between its points and the earlier of them, sorted in that order."""
    starts, shifts = np.empty(neighbours.size, np.int64), np.empty(neighbours.size, np.int64)
    for point, other in enumerate(neighbours):
        starts[point], shifts[point] = min(point, other), abs(point - other)
    starts, shifts = _sorted_by(starts, shifts)
    return _sorted_by(shifts, starts)


@inline
def _square_gaps(
    signal: Vector, channels: Integers, time: int, shift: int, count: int, gaps: Vector
) -> None:
    """The squared gaps between samples ``shift`` apart, from ``time`` on, summed over channels."""
    for place in range(0, count, 2 * WIDTH):
        a = b = splat(0.0)
        for channel in channels:
            early = channel + time + place
            gap_a = load(signal, early) - load(signal, early + shift)
            gap_b = load(signal, early + WIDTH) - load(signal, early + shift + WIDTH)
            a, b = fma(gap_a, gap_a, a), fma(gap_b, gap_b, b)
        store(gaps, place, a)
        store(gaps, place + WIDTH, b)


@inline
def _sum_gaps(gaps: Vector, delays: Integers, zero: float, track: Vector) -> bool:
    """Fill the track with squared distances, and say whether any is skipped.

    Each is a sum of delayed gaps, so a gap that is squared once serves every coordinate.
    """
    skips = 0
    for place in range(0, track.size, _BLOCK):
        a = b = c = d = splat(0.0)
        for delay in delays:
            at = place + delay
            a, b = a + load(gaps, at), b + load(gaps, at + WIDTH)
            c, d = c + load(gaps, at + 2 * WIDTH), d + load(gaps, at + 3 * WIDTH)
        at = place
        for squares in a, b, c, d:
            store(track, at, where(squares > zero, squares, _SKIPPED))  # past the end it is NaN
            at += WIDTH
        skips |= bits(~((a > zero) & (b > zero) & (c > zero) & (d > zero)))
    return skips != 0


@inline
def _multiply(track: Vector, places: Integers, mantissas: Vector, exponents: Vector) -> None:
    """Multiply a group of pairs into each lag's product, whose power of two is kept apart."""
    for lag in range(0, mantissas.size, _BLOCK):
        a, b = load(mantissas, lag), load(mantissas, lag + WIDTH)
        c, d = load(mantissas, lag + 2 * WIDTH), load(mantissas, lag + 3 * WIDTH)
        for place in places:
            at = place + lag
            a, b = a * load(track, at), b * load(track, at + WIDTH)
            c, d = c * load(track, at + 2 * WIDTH), d * load(track, at + 3 * WIDTH)
        at = lag
        for product in abs(a), abs(b), abs(c), abs(d):
            exponent = binary_exponent(product)
            store(mantissas, at, product * power_of_two(-exponent))
            store(exponents, at, load(exponents, at) + exponent)
            at += WIDTH


@inline
def _count_skipped(track: Vector, place: int, skipped: Vector) -> None:
    for lag in range(0, skipped.size, WIDTH):
        store(skipped, lag, load(skipped, lag) + where(load(track, place + lag) < 0.0, 1.0, 0.0))


@step
def _filled(size: int, value: float) -> Vector:
    array = rows(size // WIDTH).reshape(-1)
    for index in range(size):
        array[index] = value
    return array


@step
def _follow(
    signal: Vector,
    channels: Integers,
    delays: Integers,
    neighbours: Integers,
    zero: float,
    reach: int,
) -> tuple[Vector, Vector]:
    """At each lag below ``reach``, the sum of the log distances and how many were skipped.

    A sum of logarithms is the logarithm of a product, so each lag needs only one. Pairs with the
    same shift run along the same track of distances, so where they overlap it is computed once.
    """
    shifts, starts = _pairs(neighbours)
    mantissas, exponents, skipped = _filled(reach, 1.0), _filled(reach, 0.0), _filled(reach, 0.0)
    track, gaps = (
        _filled((_GROUP + 3) * reach, 0.0),
        _filled(_whole_blocks(reach + delays[-1]), 0.0),
    )
    places = np.empty(_GROUP, np.int64)
    shift = time = end = last_skip = 0  # the track is filled up to ``end``, which is at ``time``
    for first in range(0, starts.size, _GROUP):
        if shifts[first] != shift or starts[first] > time or end > 3 * reach:
            shift = end = last_skip = 0  # start the track afresh, so that it stays in the cache
        size = min(_GROUP, starts.size - first)
        for member in range(size):
            start = starts[first + member]
            if shifts[first + member] != shift or start > time:
                shift, time = shifts[first + member], start
            places[member] = end - (time - start)
            if time < start + reach:
                more = _whole_blocks(start + reach - time)
                _square_gaps(signal, channels, time, shift, more + delays[-1], gaps)
                if _sum_gaps(gaps, delays, zero, track[end : end + more]):
                    last_skip = end + more
                time, end = time + more, end + more
            if last_skip > places[member]:
                _count_skipped(track, places[member], skipped)
        _multiply(track, places[:size], mantissas, exponents)
    for lag in range(reach):
        mantissas[lag] = (math.log(mantissas[lag]) + exponents[lag] * math.log(2)) / 2
    return mantissas, skipped


@kernel
def divergence(
    values: Cube,
    counts: Integers,
    dimension: int,
    exclude: int,
    full_horizon: bool,
    lags: Vector,
    windows: Integers,
    delays: Vector,
    short_term: Vector,
    long_term: Vector,
    curve: Matrix,
    n_pairs: Counts,
    status: Codes,
) -> None:
    """``lags`` is in strides; ``windows`` holds the first and last sample of each of the fits."""
    reach = _whole_blocks(lags.size)
    padding = reach + 2 * _BLOCK
    for row in range(counts.size):
        if status[row] != Status.OK:
            continue
        n, delay = counts[row], int(delays[row])
        n_points = n - (dimension - 1) * delay
        n_complete = n_points - (lags.size - 1)
        if n_complete < max(2 * exclude + 2, _MIN_PAIRS):
            status[row] = Status.TOO_SHORT
            continue
        if full_horizon:
            n_points = n_complete
        signal, unit, resolution = normalised(values[row], n, padding)
        offsets = coordinate_offsets(values.shape[1], n + padding, dimension, delay)
        neighbours = nearest_neighbours(signal, offsets, n_points, exclude, resolution)
        channels, zero = offsets[::dimension], max(resolution, _ZERO) ** 2
        sums, skipped = _follow(signal, channels, offsets[:dimension], neighbours, zero, reach)
        for lag in range(lags.size):
            n_pairs[row, lag] = pairs = n_points - int(skipped[lag])
            curve[row, lag] = sums[lag] / pairs + math.log(unit) if pairs else math.nan
        for slopes, first, last in (
            (short_term, windows[0], windows[1]),
            (long_term, windows[2], windows[3]),
        ):
            slopes[row] = fit_line(lags[first:], curve[row, first:], last - first + 1)[0]
