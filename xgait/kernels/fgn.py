"""Fractional Gaussian noise."""

from __future__ import annotations

import numpy as np

from xgait.kernels.circulant import embedded_spectrum, gaussian_series, half_circle
from xgait.kernels.jit import Keys, Matrix, Vector


def fgn(hurst: Vector, keys: Keys, n: int) -> Matrix:
    """A series of mean 0 and variance 1 for each exponent and key."""
    return gaussian_series(_spectrum, hurst, keys, n, half_circle(n - 1))


def _spectrum(hurst: Vector, half: int) -> Matrix:
    return embedded_spectrum(autocovariance(hurst, half))


def autocovariance(hurst: Vector, longest_lag: int) -> Matrix:
    """((k + 1)^2H − 2 k^2H + (k − 1)^2H) / 2 at each lag k from 0, for each exponent.

    As written, that loses a factor k² of precision. With (1 ± 1/k)^2H = exp(even ± odd) it is
    k^2H (exp(even) cosh(odd) − 1), which splits into two terms as small as their sum.
    """
    exponent, lags = hurst[:, None], np.arange(2.0, longest_lag + 1)
    shrink = np.expm1(exponent * np.log1p(-1 / lags**2))  # exp(even) − 1
    swell = 2 * np.sinh(exponent * np.arctanh(1 / lags)) ** 2  # cosh(odd) − 1
    later = np.exp(exponent * (2 * np.log(lags))) * (shrink + swell + shrink * swell)
    first = np.expm1((2 * exponent - 1) * np.log(2.0))
    return np.concatenate([np.ones_like(first), first, later], axis=1)
