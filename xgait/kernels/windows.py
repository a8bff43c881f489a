"""Cutting padded series into stretches of one length."""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Array
from xgait.kernels.status import Status


def _kept(values: Array, join: bool) -> Array:
    """The places between each row's first and last value, or with ``join`` only its values."""
    present = ~np.isnan(values)
    if join:
        return present
    begun = np.logical_or.accumulate(present, axis=1)
    return begun & np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]


def left_aligned(values: Array, join: bool) -> tuple[Array, Array]:
    """Each row without its leading NaN, or with ``join`` without any, and its length."""
    present = _kept(values, join)
    lengths = np.count_nonzero(present, axis=1)
    aligned = np.full_like(values, np.nan)
    aligned[np.arange(values.shape[1]) < lengths[:, None]] = values[present]
    return aligned, lengths


def lengths(values: Array, join: bool) -> list[Array]:
    """Each row's length; infinite if it is empty, so that it is nobody's minimum."""
    counts = np.count_nonzero(_kept(values, join), axis=1)
    return [np.where(counts > 0, counts, np.inf)]


def windows(values: Array, size: int, step: int, join: bool) -> list[Array]:
    """(series, window, sample). A window with NaN at an end would pass for a shorter one."""
    aligned, _ = left_aligned(values, join)
    cut = np.lib.stride_tricks.sliding_window_view(aligned, size, axis=1)[:, ::step].copy()
    cut[np.isnan(cut[..., 0]) | np.isnan(cut[..., -1])] = np.nan
    return [cut]


def truncate(values: Array, wanted: Array, width: int, join: bool) -> list[Array]:
    """The first ``wanted`` values of each row, padded to ``width``, and its status."""
    aligned, counts = left_aligned(values, join)
    cut = np.full((len(values), width), np.nan)
    cut[:, : aligned.shape[1]] = aligned[:, :width]
    position, last = np.arange(width), wanted[:, None] - 1
    whole = (~np.isnan(cut) & (position == last)).any(axis=1)
    cut[(position > last) | ~whole[:, None]] = np.nan
    causes = [whole, counts == 0, counts < wanted]
    return [cut, np.select(causes, [Status.OK, Status.EMPTY, Status.TOO_SHORT], Status.GAPS)]
