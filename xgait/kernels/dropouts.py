"""Finding the samples of a signal that measure nothing."""

from __future__ import annotations

import numpy as np

from xgait.kernels.asynchrony import Array

_STUCK_SECONDS = 0.2
_NEARBY_SECONDS = 5.0
_ALIKE = 0.6


def runs(mask: Array) -> tuple[Array, Array]:
    """Where each run of True starts, and where it has stopped."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def stuck(signal: Array, rate: float, rests: bool) -> Array:
    """Which samples only repeat one value for longer than a working sensor would.

    A sensor that ``rests``, as a foot switch does in every swing, is stuck only in a run that
    has too few like it nearby.
    """
    starts, stops = runs(signal[1:] == signal[:-1])
    seconds = (stops - starts) / rate
    notable = seconds >= _ALIKE * _STUCK_SECONDS
    starts, stops, seconds = starts[notable], stops[notable], seconds[notable]
    reach = _NEARBY_SECONDS * rate
    first, last = np.searchsorted(starts, [starts - reach, starts + reach])
    mask = np.zeros(signal.size, bool)
    for run in np.flatnonzero(seconds >= _STUCK_SECONDS):
        others = np.sum(seconds[first[run] : last[run]] >= _ALIKE * seconds[run]) - 1
        if not rests or others < 2:
            mask[starts[run] : stops[run] + 1] = True
    return mask


def bridged(signal: Array, missing: Array) -> Array:
    """The signal with straight lines across its holes."""
    filled = signal.copy()
    filled[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), signal[~missing])
    return filled


def touched(begins: Array, ends: Array, starts: Array, stops: Array) -> Array:
    """Which spans, from ``begins`` to ``ends``, overlap any of the ordered holes."""
    return np.searchsorted(starts, ends, "right") > np.searchsorted(stops, begins, "left")
