"""Where a trunk acceleration has the rhythm of gait, and how long its steps last."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from xgait.kernels.jit import Vector

# In seconds. The steps run from a sprint's to those of very slow walking.
_WINDOW, _HOP = 6.0, 1.0
_SHORTEST_STEP, _LONGEST_STEP, _LONGEST_STRIDE = 0.22, 1.6, 3.0

# Noise passes this correlation now and then, but neither by much nor for long. So a run of windows
# counts once its excesses add up, as they do for a few even steps or for many uneven ones.
_CHANCE_CORRELATION, _ENOUGH_EXCESS = 0.42, 0.8

# With a limp the stride repeats best, so the step is the first peak with this share of the highest.
_FAIR_PEAK = 0.3

# A standing body has rhythms too, such as the pulse, but they are faint beside any gait.
_FAINTEST = 0.05


class Rhythm(NamedTuple):
    """The windows that hold gait: their centres and their step periods, in samples."""

    centres: Vector
    periods: Vector


def band(signal: Vector, fine: float, coarse: float) -> Vector:
    """What lies between two Gaussian smoothings. It cannot ring, so it invents no steps."""
    smooth: Vector = ndimage.gaussian_filter1d(signal, fine)
    trend: Vector = ndimage.gaussian_filter1d(signal, coarse)
    return smooth - trend


def step_rhythm(signal: Vector, rate: float) -> Rhythm:
    """Find the windows in which the signal repeats itself at the pace of gait."""
    bounce = band(signal, 0.03 * rate, 0.25 * rate)
    half = round(_WINDOW * rate / 2)
    centres = np.arange(0, signal.size, round(_HOP * rate))
    windows = [bounce[max(0, centre - half) : centre + half] for centre in centres]
    periods, correlations = np.transpose([_repetition(window, rate) for window in windows])

    excess = correlations - _CHANCE_CORRELATION
    runs, _ = ndimage.label(excess > 0)
    gait = (runs > 0) & (np.bincount(runs, excess)[runs] > _ENOUGH_EXCESS)
    if gait.any():
        strength = np.array([window.std() for window in windows])
        gait &= strength > _FAINTEST * strength[gait].max()
    # The median overrules a few windows that took a stride, or half a step, for a step.
    steady = ndimage.median_filter(periods[gait], 9, mode="mirror")
    return Rhythm(centres[gait].astype(np.float64), steady)


def _repetition(window: Vector, rate: float) -> tuple[float, float]:
    """The step period of a window and its highest autocorrelation, or zeros if it has none."""
    power = np.abs(fft.rfft(window, 2 * window.size)) ** 2
    covariance = fft.irfft(power)[: min(window.size, round(_LONGEST_STRIDE * rate))]
    inner = covariance[1:-1]
    lags = 1 + np.flatnonzero((inner > covariance[:-2]) & (inner >= covariance[2:]) & (inner > 0))
    if not lags.size:
        return 0.0, 0.0
    heights = covariance[lags] / covariance[0]
    step = lags[np.argmax(heights > _FAIR_PEAK * heights.max())]
    if not _SHORTEST_STEP <= step / rate <= _LONGEST_STEP:
        return 0.0, 0.0
    return step, heights.max()
