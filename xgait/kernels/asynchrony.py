"""Matching footfalls to cues."""

from __future__ import annotations

import numpy as np

from xgait.kernels.event_gaps import order_status
from xgait.kernels.jit import Array
from xgait.kernels.status import Status


def _match(footfalls: Array, cues: Array, tolerance: float) -> Array:
    """The asynchrony at each cue, or NaN."""
    nearest = np.searchsorted((cues[1:] + cues[:-1]) / 2, footfalls)
    lags = footfalls - cues[nearest]
    close = abs(lags) <= tolerance * np.median(np.diff(cues))
    nearest, lags = nearest[close], lags[close]
    matched = np.full(cues.size, np.nan)
    if lags.size:
        # People lead the cue, so of two footfalls the true one is nearer their habit, not the cue.
        by_habit = np.argsort(abs(lags - np.median(lags)), kind="stable")
        answered, best = np.unique(nearest[by_habit], return_index=True)
        matched[answered] = lags[by_habit[best]]
    return matched


def asynchrony(footfalls: Array, cues: Array, tolerance: float) -> list[Array]:
    """For each row: asynchronies by cue, the numbers of missed and extra steps, and a status."""
    lags = np.full(cues.shape, np.nan)
    missed, extra, status = np.zeros((3, len(cues)), np.int64)
    for row, known in enumerate(~np.isnan(cues)):
        steps, beats = footfalls[row][~np.isnan(footfalls[row])], cues[row, known]
        status[row] = max(order_status(steps, 1), order_status(beats, 2))
        if status[row] != Status.OK:
            continue
        lags[row, known] = matched = _match(steps, beats, tolerance)
        answered = np.flatnonzero(~np.isnan(matched))
        if not answered.size:
            status[row] = Status.UNDEFINED
            continue
        missed[row] = answered[-1] - answered[0] + 1 - answered.size
        extra[row] = steps.size - answered.size
    return [lags, missed, extra, status]
