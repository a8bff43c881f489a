"""When the heel meets the ground."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal

import numpy as np
import xarray as xr

from xgait.core import checks, labels
from xgait.core.clock import on_clock
from xgait.core.mapping import map_series
from xgait.core.methods import preparation
from xgait.core.status import status_attrs
from xgait.core.transform import Altered, transform
from xgait.core.units import Labelled
from xgait.kernels.heel_strikes import EVENTS_PER_STRIDE, Detector
from xgait.prepare.intervals import MAX_RATIO, checked_ratio, events_per_interval


@preparation
def heel_strikes(
    obj: Labelled,
    kind: Literal["force", "peak", "acceleration"],
    *,
    dim: Hashable = "time",
    rate: float | None = None,
    per: Literal["step", "stride"] | None = None,
    inverted: bool | None = None,
    max_ratio: float | None = MAX_RATIO,
) -> Labelled:
    """The times of the heel strikes in a signal, in seconds and finer than a sample.

    Thresholds come from the signal, so its unit, offset and drift do not matter. NaN stands between
    two strikes wherever a pause, a missed or false strike, a dropout (missing or stuck samples) or
    a jump of the clock lies between them, so `intervals` shows a gap there. A hole of under 40 ms
    costs nothing unless it touches a strike. A sensor that sticks for under 0.2 s, or at its own
    resting value, is noticed only if it then leaps; set such samples to NaN if you know them.

    Parameters
    ----------
    obj
        Sampled signals.
    kind
        ``"force"``: the moment at which the load under **one** foot (switch, insole or plate) has
        risen by a tenth of its range. ``"peak"``: the first clear peak of each such contact, for a
        pressure sensor under the heel, after Wilson et al. (2023). Both give strides, and need at
        least four contacts. ``"acceleration"``: the steps of both feet, from the vertical
        acceleration of the trunk or lower back; a limp worse than 60 to 40 may give ``no_gait``.
    dim
        The dimension of time. Its coordinate holds seconds, timedeltas or dates; with dates, the
        strikes count from the first sample.
    rate
        Samples per second, in place of the coordinate. The first sample is then at 0 s.
    per
        ``"stride"`` keeps every second step; after a gap that may be the other foot's. By default
        every strike is kept.
    inverted
        Whether load lowers a force or pressure signal. By default stance is taken to be the less
        flat of the two levels, or else the longer. Say so for an on-off or saturating sensor under
        the heel alone, or a runner's, where both of these clues mislead.
    max_ratio
        What counts as a pause, a missed strike or a false one, as in `intervals`. So do strides
        of over 4 s. None marks only dropouts and jumps of the clock.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        Times along ``event``, padded with NaN to a length that the signal's duration sets. The
        coordinate ``events_per_stride`` is 1 for strides and 2 for steps. ``heel_strikes_status``
        is ``no_gait`` where the signal has no walking rhythm.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> time = np.arange(700) / 100
    >>> force = xr.DataArray(700 * np.sin(2 * np.pi * (time - 0.5) / 1.1).clip(0), {"time": time})
    >>> strikes = force.gait.heel_strikes("force")
    >>> strikes.dropna("event").values.round(1).tolist()
    [0.5, 1.6, 2.7, 3.8, 4.9, 6.0]
    >>> strikes.gait.intervals().dropna("stride").values.round(2).tolist()
    [1.1, 1.1, 1.1, 1.1, 1.1]
    """
    checks.dimension(obj, dim)
    labels.refuse_clashes(obj, [dim], ["event"])
    found_per_stride = EVENTS_PER_STRIDE[checks.choice("kind", kind, EVENTS_PER_STRIDE)]
    every = 1 if per is None else events_per_interval(per, found_per_stride)
    if inverted is not None:
        inverted = checks.flag("inverted", inverted)
        if kind == "acceleration":
            raise ValueError("inverted is for kind='force' or 'peak'; leave it out")
    max_ratio = checked_ratio(max_ratio)
    signals, clock = on_clock(obj, dim, rate)
    detector = Detector(kind, clock.times, clock.rate, every, inverted, max_ratio)

    def detect(signal: xr.Variable, _: xr.DataArray) -> Altered:
        events, status = map_series(
            detector,
            [(signal, [dim])],
            [({"event": detector.size}, float), ({}, np.int8)],
            seconds=1e-3 + 5e-7 * clock.times.size,
        )
        events.attrs = {"long_name": "time of heel strike", "units": "s"}
        status.attrs = status_attrs()
        return Altered(events, {"heel_strikes_status": status})

    attrs = {"long_name": "number of events in a stride", "units": "1"}
    basis = xr.Variable((), found_per_stride // every, attrs)
    signals = signals.drop_vars("events_per_stride", errors="ignore")  # of other events beside it
    result = transform(signals, dim, detect, axes={"events_per_stride": basis})
    return result.rename("heel_strike") if isinstance(result, xr.DataArray) else result
