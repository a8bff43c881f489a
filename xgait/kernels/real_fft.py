"""Fourier transforms of eight real series of one length, any length, there and back.

An even length is transformed as half as many complex values. The way there leaves the frequencies
in digit-reversed order and the way back, its transpose, takes them so: nothing is ever reordered.
A length with a large prime factor becomes a convolution of a convenient size.
"""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Integers, Matrix, inline, step
from xgait.kernels.lane_fft import Complex, butterfly, get, put, times
from xgait.kernels.lanes import fma, load, rows, splat, store
from xgait.kernels.real_fft_plan import Plan

# numba would compile a function afresh for a literal True and for a literal False.
_THERE, _BACK = np.False_, np.True_


@inline
def _entry(table: Matrix, index: int) -> Complex:
    index &= 2**62 - 1  # tells the compiler that it never counts from the end
    return splat(table[index, 0]), splat(table[index, 1])


@inline
def _turned(value: Complex, roots: Matrix, index: int, wanted: bool) -> Complex:
    return times(value, _entry(roots, index)) if wanted else value


@inline
def _two(data: Matrix, at: int, span: int, roots: Matrix, before: int, after: int) -> None:
    """A butterfly. Its k-th input is turned by root k·before, its k-th output by root k·after."""
    b = _turned(get(data, at + span), roots, before, before > 0)
    a, b = butterfly(get(data, at), b)
    put(data, at, a)
    put(data, at + span, _turned(b, roots, after, after > 0))


@inline
def _four(data: Matrix, at: int, span: int, roots: Matrix, before: int, after: int) -> None:
    b = _turned(get(data, at + span), roots, before, before > 0)
    c = _turned(get(data, at + 2 * span), roots, 2 * before, before > 0)
    d = _turned(get(data, at + 3 * span), roots, 3 * before, before > 0)
    a, c = butterfly(get(data, at), c)
    b, d = butterfly(b, d)
    first, third = butterfly(a, b)
    second, fourth = butterfly(c, (d[1], -d[0]))
    put(data, at, first)
    put(data, at + span, _turned(second, roots, after, after > 0))
    put(data, at + 2 * span, _turned(third, roots, 2 * after, after > 0))
    put(data, at + 3 * span, _turned(fourth, roots, 3 * after, after > 0))


