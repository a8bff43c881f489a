"""The step frequency of a trunk acceleration, from its spectrum."""

from __future__ import annotations

import math

import numpy as np
from scipy import fft, signal

from xgait.kernels.jit import Codes, Integers, Matrix, Vector
from xgait.kernels.status import Status

STEP_BAND = (1.0, 3.5)
SHORTEST_SECONDS = 4.0

# Relative half-widths: of the crest of a peak, and of all that drifting cadence spreads it over.
_CREST, _SKIRT = 0.04, 0.15


class _Spectrum:
    def __init__(self, values: Vector, rate: float) -> None:
        size = fft.next_fast_len(max(values.size, math.ceil(100 * rate)), real=True)
        # A nearly flat taper gives every step the same weight.
        tapered = (values - values.mean()) * signal.windows.tukey(values.size, 0.2)
        self.power = abs(fft.rfft(tapered, size)) ** 2
        self.frequencies = fft.rfftfreq(size, 1 / rate)
        self.cumulative = np.append(0.0, np.cumsum(self.power))

    def between(self, low: float, high: float) -> slice:
        return slice(*np.searchsorted(self.frequencies, [low, high]))

    def crest(self, low: float, high: float) -> tuple[float, float]:
        """Where between two frequencies the smoothed spectrum peaks, and the power there."""
        centres = self.frequencies[self.between(low, high)]
        if not centres.size:
            return math.nan, 0.0
        starts, stops = np.searchsorted(
            self.frequencies, np.outer([1 - _CREST, 1 + _CREST], centres)
        )
        powers = self.cumulative[stops] - self.cumulative[starts]
        return centres[powers.argmax()], powers.max()

    def around(self, centre: float, low: float, high: float) -> Vector:
        return self.power[self.between(low * centre, high * centre)]

    def centroid(self, centre: float) -> float:
        skirt = self.between((1 - _SKIRT) * centre, (1 + _SKIRT) * centre)
        return float(np.average(self.frequencies[skirt], weights=self.power[skirt]))


def step_frequency(values: Vector, rate: float, low: float, high: float) -> float:
    """The mean frequency of the rhythm between ``low`` and ``high``, or NaN if there is none."""
    spectrum = _Spectrum(values, rate)
    peak, power = spectrum.crest(low, high)
    if not power > 0:
        return math.nan
    # A slow walker's sharp heel strikes can make an overtone the largest peak.
    for fundamental in peak / 3, peak / 2:
        lower, its_power = spectrum.crest(max(low, 0.95 * fundamental), 1.05 * fundamental)
        if its_power > power / 2:
            peak = lower
            break

    flanks = spectrum.around(peak, 0.65, 0.8), spectrum.around(peak, 1.2, 1.35)
    floor = max(np.median(flank) for flank in flanks if flank.size)
    # Noise peaks higher by chance where the crest spans few independent frequencies.
    independent = max(1.0, 2 * _CREST * peak * values.size / rate)
    if spectrum.around(peak, 1 - _CREST, 1 + _CREST).mean() < (4 + 16 / independent) * floor:
        return math.nan
    # The centroid of a peak is the mean rate of its rhythm, where its summit is only the mode.
    return spectrum.centroid(spectrum.centroid(peak))


def cadence(
    values: Matrix,
    counts: Integers,
    rate: float,
    low: float,
    high: float,
    frequency: Vector,
    status: Codes,
) -> None:
    for row, count in enumerate(counts):
        frequency[row] = step_frequency(values[row, :count], rate, low, high)
    status[np.isnan(frequency)] = Status.NO_GAIT
