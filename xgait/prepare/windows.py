"""Following a measure through a walk."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.engine import Gaps, axis, joins
from xgait.core.mapping import map_series
from xgait.core.methods import preparation
from xgait.core.transform import Altered, transform
from xgait.core.units import Labelled
from xgait.kernels import windows as kernels


@preparation
def windows(
    obj: Labelled,
    size: int,
    step: int | None = None,
    *,
    dim: Hashable = "stride",
    gaps: Gaps = "reject",
) -> Labelled:
    """Cut each series into windows along a new dimension, so that any measure runs per window.

    Parameters
    ----------
    obj
        Series padded with NaN. Each is counted from its own first value, so the coordinates along
        ``dim`` are dropped.
    size
        The number of values in a window. One that a series does not fill is empty.
    step
        How far each window starts after the one before. None is ``size``: no overlap.
    dim
        The dimension that the series run along.
    gaps
        ``"reject"`` keeps gaps for a measure to flag, and empties a window that begins or ends in
        one. ``"join"`` closes them up first.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        With ``window``, numbered from 0, and the position ``window_start`` of its first value.

    Examples
    --------
    >>> import xarray as xr
    >>> xr.DataArray([1, 2, 3, 4, 5, 6], dims="stride").gait.windows(3, step=2).values.tolist()
    [[1.0, 2.0, 3.0], [3.0, 4.0, 5.0]]
    """
    length = checks.dimension(obj, dim)
    size = checks.integer("size", size, 1, length, why=f"(the length of {dim!r})")
    step = size if step is None else checks.integer("step", step, 1)
    starts = np.arange(0, length - size + 1, step)
    kernel = partial(kernels.windows, size=size, step=step, join=joins(gaps))

    def cut(series: xr.Variable, _: xr.DataArray) -> Altered:
        outputs = [({"window": starts.size, dim: size}, float)]
        seconds = 1e-8 * length + 2e-9 * starts.size * size
        (values,) = map_series(kernel, [(series, [dim])], outputs, seconds=seconds)
        values.attrs = series.attrs
        return Altered(values)

    axes: dict[Hashable, xr.Variable] = {
        "window": axis("window", np.arange(starts.size), "number of the window"),
        "window_start": axis("window", starts, "position of the window's first value"),
    }
    return transform(obj, dim, cut, axes=axes)
