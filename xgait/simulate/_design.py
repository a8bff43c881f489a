"""The design of a simulation: which series there are, and each one's parameters."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks, labels, units

Size = Mapping[str, int | Collection[Any]] | None


@dataclass(frozen=True)
class Parameter:
    """An argument that may differ from series to series, and the open range that it lies in."""

    name: str
    value: float | xr.DataArray
    low: float = -math.inf
    high: float = math.inf
    has_units: bool = False  # whether it is in the unit of the series


def check_range(name: str, values: NDArray[Any], low: float, high: float) -> None:
    wrong = values[~((low < values) & (values < high))]
    if wrong.size:
        checks.number(name, wrong[0].item(), low, high)


def lay_out(
    size: Size, parameters: Collection[Parameter], dim: Hashable
) -> tuple[xr.DataArray, list[xr.Variable]]:
    """A blank array with one labelled entry per series, and the parameters in its order."""
    sizes, coords = _read_size(size)
    counted = [name for name in sizes if name not in coords]
    variables = []
    for parameter in parameters:
        array = _as_array(parameter)
        sizes |= {name: count for name, count in array.sizes.items() if name not in sizes}
        array = labels.aligned(parameter.name, array, _blank(sizes, coords))
        known = [name for name in array.coords if name in coords or not array[name].ndim]
        coords = coords.assign(array.drop_vars(known).coords)
        variables.append(array.variable)
    if dim in sizes or dim in coords:
        raise ValueError(
            f"the series run along dim={dim!r}, so neither size nor a parameter can use that name; "
            "set their length with n, or pass another dim"
        )
    coords = coords.assign({name: np.arange(sizes[name]) for name in counted if name not in coords})
    return _blank(sizes, coords), variables


def _blank(sizes: Mapping[Hashable, int], coords: xr.Coordinates) -> xr.DataArray:
    return xr.DataArray(np.broadcast_to(0, tuple(sizes.values())), coords, list(sizes))


def _read_size(size: Size) -> tuple[dict[Hashable, int], xr.Coordinates]:
    if size is None:
        size = {}
    if not isinstance(size, Mapping):
        raise TypeError(f"size={size!r} must name its dimensions, as in size={{'subject': 100}}")
    sizes: dict[Hashable, int] = {}
    named = {}
    for name, entry in size.items():
        sizes[name], index = count_and_labels(f"size[{name!r}]", entry)
        if index is not None:
            named[name] = (name, index.to_numpy())
    return sizes, xr.Coordinates(named)


def count_and_labels(name: str, entry: Any) -> tuple[int, pd.Index | None]:
    """Read an argument that is either a count or a sequence of labels."""
    if np.ndim(entry) != 1:
        return checks.integer(name, entry, 1, why="or a list of labels"), None
    index = pd.Index(entry.values if isinstance(entry, xr.DataArray) else entry)
    if index.empty:
        raise ValueError(f"{name} has no labels; give at least one, or a count")
    if not index.is_unique:
        raise ValueError(f"{name} repeats {index[index.duplicated()][0]!r}; give each label once")
    return index.size, index


def _as_array(parameter: Parameter) -> xr.DataArray:
    name, value, low, high = parameter.name, parameter.value, parameter.low, parameter.high
    if isinstance(value, xr.DataArray):
        variable = units.numbers(value)
        if variable.chunks is None:  # lazy values are checked as they are computed
            check_range(name, variable.values, low, high)
        return xr.DataArray(variable, value.coords)
    if isinstance(value, list | tuple | np.ndarray):
        raise TypeError(
            f"{name} must be a number or a DataArray; name the dimension of several values, "
            "as in xarray.DataArray(values, dims='condition')"
        )
    return xr.DataArray(checks.number(name, value, low, high))
