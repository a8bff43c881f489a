"""Exact stationary Gaussian series, by circulant embedding.

An autocovariance at lags 0 to m, mirrored, is that of a process on a circle of 2m values. The
Fourier terms of such a process are independent, and any m + 1 values in a row have exactly the
covariance that was asked for.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.fft import next_fast_len

from xgait.kernels.draws import fill_normal
from xgait.kernels.jit import Keys, Matrix, Vector

_BATCH_VALUES = 2**16  # the noise and its transform stay in cache


def half_circle(longest_lag: int) -> int:
    """The smallest m that reaches a lag and makes a fast transform."""
    return int(next_fast_len(max(longest_lag, 1), real=True))


def embedded_spectrum(autocovariance: Matrix) -> Matrix:
    """The circulant's eigenvalues at the m + 1 frequencies from 0 to π, for each row."""
    mirrored = np.concatenate([autocovariance, autocovariance[:, -2:0:-1]], axis=1)
    spectrum = np.fft.rfft(mirrored).real
    if (spectrum.min(axis=1) < -1e-12 * spectrum.max(axis=1)).any():
        raise ValueError("this autocovariance has no circulant embedding of this length")
    return np.maximum(spectrum, 0.0)  # what is left below zero is rounding


def variance(spectrum: Matrix) -> Vector:
    """The variance of each row's process: its mean eigenvalue round the whole circle."""
    return (spectrum[:, 1:] + spectrum[:, :-1]).mean(axis=1) / 2


def gaussian_series(
    spectrum_of: Callable[[Vector, int], Matrix], parameters: Vector, keys: Keys, n: int, half: int
) -> Matrix:
    """Draw ``n`` values for each key, with the spectrum ``spectrum_of(parameters, half)``."""
    series = np.empty((keys.size, n))
    batch = max(1, _BATCH_VALUES // (2 * half))
    noise = np.empty((min(batch, keys.size), 2 * half + 2))
    circles = np.empty((len(noise), 2 * half))
    known = amplitudes = np.empty(0)
    for start in range(0, keys.size, batch):
        rows = slice(start, start + batch)
        distinct, which = np.unique(parameters[rows], return_inverse=True)
        if not np.array_equal(distinct, known):
            known, amplitudes = distinct, _amplitudes(spectrum_of(distinct, half))
        terms, circle = noise[: which.size], circles[: which.size]
        fill_normal(keys[rows], terms)
        terms *= amplitudes if distinct.size == 1 else amplitudes[which]
        np.fft.irfft(terms.view(np.complex128), norm="forward", out=circle)
        series[rows] = circle[:, :n]
    return series


def _amplitudes(spectrum: Matrix) -> Matrix:
    """The SD of the real and the imaginary part of each Fourier term, side by side."""
    half = spectrum.shape[1] - 1
    amplitudes = np.repeat(np.sqrt(spectrum / (4 * half)), 2, axis=1)
    # The terms at 0 and π are real, so one part carries all their variance.
    amplitudes[:, [0, -2]] *= np.sqrt(2.0)
    amplitudes[:, [1, -1]] = 0.0
    return amplitudes
