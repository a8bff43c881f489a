"""Laying gait events on the signal that they belong to."""

from __future__ import annotations

from collections.abc import Hashable

import xarray as xr

from xgait.core import checks, labels, units
from xgait.prepare.intervals import stride_bounds


def strides_of(events: xr.DataArray, obj: xr.DataArray | xr.Dataset, dim: Hashable) -> xr.Variable:
    """The times that bound each stride of ``obj``, along ``event``, in its clock's seconds."""
    checks.dimension(obj, dim)
    if not isinstance(events, xr.DataArray) or "event" not in events.dims:
        raise TypeError(
            "events must be a DataArray of times along 'event', as heel_strikes() gives; "
            "wrap plain times as xarray.DataArray(times, dims='event')"
        )
    if events.dtype.kind == "M":
        if obj[dim].dtype.kind != "M":
            raise TypeError(f"events are dates, but {dim!r} is not; give them in seconds")
        events = events - obj[dim].values[0]
    return units.seconds(stride_bounds(labels.aligned("events", events, obj, ["event"]), "event"))
