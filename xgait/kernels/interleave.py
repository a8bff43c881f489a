"""Laying eight series side by side, one to a lane."""

from __future__ import annotations

from xgait.kernels.jit import Integers, Matrix, inline, step
from xgait.kernels.lanes import (
    POSITIONS,
    WIDTH,
    Lanes,
    load,
    splat,
    store,
    where,
    zip_high,
    zip_low,
)


@inline
def _riffle(tile: tuple[Lanes, ...]) -> tuple[Lanes, ...]:
    """One perfect shuffle of 8 × 8 values. Three in a row transpose them."""
    a, b, c, d, e, f, g, h = tile
    upper = zip_low(a, e), zip_high(a, e), zip_low(b, f), zip_high(b, f)
    lower = zip_low(c, g), zip_high(c, g), zip_low(d, h), zip_high(d, h)
    return upper + lower


@inline
def _transpose(values: Matrix, first: int, last: int, stop: int, out: Matrix) -> None:
    """Copy the columns below ``stop``, a multiple of 8, a tile at a time."""
    a, b = values[first], values[min(first + 1, last)]
    c, d = values[min(first + 2, last)], values[min(first + 3, last)]
    e, f = values[min(first + 4, last)], values[min(first + 5, last)]
    g, h = values[min(first + 6, last)], values[last]
    for at in range(0, stop, WIDTH):
        upper = load(a, at), load(b, at), load(c, at), load(d, at)
        lower = load(e, at), load(f, at), load(g, at), load(h, at)
        tile = _riffle(_riffle(_riffle(upper + lower)))
        for offset in range(WIDTH):
            store(out, at + offset, tile[offset])


@step
def interleave(values: Matrix, counts: Integers, first: int, backward: bool, out: Matrix) -> Lanes:
    """Lay the series from row ``first`` on side by side in ``out``, and return their lengths.

    Spare lanes repeat the last series, and rows beyond a series' end are zero. ``backward``
    reverses each one so that boxes tile its profile from the far end.
    """
    last = min(first + WIDTH, counts.size) - 1
    shortest = longest = counts[first]
    for row in range(first, last + 1):
        shortest, longest = min(shortest, counts[row]), max(longest, counts[row])
    tiled = 0 if backward else shortest - shortest % WIDTH
    _transpose(values, first, last, tiled, out)

    lengths = splat(0.0)
    for position in range(WIDTH):
        row = min(first + position, last)
        series, n = values[row], counts[row]
        if backward:
            # A box never reads its first value, which only lifts its profile. Hence the shift.
            out[0, position] = series[0]
            for index in range(1, n):
                out[index, position] = series[n - index]
        else:
            for index in range(tiled, n):
                out[index, position] = series[index]
        for index in range(n, longest):
            out[index, position] = 0.0
        lengths = where(load(POSITIONS, 0) == position, n, lengths)
    return lengths
