"""Stretching each stride of a signal to a new duration."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator

from xgait.kernels.jit import Matrix, Vector
from xgait.kernels.status import Status


def _new_events(events: Vector, intervals: Vector) -> tuple[Vector, Vector, bool]:
    """Old and new times of the events, and whether every stride has a new duration.

    What lies in a gap between events is no stride, and keeps its length.
    """
    old = np.diff(events)
    new = np.full(old.size, np.nan)
    first = np.argmax(~np.isnan(old))  # either may be padded at its start
    durations = intervals[np.argmax(~np.isnan(intervals)) :][: old.size - first]
    new[first : first + durations.size] = durations
    lacking = np.flatnonzero(np.isnan(new) & ~np.isnan(old))
    stop = lacking[0] if lacking.size else old.size
    # Summing the changes, and never rounding to samples, adds no jitter of its own.
    moved = events[: stop + 1] + np.append(0.0, np.nancumsum((new - old)[:stop]))
    known = ~np.isnan(moved)
    return events[: stop + 1][known], moved[known], not lacking.size


def _read_at(values: Vector, positions: Vector) -> Vector:
    """PCHIP between samples. A position beside a missing sample, or off the end, is missing."""
    nearest = np.round(positions)
    positions = np.where(abs(positions - nearest) < 1e-7, nearest, positions)
    present = np.flatnonzero(~np.isnan(values))
    doubt = np.interp(positions, np.arange(values.size), np.isnan(values), left=1, right=1)
    return np.where(doubt == 0, PchipInterpolator(present, values[present])(positions), np.nan)


def _status(values: Vector, events: Vector, intervals: Vector) -> Status:
    known = events[~np.isnan(events)]
    if np.isnan(values).all() or np.isnan(intervals).all():
        return Status.EMPTY
    if any(np.isinf(array).any() for array in (values, events, intervals)):
        return Status.NON_FINITE
    if (np.diff(known) <= 0).any() or (intervals <= 0).any():
        return Status.UNORDERED
    if known.size < 2 or np.count_nonzero(~np.isnan(values)) < 2:
        return Status.TOO_SHORT
    return Status.OK


def retime(
    signals: Matrix, events: Matrix, intervals: Matrix, start: float, rate: float
) -> list[NDArray[Any]]:
    """Each signal with new stride durations, and its status. Times are in seconds."""
    hybrids, status = np.full(signals.shape, np.nan), np.empty(len(signals), np.int8)
    samples = np.arange(signals.shape[1])
    for row, values in enumerate(signals):
        status[row] = _status(values, events[row], intervals[row])
        if status[row] != Status.OK:
            continue
        old, new, complete = _new_events((events[row] - start) * rate, intervals[row] * rate)
        if old.size < 2 or old[-1] <= 0 or old[0] >= samples[-1]:
            status[row] = Status.UNPAIRED
            continue
        hybrids[row] = _read_at(values, samples + np.interp(samples, new, old - new))
        if not complete:
            hybrids[row, samples > new[-1]] = np.nan
    return [hybrids, status]
