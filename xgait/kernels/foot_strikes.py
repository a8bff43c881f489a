"""Heel strikes in the force or pressure under one foot.

Every threshold is a share of the local distance between the unloaded and the loaded foot, so gain,
offset and drift do not matter.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.signal import find_peaks

from xgait.kernels.dropouts import runs
from xgait.kernels.jit import Array

SLOWEST_STRIDE_SECONDS = 4.0
_FASTEST_STRIDE_SECONDS = 0.4
_SHORTEST_SWING_SECONDS = 0.12
_SLOWEST_LOADING_SECONDS = 0.6

# Shares of the full load.
_ONSET, _UNLOADED, _LOADED = 0.1, 0.2, 0.4
_PEAK_PROMINENCE = 0.08


def foot_strikes(signal: Array, rate: float, at_peak: bool, inverted: bool | None) -> Array:
    """The rising fractional positions of the strikes in a finite signal; none without a rhythm."""
    force = _smoothed(signal, rate)
    floor, span = _envelope(force, rate)
    if not span.all():
        return np.empty(0)
    if _upside_down((force - floor) / span, rate) if inverted is None else inverted:
        force, floor = -force, -floor - span
    swings, stances = _contacts((force - floor) / span, rate)
    onsets = np.array(
        [
            _onset(force, *contact, span[contact[1]], rate)
            for contact in zip(swings, stances, strict=True)
        ]
    )
    real = ~np.isnan(onsets)
    if not _rhythmic(force, onsets[real], rate):
        return np.empty(0)
    return _peaks(force, onsets[real], span) if at_peak else onsets[real]


def _smoothed(signal: Array, rate: float) -> Array:
    """The signal without spikes and with less noise, and not delayed."""
    middle = median_filter(signal, 2 * max(1, round(0.01 * rate)) + 1, mode="nearest")
    # The median stands in for spikes only, as it would also flatten every true peak.
    spike = abs(signal - middle) > 0.1 * np.ptp(np.percentile(middle, [1, 99]))
    despiked = np.where(spike, middle, signal) - np.median(middle)
    return gaussian_filter1d(despiked, 0.005 * rate, mode="nearest")


def _envelope(force: Array, rate: float) -> tuple[Array, Array]:
    """The lower level of the signal at each sample, and the distance to the upper one."""
    width, hop = min(force.size, round(SLOWEST_STRIDE_SECONDS * rate)), round(rate / 2)
    windows = sliding_window_view(force, width)[::hop, :: max(1, int(rate // 100))]
    low, high = np.percentile(windows, [5, 95], axis=1)
    spans = high - low
    # While the person stands or sits the span shrinks to the noise, which must not pass for steps.
    walking = np.median(spans[spans >= np.sqrt(np.mean(spans**2)) / 2])
    samples, centres = np.arange(force.size), np.arange(low.size) * hop + (width - 1) / 2
    spare = np.maximum(walking / 2 - spans, 0)
    floor = np.interp(samples, centres, low - spare / 2)
    return floor, np.interp(samples, centres, spans + spare)


def _upside_down(load: Array, rate: float) -> bool:
    """Whether stance is the lower level.

    The force varies in stance and not in swing. If the levels are equally flat, as those of an
    on-off switch are, stance is the one that lasts longer.
    """
    (low_ripple, low_length), (high_ripple, high_length) = (
        _plateaus(load, side, rate) for side in (load < _LOADED, load > 1 - _LOADED)
    )
    if abs(low_ripple - high_ripple) > max(0.02, min(low_ripple, high_ripple) / 2):
        return low_ripple > high_ripple
    return low_length > high_length


def _plateaus(load: Array, side: Array, rate: float) -> tuple[float, float]:
    """The typical ripple in the middle of the stays on one side, and their typical length."""
    starts, stops = runs(side)
    lengths = stops - starts
    lasting = lengths >= _SHORTEST_SWING_SECONDS * rate / 2
    if not lasting.any():
        return 0.0, 0.0
    middles = zip((starts + lengths // 4)[lasting], (stops - lengths // 4)[lasting], strict=True)
    ripples = [np.ptp(load[start:stop]) for start, stop in middles]
    return float(np.median(ripples)), float(np.median(lengths[lasting]))


def _contacts(load: Array, rate: float) -> tuple[Array, Array]:
    """The last sample of each swing, and the first of the stance that follows it."""
    decided = np.flatnonzero((load < _UNLOADED) | (load > _LOADED))
    starts, stops = runs(load[decided] < _UNLOADED)
    starts, stops = starts[stops < decided.size], stops[stops < decided.size]
    lengths = decided[stops - 1] - decided[starts] + 1
    lasting = lengths >= _SHORTEST_SWING_SECONDS * rate
    if lasting.any():
        brief = lengths < 0.4 * np.percentile(lengths[lasting], 75, method="lower")
        # Brief dips that come often lie between heel and toe. Rare ones are shuffles in a turn.
        if brief.mean() > 0.15:
            lasting &= ~brief
    return decided[stops[lasting] - 1], decided[stops[lasting]]


def _onset(force: Array, swing: int, stance: int, span: float, rate: float) -> float:
    """Where the force leaves its level in swing, or NaN if it does not rise like a footfall."""
    start = max(0, swing - round(1.5 * _SHORTEST_SWING_SECONDS * rate))
    threshold = np.median(force[start : swing + 1]) + _ONSET * span
    if stance - swing > _SLOWEST_LOADING_SECONDS * rate or force[stance] < threshold + span / 20:
        return np.nan
    below = start + np.flatnonzero(force[start:stance] < threshold)[-1]
    return float(below + (threshold - force[below]) / (force[below + 1] - force[below]))


def _rhythmic(force: Array, onsets: Array, rate: float) -> bool:
    """Whether each cycle is like the last in length and in shape, as those of noise are not."""
    lengths = np.diff(onsets)
    if lengths.size < 3:
        return False
    stride = np.median(lengths)
    phases = onsets[:-1, None] + lengths[:, None] * np.linspace(0, 1, 50)
    cycles = np.interp(phases, np.arange(force.size), force)
    cycles -= cycles.mean(axis=1, keepdims=True)
    unlike = np.sum(np.diff(cycles, axis=0) ** 2, axis=1)
    unlike /= np.sum(cycles[1:] ** 2 + cycles[:-1] ** 2, axis=1)
    # Among few cycles, chance can make noise look fairly regular.
    leeway = min(1.0, np.sqrt(lengths.size / 30))
    return bool(
        _FASTEST_STRIDE_SECONDS <= stride / rate <= SLOWEST_STRIDE_SECONDS
        and np.median(abs(np.diff(lengths))) < 0.3 * leeway * stride
        and np.median(unlike) < 0.2 * leeway
    )


def _peaks(force: Array, onsets: Array, span: Array) -> Array:
    """The first clear peak of each contact. The highest could be the heel's or the toe's."""
    peaks = np.full(onsets.size, np.nan)
    for contact, (start, stop) in enumerate(pairwise([*onsets.astype(int), force.size])):
        tops, shape = find_peaks(
            force[start:stop],
            height=force[start] + (_LOADED - _ONSET) * span[start],
            prominence=_PEAK_PROMINENCE * span[start],
            plateau_size=1,
        )
        if tops.size:
            left, right = start + shape["left_edges"][0], start + shape["right_edges"][0]
            rise, fall = force[left] - force[left - 1], force[right] - force[right + 1]
            peaks[contact] = (left + right) / 2 + (rise - fall) / (rise + fall) / 2
    found = ~np.isnan(peaks)
    if not found.any():
        return np.empty(0)
    # A contact whose first clear peak comes at another phase than usual would bend two strides.
    delays = (peaks - onsets)[found]
    return peaks[found][abs(delays - np.median(delays)) < 0.15 * np.median(np.diff(onsets))]
