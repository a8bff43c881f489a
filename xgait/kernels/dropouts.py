"""Finding the samples of a signal that measure nothing."""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Array

_STUCK_SECONDS = 0.2
_NEARBY_SECONDS = 5.0
_STEEPEST = 6  # the four contacts of the shortest walk have at least so many edges
_HABIT = 3  # this run and two others


def runs(mask: Array) -> tuple[Array, Array]:
    """Where each run of True starts, and where it has stopped."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def stuck(signal: Array, rate: float, rests: bool) -> Array:
    """Which samples only repeat one value for longer than a working sensor would.

    A sensor that ``rests``, as a foot switch does in every swing, is stuck only in a run that
    is unlike its other rests nearby. A run of any length is stuck if it ends in a leap.
    """
    starts, stops = runs(signal[1:] == signal[:-1])
    seconds = (stops - starts) / rate
    rest_starts = starts[seconds >= _STUCK_SECONDS / 2]
    leaps, reach = _leaps(signal)[stops], round(_NEARBY_SECONDS * rate)
    opening = np.argmin(np.isnan(signal))
    mask = np.zeros(signal.size, bool)
    for run in np.flatnonzero(leaps | (seconds >= _STUCK_SECONDS)):
        start, stop = starts[run], stops[run] + 1
        first, last = np.searchsorted(rest_starts, [start - reach, stop + reach])
        habitual = rests and not leaps[run] and last - first >= _HABIT
        # Before the walk a foot may be off its sensor for any time.
        length = _STUCK_SECONDS * rate if start == opening else stop - start
        around = signal[max(0, start - reach) : stop + reach]
        mask[start:stop] = not (habitual and _returns(around, signal[start], length))
    return mask


def _leaps(signal: Array) -> Array:
    """After which samples the signal changes far faster than in its few steepest footfalls."""
    changes = np.nan_to_num(abs(np.diff(signal, append=np.nan)))
    return changes > 1.5 * np.partition(changes, -_STEEPEST)[-_STEEPEST]


def _returns(signal: Array, level: float, length: float) -> bool:
    """Whether the signal often stays near a level, flickering or not, for about so many samples."""
    distance = abs(signal - level)
    starts, stops = runs(distance <= 0.05 * np.nanmax(distance))
    return bool(np.sum(stops - starts >= 0.6 * length) >= _HABIT)


def bridged(signal: Array, missing: Array) -> Array:
    """The signal with straight lines across its holes."""
    filled = signal.copy()
    filled[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), signal[~missing])
    return filled


def touched(begins: Array, ends: Array, starts: Array, stops: Array) -> Array:
    """Which spans, from ``begins`` to ``ends``, overlap any of the ordered holes."""
    return np.searchsorted(starts, ends, "right") > np.searchsorted(stops, begins, "left")
