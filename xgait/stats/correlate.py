"""The correlation of two results across subjects."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Literal

import numpy as np
import xarray as xr
from scipy import stats

from xgait.core import checks, labels, units
from xgait.core.engine import Output, output_attrs
from xgait.core.methods import recorded
from xgait.kernels.status import Status
from xgait.stats import design
from xgait.stats.along import Untestable, along_others
from xgait.stats.samples import Floats, rounding_noise

_COUNT = Output("n", "number of subjects used")


@recorded
def correlate(
    obj: xr.DataArray,
    other: xr.DataArray,
    *,
    dim: Hashable = "subject",
    method: Literal["pearson", "spearman"] = "pearson",
    repeats: design.Names = None,
    level: float = 0.95,
) -> xr.Dataset:
    """Whether two results go together across subjects: a correlation, its test and its interval.

    Subjects are matched by label, and one is left out where either value is NaN. Every other
    dimension of either array is kept, with a correlation of its own at each position: a ``trial``
    dimension gives one per trial, unless ``repeats`` names it.

    The test and the interval assume independent observations, which successive strides are not.
    To relate two stride series, use `dcca`.

    Parameters
    ----------
    obj, other
        One value per subject. ``other`` must have every label of ``obj``, and may be one of its
        coordinates, as in ``alpha.gait.correlate(alpha.age)``. Lazy values are computed.
    dim
        The dimension of independent people.
    method
        Pearson's correlation of the values, or Spearman's of their ranks (ties share a mean rank).
    repeats
        Dimensions, such as ``"trial"``, to average within each subject first, skipping NaN. Each
        array is averaged over those that it has.
    level
        The confidence level of the interval.

    Returns
    -------
    xarray.Dataset
        ``r``, from ``low`` to ``high``; the two-sided ``p``; ``n`` and ``status``. Under three
        subjects, or values that do not vary, give NaN and a status. If nothing can be correlated,
        the call raises.

    Notes
    -----
    ``p`` comes from Student's t with n - 2 degrees of freedom, as in SciPy. For Spearman's r that
    is an approximation, which can be far too small under about ten subjects.

    The interval takes artanh r as normal, with variance 1 / (n - 3) for Pearson's r and
    (1 + r²/2) / (n - 3) for Spearman's. For three subjects it runs from -1 to 1.

    Examples
    --------
    >>> import xarray as xr
    >>> age = ("subject", [24, 31, 45, 58, 66, 79])
    >>> alpha = xr.DataArray([0.95, 0.88, 0.91, 0.74, 0.79, 0.66], {"age": age}, "subject")
    >>> result = alpha.gait.correlate(alpha.age)
    >>> [round(result[name].item(), 2) for name in ("r", "low", "high")]
    [-0.92, -0.99, -0.42]
    """
    ranked = checks.choice("method", method, ("pearson", "spearman")) == "spearman"
    level = checks.number("level", level, 0, 1)
    x, y = _matched(obj, other, dim, repeats)
    labels.refuse_clashes(x, [dim], [_COUNT.name])
    outputs = [
        Output("r", f"{method.title()} correlation"),
        Output("low", "lower confidence limit of the correlation"),
        Output("high", "upper confidence limit of the correlation"),
        Output("p", "two-sided p-value"),
    ]
    registry = units.registry_of(obj) or units.registry_of(other)
    result = along_others(
        lambda x, y: _correlation(x, y, ranked, level), [x, y], [dim], outputs, registry=registry
    )
    n = (x.variable.notnull() & y.variable.notnull()).sum([dim])
    return result.assign(n=xr.Variable(n.dims, n.values, output_attrs(_COUNT, None)))


def _matched(
    obj: xr.DataArray, other: xr.DataArray, dim: Hashable, repeats: design.Names
) -> tuple[xr.DataArray, xr.DataArray]:
    """Both arrays, averaged over their repeats, with the same dimensions and labels."""
    if not isinstance(other, xr.DataArray):
        raise TypeError(
            f"other must be a DataArray, not {type(other).__name__}; select a variable or a "
            "coordinate, as in result.alpha or alpha.age"
        )
    x, y = design.outcome(obj, dim, "dim"), design.outcome(other, dim, "dim")
    for side in x, y:
        _refuse_shifted_strides(side, dim)
    dims = design.names(repeats)
    only_other = [name for name in dims if name in y.dims and name not in x.dims]
    x = design.averaged(x, [name for name in dims if name not in only_other], [dim])
    y = design.averaged(y, [name for name in dims if name in y.dims], [dim])

    extra = [name for name in y.dims if name not in x.dims and name not in x.coords]
    y = labels.aligned("other", y, x, core=extra)
    # Merging drops a label that the two disagree on, such as the condition that each came from.
    coords = x.coords.merge(y.drop_vars(list(x.indexes), errors="ignore").coords).coords
    sizes = {**x.sizes, **y.sizes}
    return xr.DataArray(x.variable.set_dims(sizes), coords), xr.DataArray(
        y.variable.set_dims(sizes)
    )


def _refuse_shifted_strides(array: xr.DataArray, dim: Hashable) -> None:
    if dim == "stride" and any(c.attrs.get("close_up") == "True" for c in array.coords.values()):
        raise ValueError(
            "outliers were dropped and later strides moved into their places, so the two series "
            "no longer line up; use drop_outliers(close_up=False)"
        )


def _correlation(x: Floats, y: Floats, ranked: bool, level: float) -> dict[str, float]:
    complete = ~np.isnan(x) & ~np.isnan(y)
    x, y, n = x[complete], y[complete], np.count_nonzero(complete)
    if n < 3:
        raise Untestable(
            f"a correlation needs at least 3 subjects with both values, but found {n}; add "
            "subjects, or see the measure's .gait.problems() for why values are missing",
            Status.TOO_SHORT if n else Status.EMPTY,
        )
    for name, values in ("the data", x), ("other", y):
        if values.std() <= rounding_noise(values):
            raise Untestable(
                f"there is no variance in {name}: every subject has the value {values[0]:g}; "
                "correlate something that differs between them",
                Status.CONSTANT,
            )

    r, p = stats.spearmanr(x, y) if ranked else stats.pearsonr(x, y)
    low, high = -1.0, 1.0
    if n > 3:
        variance = (1 + r**2 / 2 if ranked else 1) / (n - 3)
        margin = stats.norm.isf((1 - level) / 2) * math.sqrt(variance)
        with np.errstate(divide="ignore"):  # r = ±1 is its own interval
            low, high = np.tanh(np.arctanh(r) + np.array([-margin, margin]))
    return {"r": r, "p": p, "low": low, "high": high}
