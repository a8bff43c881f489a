"""Removing turns, stops and missed contacts from a stride series."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.mapping import map_series
from xgait.core.methods import preparation
from xgait.core.transform import Altered, transform
from xgait.core.units import Labelled
from xgait.kernels import outliers


@preparation
def drop_outliers(
    obj: Labelled,
    dim: Hashable = "stride",
    *,
    n_sd: float = 3,
    robust: bool = False,
    close_up: bool = True,
) -> Labelled:
    """Remove the strides that lie more than ``n_sd`` SD from their series' median, in one pass.

    Parameters
    ----------
    obj
        Series padded with NaN. Gaps stay gaps, and a series with an infinite value is left as it
        is, for a measure to flag. The variables of a Dataset are cleaned separately.
    dim
        The dimension that the series run along.
    n_sd
        The limit, in standard deviations.
    robust
        Estimate the SD as 1.4826 × the median absolute deviation. One long pause inflates the
        ordinary SD so much that lesser outliers stay in. If over half the values are equal,
        1.2533 × the mean absolute deviation stands in.
    close_up
        Move later strides forward, which drops the coordinates along ``dim``. False leaves gaps
        instead, so that two series stay paired stride for stride.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        The series, with the coordinate ``n_dropped`` (``<variable>_n_dropped`` in a Dataset).

    Examples
    --------
    >>> import xarray as xr
    >>> strides = xr.DataArray([1.0, 1.1, 55.0, 0.9, 1.05], dims="stride")
    >>> cleaned = strides.gait.drop_outliers(robust=True)
    >>> cleaned.values.tolist(), cleaned.n_dropped.item()
    ([1.0, 1.1, 0.9, 1.05, nan], 1)
    """
    length = checks.dimension(obj, dim)
    kernel = partial(
        outliers.drop_outliers,
        n_sd=checks.number("n_sd", n_sd, 0),
        robust=checks.flag("robust", robust),
        close_up=checks.flag("close_up", close_up),
    )

    def clean(series: xr.Variable, array: xr.DataArray) -> Altered:
        outputs = [({dim: length}, np.float64), ({}, np.int64)]
        kept, n_dropped = map_series(kernel, [(series, [dim])], outputs, seconds=2e-8 * length)
        kept.attrs = series.attrs
        n_dropped.attrs = {"long_name": "number of outliers dropped", "units": "1"}
        # This tells measures of pairs that strides have moved, now or in an earlier pass.
        moved = any(item.attrs.get("close_up") == "True" for item in array.coords.values())
        n_dropped.attrs["close_up"] = str(close_up or moved)
        return Altered(kept, {"n_dropped": n_dropped})

    return transform(obj, dim, clean, keeps_positions=not close_up)
