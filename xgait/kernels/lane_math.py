"""Logarithms and exponentials of eight lanes at once, to within a few units in the last place."""

from __future__ import annotations

import math

from xgait.kernels.jit import inline
from xgait.kernels.lanes import (
    Lanes,
    binary_exponent,
    fma,
    maximum,
    minimum,
    power_of_two,
    splat,
    where,
)

# ln 2 in two parts. The first has few enough bits that its product with an exponent is exact.
_LN2_HIGH = float.fromhex("0x1.62e42fee00000p-1")
_LN2_LOW = float.fromhex("0x1.a39ef35793c76p-33")
# Adding and subtracting this rounds a number to a whole one.
_ROUNDER = 1.5 * 2.0**52
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
_ATANH_SERIES = tuple(2 / power for power in range(21, 0, -2))


@inline
def exp(x: Lanes) -> Lanes:
    """e to the power x. Arguments beyond ±708, where float64 ends, count as ±708."""
    x = minimum(708.0, maximum(-708.0, x))
    exponent = (x * (1 / math.log(2)) + _ROUNDER) - _ROUNDER
    rest = fma(exponent, -_LN2_LOW, fma(exponent, -_LN2_HIGH, x))
    series = splat(0.0)
    for coefficient in _EXP_SERIES:
        series = fma(series, rest, coefficient)
    return series * power_of_two(exponent)


@inline
def log(x: Lanes) -> Lanes:
    """The natural logarithm of x, from 1e-307 to 1e307. Anything else gives NaN."""
    exponent = binary_exponent(x * math.sqrt(2))
    mantissa = x * power_of_two(-exponent)  # between 1/√2 and √2, where the series is short
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    series = splat(0.0)
    for coefficient in _ATANH_SERIES:
        series = fma(series, ratio * ratio, coefficient)
    result = fma(exponent, _LN2_HIGH, fma(exponent, _LN2_LOW, series * ratio))
    return where((x >= 1e-307) & (x <= 1e307), result, math.nan)
