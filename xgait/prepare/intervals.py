"""From event times to stride times."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Literal

import numpy as np
import xarray as xr

from xgait.core import checks, labels, units
from xgait.core.mapping import map_series
from xgait.core.methods import preparation
from xgait.core.status import status_attrs
from xgait.core.transform import Altered, transform
from xgait.core.units import Labelled
from xgait.kernels.event_gaps import intervals as kernel
from xgait.kernels.event_gaps import level_rounding

# A missed strike doubles an interval, while a stride in a turn takes up to half as long again.
MAX_RATIO = 1.6


@preparation
def intervals(
    obj: Labelled,
    dim: Hashable = "event",
    *,
    per: Literal["step", "stride"] = "stride",
    max_ratio: float | None = MAX_RATIO,
) -> Labelled:
    """The time from each heel strike to the next of the same foot, in seconds.

    An interval is a gap (NaN) if a NaN lies between its events, or if it is no plausible stride.
    Measures then flag the series, unless they are given ``gaps="join"``.

    Parameters
    ----------
    obj
        Event times: numbers with a unit of time (seconds, if none), timedeltas or dates. They are
        one foot's, unless the coordinate ``events_per_stride`` is 2, as `heel_strikes` sets it for
        steps. Mark steps from elsewhere with ``.assign_coords(events_per_stride=2)``.
    dim
        The dimension that the events run along.
    per
        ``"step"`` gives step times, from events that are steps.
    max_ratio
        An interval is a gap if it is longer or shorter, by more than this factor, than the median
        of the 31 around it. So are two neighbours that together last under ``2.1 / max_ratio``
        medians, since a false strike has cut one interval in two. None keeps every interval. Gaps
        that `heel_strikes` has marked stay, so to loosen the rule pass the same value to both.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        ``stride_time`` along ``stride``, or ``step_time`` along ``step``. The coordinate
        ``intervals_status`` is ``unordered`` if the times do not rise, and ``gaps`` if nothing but
        gaps is left.

    Examples
    --------
    >>> import xarray as xr
    >>> strikes = xr.DataArray([0.0, 1.1, 2.1, 4.3, 5.4, 6.6], dims="event")
    >>> strikes.gait.intervals().values.round(2).tolist()
    [1.1, 1.0, nan, 1.1, 1.2]
    >>> strikes.gait.intervals(max_ratio=None).values.round(2).tolist()
    [1.1, 1.0, 2.2, 1.1, 1.2]
    """
    checks.dimension(obj, dim)
    per_stride = _events_per_stride(obj)
    every = events_per_interval(per, per_stride)
    max_ratio = checked_ratio(max_ratio)
    labels.refuse_clashes(obj, [dim], [per])

    def measure(times: xr.Variable, array: xr.DataArray) -> Altered:
        durations, _bounds, status = _split(times, dim, per, per_stride, every, max_ratio)
        precision = float(np.finfo(array.dtype if array.dtype.kind == "f" else float).eps)
        (durations,) = map_series(
            partial(level_rounding, precision=precision),
            [(durations, [per]), (times, [dim])],
            [({per: durations.sizes[per]}, float)],
            seconds=1e-5,
        )
        durations.attrs = {"long_name": f"{per} time", "units": "s"}
        status.attrs = status_attrs()
        return Altered(durations, {"intervals_status": status})

    result = transform(obj, dim, measure, times=True)
    result = result.drop_vars("events_per_stride", errors="ignore")
    return result.rename(f"{per}_time") if isinstance(result, xr.DataArray) else result


def stride_bounds(events: xr.DataArray, dim: Hashable) -> xr.DataArray:
    """One event per stride along ``dim``, in seconds: stride i runs from bound i to bound i + 1.

    Two known neighbours always enclose the stride that `intervals` gives at that place. A gap that
    no NaN marks yet takes the place of the event that ends it, and so hides the next stride too.
    Unordered events give nothing but NaN. Dates count from 1970.
    """
    checks.dimension(events, dim)
    per_stride = _events_per_stride(events)
    _, bounds, _ = _split(units.seconds(events), dim, dim, per_stride, per_stride, MAX_RATIO)
    coords = labels.coords_without(events, [dim])
    result = xr.DataArray(bounds, coords, attrs={"units": "s"})
    return result.drop_vars("events_per_stride", errors="ignore")


def events_per_interval(per: str, events_per_stride: int) -> int:
    """How many events make a step or a stride."""
    if checks.choice("per", per, ("step", "stride")) == "stride":
        return events_per_stride
    if events_per_stride == 1:
        raise ValueError(
            "per='step' needs the strikes of both feet, but these are one foot's; use "
            "per='stride', or mark events that are steps with .assign_coords(events_per_stride=2)"
        )
    return 1


def checked_ratio(max_ratio: float | None) -> float | None:
    return None if max_ratio is None else checks.number("max_ratio", max_ratio, 1)


def _events_per_stride(events: xr.DataArray | xr.Dataset) -> int:
    if "events_per_stride" not in events.coords:
        return 1
    found = np.unique(events.coords["events_per_stride"].values).tolist()
    if found not in ([], [1], [2]):
        raise ValueError(
            f"the coordinate events_per_stride holds {checks.listed(found)}, but must be 1 "
            "(strides) or 2 (steps) throughout; take the intervals of each kind before joining them"
        )
    return int(max(found, default=1))


def _split(
    times: xr.Variable,
    dim: Hashable,
    along: Hashable,
    per_stride: int,
    every: int,
    max_ratio: float | None,
) -> list[xr.Variable]:
    """The intervals and their bounds, both ``along`` a new dimension, and the status."""
    size = -(-times.sizes[dim] // every)
    return map_series(
        partial(kernel, events_per_stride=per_stride, every=every, max_ratio=max_ratio),
        [(times, [dim])],
        [({along: max(size - 1, 0)}, float), ({along: size}, float), ({}, np.int8)],
        seconds=2e-4,
    )
