"""Random series that share a walk's values, its spectrum, or both."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Literal

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.engine import Gaps, Output, apply_kernel, axis
from xgait.core.methods import preparation
from xgait.core.transform import Altered, transform
from xgait.core.units import Labelled
from xgait.kernels.jit import Codes, Cube, Integers, Keys, Matrix
from xgait.kernels.surrogates import SECONDS_PER_VALUE, fill_surrogates

_POSITION = "__position"


@preparation
def surrogates(
    obj: Labelled,
    n: int,
    *,
    method: Literal["iaaft", "shuffle", "phase"] = "iaaft",
    seed: int | None = None,
    dim: Hashable = "stride",
    gaps: Gaps = "reject",
) -> Labelled:
    """Make ``n`` random counterparts of each series, to show what a measure gives by chance.

    Parameters
    ----------
    obj
        Series padded with NaN. The variables of a Dataset are treated separately, so their
        surrogates do not keep the correlation between them.
    n
        How many surrogates each series gets. Asking for more leaves the first ones as they were.
    method
        ``"shuffle"`` keeps the values and destroys their order. ``"phase"`` keeps the mean and the
        amplitude spectrum, and so the circular autocorrelation, but makes the values nearly
        Gaussian. ``"iaaft"`` starts from a shuffle, and imposes the amplitudes and the values in
        turn until nothing changes, or for 1,000 rounds. Its values are exact, and its amplitudes
        are within about 1% for several hundred strides; less close for short or coarsely rounded
        series and for those with outliers. The last two methods treat a series as periodic, so a
        drift that leaves its ends far apart makes their surrogates too rough.
    seed
        None draws one, and records it in the attributes.
    dim
        The dimension that the series run along.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        The surrogates, along a new dimension ``surrogate``. They start at the first position of
        ``dim``, whose coordinates are dropped. Those of a series that is constant, has under 16
        values or is otherwise flagged are NaN, and the coordinate ``surrogates_status``
        (``<variable>_surrogates_status`` in a Dataset) says why.

    See Also
    --------
    nonlinearity : tests a spectrum's width against surrogates, without keeping them in memory.

    Examples
    --------
    >>> import xgait
    >>> strides = xgait.simulate.fgn(0.9, 600, seed=1)
    >>> twins = strides.gait.surrogates(20, seed=1)
    >>> twins.dims, sorted(twins.values[0]) == sorted(strides.values)
    (('surrogate', 'stride'), True)
    >>> shuffles = strides.gait.surrogates(20, method="shuffle", seed=1)
    >>> [round(each.gait.dfa().alpha.mean().item(), 1) for each in (strides, twins, shuffles)]
    [1.0, 1.0, 0.5]
    """
    length = checks.dimension(obj, dim)
    n = checks.integer("n", n, 1)
    checks.choice("method", method, SECONDS_PER_VALUE)
    if dim == "surrogate":
        raise ValueError("dim='surrogate' is the name of the new dimension; rename it first")
    numbers = axis("surrogate", np.arange(n), "number of the surrogate")

    def randomise(series: xr.Variable, _: xr.DataArray) -> Altered:
        made = apply_kernel(
            partial(_fill, method),
            xr.DataArray(series),
            dim,
            outputs=[Output("__values", "surrogate", dims=("surrogate", _POSITION))],
            axes=[numbers, xr.Variable(_POSITION, np.arange(length))],
            gaps=gaps,
            seed=seed,
            seconds=SECONDS_PER_VALUE[method] * n * length,
        )
        values: xr.Variable = made["__values"].variable
        return Altered(
            xr.Variable((*values.dims[:-1], dim), values.data, series.attrs),
            {"surrogates_status": made["status"].variable},
        )

    return transform(obj, dim, randomise, axes={"surrogate": numbers})


def _fill(
    method: str, values: Matrix, counts: Integers, keys: Keys, out: Cube, status: Codes
) -> None:
    fill_surrogates(method, values, counts, keys, 0, out)
