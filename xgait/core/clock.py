"""When the samples of a signal were taken."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks, labels, units
from xgait.core.status import warn
from xgait.core.units import Labelled

# A lost sample doubles a step. Rounding the times stretches one by less.
JUMP_STEPS = 1.85
_MAX_DRIFT_STEPS = 2.0
_SLOWEST_HZ = 8.0


@dataclass(frozen=True)
class Clock:
    """A steady clock."""

    rate: float
    """Samples per second."""
    times: NDArray[np.float64]
    """The time of each sample in seconds, without rounding. Dates count from the first sample."""


def on_clock(obj: Labelled, dim: Hashable, rate: float | None) -> tuple[Labelled, Clock]:
    """Find a signal's clock, from ``rate`` if that is given, or else from its coordinate.

    Where the clock jumps forward, the signal comes back with one missing sample put in, so that
    whatever follows treats the jump as the gap that it is.
    """
    length = checks.dimension(obj, dim)
    if rate is not None:
        rate = checks.number("rate", rate, _SLOWEST_HZ, closed=True)
        return obj, Clock(rate, np.arange(length) / rate)
    stamps = _stamps(obj, dim)
    if length < 2:
        return obj, Clock(_SLOWEST_HZ, stamps)  # any rate will do for a signal that is too short

    steps = np.diff(stamps)
    typical = steps[steps < 2.5 * np.median(steps)].mean()
    jumps = np.flatnonzero(steps > JUMP_STEPS * typical) + 1
    # Rounded, so that the rate does not depend on which stretch of the record is selected.
    rate = float(f"{1 / np.delete(steps, jumps - 1).mean():.9g}")
    if rate < _SLOWEST_HZ:
        raise ValueError(
            f"read as seconds, {dim!r} gives {rate:g} samples a second, too few for gait; pass "
            "rate= in Hz if it counts samples, or set its attrs['units']"
        )
    times = np.concatenate([run[0] + np.arange(run.size) / rate for run in np.split(stamps, jumps)])
    drift = abs(times - stamps)
    worst = np.argmax(drift)
    if drift[worst] * rate > _MAX_DRIFT_STEPS:
        raise ValueError(
            f"{dim!r} is not evenly spaced: sample {worst} is {drift[worst]:.3g} s "
            f"off a steady {rate:g} Hz; use .interp() to make it even, or pass rate= to ignore it"
        )
    if not jumps.size:
        return obj, Clock(rate, times)
    warn(
        f"{dim!r} jumps {jumps.size} time(s), first by {steps[jumps[0] - 1]:.3g} s before sample "
        f"{jumps[0]}; each jump counts as a gap. Select a steady stretch with .isel({dim}=...)"
    )
    return _with_gaps(obj, dim, jumps), Clock(
        rate, np.insert(times, jumps, times[jumps] - 1 / rate)
    )


def _stamps(obj: xr.DataArray | xr.Dataset, dim: Hashable) -> NDArray[np.float64]:
    if dim not in obj.coords:
        raise ValueError(f"{dim!r} has no coordinate to tell the sampling rate; pass rate= in Hz")
    coordinate = units.dequantify(obj.coords.to_dataset()[[dim]])[dim]
    if coordinate.dtype.kind == "M":
        coordinate = xr.DataArray(coordinate.values - coordinate.values[:1])
    stamps = units.seconds(coordinate).values
    wrong = np.flatnonzero(~(np.diff(stamps) > 0) | np.isinf(stamps[1:])) + 1
    if wrong.size:
        raise ValueError(
            f"{dim!r} goes from {stamps[wrong[0] - 1]:g} s to {stamps[wrong[0]]:g} s at sample "
            f"{wrong[0]}; select a stretch where it rises, or pass rate= in Hz to ignore the clock"
        )
    return stamps


def _with_gaps(obj: Labelled, dim: Hashable, jumps: NDArray[Any]) -> Labelled:
    positions = np.arange(obj.sizes[dim])
    real = xr.Variable([dim], np.insert(np.ones(positions.size, bool), jumps, False))

    def spread(array: xr.DataArray) -> xr.Variable:
        values = units.numbers(array).isel({dim: np.insert(positions, jumps, jumps)})
        gappy = xr.Variable(
            values.dims, values.where(real).transpose(*values.dims).data, values.attrs
        )
        return units.quantify(gappy, units.registry_of(array))

    coords = labels.coords_without(obj, [dim])
    if isinstance(obj, xr.DataArray):
        return xr.DataArray(spread(obj), coords, name=obj.name)
    signals = {name: spread(array) for name, array in labels.numeric_variables(obj, dim).items()}
    return xr.Dataset(signals, coords, obj.attrs)
