"""Eight sorts at once, by a bitonic network: its comparisons do not depend on the values."""

from __future__ import annotations

from typing import TypeAlias

from xgait.kernels.jit import Matrix, inline, step
from xgait.kernels.lanes import Lanes, load, maximum, minimum, splat, store

Four: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]

_INFINITY = float("inf")


@inline
def _ordered(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    return minimum(a, b), maximum(a, b)


@inline
def _sort_bitonic(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Four:
    a, c = _ordered(a, c)
    b, d = _ordered(b, d)
    return _ordered(a, b) + _ordered(c, d)


@inline
def _sort_four(values: Four) -> Four:
    a, b = _ordered(values[0], values[1])
    d, c = _ordered(values[2], values[3])
    return _sort_bitonic(a, b, c, d)


@inline
def _take(data: Matrix, n: int, at: int, gap: int) -> Four:
    return (
        load(data, min(at, n)),
        load(data, min(at + gap, n)),
        load(data, min(at + 2 * gap, n)),
        load(data, min(at + 3 * gap, n)),
    )


@inline
def _give(data: Matrix, n: int, at: int, gap: int, values: Four) -> None:
    store(data, min(at, n), values[0])
    store(data, min(at + gap, n), values[1])
    store(data, min(at + 2 * gap, n), values[2])
    store(data, min(at + 3 * gap, n), values[3])


@inline
def _merge(data: Matrix, n: int, low: int, high: int, gap: int, left: Four, right: Four) -> None:
    """Sort eight values that rise and then fall: three levels of the network, in registers."""
    a, e = _ordered(left[0], right[0])
    b, f = _ordered(left[1], right[1])
    c, g = _ordered(left[2], right[2])
    d, h = _ordered(left[3], right[3])
    _give(data, n, low, gap, _sort_bitonic(a, b, c, d))
    _give(data, n, high, gap, _sort_bitonic(e, f, g, h))


@inline
def _merge_runs(data: Matrix, n: int, start: int, run: int) -> None:
    """Join two sorted runs of this length, which is a power of 2."""
    gap = run // 4
    for offset in range(gap):  # the second run is read backwards
        low, high = start + offset, start + run + gap - 1 - offset
        left, right = _take(data, n, low, gap), _take(data, n, high, gap)
        _merge(data, n, low, high, gap, left, right[::-1])
    while gap > 1:
        gap = max(gap // 8, 1)  # a level that is thereby done twice swaps nothing
        block = start
        while block < min(start + 2 * run, n):
            for low in range(block, block + gap):
                high = low + 4 * gap
                left, right = _take(data, n, low, gap), _take(data, n, high, gap)
                _merge(data, n, low, high, gap, left, right)
            block += 8 * gap


@step
def sort_lanes(data: Matrix, n: int) -> None:
    """Sort the first ``n`` rows of each lane, which hold no NaN. Row ``n`` is overwritten.

    It stands for every row up to the next power of 2. Each comparison sends the larger value to
    the later row, so the infinity there never moves.
    """
    store(data, n, splat(_INFINITY))
    for at in range(0, n, 8):
        left, right = _sort_four(_take(data, n, at, 1)), _sort_four(_take(data, n, at + 4, 1))
        _merge(data, n, at, at + 4, 1, left, right[::-1])
        run, last = 8, at + 8 >= n
        while run <= at and (at & run or last):  # runs are joined while they are still in cache
            if at & run:
                _merge_runs(data, n, at & -(2 * run), run)
            run *= 2
