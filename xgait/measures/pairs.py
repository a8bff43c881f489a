"""Matching each series with its partner, for the measures of two series."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from xgait.core import checks, labels, units
from xgait.core.mapping import map_series
from xgait.kernels.pairing import still_paired

CHANNEL = "__channel"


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


def pair_up(array: xr.DataArray, partner: xr.DataArray, dim: Hashable) -> Pairs:
    """Match ``partner`` to ``array`` by label."""
    if dim not in partner.dims:
        raise ValueError(
            f"other has no dimension {dim!r}, only ({checks.listed(partner.dims)}); "
            "rename the one that its series run along"
        )
    sides = array, labels.aligned("other", partner, array)
    x, y = map(units.numbers, sides)
    values = xr.Variable.concat([x, y.set_dims(x.sizes)], CHANNEL, combine_attrs="drop")
    (paired,) = map_series(
        still_paired,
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


def _n_dropped(array: xr.DataArray) -> xr.Variable:
    """How many outliers each series has lost. Raises if later strides moved into their places."""
    counts = {name: item for name, item in array.coords.items() if "close_up" in item.attrs}
    own = [counts[name] for name in (f"{array.name}_n_dropped", "n_dropped") if name in counts]
    # After renaming or stacking, any of the counts may be this array's.
    candidates = own[:1] or list(counts.values())
    if any(count.attrs["close_up"] == "True" for count in candidates):
        raise ValueError(
            "drop_outliers closed these series up one by one, so their strides do not pair; "
            "use drop_outliers(close_up=False), and pass gaps='join' here"
        )
    return units.numbers(own[0]) if own else xr.Variable((), 0)
