"""Detrended fluctuation analysis."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal

import xarray as xr

from xgait.core import checks
from xgait.core.engine import Gaps, Output, apply_kernel, axis
from xgait.core.methods import measure
from xgait.kernels.dfa import dfa as kernel
from xgait.measures.scales import Scales, scale_grid

_OUTPUTS = (
    Output("alpha", "DFA scaling exponent"),
    Output("intercept", "intercept of log10 F(n) on log10 n", logarithmic=True),
    Output("r2", "R² of the log-log fit"),
    Output("n_scales", "number of points in the log-log fit", count=True),
    Output("fluctuation", "fluctuation F(n)", "{spread}", dims=("scale",)),
)


@measure
def dfa(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    scales: Scales = None,
    min_scale: int = 4,
    max_scale: float | None = None,
    order: int = 1,
    bins: int | None = None,
    tiling: Literal["forward", "backward", "both"] = "forward",
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How persistent the strides are: the exponent alpha of detrended fluctuation analysis.

    Alpha is 0.5 where strides are unrelated, lower where a deviation tends to be corrected, and
    higher where it persists; healthy walking gives about 0.7 to 1.0. Above 1 the series drifts
    like a random walk (1.5). Alpha is never clipped.

    The series is summed to a profile and cut into boxes of n values, and a polynomial is removed
    from each. F(n) is the root mean square of what is left, and alpha is the least-squares slope
    of log F on log n. The choice of scales alone can move alpha by 0.1, so report it.

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    scales
        The box sizes. None is the ladder round(``min_scale`` · 2^(k/4)) and ``"all"`` is every
        whole number. A sequence is used as given, except for sizes that a series cannot hold.
        A series needs three scales (two, if only two are given): 24 values by default.
    min_scale
        Where a generated grid starts; at least ``order + 2``.
    max_scale
        Where the grid stops: a whole number, or a fraction of each series' own length. None is 1/4
        for a generated grid, and no limit for a sequence.
    order
        The degree of the polynomial. A higher one biases small boxes more, so raise ``min_scale``.
    bins
        Average log F over every whole scale within this many equal bins of log n, and regress on
        their midpoints. The bins run from ``min_scale`` to the unrounded limit and are open on the
        right. Empty ones are left out.
    tiling
        Lay the boxes from the start and drop the tail (``"forward"``), from the end
        (``"backward"``), or pool the two (``"both"``).
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``alpha``; the line's ``intercept`` (log10 of F in the input's unit), ``r2`` and number of
        points ``n_scales``; ``fluctuation(scale)``, NaN where a scale is too long for a series;
        ``n`` and ``status``. The status is ``no_scaling`` if detrending leaves nothing.

    References
    ----------
    Wilson, Mangalam, Stergiou and Likens (2023), doi:10.3389/fnetp.2023.1294545, section 2.3.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> noise = np.random.default_rng(0).normal(size=(200, 1000))
    >>> result = xr.DataArray(noise, dims=("subject", "stride")).gait.dfa()
    >>> round(result.alpha.mean().item(), 1)
    0.5
    """
    length = checks.dimension(obj, dim)
    order = checks.integer("order", order, 0, 20)
    checks.choice("tiling", tiling, ("forward", "backward", "both"))
    if bins is not None:
        bins = checks.integer("bins", bins, 3, 10_000)
        if not (scales is None or isinstance(scales, str)):
            raise ValueError(
                "bins takes every whole scale; pass min_scale and max_scale, not scales"
            )
        scales = scales or "all"
    grid = scale_grid(scales, min_scale, max_scale, order, length)

    limits = (grid.scales, grid.fraction, grid.cap, grid.min_points)
    return apply_kernel(
        kernel,
        obj,
        dim,
        outputs=_OUTPUTS,
        axes=[axis("scale", grid.scales, "box size")],
        arguments=(*limits, order, tiling != "backward", tiling != "forward", bins or 0),
        gaps=gaps,
        seconds=4e-10 * length * grid.scales.size * (order + 1),
    )
