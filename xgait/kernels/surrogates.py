"""Surrogate series: shuffled, with random phases, or by iterated amplitude adjustment (IAAFT).

Surrogate k of a series draws from stream k of that series' key, and has a lane to itself.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from xgait.kernels.jit import Cube, Integers, Keys, Matrix, Vector, inline, kernel, step
from xgait.kernels.lane_fft import get, put, unit_circle
from xgait.kernels.lane_sort import sort_lanes
from xgait.kernels.lanes import WIDTH, Lanes, bits, fma, load, rows, splat, store, where
from xgait.kernels.real_fft import backward, forward, workspace
from xgait.kernels.real_fft_plan import Plan, plan
from xgait.kernels.streams import draw, shuffle, uniform

SECONDS_PER_VALUE = {"iaaft": 3e-7, "shuffle": 5e-9, "phase": 1e-8}
"""The methods, and roughly what each costs."""

MAX_ROUNDS = 1000

# Quantised values can cancel exactly at a frequency. What is left is rounding error, whose phase
# would depend on the unit. The mean power is 1.
_NO_POWER = 1e-18
# A sort key is a whole number: the value, scaled to at most this, with its time in the low bits.
_KEY_RANGE = 2.0**51
# With this many low bits, values within 2**-31 of the norm tie: time decides, not rounding error.
_TIME_BITS = 20


def fill_surrogates(
    method: str, values: Matrix, counts: Integers, keys: Keys, first: int, out: Cube
) -> None:
    """Write surrogate ``first + k`` of each series to ``out[row, k, :counts[row]]``."""
    if method == "shuffle":
        shuffled(values, counts, keys, first, out)
        return
    edges = [0, *np.flatnonzero(np.diff(counts)) + 1, counts.size]
    for alike in map(slice, edges, edges[1:]):
        n = int(counts[alike.start])
        series = values[alike, :n]
        standard, amplitudes = np.empty(series.shape), np.empty((len(series), n // 2 + 1))
        means, norms = np.empty((2, len(series)))
        for row, one in enumerate(series):  # singly, since NumPy may round a batch differently
            means[row], norms[row], standard[row] = _standardise(one)
            amplitudes[row] = np.abs(np.fft.rfft(standard[row]))
        if method == "phase":
            random_phases(n, means, norms, amplitudes, keys[alike], first, *plan(n), out[alike])
        else:
            levels = np.sort(standard), np.sort(series)
            iaaft(standard, *levels, amplitudes, keys[alike], first, *plan(n), out[alike])


def _standardise(series: Vector) -> tuple[float, float, Vector]:
    """The mean, the norm about it, and the series with mean 0 and norm 1."""
    mean, spread = series.mean(), series.max() - series.min()
    scaled = (series - mean) / spread  # so that no square overflows
    norm = math.sqrt(np.square(scaled).sum())
    return mean, spread * norm, scaled / norm


@inline
def _copy(source: Vector, target: Vector) -> None:
    for index in range(source.size):
        target[index] = source[index]


@kernel
def shuffled(values: Matrix, counts: Integers, keys: Keys, first: int, out: Cube) -> None:
    for row in range(counts.size):
        for k in range(out.shape[1]):
            surrogate = out[row, k, : counts[row]]
            _copy(values[row, : counts[row]], surrogate)
            shuffle(surrogate, draw(keys[row], first + k))


@kernel
def random_phases(
    n: int,
    means: Vector,
    norms: Vector,
    amplitudes: Matrix,
    keys: Keys,
    first: int,
    passes: Integers,
    places: Integers,
    roots: Matrix,
    twists: Matrix,
    chirp: Matrix,
    response: Matrix,
    out: Cube,
) -> None:
    tables = Plan(passes, places, roots, twists, chirp, response)
    work, spectrum, angles = workspace(tables), rows(n + 2), np.zeros(WIDTH)
    put(spectrum, 0, (splat(0.0), splat(0.0)))
    for row in range(keys.size):
        for start in range(0, out.shape[1], WIDTH):
            for frequency in range(1, n // 2 + 1):
                for slot in range(WIDTH):
                    angles[slot] = uniform(draw(keys[row], first + start + slot), frequency)
                cosine, sine = unit_circle(2.0 * load(angles, 0) - 1.0)
                if 2 * frequency == n:  # the highest frequency has only a sign
                    cosine, sine = where(cosine < 0.0, -1.0, 1.0), splat(0.0)
                amplitude = amplitudes[row, frequency] / n
                put(spectrum, frequency, (amplitude * cosine, amplitude * sine))
            backward(spectrum, n, tables, work)
            for slot in range(min(WIDTH, out.shape[1] - start)):
                for time in range(n):
                    out[row, start + slot, time] = means[row] + norms[row] * work[time, slot]


@intrinsic
def _rough_inverse_root(typing_context: Any, value: Any) -> Any:
    """1 / sqrt(value) to 3.5%, by halving and negating the exponent where it lies in the bits."""
    integers = ir.VectorType(ir.IntType(64), WIDTH)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        halved = builder.lshr(builder.bitcast(values[0], integers), integers([1] * WIDTH))
        negated = builder.sub(integers([0x5FE6EB50C7B537A9] * WIDTH), halved)
        return builder.bitcast(negated, values[0].type)

    return value(value), generate


@inline
def _inverse_root(value: Lanes) -> Lanes:
    """Four Newton steps reach full precision, sooner than a square root and a division do."""
    root, half = _rough_inverse_root(value), -0.5 * value
    for _ in range(4):
        root = root * fma(half * root, root, 1.5)
    return root


@inline
def _impose_amplitudes(spectrum: Matrix, amplitudes: Matrix) -> None:
    for frequency in range(len(amplitudes)):
        real, imag = get(spectrum, frequency)
        power, amplitude = fma(real, real, imag * imag), load(amplitudes, frequency)
        gain, silent = amplitude * _inverse_root(power), power < _NO_POWER
        real, imag = where(silent, amplitude, real * gain), where(silent, 0.0, imag * gain)
        put(spectrum, frequency, (real, imag))


@inline
def _rank(work: Matrix, n: int, grid: int) -> None:
    """Turn the values into sorted keys, which `_time_of` reads. Every step is exact."""
    rounder = 1.5 * 2.0**52 * grid  # adding and subtracting it leaves a multiple of the grid
    for time in range(n):
        store(work, time, ((load(work, time) + rounder) - rounder) + time)
    sort_lanes(work, n)


@inline
def _time_of(key: float, grid: int) -> np.uint64:
    return np.uint64(np.int64(key) & (grid - 1))


@step
def _impose_values(ranking: Matrix, grid: int, levels: Matrix, old: Matrix, new: Matrix) -> int:
    """Give each time the value of its rank. Returns a bit for each lane that has changed."""
    for rank in range(len(levels)):
        for slot in range(WIDTH):
            new[_time_of(ranking[rank, slot], grid), slot] = levels[rank, slot]
    same = splat(0.0) == 0.0
    for time in range(len(levels)):
        same &= load(new, time) == load(old, time)
    return bits(~same)  # type: ignore[no-any-return]


@inline
def _set_lane(target: Matrix, slot: int, values: Vector, gain: float) -> None:
    for index in range(values.size):
        target[index, slot] = values[index] * gain


@kernel
def iaaft(
    standard: Matrix,
    sorted_standard: Matrix,
    sorted_values: Matrix,
    amplitudes: Matrix,
    keys: Keys,
    first: int,
    passes: Integers,
    places: Integers,
    roots: Matrix,
    twists: Matrix,
    chirp: Matrix,
    response: Matrix,
    out: Cube,
) -> None:
    """From a shuffle, impose the amplitudes and then the values until nothing changes.

    Surrogates take unequal numbers of rounds, so a lane starts the next one as soon as it is free.
    """
    tables = Plan(passes, places, roots, twists, chirp, response)
    n, each = standard.shape[1], out.shape[1]
    grid = 2**_TIME_BITS
    while grid < n:
        grid *= 2
    work, spectrum, start = workspace(tables), rows(n + 2), np.empty(n)
    series, adjusted, levels, targets = rows(n), rows(n), rows(n), rows(n // 2 + 1)
    for buffer in series, adjusted, levels, targets:  # an idle lane must yield valid times too
        for index in range(len(buffer)):
            store(buffer, index, splat(0.0))
    jobs, rounds = np.zeros(WIDTH, np.int64), np.zeros(WIDTH, np.int64)
    started = busy = 0  # busy has a bit for each lane

    while True:
        for slot in range(WIDTH):
            if not busy >> slot & 1 and started < keys.size * each:
                row, k = divmod(started, each)
                _copy(standard[row], start)
                shuffle(start, draw(keys[row], first + k))
                _set_lane(series, slot, start, 1.0)
                _set_lane(levels, slot, sorted_standard[row], 1.0)
                # A series of norm 1 has no value beyond 1, so its keys stay in range.
                _set_lane(targets, slot, amplitudes[row], _KEY_RANGE / n)
                jobs[slot], rounds[slot] = started, 0
                busy |= 1 << slot
                started += 1
        if not busy:
            return

        forward(series, n, tables, work, spectrum)
        _impose_amplitudes(spectrum, targets)
        backward(spectrum, n, tables, work)
        _rank(work, n, grid)
        changed = _impose_values(work, grid, levels, series, adjusted)
        series, adjusted = adjusted, series

        for slot in range(WIDTH):
            rounds[slot] += 1
            if busy >> slot & 1 and (not changed >> slot & 1 or rounds[slot] == MAX_ROUNDS):
                row, k = divmod(jobs[slot], each)
                for rank in range(n):
                    out[row, k, _time_of(work[rank, slot], grid)] = sorted_values[row, rank]
                busy ^= 1 << slot
