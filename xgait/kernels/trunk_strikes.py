"""Initial contacts of both feet, from the vertical acceleration of the trunk.

The signal is put on an axis of steps, so that one set of widths suits every pace. There each step
is one bounce, and its contact is the steepest rise to the bounce's peak. That point is found once,
on the mean waveform of a bout, and each step is timed by its match to that waveform: timed by its
own peak, a step would hop between two peaks of like height.
"""

from __future__ import annotations

from functools import partial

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
_NEIGHBOURS = 12  # steps; the reach of a judgement of the local pace or strength
_NEW_PACE = 1.3  # the ratio of step times that marks another gait
_WEAKEST_BOUNCE = 0.2  # as a share of those of the nearest rhythmic gait
_SHORTEST_STRIDE = 0.75  # seconds, of walking
_SECOND_BOUNCE = 0.1  # as a share of the range of the mean waveform
_LEAST_LIKENESS = 0.5  # correlation with the steps of rhythmic gait, for a bout that has no rhythm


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

    Notes
    -----
    In a limp whose steps split the stride more unevenly than 60 to 40, the weaker step can be lost.
    Such a bout is left out, lest its strides pass for slow steps. Any other bouncing at the pace of
    gait passes for gait.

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
    bouts = _bouts(steps, _bounces(steps, rhythmic), rhythmic)
    gaits = [gait for bout in bouts for gait in np.split(bout, _changes_of_gait(places[bout]))]
    gaits = [gait for gait in gaits if not _may_be_strides(steps, gait, places[gait])]
    found = np.concatenate([np.empty(0), *(_contacts(slope, gait) for gait in gaits)])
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
    # It is the lesser of those before and after, or a run would hide the walk that leads to it.
    high = partial(ndimage.percentile_filter, sizes[sure], 80, 2 * _NEIGHBOURS + 1, mode="mirror")
    usual = np.minimum(high(origin=_NEIGHBOURS), high(origin=-_NEIGHBOURS))
    large: _Indices = peaks[sizes > _WEAKEST_BOUNCE * np.interp(peaks, peaks[sure], usual)]
    return large


def _bouts(steps: Vector, peaks: _Indices, rhythmic: NDArray[np.bool_]) -> list[_Indices]:
    """Group the bounces into bouts, without those of sitting down or handling the sensor."""
    sure = rhythmic[peaks]
    if not sure.any():
        return []
    shapes = _standardised(_around(steps, peaks, np.arange(-_STEP // 2, _STEP // 2 + 1)))
    likeness = shapes @ _standardised(shapes[sure].mean(axis=0))
    halts = 1 + np.flatnonzero(np.diff(peaks) > _LONGEST_HALT * _STEP)
    return [
        peaks[bout]
        for bout in np.split(np.arange(peaks.size), halts)
        if bout.size >= _FEWEST_STEPS
        and (sure[bout].any() or np.median(likeness[bout]) > _LEAST_LIKENESS)
    ]


def _standardised(shapes: Matrix) -> Matrix:
    """Centre and scale the last axis, so that a dot product is a correlation."""
    centred = shapes - shapes.mean(axis=-1, keepdims=True)
    unit: Matrix = centred / np.linalg.norm(centred, axis=-1, keepdims=True)
    return unit


def _changes_of_gait(times: Vector) -> _Indices:
    """The steps at which the pace changes so much, as from walk to run, that the waveform must."""
    spans = times[_NEIGHBOURS:] - times[:-_NEIGHBOURS]
    change = np.abs(np.log(spans[_NEIGHBOURS:] / spans[:-_NEIGHBOURS]))
    changes: _Indices = find_peaks(change, height=np.log(_NEW_PACE), distance=_NEIGHBOURS)[0]
    return changes + _NEIGHBOURS


def _may_be_strides(steps: Vector, peaks: _Indices, places: Vector) -> bool:
    """Whether these bounces may be one foot's alone, with the weak steps of a limp between them."""
    if np.median(np.diff(places)) < _SHORTEST_STRIDE * _WORKING_RATE:
        return False
    cycle = _around(steps, peaks, np.arange(-_STEP // 4, _STEP + _STEP // 4)).mean(axis=0)
    wave = ndimage.gaussian_filter1d(cycle, 0.04 * _STEP)
    between, found = find_peaks(wave, prominence=0)
    inner = abs(between - 3 * _STEP // 4) < _STEP // 4 + 2
    return bool(found["prominences"][inner].max(initial=0) > _SECOND_BOUNCE * np.ptp(wave))


def _contacts(slope: Vector, peaks: _Indices) -> Vector:
    """Time the steps of one gait by their match to its mean waveform."""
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
