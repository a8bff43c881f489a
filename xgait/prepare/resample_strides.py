"""Putting a signal on a basis of strides."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.clock import on_clock
from xgait.core.engine import axis
from xgait.core.mapping import map_series
from xgait.core.methods import preparation
from xgait.core.status import status_attrs
from xgait.core.transform import Altered, transform
from xgait.core.units import Labelled
from xgait.kernels.cadence import STEP_BAND
from xgait.kernels.resampling import Resampler
from xgait.measures.cadence import step_band
from xgait.prepare.signal_events import strides_of


@preparation
def resample_strides(
    obj: Labelled,
    dim: Hashable = "time",
    *,
    n_strides: int = 250,
    samples_per_stride: int = 100,
    events: xr.DataArray | None = None,
    rate: float | None = None,
    band: tuple[float, float] = STEP_BAND,
) -> Labelled:
    """Cut a fixed number of strides from each signal, and resample them to a fixed length.

    Divergence exponents depend on both numbers, so walks compare only once they share them. The
    stretch is resampled as a whole: a long stride keeps more samples than a short one, which is
    what the attractor complexity index measures. It is filtered first, so that nothing aliases.

    The stretch is the first that holds ``n_strides`` without a pause, a gap or a jump of the clock.

    Parameters
    ----------
    obj
        Signals padded with NaN.
    dim
        The dimension of time. Its coordinate holds seconds, timedeltas or dates.
    n_strides, samples_per_stride
        The result has their product of samples.
    events
        Heel strikes along ``event``, to count the strides by. None counts them from each signal's
        own `cadence`, which suits a vertical trunk acceleration only. Pass events for other
        signals, and to cut the three axes of one sensor alike.
    rate
        Samples per second, to use instead of the coordinate.
    band
        As in `cadence`.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        Along ``cycle``, which counts strides. The coordinates give the stretch's ``start_time`` and
        ``mean_stride_time``, and ``resample_strides_status``: ``too_short`` for too few strides,
        ``gaps`` for enough but not in a row, ``no_gait`` for no rhythm. A flagged signal is empty.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> bounce = xr.DataArray(np.sin(2 * np.pi * 1.6 * np.arange(6000) / 100), dims="time")
    >>> cycles = bounce.gait.resample_strides(n_strides=40, rate=100)
    >>> cycles.sizes["cycle"], round(cycles.mean_stride_time.item(), 3)
    (4000, 1.25)
    """
    n_strides = checks.integer("n_strides", n_strides, 1, 10**6)
    samples_per_stride = checks.integer("samples_per_stride", samples_per_stride, 2, 10**4)
    bounds: xr.Variable | None = None if events is None else strides_of(events, obj, dim, rate)
    obj, clock = on_clock(obj, dim, rate)
    resampler = Resampler(clock.times, clock.rate, n_strides, samples_per_stride, step_band(band))
    cycle = np.arange(n_strides * samples_per_stride) / samples_per_stride

    def resample(signal: xr.Variable, _: xr.DataArray) -> Altered:
        values, start, stride, status = map_series(
            resampler,
            [(signal, [dim]), *([] if bounds is None else [(bounds, ["event"])])],
            [({"cycle": cycle.size}, float), ({}, float), ({}, float), ({}, np.int8)],
            seconds=2e-7 * (clock.times.size + cycle.size),
        )
        values.attrs, status.attrs = signal.attrs, status_attrs()
        start.attrs = {"long_name": "start of the resampled stretch", "units": "s"}
        stride.attrs = {"long_name": "mean stride time of the resampled stretch", "units": "s"}
        notes = {"start_time": start, "mean_stride_time": stride, "resample_strides_status": status}
        return Altered(values, notes)

    return transform(obj, dim, resample, axes={"cycle": axis("cycle", cycle, "time in strides")})
