"""Complex numbers in lanes, and eight Fourier transforms at once.

A complex value is a pair of lanes. In an array it takes two rows: real, then imaginary.
"""

from __future__ import annotations

import math
from typing import TypeAlias

from xgait.kernels.jit import Integers, Matrix, inline, step
from xgait.kernels.lanes import Lanes, fma, load, splat, store

Complex: TypeAlias = tuple[Lanes, Lanes]

_SINE_SERIES = tuple(
    (-1) ** (power // 2) * math.pi**power / math.factorial(power) for power in range(21, 0, -2)
)


@inline
def sin_pi(x: Lanes) -> Lanes:
    """sin(πx), for x from -1/2 to 1/2."""
    series = splat(0.0)
    for coefficient in _SINE_SERIES:
        series = fma(series, x * x, coefficient)
    return series * x


@inline
def unit_circle(x: Lanes) -> Complex:
    """exp(iπx), for x from -1 to 1."""
    cosine, sine = sin_pi(0.5 * (1.0 - abs(x))), sin_pi(0.5 * x)  # of half the angle
    return (cosine - sine) * (cosine + sine), 2.0 * sine * cosine


@inline
def get(array: Matrix, index: int) -> Complex:
    return load(array, 2 * index), load(array, 2 * index + 1)


@inline
def put(array: Matrix, index: int, value: Complex) -> None:
    store(array, 2 * index, value[0])
    store(array, 2 * index + 1, value[1])


@inline
def times(a: Complex, b: Complex) -> Complex:
    return fma(a[0], b[0], -(a[1] * b[1])), fma(a[0], b[1], a[1] * b[0])


@inline
def root(roots: Matrix, index: int) -> Complex:
    """One of the roots of unity of `plan`, in every lane."""
    return splat(roots[index, 0]), splat(roots[index, 1])


@inline
def butterfly(a: Complex, b: Complex) -> tuple[Complex, Complex]:
    return (a[0] + b[0], a[1] + b[1]), (a[0] - b[0], a[1] - b[1])


@inline
def _leaf(size: int) -> int:
    """What is left of a size once its factors of 4 are gone."""
    while size >= 4:
        size //= 4
    return size


@inline
def fast_size(least: int) -> int:
    """The first size from ``least`` on that is 1, 2 or 3 times a power of 4."""
    power = 1
    while 4 * power < least:
        power *= 4
    return -(-least // power) * power


@step
def plan(size: int, places: Integers, roots: Matrix) -> None:
    """Fill in where `transform` wants each input, and the roots exp(-2πik/size)."""
    for index in range(size):
        place, digits, span = 0, index, size
        while span >= 4:
            span //= 4
            place, digits = place + digits % 4 * span, digits // 4
        places[index] = place + digits
        angle = -2 * math.pi * index / size
        roots[index, 0], roots[index, 1] = math.cos(angle), math.sin(angle)


@step
def transform(data: Matrix, size: int, roots: Matrix) -> None:
    """The Fourier transform of each lane, in place. Input ``k`` must be at ``places[k]``."""
    span = _leaf(size)
    if span == 2:
        for at in range(0, size, 2):
            plus, minus = butterfly(get(data, at), get(data, at + 1))
            put(data, at, plus)
            put(data, at + 1, minus)
    elif span == 3:
        for at in range(0, size, 3):
            first = get(data, at)
            plus, minus = butterfly(get(data, at + 1), get(data, at + 2))
            middle = fma(plus[0], -0.5, first[0]), fma(plus[1], -0.5, first[1])
            turned = minus[1] * math.sqrt(0.75), minus[0] * -math.sqrt(0.75)
            second, third = butterfly(middle, turned)
            put(data, at, (first[0] + plus[0], first[1] + plus[1]))
            put(data, at + 1, second)
            put(data, at + 2, third)

    while span < size:
        stride = size // (4 * span)
        for offset in range(span):
            turn = offset * stride
            once, twice, thrice = root(roots, turn), root(roots, 2 * turn), root(roots, 3 * turn)
            for block in range(stride):
                at = 4 * span * block + offset
                b = times(get(data, at + span), once)
                c = times(get(data, at + 2 * span), twice)
                d = times(get(data, at + 3 * span), thrice)
                even_plus, even_minus = butterfly(get(data, at), c)
                odd_plus, odd_minus = butterfly(b, d)
                a, c = butterfly(even_plus, odd_plus)
                b, d = butterfly(even_minus, (odd_minus[1], -odd_minus[0]))
                put(data, at, a)
                put(data, at + span, b)
                put(data, at + 2 * span, c)
                put(data, at + 3 * span, d)
        span *= 4
