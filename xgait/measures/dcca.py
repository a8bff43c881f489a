"""Detrended cross-correlation analysis."""

from __future__ import annotations

from collections.abc import Hashable

import xarray as xr

from xgait.core import checks, labels, units
from xgait.core.engine import Gaps, Output, apply_kernel, axis, each_variable
from xgait.core.methods import measure
from xgait.kernels.dcca import dcca as kernel
from xgait.measures.pairs import CHANNEL, pair_up, partners
from xgait.measures.scales import ScaleGrid, Scales, scale_grid, scale_limit

_OUTPUTS = (
    Output("rho", "detrended cross-correlation coefficient", dims=("scale",)),
    Output("beta", "detrended regression slope of the other series on this one", dims=("scale",)),
)


@measure
def dcca(
    obj: xr.DataArray | xr.Dataset,
    other: xr.DataArray | xr.Dataset | str,
    *,
    dim: Hashable = "stride",
    scales: Scales = None,
    min_scale: int = 4,
    max_scale: float | None = None,
    order: int = 1,
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How closely two series vary together at each scale: detrended cross-correlation analysis.

    Both series are summed, cut into boxes of n values from the start and detrended, as in `dfa`.
    With x for ``obj``, y for ``other`` and F the mean product of what is left,
    rho(n) = F_xy / √(F_xx F_yy) is their correlation at scale n, and beta(n) = F_xy / F_xx is the
    slope of ``other`` regressed on ``obj``.

    The two must pair stride for stride. To remove outliers, use ``drop_outliers(close_up=False)``
    and then ``gaps="join"``: closing each series up by itself would shift one against the other.

    Parameters
    ----------
    obj
        Series padded with NaN: the predictor.
    other
        The response, matched to ``obj`` by label and repeated along any dimension that it lacks.
        If ``obj`` is a Dataset, it may also be a Dataset of the same variables, or the name of one
        variable, which each of the rest is then compared with.
    dim
        The dimension that the series run along.
    scales, min_scale, max_scale, order
        As in `dfa`, except that one scale is enough.
    gaps
        Whether a pair with NaN inside either series is flagged (``"reject"``), or loses those
        strides from both (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``rho(scale)``, and ``beta(scale)`` in the unit of ``other`` over that of ``obj``, both NaN
        where a scale is too long for a series; ``n`` and ``status``. The status is ``unpaired`` if
        the two series start or end at different strides, and ``no_scaling`` if
        detrending leaves nothing of one.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> draws = np.random.default_rng(0).normal(size=(2, 9000))
    >>> x, noise = xr.DataArray(draws, dims=("draw", "stride"))
    >>> result = x.gait.dcca(4 * x + 3 * noise, scales=[8])
    >>> round(result.rho.item(), 1), round(result.beta.item())
    (0.8, 4)
    """
    length = checks.dimension(obj, dim)
    order = checks.integer("order", order, 0, 20)
    grid = _grid(scales, min_scale, max_scale, order, length)
    scale = axis("scale", grid.scales, "box size")
    others = partners(obj, other, dim)

    def measure_pairs(array: xr.DataArray) -> dict[str, xr.Variable]:
        if array.name not in others:
            return {}
        pairs = pair_up(array, others[array.name], dim)
        result = apply_kernel(
            kernel,
            pairs.values,
            dim,
            channels=CHANNEL,
            per_series=[pairs.paired],
            outputs=_OUTPUTS,
            axes=[scale],
            arguments=(grid.scales, grid.fraction, grid.cap, order),
            gaps=gaps,
            seconds=1e-9 * length * grid.scales.size * (order + 1),
        )
        variables = {str(name): result.variables[name] for name in result.data_vars}
        variables["beta"].attrs["units"] = _slope_units(*pairs.units)
        for output in _OUTPUTS:
            variables[output.name] = units.quantify(variables[output.name], pairs.registry)
        return variables

    variables = each_variable(obj, dim, measure_pairs)
    labels.refuse_clashes(obj, [dim], [*variables, "scale"])
    return xr.Dataset(variables, labels.coords_without(obj, [dim])).assign_coords(scale=scale)


def _grid(
    scales: Scales, min_scale: int, max_scale: float | None, order: int, length: int
) -> ScaleGrid:
    """DFA's grid, but no line is fitted here, so a sequence may hold a single scale."""
    if scales is None or isinstance(scales, str):
        return scale_grid(scales, min_scale, max_scale, order, length)
    given = checks.sizes("scales", scales, order + 2, why=f"with order={order}")
    return ScaleGrid(given, *scale_limit(1.0 if max_scale is None else max_scale, int(given[0])), 1)


def _slope_units(predictor: str | None, response: str | None) -> str:
    run, rise = units.derive("{spread}", predictor), units.derive("{spread}", response)
    if run == rise:
        return "1"
    if run == "1":
        return rise
    return "/".join(unit if unit.isalnum() else f"({unit})" for unit in (rise, run))
