"""Matching each series with its partner, for the measures of two series."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from xgait.core import checks, labels, units
from xgait.core.mapping import map_series
from xgait.kernels.pairing import still_paired

CHANNEL = "__channel"

_CLEANING = re.compile(r"drop_outliers\(.*close_up=(True|False)")


@dataclass(frozen=True)
class Pairs:
    """Two arrays of bare numbers, stacked along `CHANNEL`."""

    values: xr.DataArray
    paired: xr.DataArray
    """For each pair, whether it still lines up sample for sample."""
    units: tuple[str | None, str | None]
    registry: object
    """That of whichever array was quantified, or None."""


def partners(
    obj: xr.DataArray | xr.Dataset, other: xr.DataArray | xr.Dataset | str, dim: Hashable
) -> dict[Hashable, xr.DataArray]:
    """The partner of each variable that is to be measured, by that variable's name."""
    if isinstance(obj, xr.DataArray):
        if not isinstance(other, xr.DataArray):
            raise TypeError(
                f"other must be a DataArray, as the data are, but is a {type(other).__name__}; "
                "select a variable, or wrap plain values as xarray.DataArray(values, dims='stride')"
            )
        return {obj.name: other}

    variables = labels.numeric_variables(obj, dim)
    if isinstance(other, xr.DataArray):
        return dict.fromkeys(variables, other)
    if isinstance(other, xr.Dataset):
        if missing := [name for name in variables if name not in other.data_vars]:
            raise ValueError(
                f"other lacks {checks.listed(missing)}; give both Datasets the same variables"
            )
        return {name: other[name] for name in variables}
    if not isinstance(other, str):
        raise TypeError(
            f"other must be a DataArray, a Dataset or a variable's name, not {type(other).__name__}"
        )
    partner = variables.pop(checks.choice("other", other, list(map(str, variables))))
    if not variables:
        raise ValueError(f"other={other!r} is the only series here; add one to compare it with")
    return dict.fromkeys(variables, partner)


def pair_up(
    array: xr.DataArray, partner: xr.DataArray, dim: Hashable, histories: tuple[str, str]
) -> Pairs:
    """Match ``partner`` to ``array`` by label. ``histories`` are those of their Datasets."""
    if dim not in partner.dims:
        raise ValueError(
            f"other has no dimension {dim!r}, only ({checks.listed(partner.dims)}); "
            "rename the one that its series run along"
        )
    sides = array, labels.aligned("other", partner, array)
    left_gaps = _left_gaps(sides[0], histories[0]), _left_gaps(sides[1], histories[1])
    x, y = map(units.numbers, sides)
    values = xr.Variable.concat([x, y.set_dims(x.sizes)], CHANNEL, combine_attrs="drop")
    (paired,) = map_series(
        partial(still_paired, left_gaps=left_gaps),
        [(values, [CHANNEL, dim]), *((_n_dropped(side), []) for side in sides)],
        [({}, np.int8)],
        seconds=1e-9 * array.sizes[dim],
    )
    return Pairs(
        xr.DataArray(values),
        xr.DataArray(paired),
        (x.attrs.get("units"), y.attrs.get("units")),
        units.registry_of(array) or units.registry_of(partner),
    )


def _left_gaps(array: xr.DataArray, history: str) -> bool:
    """Whether the history shows that outliers left gaps. Raises if it shows them closed up."""
    closed_up = _CLEANING.findall(f"{history}\n{array.attrs.get('history', '')}")
    if "True" in closed_up:
        raise ValueError(
            "drop_outliers closed these series up one by one, so their strides no longer pair; "
            "use drop_outliers(close_up=False), and pass gaps='join' here"
        )
    return bool(closed_up)


def _n_dropped(array: xr.DataArray) -> xr.Variable:
    for name in f"{array.name}_n_dropped", "n_dropped":
        if name in array.coords:
            return units.numbers(array.coords[name])
    return xr.Variable((), 0)
