"""The tables that `xgait.kernels.real_fft` needs for one length."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xgait.kernels.jit import Integers, Matrix

_CACHED_POINTS = 320  # of 128 bytes each, in the first-level cache


class Plan(NamedTuple):
    """A complex table has two columns: real, then imaginary."""

    passes: Integers
    """Radix, span, start and stop of each pass, in a row."""
    places: Integers
    """Where the complex transform leaves each frequency."""
    roots: Matrix
    """exp(-2πik/size), for the size that the passes work on."""
    twists: Matrix
    """What separates the even samples' spectrum from the odd ones'."""
    chirp: Matrix
    response: Matrix
    """Both empty unless the transform goes by way of a convolution."""


def plan(n: int) -> Plan:
    """Choose the cheaper way to transform ``n`` real values. The choice rests on ``n`` alone."""
    points, wanted = (n, n // 2 + 1) if n % 2 else (n // 2, n // 2)
    least = points + wanted - 1
    padded = min((odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5)), key=_cost)
    direct = _cost(points) <= 2 * _cost(padded) + 8 * padded
    size = points if direct else padded
    places = _digit_reversal(size)
    chirp = response = np.empty(0, np.complex128)
    if not direct:
        chirp = np.exp(1j * np.pi / points * (np.arange(least) ** 2 % (2 * points)))
        response = np.empty(size, np.complex128)
        response[places] = np.fft.ifft(chirp.conj(), size)
        places = np.arange(points)
    roots = np.exp(-2j * np.pi / size * np.arange(size))
    twists = -1j * np.exp(-2j * np.pi / n * np.arange(n // 4 + 1))
    schedule = _real_passes(size) if direct and n % 2 else _passes(_radices(size), 0, size)
    passes = np.array(list(schedule), np.int64).ravel()
    return Plan(passes, places, *map(_columns, (roots, twists, chirp, response)))


def _columns(table: NDArray[np.complex128]) -> Matrix:
    return table.view(np.float64).reshape(-1, 2)


def _radices(size: int) -> list[int]:
    """Fours, then primes. The largest comes last, where a pass needs no roots."""
    radices, factor = [], 2
    while size % 4 == 0:
        radices.append(4)
        size //= 4
    while size > 1:
        if factor**2 > size:
            factor = size
        if size % factor:
            factor += 1
        else:
            radices.append(factor)
            size //= factor
    return radices


def _cost(size: int) -> int:
    """Roughly the processor cycles of a transform."""
    return size * sum(radix + 2 if radix % 2 == 0 else radix + 8 for radix in _radices(size))


def _digit_reversal(size: int) -> Integers:
    digits, places = np.arange(size), np.zeros(size, np.int64)
    for radix in _radices(size):
        size //= radix
        digits, digit = np.divmod(digits, radix)
        places += digit * size
    return places


def _passes(radices: list[int], start: int, size: int) -> Iterator[tuple[int, int, int, int]]:
    """Depth first, so that a part which fits the cache is finished while it is there."""
    span = size
    for done, radix in enumerate(radices, 1):
        span //= radix
        yield radix, span, start, start + size
        if size > _CACHED_POINTS and span >= 32:
            for part in range(start, start + size, span):
                yield from _passes(radices[done:], part, span)
            return


def _real_passes(size: int) -> Iterator[tuple[int, int, int, int]]:
    """A pass of odd radix over real values leaves a real part, then parts that mirror each other.

    The later mirror images are skipped, so of frequencies k and -k only the earlier is sure.
    """
    radices = _radices(size)
    for done, radix in enumerate(radices, 1):
        span = size // radix
        yield radix, span, 0, size
        for part in range(1, radix // 2 + 1):
            yield from _passes(radices[done:], part * span, span)
        size = span
