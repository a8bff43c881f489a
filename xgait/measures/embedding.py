"""What the measures of a reconstructed state space share: the sample axis and the delay."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks, labels, units
from xgait.core.clock import JUMP_STEPS
from xgait.core.engine import Output
from xgait.kernels.mutual_information import mutual_information
from xgait.kernels.status import Status

DELAY = Output("delay", "embedding delay in samples", survives_flags=True)
DEFAULT_MAX_DELAY = 100
LONGEST = 2**31 - 1
"""A bound on numbers of samples that keeps their products within 64 bits."""


def sample_dimension(obj: xr.DataArray | xr.Dataset, dim: Hashable | None) -> Hashable:
    """The dimension that the signals run along, whose clock, if it has one, must be steady."""
    if dim is None:
        dim = "cycle" if "cycle" in getattr(obj, "dims", ()) else "time"
    checks.dimension(obj, dim)
    steps = coordinate_steps(obj, dim)
    if steps.size:
        wrong = np.flatnonzero(~((steps > 0) & (steps < JUMP_STEPS * np.median(steps))))
        if wrong.size:
            raise ValueError(
                f"{dim!r} jumps or fails to rise at sample {wrong[0] + 1}, and an embedding needs "
                f"evenly spaced samples; select a steady stretch with .isel({dim}=...), or ignore "
                f"the coordinate with .drop_vars({dim!r})"
            )
    return dim


def coordinate_steps(obj: xr.DataArray | xr.Dataset, dim: Hashable) -> NDArray[np.float64]:
    """The differences of a coordinate of numbers or times. Any other has none."""
    if dim not in obj.coords or obj[dim].dtype.kind not in "iufmM":
        return np.empty(0)
    stamps = units.dequantify(obj.coords.to_dataset()[[dim]])[dim].values
    if stamps.dtype.kind in "mM":
        return np.asarray(np.diff(stamps) / np.timedelta64(1, "s"))
    return np.diff(stamps.astype(float))


def check_channels(obj: xr.DataArray | xr.Dataset, dim: Hashable, channels: Hashable | None) -> int:
    """How many channels make up each state."""
    if channels is None:
        return 1
    size = checks.dimension(obj, channels, "channels")
    if channels == dim or not size:
        raise ValueError(
            f"channels={channels!r} must name a dimension other than {dim!r} that holds at least "
            "one channel, such as the axes of a sensor"
        )
    if isinstance(obj, xr.Dataset):
        for name, array in labels.numeric_variables(obj, dim).items():
            if channels not in array.dims:
                raise ValueError(
                    f"{name!r} has no dimension {channels!r}; drop it or select others"
                )
    return size


def delay_of_each(
    delay: int | xr.DataArray | None, obj: xr.DataArray | xr.Dataset, *core: Hashable | None
) -> xr.DataArray:
    """The ``delay`` argument as an array that broadcasts against the series; None gives NaN."""
    if delay is None:
        return xr.DataArray(np.nan)
    if not isinstance(delay, xr.DataArray):
        why = "(in samples), a DataArray of them, or None"
        return xr.DataArray(checks.integer("delay", delay, 1, LONGEST, why))
    if consumed := [dim for dim in core if dim in delay.dims]:
        raise ValueError(
            f"delay varies along {consumed[0]!r}, but each state space has one delay; "
            f"select or reduce it, as in delay.median({consumed[0]!r}).round()"
        )
    delay = labels.aligned("delay", delay, obj)
    samples = units.numbers(delay)
    if samples.attrs.get("units", "1") not in ("", "1", "dimensionless", "sample", "samples"):
        raise ValueError(
            f"delay is in {samples.attrs['units']!r}; give it in samples, with the units '1'"
        )
    if samples.chunks is None:
        values = samples.values
        if (wrong := values[~(_usable(values) | np.isnan(values))]).size:
            raise ValueError(
                f"delay holds {wrong[0]:g}; each must be a whole number of samples of at least 1, "
                "or NaN to flag that series"
            )
    return delay


def _usable(delays: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray((delays >= 1) & (delays <= LONGEST) & (delays == np.floor(delays)))


def with_channels(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """A block of series as (series, channel, sample), whether or not it had channels."""
    return values.reshape(len(values), -1, values.shape[-1])


@dataclass(frozen=True)
class Embedded:
    """Settle each series' delay, and then run a kernel whose first output is `DELAY`."""

    kernel: Callable[..., None]
    settings: tuple[Any, ...]
    search_up_to: int | None
    """The longest lag at which to look for the delay, or None to take the given delays."""

    def __call__(
        self, values: NDArray[Any], counts: NDArray[Any], given: NDArray[Any], *outputs: Any
    ) -> None:
        values, delays, status = with_channels(values), outputs[0], outputs[-1]
        if self.search_up_to is None:
            usable = _usable(given)
            delays[usable], status[~usable] = given[usable], Status.UNDEFINED
        else:
            ami = np.empty((len(values), self.search_up_to + 1))
            mutual_information(values, counts, 0, False, delays, ami, status)
        self.kernel(values, counts, *self.settings, *outputs)
