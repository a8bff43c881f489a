"""Initial contacts of both feet, from the vertical acceleration of the trunk.

The signal is put on an axis of steps, so that one set of widths suits every pace. There each step
is one bounce, and its contact is the steepest rise to the bounce's peak. That point is found once,
on the mean waveform of a bout, and each step is timed by its match to that waveform: timed by its
own peak, a step would hop between two peaks of like height.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.signal import find_peaks

from xgait.kernels.jit import Matrix, Vector
from xgait.kernels.step_rhythm import Rhythm, band, step_rhythm

_Indices = NDArray[np.intp]

_WORKING_RATE = 100.0  # Hz
_STEP = 64  # samples to a step on the axis of steps
_FEWEST_STEPS = 4  # in a bout
_LONGEST_HALT = 2.5  # steps; one missed bounce does not end a bout
_WEAKEST_BOUNCE = 0.2  # as a share of those of the nearest rhythmic gait


def trunk_strikes(signal: Vector, rate: float) -> Vector:
    """Find the initial contacts in an unbroken stretch of near-vertical trunk acceleration.

    Gain, offset and sign do not matter. Up is the side with the sharper peaks; if a waveform has
    none, the events may lie half a step from the contacts, and their intervals still hold.

    Parameters
    ----------
    signal
        Finite samples, of any number.
    rate
        The sampling rate in Hz.

    Returns
    -------
    numpy.ndarray
        Rising, fractional sample positions. Empty unless the signal somewhere holds a rhythm of
        about six steps or more, each of 0.22 to 1.6 s.

    Examples
    --------
    >>> import xgait
    >>> walk = xgait.simulate.acceleration(20, seed=0)
    >>> found = trunk_strikes(walk.acceleration.values, 100.0) / 100.0
    >>> bool(abs(found - walk.strikes.values).max() < 0.03)
    True
    """
    signal = np.asarray(signal, np.float64)
    if signal.size < max(rate, 2) or signal.min() == signal.max():
        return np.empty(0)
    working = _at_working_rate(signal, rate)
    rhythm = step_rhythm(working, _WORKING_RATE)
    if not rhythm.centres.size:
        return np.empty(0)

    places = _axis_of_steps(rhythm, working.size)
    steps = ndimage.map_coordinates(working, [places], mode="mirror")
    distance = _distance_to_nearest(places, rhythm.centres)
    rhythmic = distance <= _WORKING_RATE / 2
    steps *= _upward_sign(steps, rhythmic)

    slope = ndimage.gaussian_filter1d(steps, 0.05 * _STEP, order=1)
    contacts = [_contacts(slope, bout) for bout in _bouts(_bounces(steps, rhythmic))]
    found = np.concatenate([np.empty(0), *contacts])
    found = found[(found >= 0) & (found <= places.size - 1)]
    return np.interp(found, np.arange(places.size), places) * (rate / _WORKING_RATE)


def _at_working_rate(signal: Vector, rate: float) -> Vector:
    """The signal in units of its range, smoothed against aliasing and resampled."""
    scaled = (signal - np.median(signal)) / np.ptp(signal)
    smooth = ndimage.gaussian_filter1d(scaled, rate / _WORKING_RATE)
    places = np.arange(0, signal.size - 1, rate / _WORKING_RATE)
    working: Vector = ndimage.map_coordinates(smooth, [places], mode="mirror")
    return working


def _axis_of_steps(rhythm: Rhythm, size: int) -> Vector:
    """Sample positions that lie ``_STEP`` to a step, at the pace of the nearby gait."""
    samples = np.arange(size, dtype=np.float64)
    phase = np.cumsum(_STEP / np.interp(samples, rhythm.centres, rhythm.periods))
    return np.interp(np.arange(phase[0], phase[-1]), phase, samples)


def _distance_to_nearest(places: Vector, centres: Vector) -> Vector:
    nearest = np.searchsorted((centres[1:] + centres[:-1]) / 2, places)
    return np.abs(places - centres[nearest])


def _upward_sign(steps: Vector, rhythmic: NDArray[np.bool_]) -> float:
    """1 if the sensor is upright: a body is stopped abruptly, but falls no faster than gravity."""
    wave = band(steps, 0.02 * _STEP, _STEP)
    power = ndimage.gaussian_filter1d(wave**2, _STEP)[rhythmic]
    # Dividing by the local power keeps one knock from outvoting the steps.
    skew = np.sum(wave[rhythmic] ** 3 / (power + power.mean()) ** 1.5)
    return 1.0 if skew >= 0 else -1.0


def _bounces(steps: Vector, rhythmic: NDArray[np.bool_]) -> _Indices:
    """The peak of each bounce that is large enough to be a step."""
    bounce = band(steps, 0.13 * _STEP, 0.5 * _STEP)
    peaks: _Indices
    peaks, found = find_peaks(bounce, height=0, distance=0.55 * _STEP, prominence=0, wlen=2 * _STEP)
    sizes, sure = found["prominences"], rhythmic[peaks]
    if not sure.any():
        return peaks[:0]
    # A rhythmic window reaches into the standing on either side, so the measure is a high one.
    usual = ndimage.percentile_filter(sizes[sure], 80, size=25, mode="mirror")
    large: _Indices = peaks[sizes > _WEAKEST_BOUNCE * np.interp(peaks, peaks[sure], usual)]
    return large


def _bouts(peaks: _Indices) -> list[_Indices]:
    halts = 1 + np.flatnonzero(np.diff(peaks) > _LONGEST_HALT * _STEP)
    return [bout for bout in np.split(peaks, halts) if bout.size >= _FEWEST_STEPS]


def _contacts(slope: Vector, peaks: _Indices) -> Vector:
    """Time the steps of a bout by their match to its mean waveform."""
    before_peak = np.arange(-_STEP // 3, 1)
    # A window of under a step keeps the neighbours' timing out, which would smooth the intervals.
    window = np.arange(-3 * _STEP // 8, 3 * _STEP // 8 + 1)
    shifts = np.arange(-_STEP // 5, _STEP // 5 + 1)

    rise = before_peak[np.argmax(_around(slope, peaks, before_peak).mean(axis=0))]
    starts = peaks + rise
    nearby = _around(slope, starts, np.arange(window[0] + shifts[0], window[-1] + shifts[-1] + 1))
    shifted = np.lib.stride_tricks.sliding_window_view(nearby, window.size, axis=1)
    best = np.full(peaks.size, shifts.size // 2)
    for _ in range(3):  # each pass sharpens the waveform
        waveform = shifted[np.arange(peaks.size), best].mean(axis=0)
        match = shifted @ (waveform * np.hanning(window.size))
        best = match.argmax(axis=1)
    steepest = window[0] + _summits(waveform[None])
    contacts: Vector = starts + shifts[0] + _summits(match) + steepest
    return contacts


def _around(values: Vector, centres: _Indices, offsets: _Indices) -> Matrix:
    return values.take(centres[:, None] + offsets, mode="clip")


def _summits(rows: Matrix) -> Vector:
    """Where each row is highest, by the parabola through three points."""
    top = rows.argmax(axis=1).clip(1, rows.shape[1] - 2)
    left, middle, right = (rows[np.arange(top.size), top + side] for side in (-1, 0, 1))
    bend = 2 * middle - left - right
    offset = np.divide(right - left, 2 * bend, out=np.zeros(top.size), where=bend > 0)
    summits: Vector = top + offset.clip(-1, 1)
    return summits
