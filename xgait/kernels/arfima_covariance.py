"""Autocovariances of eight ARFIMA models at once, one to a lane, in a form that is quick to filter.

No polynomial is factored, so repeated roots and roots near the unit circle need no special care.
Every matrix here has a row for each lag, coefficient or mode.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from xgait.kernels.jit import Matrix, Vector, inline, step
from xgait.kernels.lane_math import exp
from xgait.kernels.lanes import WIDTH, Lanes, bits, fma, load, rows, splat, store

# The trapezoid rule's error is about exp(-π² / spacing), which is below rounding.
_SPACING, _FIRST_NODE = 0.22, -2.75
# After this many lags beyond the MA terms, modes that decay faster than this are below rounding.
_HEAD, _FASTEST_RATE = 10, 4.5


class Covariance(NamedTuple):
    """The first lags, and a rule for the rest.

    At j lags beyond the end of ``head``, counted from 0, ``ar`` applied to the autocovariances
    gives the sum of ``modes * decays**j``. An ARMA model has no modes.
    """

    head: Matrix
    ar: Matrix
    modes: Matrix
    decays: Vector


@step
def _raise_degree(polynomial: Matrix, degree: int, partial: Lanes) -> None:
    """One step of Levinson's recursion, as in `arma.polynomial`."""
    store(polynomial, degree, splat(0.0))
    for lag in range(degree // 2 + 1):
        near, far = load(polynomial, lag), load(polynomial, degree - lag)
        store(polynomial, lag, near - partial * far)
        store(polynomial, degree - lag, far - partial * near)


@step
def _polynomial(partials: Matrix) -> Matrix:
    polynomial = rows(len(partials) + 1)
    store(polynomial, 0, splat(1.0))
    for index in range(len(partials)):
        _raise_degree(polynomial, index + 1, load(partials, index))
    return polynomial


@inline
def _value_at(polynomial: Matrix, z: float) -> Lanes:
    value = splat(0.0)
    for lag in range(len(polynomial) - 1, -1, -1):
        value = fma(value, z, load(polynomial, lag))
    return value


@step
def _fractional_noise(d: Vector, n_lags: int) -> Matrix:
    """The autocovariances of fractional noise of order d - 1."""
    noise = rows(n_lags)
    for column in range(WIDTH):
        noise[0, column] = math.gamma(3 - 2 * d[column]) / math.gamma(2 - d[column]) ** 2
    order = load(d, 0) - 1.0
    for lag in range(1, n_lags):
        store(noise, lag, load(noise, lag - 1) * ((order + (lag - 1)) / (lag - order)))
    return noise


@step
def _modes(d: Lanes, ar: Matrix, lag: int, noise: Lanes, n: int) -> tuple[Matrix, Vector]:
    """The modes without MA terms, at a ``lag`` where the fractional noise has the value ``noise``.

    At lag k its autocovariance is a multiple of the integral of t^(k+d-2) (1-t)^(2-2d) from 0 to
    1: a mixture of the sequences t^k, each of which a filter merely multiplies by a number. The
    nodes are evenly spaced in the logarithm of the rate -log t, and thin out quickly among rates
    that are too slow for ``n`` values, or for an AR root, to tell apart.
    """
    slow = min(1e-4, 0.05 / n)
    count = int((math.log(_FASTEST_RATE / slow) - _FIRST_NODE) / _SPACING) + 1
    count = count if bits(abs(noise) > 0.0) else 0
    modes, decays, mass = rows(count), np.empty(count), splat(0.0)
    for index in range(count):
        node = _FIRST_NODE + index * _SPACING
        rate = slow * math.exp(node - math.exp(-node))
        decays[index] = t = math.exp(-rate)
        logs = (d + (lag - 1)) * -rate + (1.0 - d) * (2 * math.log(-math.expm1(-rate)))
        weight = exp(logs) * (rate * (1 + math.exp(-node)))
        mass += weight
        store(modes, index, weight / _value_at(ar, t))
    for index in range(count):
        store(modes, index, load(modes, index) * (noise / mass))
    return modes, decays


@step
def _apply_ar(partials: Matrix, ar: Matrix, n_lags: int, covariance: Matrix) -> None:
    """Divide by the AR polynomial backwards and then forwards, the directions that are stable.

    After its ``n_lags`` rows, ``covariance`` has p more that are already divided backwards.
    """
    p = len(partials)
    for lag in range(n_lags - 1, -1, -1):
        value = load(covariance, lag)
        for ahead in range(1, p + 1):
            value -= load(ar, ahead) * load(covariance, lag + ahead)
        store(covariance, lag, value)

    # The equations of the first p + 1 lags involve one another, since lag -k is lag k. Undoing
    # Levinson's steps leaves the equation of lag k with the polynomial of degree k - 1.
    for degree in range(p, 0, -1):
        partial = load(partials, degree - 1)
        gain = 1.0 / ((1.0 - partial) * (1.0 + partial))
        for lag in range(degree // 2 + 1):
            near, far = load(covariance, lag), load(covariance, degree - lag)
            store(covariance, lag, fma(partial, far, near) * gain)
            store(covariance, degree - lag, fma(partial, near, far) * gain)
    for lag in range(1, n_lags):
        value = load(covariance, lag)
        for back in range(1, min(lag - 1, p) + 1):
            value -= load(ar, back) * load(covariance, lag - back)
        store(covariance, lag, value)
        if lag <= p:
            _raise_degree(ar, lag, load(partials, lag - 1))


@step
def _apply_ma(ma: Matrix, source: Matrix, out: Covariance) -> None:
    """Fill the head from ``source``, which reaches q lags further, and rescale the modes."""
    for lag in range(len(out.head)):
        value = splat(0.0)
        for i in range(len(ma)):
            for j in range(len(ma)):
                value = fma(load(ma, i) * load(ma, j), load(source, abs(lag + i - j)), value)
        store(out.head, lag, value)
    for index, t in enumerate(out.decays):
        store(out.modes, index, load(out.modes, index) * _value_at(ma, t) * _value_at(ma, 1 / t))


@step
def differenced_covariance(points: Matrix, p: int, n: int) -> Covariance:
    """That of ``n`` first differences, for the `arma` point in each column.

    The differences are ARFIMA(p, d - 1, q), which is stationary on both sides of d = 1/2.
    """
    last, q = len(points) - 1, len(points) - 1 - p
    n_lags = max(p, q + _HEAD) + 1
    ar, ma = _polynomial(points[:p]), _polynomial(points[p:last])
    covariance = _fractional_noise(points[last], n_lags + q + p + 1)
    modes, decays = _modes(load(points, last), ar, n_lags, load(covariance, n_lags), n)
    for beyond in range(q, q + p):
        value = splat(0.0)
        for index, t in enumerate(decays):
            value = fma(load(modes, index), t**beyond, value)
        store(covariance, n_lags + beyond, value)
    # AR goes first: a root near 1 would magnify the rounding of an MA root that nearly cancels it.
    _apply_ar(points[:p], ar, n_lags + q, covariance)
    result = Covariance(rows(n_lags), ar, modes, decays)
    _apply_ma(ma, covariance, result)
    return result
