"""Laying gait events on the signal that they belong to."""

from __future__ import annotations

from collections.abc import Hashable

import xarray as xr

from xgait.core import checks, labels, units
from xgait.prepare.intervals import stride_bounds


def strides_of(
    events: xr.DataArray, obj: xr.DataArray | xr.Dataset, dim: Hashable, rate: float | None
) -> xr.Variable:
    """The times that bound each stride of ``obj``, along ``event``, in its clock's seconds."""
    checks.dimension(obj, dim)
    if not isinstance(events, xr.DataArray) or "event" not in events.dims:
        raise TypeError(
            "events must be a DataArray of times along 'event', as heel_strikes() gives; "
            "wrap plain times as xarray.DataArray(times, dims='event')"
        )
    if rate is not None and obj[dim].dtype.kind in "iufm" and obj[dim].values[:1].any():
        raise ValueError(
            f"{dim!r} starts at {obj[dim].values[0]}, but rate= would count from 0, and the events "
            f"may follow either; leave out rate=, or pass .drop_vars({dim!r}) if they count from "
            "the first sample"
        )
    events = labels.aligned("events", events, obj, ["event"])
    if events.dtype.kind == "M":
        if obj[dim].dtype.kind != "M":
            raise TypeError(f"events are dates, but {dim!r} is not; give them in seconds")
        events = events - obj[dim].values[0]
    else:
        _refuse_other_origin(events, obj)
    return units.seconds(stride_bounds(events, "event"))


def _refuse_other_origin(events: xr.DataArray, obj: xr.DataArray | xr.Dataset) -> None:
    """Refuse events whose 0 s may not be the signal's, since a reader moved one of the two."""
    if "start_date" in obj.coords:
        date = obj.coords["start_date"].variable
        known = date.notnull()
        if "start_date" in events.coords:
            known = known & (events.coords["start_date"].variable != date)
        if known.any():
            raise ValueError(
                "the signal counts from its start_date, which the events do not share; if they "
                "count from 1970 in the same time zone, as read_events gives dates, pass events - "
                "(signal.start_date - numpy.datetime64(0, 's')) / numpy.timedelta64(1, 's'); once "
                "they count from its first sample, pass "
                "events.assign_coords(start_date=signal.start_date)"
            )
    own, other = (
        item.coords["time_offset"].variable if "time_offset" in item.coords else xr.Variable((), 0)
        for item in (obj, events)
    )
    if (abs(own - other) > 0).any():
        raise ValueError(
            "the signal and the events differ in time_offset, the shift by origin='first_sample'; "
            "read both with origin='file', or pass events - signal.time_offset if the events are "
            "on the file's clock; once they count from the signal's first sample, pass "
            "events.assign_coords(time_offset=signal.time_offset)"
        )
