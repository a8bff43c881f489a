"""Giving all series one length."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr

from xgait.core import checks, labels, units
from xgait.core.engine import Gaps, joins
from xgait.core.mapping import map_series
from xgait.core.methods import preparation
from xgait.core.status import status_attrs
from xgait.core.transform import Altered, transform
from xgait.core.units import Labelled
from xgait.kernels import windows as kernels


@preparation
def truncate(
    obj: Labelled, dim: Hashable = "stride", *, n: int | None = None, gaps: Gaps = "reject"
) -> Labelled:
    """Cut every series to its first ``n`` values.

    Spectrum widths, entropies and DFA's scales all depend on length, so conditions compare fairly
    only at equal lengths.

    Parameters
    ----------
    obj
        Series padded with NaN. Each is counted from its own first value, so the coordinates along
        ``dim`` are dropped.
    dim
        The dimension that the series run along. ``truncate(500)`` is short for ``n=500``.
    n
        The length; a shorter series becomes empty. None is the length of the shortest series that
        is not empty. For lazy data that is not known yet, so ``dim`` keeps its size as padding.
    gaps
        ``"reject"`` keeps gaps for a measure to flag, and empties a series whose cut falls in one.
        ``"join"`` closes them up first.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        The series, with the coordinate ``truncate_status``, which says why any became empty.

    Examples
    --------
    >>> import xgait
    >>> strides = xgait.from_series({"S1": [1.0, 1.1, 1.2], "S2": [0.9, 0.8]})
    >>> strides.gait.truncate().values.tolist()
    [[1.0, 1.1], [0.9, 0.8]]
    """
    if n is None and isinstance(dim, int | np.integer) and dim not in obj.dims:
        dim, n = "stride", int(dim)
    length, join = checks.dimension(obj, dim), joins(gaps)
    if n is None:
        wanted = _shortest(obj, dim, join)
        width = length if wanted.chunks is not None else int(wanted.fillna(0))
    else:
        width = checks.integer("n", n, 1, 10**9)
        wanted = xr.Variable((), width)
    kernel = partial(kernels.truncate, width=width, join=join)

    def cut(series: xr.Variable, _: xr.DataArray) -> Altered:
        inputs, outputs = [(series, [dim]), (wanted, [])], [({dim: width}, float), ({}, np.int8)]
        values, status = map_series(kernel, inputs, outputs, seconds=1e-8 * length)
        values.attrs, status.attrs = series.attrs, status_attrs()
        return Altered(values, {"truncate_status": status})

    return transform(obj, dim, cut)


def _shortest(obj: xr.DataArray | xr.Dataset, dim: Hashable, join: bool) -> xr.Variable:
    arrays = [obj] if isinstance(obj, xr.DataArray) else labels.numeric_variables(obj, dim).values()
    kernel, seconds = partial(kernels.lengths, join=join), 1e-8 * obj.sizes[dim]
    minima = []
    for array in arrays:
        inputs = [(units.numbers(array), [dim])]
        (lengths,) = map_series(kernel, inputs, [({}, float)], seconds=seconds)
        minima.append(lengths.min() if lengths.size else xr.Variable((), np.inf))
    shortest = xr.Variable.concat(minima, "variable").min()
    return shortest.where(shortest < np.inf)
