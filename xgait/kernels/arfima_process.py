"""Series from an ARFIMA process.

Fractional noise always has a circulant embedding, but the whole process need not. So the noise is
embedded, and the ARMA filter is applied round a circle that is longer by the filter's memory.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gamma

from xgait.kernels.circulant import embedded_spectrum, gaussian_series, half_circle, variance
from xgait.kernels.jit import Keys, Matrix, Vector

_LOG_ROUNDING = math.log(2.0**-53)


@dataclass(frozen=True)
class ArfimaProcess:
    """(1 − Σ ar_k B^k) (1 − B)^d x = (1 + Σ ma_k B^k) e, for any d."""

    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()
    truncate: int | None = None  # the last lag of the fractional filter
    unit_variance: bool = False  # of x; otherwise of e

    @cached_property
    def decay(self) -> float:
        """The factor by which the slowest AR mode shrinks in a step. Below 1 is stationary."""
        return float(np.abs(np.roots(self._ar_polynomial)).max(initial=0.0))

    @cached_property
    def memory(self) -> int:
        """The lag beyond which the weights of the finite and AR filters are lost in rounding."""
        lags = float(len(self.ar))
        # An AR weight is at most (lag + 1)^(p − 1) · decay^lag, even with repeated roots.
        for _ in range(8 if self.decay else 0):
            lags = (_LOG_ROUNDING - (len(self.ar) - 1) * math.log1p(lags)) / math.log(self.decay)
        return math.ceil(lags) + len(self.ar) + len(self.ma) + (self.truncate or 0)

    @property
    def _ar_polynomial(self) -> Vector:
        return np.append(1.0, np.negative(self.ar))

    def draw(self, d: Vector, keys: Keys, n: int) -> Matrix:
        """A series of mean 0 for each d and key."""
        return gaussian_series(self.spectrum, d, keys, n, half_circle(n - 1 + self.memory))

    def spectrum(self, d: Vector, half: int) -> Matrix:
        if self.truncate is None:
            spectrum = embedded_spectrum(_fractional_autocovariance(d, half))
        else:
            spectrum = _gain(_fractional_weights(d, self.truncate), half)
        if self.ar or self.ma:
            spectrum *= _gain(np.append(1.0, self.ma), half) / _gain(self._ar_polynomial, half)
        return spectrum / variance(spectrum)[:, None] if self.unit_variance else spectrum


def _gain(weights: Vector | Matrix, half: int) -> Matrix:
    """The factor by which a filter multiplies the power at each frequency."""
    response = np.fft.rfft(weights, 2 * half)
    return response.real**2 + response.imag**2


def _fractional_autocovariance(d: Vector, longest_lag: int) -> Matrix:
    d, lags = d[:, None], np.arange(1, longest_lag + 1)
    factors = [gamma(1 - 2 * d) / gamma(1 - d) ** 2, (lags - 1 + d) / (lags - d)]
    return np.concatenate(factors, axis=1).cumprod(axis=1)


def _fractional_weights(d: Vector, last_lag: int) -> Matrix:
    d, lags = d[:, None], np.arange(1, last_lag + 1)
    return np.concatenate([np.ones_like(d), (lags - 1 + d) / lags], axis=1).cumprod(axis=1)
