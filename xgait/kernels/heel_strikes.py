"""From signals with padding and holes to event times with gaps."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from xgait.kernels.dropouts import bridged, runs, stuck, touched
from xgait.kernels.event_gaps import with_gaps
from xgait.kernels.foot_strikes import SLOWEST_STRIDE_SECONDS, foot_strikes
from xgait.kernels.jit import Array
from xgait.kernels.status import Status
from xgait.kernels.trunk_strikes import trunk_strikes

EVENTS_PER_STRIDE = {"force": 1, "peak": 1, "acceleration": 2}

_SHORTEST_SECONDS = 2.0
# Sprinters take under 2.5 strides a second. The rest is room for gaps.
_MOST_STRIDES_PER_SECOND = 3
# A hole this brief hides no strike, and can only shift one that is as close as this.
_BRIEF_SECONDS = 0.04
_DROPOUT_REACH_SECONDS = 0.2


@dataclass(frozen=True)
class Detector:
    """Finds the strikes in each row of signals that share a clock."""

    kind: str
    times: Array
    rate: float
    every: int
    """2 to keep every second step."""
    inverted: bool | None
    max_ratio: float | None

    @property
    def size(self) -> int:
        """The most entries that any walk of this duration fills."""
        strides = math.ceil(self.times.size / self.rate * _MOST_STRIDES_PER_SECOND)
        return strides * EVENTS_PER_STRIDE[self.kind] // self.every

    def __call__(self, signals: Array) -> list[Array]:
        events = np.full((len(signals), self.size), np.nan)
        status = np.array([self._screen(signal) for signal in signals], np.int8)
        for row in np.flatnonzero(status == Status.OK):
            found = self._events(signals[row])[:: self.every]
            if found.size > self.size or np.isnan(np.diff(found)).all():
                status[row] = Status.NO_GAIT
            else:
                events[row, : found.size] = found
        return [events, status]

    def _screen(self, signal: Array) -> Status:
        known = signal[~np.isnan(signal)]
        if not known.size:
            return Status.EMPTY
        if np.isinf(known).any():
            return Status.NON_FINITE
        if known.size < _SHORTEST_SECONDS * self.rate:
            return Status.TOO_SHORT
        return Status.OK if np.ptp(known) else Status.CONSTANT

    def _events(self, signal: Array) -> Array:
        missing = np.isnan(signal) | stuck(signal, self.rate, rests=self.kind != "acceleration")
        known = np.flatnonzero(~missing)
        if known.size < _SHORTEST_SECONDS * self.rate:
            return np.empty(0)
        record = slice(known[0], known[-1] + 1)
        signal, missing, times = signal[record], missing[record], self.times[record]

        # Holes are measured on the clock, since a jump of any length is one missing sample.
        starts, stops = runs(missing)
        before, after = times[starts - 1], times[stops]
        lost = after - before > max(_BRIEF_SECONDS, 2.5 / self.rate)
        positions = self._positions(bridged(signal, missing), starts[lost], stops[lost])
        strikes = np.interp(positions, np.arange(times.size), times)

        def near(holes: Array, reach: float) -> Array:
            return touched(strikes - reach, strikes + reach, before[holes], after[holes])

        doubtful = near(~lost, _BRIEF_SECONDS) | near(lost, _DROPOUT_REACH_SECONDS)
        kept = np.flatnonzero(~doubtful)
        if kept.size < 2:
            return np.empty(0)
        strikes, per_stride = strikes[kept], EVENTS_PER_STRIDE[self.kind]
        interrupted = touched(strikes[:-1], strikes[1:], before[lost], after[lost])
        interrupted |= np.diff(kept) > 1
        if self.max_ratio is not None:
            interrupted |= np.diff(strikes) * per_stride > SLOWEST_STRIDE_SECONDS
        return with_gaps(strikes, interrupted, per_stride, self.max_ratio)

    def _positions(self, signal: Array, starts: Array, stops: Array) -> Array:
        """The strikes, in samples, given where the dropouts start and stop."""
        if self.kind != "acceleration":
            # In one piece, so that the whole record decides which way up the sensor is.
            return foot_strikes(signal, self.rate, self.kind == "peak", self.inverted)
        stretches = zip([0, *stops], [*starts, signal.size], strict=True)
        return np.concatenate(
            [first + trunk_strikes(signal[first:last], self.rate) for first, last in stretches]
        )
