"""Cutting a number of strides from a signal, and resampling them as a whole."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from xgait.kernels.cadence import SHORTEST_SECONDS, step_frequency
from xgait.kernels.dropouts import runs
from xgait.kernels.jit import Matrix, Vector
from xgait.kernels.status import Status

_STOPBAND_DB = 80
# Movement this far below a walk's usual level, over this long, is standing.
_STILL, _STILL_SECONDS = 0.25, 1.5


def _slices(flags: NDArray[np.bool_]) -> Iterator[slice]:
    """The unbroken runs of True."""
    return map(slice, *(edges.tolist() for edges in runs(flags)))


def resample(values: Vector, start: float, step: float, count: int) -> Vector:
    """The signal at positions ``start + k * step``, without what that spacing would alias."""
    level = values.mean()
    values = values - level
    if step > 1:
        # Flat up to 0.8 of the new Nyquist frequency, and gone from that frequency on.
        length, beta = signal.kaiserord(_STOPBAND_DB, 0.2 / step)
        taps = signal.firwin(length | 1, 0.9 / step, window=("kaiser", beta))
        padded = np.pad(values, taps.size // 2, "reflect", reflect_type="odd")
        values = signal.oaconvolve(padded, taps, "valid")
    margin = 16  # the spline's own end condition has died away by here
    padded = np.pad(values, margin, "reflect", reflect_type="odd")
    positions = margin + start + step * np.arange(count)
    return level + ndimage.map_coordinates(padded, [positions], order=5, mode="mirror")


def _moving(values: Vector, rate: float) -> NDArray[np.bool_]:
    """Which samples are present and not part of a pause."""
    moving, width = ~np.isnan(values), round(_STILL_SECONDS * rate) | 1
    energy = np.zeros(values.size)
    for run in _slices(moving):
        centred = values[run] - values[run].mean()
        mean = ndimage.uniform_filter1d(centred, width)
        energy[run] = ndimage.uniform_filter1d(centred**2, width) - mean**2
    still = moving & (energy < _STILL**2 * np.quantile(energy[moving], 0.75))
    return moving & ~ndimage.maximum_filter1d(still, width)


@dataclass(frozen=True)
class Resampler:
    """Finds the first unbroken stretch of ``n_strides`` in each signal, and resamples it."""

    times: Vector
    rate: float
    n_strides: int
    samples_per_stride: int
    band: tuple[float, float]

    def __call__(self, signals: Matrix, events: Matrix | None = None) -> list[NDArray[Any]]:
        count = self.n_strides * self.samples_per_stride
        resampled = np.full((len(signals), count), np.nan)
        start_time, stride_time = np.full((2, len(signals)), np.nan)
        status = np.empty(len(signals), np.int8)
        for row, values in enumerate(signals):
            found = self._stretch(values, None if events is None else events[row])
            status[row] = found if isinstance(found, Status) else Status.OK
            if not isinstance(found, Status):
                run, offset, length = found
                resampled[row] = resample(values[run], offset, length / count, count)
                start_time[row] = self.times[run.start] + offset / self.rate
                stride_time[row] = length / self.rate / self.n_strides
        return [resampled, start_time, stride_time, status]

    def _stretch(
        self, values: Vector, events: Vector | None
    ) -> Status | tuple[slice, float, float]:
        """The run of samples that holds the stretch, its offset in that run, and its length."""
        present = values[~np.isnan(values)]
        if not present.size:
            return Status.EMPTY
        if np.isinf(present).any():
            return Status.NON_FINITE
        if present.size < 2:
            return Status.TOO_SHORT
        if present.min() == present.max():
            return Status.CONSTANT
        return self._by_cadence(values) if events is None else self._by_events(values, events)

    def _by_cadence(self, values: Vector) -> Status | tuple[slice, float, float]:
        strides, searched = 0.0, False
        for run in _slices(_moving(values, self.rate)):
            walk = values[run]
            if walk.size < SHORTEST_SECONDS * self.rate:
                continue
            length, searched = self._length(walk), True
            if length < walk.size:  # the cadence of the stretch itself, not of the whole walk
                length = self._length(
                    walk[: max(math.ceil(length), int(SHORTEST_SECONDS * self.rate))]
                )
            if length <= walk.size:
                return run, 0.0, length
            strides += np.nan_to_num(self.n_strides * walk.size / length)
        if searched and not strides:
            return Status.NO_GAIT
        return Status.GAPS if strides > self.n_strides else Status.TOO_SHORT

    def _length(self, walk: Vector) -> float:
        return 2 * self.n_strides * self.rate / step_frequency(walk, self.rate, *self.band)

    def _by_events(self, values: Vector, events: Vector) -> Status | tuple[slice, float, float]:
        if not (np.diff(events[~np.isnan(events)]) > 0).all():
            return Status.UNORDERED
        for run in _slices(~np.isnan(values)):
            positions = (events - self.times[run.start]) * self.rate
            for bout in _slices((positions >= 0) & (positions <= run.stop - run.start)):
                if bout.stop - bout.start > self.n_strides:
                    first, last = positions[[bout.start, bout.start + self.n_strides]]
                    return run, first, last - first
        recorded = (events >= self.times[0]) & (events <= self.times[-1])
        return Status.GAPS if np.count_nonzero(recorded) > self.n_strides else Status.TOO_SHORT
