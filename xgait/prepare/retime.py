"""Hybrid signals: a real waveform with imposed stride times."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xgait.core import checks, labels, units
from xgait.core.clock import on_clock
from xgait.core.mapping import map_series
from xgait.core.methods import preparation
from xgait.core.status import status_attrs
from xgait.core.transform import Altered, transform
from xgait.core.units import Labelled
from xgait.kernels.retime import retime as kernel
from xgait.prepare.signal_events import strides_of


@preparation
def retime(
    obj: Labelled,
    events: xr.DataArray,
    intervals: xr.DataArray | ArrayLike,
    *,
    dim: Hashable = "time",
    rate: float | None = None,
) -> Labelled:
    """Stretch or shrink each stride of a signal to a new duration, keeping its shape.

    This separates what the timing of strides does to a measure from what their shape does. The
    signal is read between its samples by PCHIP, and stride boundaries are not rounded to samples.

    Parameters
    ----------
    obj
        Signals padded with NaN.
    events
        Heel strikes along ``event``, as `heel_strikes` gives them.
    intervals
        The new durations along ``stride``, in the order of ``events.gait.intervals()``; bare
        numbers are seconds. Without that dimension, every stride gets the one duration. Further
        dimensions, such as a kind of noise, pass to the result. Spare durations are ignored; if
        they run out, the signal ends there.
    dim
        The dimension of time. Its coordinate holds seconds, timedeltas or dates.
    rate
        Samples per second, to use instead of the coordinate.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        On the same clock, so a walk that grows longer is cut at the end of the record. Whatever is
        not a stride, such as a pause, keeps its length. The coordinate ``retime_status`` is
        ``unordered`` for a duration that is not positive, and ``unpaired`` if no stride with a new
        duration lies in the record.

    References
    ----------
    Terrier and Reynard (2018), "Maximum Lyapunov exponent revisited", preprint, section 2.5.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> ramp = xr.DataArray(np.arange(21.0), dims="time")
    >>> events = xr.DataArray([0.0, 1.0, 2.0], dims="event")
    >>> ramp.gait.retime(events, [1.2, 0.8], rate=10).values[[0, 6, 12, 16, 20]].round(6).tolist()
    [0.0, 5.0, 10.0, 15.0, 20.0]
    """
    length = checks.dimension(obj, dim)
    bounds = strides_of(events, obj, dim, rate)
    _, clock = on_clock(obj, dim, rate)
    if clock.times.size != length:
        raise ValueError(f"{dim!r} jumps, so strides cannot move along it; select a steady stretch")
    durations = _durations(intervals, obj, dim)
    seconds = units.seconds(durations)
    if "stride" not in seconds.dims:
        seconds = seconds.set_dims({**seconds.sizes, "stride": bounds.sizes["event"]})
    stretch = partial(kernel, start=clock.times[0] if length else 0.0, rate=clock.rate)

    def hybrid(signal: xr.Variable, _: xr.DataArray) -> Altered:
        values, status = map_series(
            stretch,
            [(signal, [dim]), (bounds, ["event"]), (seconds, ["stride"])],
            [({dim: length}, float), ({}, np.int8)],
            seconds=1e-7 * length,
        )
        values.attrs, status.attrs = signal.attrs, status_attrs()
        return Altered(values, {"retime_status": status})

    added = [name for name in durations.indexes if name != "stride" and name not in obj.dims]
    axes = {name: durations.coords.variables[name] for name in added}
    return transform(obj, dim, hybrid, axes=axes, keeps_positions=True)


def _durations(
    intervals: xr.DataArray | ArrayLike, obj: xr.DataArray | xr.Dataset, dim: Hashable
) -> xr.DataArray:
    if not isinstance(intervals, xr.DataArray):
        if np.ndim(intervals) > 1:
            raise TypeError("intervals has several dimensions; name them, in a DataArray")
        intervals = xr.DataArray(intervals, dims=["stride"][: np.ndim(intervals)])
    if misplaced := {dim, "event"} & set(intervals.dims):
        raise ValueError(f"intervals must run along 'stride', not {misplaced.pop()!r}; rename it")
    own = [name for name in intervals.dims if name not in obj.dims and name not in obj.coords]
    return labels.aligned("intervals", intervals, obj, ["stride", *own])