@inline
def _odd(
    data: Matrix,
    at: int,
    span: int,
    roots: Matrix,
    before: int,
    after: int,
    radix: int,
    unit: int,
    pairs: Matrix,
) -> None:
    """Inputs j and -j share a cosine and a sine, as do outputs k and -k: a quarter of the work."""
    first = total = get(data, at)
    for j in range(1, radix // 2 + 1):
        a = _turned(get(data, at + j * span), roots, j * before, before > 0)
        b = _turned(get(data, at + (radix - j) * span), roots, (radix - j) * before, before > 0)
        plus, minus = butterfly(a, b)
        put(pairs, 2 * j, plus)
        put(pairs, 2 * j + 1, minus)
        total = total[0] + plus[0], total[1] + plus[1]
    put(data, at, total)
    for k in range(1, radix // 2 + 1):
        even, odd, angle = first, (splat(0.0), splat(0.0)), 0
        for j in range(1, radix // 2 + 1):
            angle = angle + k - (radix if angle + k >= radix else 0)
            cosine, sine = _entry(roots, angle * unit)
            plus, minus = get(pairs, 2 * j), get(pairs, 2 * j + 1)
            even = fma(plus[0], cosine, even[0]), fma(plus[1], cosine, even[1])
            odd = fma(-minus[1], sine, odd[0]), fma(minus[0], sine, odd[1])
        a, b = butterfly(even, odd)
        put(data, at + k * span, _turned(a, roots, k * after, after > 0))
        put(data, at + (radix - k) * span, _turned(b, roots, (radix - k) * after, after > 0))


@step
def _run_passes(data: Matrix, plan: Plan, transposed: np.bool_) -> None:
    passes, roots = plan.passes, plan.roots
    size, count = len(roots), passes.size // 4
    pairs = data[2 * size + 2 :]
    for number in range(count):
        entry = 4 * (count - 1 - number if transposed else number)
        radix, span = passes[entry], passes[entry + 1]
        unit = size // radix
        turn = unit // span
        before, after = (turn, 0) if transposed else (0, turn)
        for block in range(passes[entry + 2], passes[entry + 3], radix * span):
            if radix == 4:
                for j in range(span):
                    _four(data, block + j, span, roots, j * before, j * after)
            elif radix == 2:
                for j in range(span):
                    _two(data, block + j, span, roots, j * before, j * after)
            elif radix == 3:  # as a constant, it unrolls the butterfly's loops
                for j in range(span):
                    _odd(data, block + j, span, roots, j * before, j * after, 3, unit, pairs)
            elif radix == 5:
                for j in range(span):
                    _odd(data, block + j, span, roots, j * before, j * after, 5, unit, pairs)
            else:
                for j in range(span):
                    _odd(data, block + j, span, roots, j * before, j * after, radix, unit, pairs)


@inline
def _multiply(data: Matrix, table: Matrix, count: int) -> None:
    for index in range(count):
        put(data, index, times(get(data, index), _entry(table, index)))


@step
def _transform(data: Matrix, plan: Plan, inputs: int, outputs: int, transposed: np.bool_) -> None:
    """The first ``outputs`` of the complex transform of ``inputs`` values followed by zeros.

    Since 2jk = (j + k)² - j² - k², it is a chirp, a matrix that depends on j + k alone, and a chirp
    again (Bluestein). That matrix is diagonal between a transform and its transpose.
    """
    size, convolve = len(plan.roots), len(plan.chirp) > 0
    if convolve:
        _multiply(data, plan.chirp, inputs)
        for row in range(2 * inputs, 2 * size):
            store(data, row, splat(0.0))
    if convolve or not transposed:
        _run_passes(data, plan, _THERE)
    _multiply(data, plan.response, len(plan.response))
    if convolve or transposed:
        _run_passes(data, plan, _BACK)
    if convolve:
        _multiply(data, plan.chirp, outputs)


@inline
def _untwist(a: Complex, b: Complex, twist: Complex) -> tuple[Complex, Complex]:
    """Frequencies k and n/2 - k of a real series from those of its pairs, or the reverse; twice."""
    even, odd = butterfly(a, (b[0], -b[1]))
    a, b = butterfly(even, times(odd, twist))
    return a, (b[0], -b[1])


@inline
def _earlier(places: Integers, k: int) -> tuple[int, int, float]:
    """The places of frequencies k and -k, the earlier first, and the sign of that one."""
    own, mirror = places[k], places[places.size - k]
    return (own, mirror, 1.0) if own < mirror else (mirror, own, -1.0)


@step
def workspace(plan: Plan) -> Matrix:
    """Room for the transform, a spare point, and the largest butterfly, which comes last."""
    return rows(2 * len(plan.roots) + 2 * plan.passes[-4] + 4)


@step
def forward(series: Matrix, n: int, plan: Plan, work: Matrix, spectrum: Matrix) -> None:
    """Fill ``spectrum`` with frequencies 0 to n // 2 of each lane of ``series``."""
    half, places, twists = n // 2, plan.places, plan.twists
    if n % 2:
        for time in range(n):
            put(work, time, (load(series, time), splat(0.0)))
    else:
        for time in range(n):
            store(work, time, 0.5 * load(series, time))
    _transform(work, plan, places.size, half + n % 2, _THERE)
    if n % 2:
        put(spectrum, 0, get(work, 0))
        for k in range(1, half + 1):
            place, _, sign = _earlier(places, k)
            real, imag = get(work, place)
            put(spectrum, k, (real, sign * imag))
    else:
        for k in range(half // 2 + 1):
            mirror = places[half - k if k else 0]
            low, high = _untwist(get(work, places[k]), get(work, mirror), _entry(twists, k))
            put(spectrum, k, low)
            put(spectrum, half - k, high)


@step
def backward(spectrum: Matrix, n: int, plan: Plan, work: Matrix) -> None:
    """Fill the first rows of ``work`` with ``n`` times the series that has this spectrum."""
    half, places, twists = n // 2, plan.places, plan.twists
    if n % 2:
        put(work, 0, get(spectrum, 0))
        for k in range(1, half + 1):  # each stands for its mirror image too
            real, imag = get(spectrum, k)
            place, mirror, sign = _earlier(places, k)
            put(work, place, (2.0 * real, -2.0 * sign * imag))
            put(work, mirror, (splat(0.0), splat(0.0)))
    else:
        for k in range(half // 2 + 1):
            cosine, sine = _entry(twists, k)
            low, high = _untwist(get(spectrum, k), get(spectrum, half - k), (cosine, -sine))
            # With k and -k exchanged, the forward transform is the inverse.
            put(work, places[k], high)
            put(work, places[half - k if k else 0], low)
    _transform(work, plan, half + n % 2, places.size, _BACK)
    if n % 2:
        for time in range(n):
            store(work, time, load(work, 2 * time))
