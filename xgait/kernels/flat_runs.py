"""Telling a nearly flat stretch, which would own every negative moment, from a quiet one.

No fixed ratio can: the quietest box of a cascade is hundreds of times below the typical one. But a
cascade's loud boxes lie as far above the median as its quiet ones lie below, and a flat run adds
only to the lower side. So the upper side sets the limit.
"""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.jit import Matrix, step
from xgait.kernels.lane_math import exp, log
from xgait.kernels.lanes import Lanes, bits, load, maximum, minimum, splat, sqrt, store, where

# A nearly flat mass lies further below the median, in natural logs, than all three of:
_LEAST_DEPTH = math.log(8)
# this over its degrees of freedom, since noise gets there with a chance near exp(-depth · freedom);
_CHANCE = 20.0
# and this many mean excesses over the median, which is 4.8 SD if the logs are normal.
_EXCESSES = 12.0

_HALVINGS = 16
# Fewer equal values in a row than this occur by chance in quantised stride times.
_LEAST_BLOCK = 12


@step
def drop_rounding(masses: Matrix, size: int, rounding: Lanes) -> tuple[Lanes, ...]:
    """Zero the masses that are only rounding; give the others' count, mean, least and greatest."""
    count = total = heaviest = splat(0.0)
    lightest = splat(np.inf)
    for number in range(size):
        mass = load(masses, number)
        real = mass > rounding
        mass = where(real, mass, 0.0)
        store(masses, number, mass)
        count, total = count + where(real, 1.0, 0.0), total + mass
        lightest, heaviest = minimum(where(real, mass, np.inf), lightest), maximum(mass, heaviest)
    return count, total / count, lightest, heaviest


@step
def _count_below(masses: Matrix, size: int, limit: Lanes) -> Lanes:
    count = splat(0.0)
    for number in range(size):
        mass = load(masses, number)
        count += where((mass > 0.0) & (mass < limit), 1.0, 0.0)
    return count


@step
def count_nearly_flat(masses: Matrix, size: int, freedom: float) -> Lanes:
    """How many positive masses are nearly flat, if each sums up ``freedom`` values.

    Ask only at the finest scales. A run that fills a coarse box fills a fine one too, and a few
    coarse boxes say little about the spread.
    """
    count, _, lightest, high = drop_rounding(masses, size, splat(0.0))
    low, ratio = lightest, math.exp(-max(_LEAST_DEPTH, _CHANCE / freedom))
    # Bisection finds the lower median of every lane at once, where sorting would take each in turn.
    for _ in range(_HALVINGS):
        if not bits(lightest < high * ratio):  # high only falls, so no lane can have any
            return splat(0.0)
        middle = minimum(sqrt(low * high), high)
        under = 2.0 * _count_below(masses, size, middle) < count
        low, high = where(under, middle, low), where(under, high, middle)
    median, excess = high, splat(0.0)
    for number in range(size):
        mass = load(masses, number)
        excess += where(mass > median, log(mass / median), 0.0)
    return _count_below(masses, size, median * minimum(exp(-_EXCESSES * excess / count), ratio))


@step
def count_flat_blocks(
    series: Matrix, longest: int, lengths: Lanes, block: int, magnitude: Lanes, travels: Matrix
) -> Lanes:
    """How many blocks of the series itself change little or not at all from value to value.

    Boxes and leaders alone would miss some. An interpolated gap bends the profile, and a flat run
    off the mean tilts it, which a wavelet with one vanishing moment takes for signal.
    """
    block = max(block, _LEAST_BLOCK)
    blocks, count = longest // block, splat(0.0)
    for number in range(blocks):
        travel = splat(0.0)
        for index in range(number * block + 1, (number + 1) * block):
            travel += abs(load(series, index) - load(series, index - 1))
        inside = lengths >= (number + 1) * block
        store(travels, number, where(inside, travel, 0.0))
        count += where(inside, 1.0, 0.0)
    moving = drop_rounding(travels, blocks, magnitude * (4e-16 * block))[0]
    return count - moving + count_nearly_flat(travels, blocks, block - 1.0)
