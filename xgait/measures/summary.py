"""Several measures in one table."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import xarray as xr

from xgait.core import checks, labels
from xgait.core.engine import Gaps, each_variable
from xgait.core.methods import measure
from xgait.measures import all_measures
from xgait.measures.arfima import arfima
from xgait.measures.chhabra_jensen import chhabra_jensen
from xgait.measures.dfa import dfa
from xgait.measures.ergodicity_breaking import ergodicity_breaking
from xgait.measures.variability import variability

_DEFAULT = (dfa, arfima, chhabra_jensen, ergodicity_breaking)
_UNAVAILABLE = ("summary", "dcca")  # the latter has no scalar result
_SHARED_ATTRS = ("xgait_method", "xgait_version", "history", "dim")


@measure
def summary(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    measures: Sequence[str] | None = None,
    gaps: Gaps = "reject",
    **options_by_measure: Mapping[str, Any],
) -> xr.Dataset:
    """The main numbers of each series, from one reading of the data.

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    measures
        The measures to run beside ``variability``. None is ``"dfa"``, ``"arfima"``,
        ``"chhabra_jensen"`` and ``"ergodicity_breaking"``.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).
    **options_by_measure
        A measure's own arguments, as in ``dfa={"min_scale": 10}``.

    Returns
    -------
    xarray.Dataset
        The results of ``variability`` (``n``, ``mean``, ``sd``, ``cv``, ``rms`` and ``status``),
        and each other measure's scalars as ``<measure>_<result>``, such as ``dfa_alpha`` and
        ``dfa_status``. The attributes record each measure's arguments in the same way.

    Examples
    --------
    >>> import xgait
    >>> strides = xgait.simulate.fgn(0.7, 500, size={"subject": 3}, seed=1)
    >>> result = (1.1 + 0.02 * strides).gait.summary(measures=["dfa"], dfa={"min_scale": 10})
    >>> result.dfa_alpha.dims, result.attrs["dfa_min_scale"]
    (('subject',), 10)
    """
    checks.dimension(obj, dim)
    chosen = _chosen(measures)
    _check_options(options_by_measure, chosen)
    attrs: dict[str, Any] = {"measures": " ".join(["variability", *chosen])}

    def summarise(array: xr.DataArray) -> dict[str, xr.Variable]:
        # Only the labels that arguments are matched by, so that no other can clash with a result.
        series = array.drop_vars(
            [k for k in array.coords if array[k].ndim and k not in array.xindexes]
        )
        table = _scalars(variability(series, dim, gaps=gaps))
        for name, function in chosen.items():
            options = {"gaps": gaps, **options_by_measure.get(name, {})}
            if f"{name}_seed" in attrs:  # one drawn seed serves every variable of a Dataset
                options["seed"] = attrs[f"{name}_seed"]
            result = function(series, dim, **options)
            if result.status.dims != table["status"].dims:
                raise ValueError(
                    f"with {dict(options_by_measure[name])}, {name} does not give one result per "
                    f"series; call .gait.{name}() by itself"
                )
            scalars = _scalars(result)
            del scalars["n"]
            table |= labels.prefixed(name, scalars)
            attrs.update(
                {f"{name}_{k}": v for k, v in result.attrs.items() if k not in _SHARED_ATTRS}
            )
        return table

    variables = each_variable(obj, dim, summarise)
    labels.refuse_clashes(obj, [dim], variables)
    return xr.Dataset(variables, labels.coords_without(obj, [dim]), attrs)


def _chosen(measures: Sequence[str] | None) -> dict[str, Callable[..., xr.Dataset]]:
    if measures is None:
        return {function.__name__: function for function in _DEFAULT}
    known = {
        name: function for name, function in all_measures().items() if name not in _UNAVAILABLE
    }
    names = [measures] if isinstance(measures, str) else measures
    return {
        name: known[checks.choice("measures", name, known)]
        for name in names
        if name != "variability"
    }


def _check_options(options_by_measure: Mapping[str, Any], chosen: Mapping[str, Any]) -> None:
    for name, options in options_by_measure.items():
        if name not in chosen:
            raise TypeError(
                f"summary() got {name}={options!r}, but {name!r} is not among the measures that "
                f"take options here ({checks.listed(chosen)}); name a measure in measures=, and "
                "give its options as in dfa={'order': 2}"
            )
        if not isinstance(options, Mapping):
            raise TypeError(f"{name}={options!r} must be a dict of that measure's arguments")


def _scalars(result: xr.Dataset) -> dict[str, xr.Variable]:
    return {
        str(name): array.variable
        for name, array in result.data_vars.items()
        if array.dims == result.status.dims
    }
