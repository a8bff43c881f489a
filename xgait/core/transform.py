"""Labels and units for methods that return altered data rather than a measure's results."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field

import xarray as xr

from xgait.core import checks, labels, units
from xgait.core.units import Labelled


@dataclass(frozen=True)
class Altered:
    """What became of one array."""

    values: xr.Variable
    """With its own attributes, ``units`` among them."""
    notes: Mapping[str, xr.Variable] = field(default_factory=dict)
    """Coordinates that describe this array alone, such as a count or a status."""


def transform(
    obj: Labelled,
    dim: Hashable,
    function: Callable[[xr.Variable, xr.DataArray], Altered],
    *,
    axes: Mapping[Hashable, xr.Variable | xr.DataArray] | None = None,
    keeps_positions: bool = False,
    times: bool = False,
) -> Labelled:
    """Alter a DataArray, or each numeric variable of a Dataset that has ``dim``.

    ``function`` gets the bare numbers and the array that they came from. In a Dataset its notes are
    named ``<variable>_<note>``, and variables without ``dim`` pass through. Whatever else lay along
    ``dim`` would not line up with the values and is dropped, unless ``keeps_positions``.
    ``axes`` are new coordinates that all variables share. With ``times``, the values are times,
    which may be dates and reach ``function`` in seconds.
    """
    checks.dimension(obj, dim)
    stale = [] if keeps_positions else [dim]
    labels.refuse_clashes(obj, [dim], axes or {})

    def alter(array: xr.DataArray) -> tuple[xr.Variable, Mapping[str, xr.Variable]]:
        altered = function(units.seconds(array) if times else units.numbers(array), array)
        values = altered.values
        if set(values.dims) == set(array.dims):
            values = values.transpose(*array.dims)
        return units.quantify(values, units.registry_of(array)), altered.notes

    coords = labels.coords_without(obj, stale)
    notes: Mapping[str, xr.Variable]
    if isinstance(obj, xr.DataArray):
        values, notes = alter(obj)
        result = xr.DataArray(values, coords, name=obj.name)
    else:
        variables = {
            name: array.variable
            for name, array in obj.data_vars.items()
            if keeps_positions or dim not in array.dims
        }
        notes = {}
        for name, array in labels.numeric_variables(obj, dim, dates=times).items():
            variables[name], own = alter(array)
            notes = {**notes, **labels.prefixed(name, own)}
        result = xr.Dataset(variables, coords, obj.attrs)
    return result.assign_coords({**(axes or {}), **notes})
