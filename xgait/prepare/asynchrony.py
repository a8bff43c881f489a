"""How early or late each footfall meets its cue."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from xgait.core import checks, labels, units
from xgait.core.mapping import map_series
from xgait.core.methods import preparation
from xgait.core.status import status_attrs
from xgait.core.transform import Altered, transform
from xgait.core.units import Labelled
from xgait.kernels.asynchrony import asynchrony as kernel


@preparation
def asynchrony(
    obj: Labelled,
    cues: xr.DataArray | ArrayLike,
    *,
    dim: Hashable = "event",
    tolerance: float = 0.5,
) -> Labelled:
    """Each footfall's time minus that of its nearest cue, in seconds. Negative is early.

    There is one value for each cue, so a missed or an extra step shifts nothing. A cue that no
    footfall answers is a gap. Of several footfalls at one cue, that nearest the walker's median
    asynchrony counts, and the others are left out.

    Parameters
    ----------
    obj
        Footfall times of the cued foot: numbers with a unit of time (seconds, if none), timedeltas
        or dates.
    cues
        Cue times on the same clock, along ``dim`` or ``"cue"``; other dimensions are matched by
        label. Bare numbers are in the footfalls' unit.
    dim
        The dimension that the footfalls run along.
    tolerance
        How far from a cue a footfall may be, as a share of the median interval between cues.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        Asynchronies along ``stride``. The coordinates count the cues unanswered between the first
        and last match (``n_missed``) and the footfalls left out (``n_extra``), and give
        ``asynchrony_status``: ``unordered`` if times do not rise, ``undefined`` if none match.

    Examples
    --------
    >>> import xarray as xr
    >>> footfalls = xr.DataArray([0.9, 1.8, 2.3, 3.9], dims="event")
    >>> lags = footfalls.gait.asynchrony([1.0, 2.0, 3.0, 4.0])
    >>> lags.values.round(2).tolist(), lags.n_missed.item(), lags.n_extra.item()
    ([-0.1, -0.2, nan, -0.1], 1, 1)
    """
    checks.dimension(obj, dim)
    labels.refuse_clashes(obj, [dim], ["stride"])
    match = partial(kernel, tolerance=checks.number("tolerance", tolerance, 0, 1))
    beats, along = _cue_times(cues, obj, dim)

    def measure(times: xr.Variable, array: xr.DataArray) -> Altered:
        if (array.dtype.kind == "M") != (beats.dtype.kind == "M"):
            raise TypeError("footfalls and cues must both be dates, or both be elapsed times")
        unit = "s" if array.dtype.kind == "M" else units.numbers(array).attrs.get("units", "s")
        lags, missed, extra, status = map_series(
            match,
            [(times, [dim]), (units.seconds(beats, unit), [along])],
            [({"stride": beats.sizes[along]}, float), ({}, int), ({}, int), ({}, np.int8)],
            seconds=2e-4,
        )
        lags.attrs = {"long_name": "asynchrony of footfall and cue", "units": "s"}
        missed.attrs = {"long_name": "number of cues without a footfall", "units": "1"}
        extra.attrs = {"long_name": "number of footfalls without a cue", "units": "1"}
        status.attrs = status_attrs()
        return Altered(lags, {"n_missed": missed, "n_extra": extra, "asynchrony_status": status})

    result = transform(obj, dim, measure, times=True)
    return result.rename("asynchrony") if isinstance(result, xr.DataArray) else result


def _cue_times(
    cues: xr.DataArray | ArrayLike, obj: xr.DataArray | xr.Dataset, dim: Hashable
) -> tuple[xr.DataArray, Hashable]:
    if not isinstance(cues, xr.DataArray):
        if np.ndim(cues) != 1:
            raise TypeError(f"cues must be a DataArray or one sequence of times, not {cues!r}")
        cues = xr.DataArray(cues, dims="cue")
    along = next((name for name in ("cue", dim, "event") if name in cues.dims), None)
    if along is None:
        raise ValueError(
            f"cues must hold times along 'cue' or {dim!r}, but has ({checks.listed(cues.dims)}); "
            "for times rather than intervals, pass times=True to simulate.pacing"
        )
    return labels.aligned("cues", cues, obj, [along]), along
