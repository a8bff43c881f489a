"""Telling strides from pauses, missed strikes and false ones."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xgait.kernels.jit import Array
from xgait.kernels.status import Status

# Enough intervals to outvote a turn, and few enough to follow a change of speed.
_NEIGHBOURS = 31
# A little over 2, so that a slowish stride cut in the middle does not pass as two quick ones.
_TWO_PARTS = 2.1


def order_status(times: Array, at_least: int) -> Status:
    """Whether event times, NaN already removed, can be used."""
    if not times.size:
        return Status.EMPTY
    if np.isinf(times).any():
        return Status.NON_FINITE
    if times.size < at_least:
        return Status.TOO_SHORT
    return Status.OK if (np.diff(times) > 0).all() else Status.UNORDERED


def _local_median(values: Array) -> Array:
    """The median of the known values around each. Of two it is the lower, as pauses are long."""
    known = np.flatnonzero(~np.isnan(values))
    if not known.size:
        return values
    width = min(_NEIGHBOURS, known.size)
    medians = np.sort(sliding_window_view(values[known], width))[:, (width - 1) // 2]
    first = np.searchsorted(known, np.arange(values.size)) - width // 2
    return medians[first.clip(0, medians.size - 1)]


def _usual(spans: Array, events_per_stride: int) -> Array:
    """The interval to expect at each place."""
    if events_per_stride == 2:
        # A limp alternates long and short steps, and a median would side with one of them.
        halves = (spans + np.append(spans[1:], np.nan)) / 2
        if not np.isnan(halves).all():
            return _local_median(halves)
    return _local_median(spans)


def judge(spans: Array, events_per_stride: int, max_ratio: float | None) -> tuple[Array, Array]:
    """Which intervals between events are gaps, and which of the events are false."""
    gap, false = np.isnan(spans), np.zeros(spans.size + 1, bool)
    if max_ratio is None:
        return gap, false
    ratio = spans / _usual(spans, events_per_stride)
    # A false strike cuts an interval in two, of which the longer part can look like any other.
    false[1:-1] = ratio[:-1] + ratio[1:] < _TWO_PARTS / max_ratio
    return gap | (ratio > max_ratio) | (ratio < 1 / max_ratio) | false[:-1] | false[1:], false


def with_gaps(
    times: Array, interrupted: Array, events_per_stride: int, max_ratio: float | None
) -> Array:
    """The true events, with NaN between those that no stride or step joins.

    A gap among steps is as wide as it takes for every second entry to make a series of strides,
    with a gap of its own, that resumes at the first step.
    """
    gap, false = judge(np.where(interrupted, np.nan, np.diff(times)), events_per_stride, max_ratio)
    bouts = np.split(np.where(false, np.nan, times), np.flatnonzero(gap) + 1)
    spaced = [
        np.append(bout, np.full(events_per_stride + bout.size % events_per_stride, np.nan))
        for bout in bouts
        if not np.isnan(bout[0])
    ]
    events = np.concatenate(spaced)
    return events[: np.flatnonzero(~np.isnan(events))[-1] + 1]


def intervals(
    events: Array, events_per_stride: int, every: int, max_ratio: float | None
) -> list[Array]:
    """For each row: the intervals that span ``every`` events, their bounds and a status."""
    size = -(-events.shape[1] // every)
    durations = np.full((len(events), max(size - 1, 0)), np.nan)
    bounds = np.full((len(events), size), np.nan)
    status = np.empty(len(events), np.int8)
    for row, padded in enumerate(events):
        known = np.flatnonzero(~np.isnan(padded))
        status[row] = order_status(padded[known], every + 1)
        if status[row] != Status.OK:
            continue
        times, start = padded[known[0] : known[-1] + 1], known[0] // every
        broken, _ = judge(np.diff(times), events_per_stride, max_ratio)
        ends = times[::every].copy()
        spans = np.diff(ends)
        gap = broken[: spans.size * every].reshape(-1, every).sum(axis=1) > 0
        durations[row, start : start + gap.size] = np.where(gap, np.nan, spans)
        ends[1:][gap & ~np.isnan(spans)] = np.nan
        bounds[row, start : start + ends.size] = ends
        if gap.all():
            status[row] = Status.GAPS
    return [durations, bounds, status]


def level_rounding(durations: Array, times: Array, precision: float) -> list[Array]:
    """Make each row's durations equal if they differ by no more than its times were rounded.

    A metronome's intervals would otherwise pass for a series that varies.
    """
    highest = np.fmax.reduce(durations, axis=1, keepdims=True, initial=-np.inf)
    lowest = np.fmin.reduce(durations, axis=1, keepdims=True, initial=np.inf)
    latest = np.fmax.reduce(abs(times), axis=1, keepdims=True, initial=0.0)
    level = (highest - lowest <= 2 * precision * latest) & ~np.isnan(durations)
    return [np.where(level, highest, durations)]
