"""Carrying labels from inputs to results."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping

import xarray as xr

from xgait.core import checks, units


def numeric_variables(
    dataset: xr.Dataset, dim: Hashable, dates: bool = False
) -> dict[Hashable, xr.DataArray]:
    """The variables of a Dataset that a method applies to."""
    found = {
        name: array
        for name, array in dataset.data_vars.items()
        if dim in array.dims and (units.is_numeric(array) or (dates and array.dtype.kind == "M"))
    }
    if not found:
        raise TypeError(
            f"no numeric variable among ({checks.listed(dataset.data_vars)}) has the dimension "
            f"{dim!r}; convert text with .astype(float), or pass another dim"
        )
    return found


def coords_without(
    obj: xr.DataArray | xr.Dataset, dims: Collection[Hashable], axes: Iterable[xr.Variable] = ()
) -> xr.Coordinates:
    """The coordinates, with their indexes, that lie along none of ``dims``, and new ``axes``."""
    kept = {
        name: variable
        for name, variable in obj.coords.variables.items()
        if not any(dim in dims for dim in variable.dims)
    }
    indexes = {name: index for name, index in obj.xindexes.items() if name in kept} if kept else {}
    new = xr.Coordinates({variable.dims[0]: variable for variable in axes})
    return xr.Coordinates({**kept, **new.variables}, {**indexes, **new.xindexes})


def refuse_clashes(
    obj: xr.DataArray | xr.Dataset, consumed: Collection[Hashable], names: Iterable[Hashable]
) -> None:
    """Refuse labels of the input that would survive under the name of a result."""
    surviving = {dim for dim in obj.dims if dim not in consumed} | {
        name
        for name, variable in obj.coords.variables.items()
        if not any(dim in consumed for dim in variable.dims)
    }
    for name in names:
        if name in surviving:
            raise ValueError(
                f"the data have a dimension or coordinate {name!r}, which the result needs as a "
                f"name of its own; rename it first, as in .rename({{{name!r}: '{name}_'}})"
            )


def aligned(
    name: str, other: xr.DataArray, obj: xr.DataArray | xr.Dataset, core: Collection[Hashable] = ()
) -> xr.DataArray:
    """The argument ``other``, picked and ordered by the labels of ``obj``, never by guesswork.

    Its ``core`` dimensions are its own. Every other one must be a dimension of ``obj``, or the
    name of a single label that ``obj`` was selected by.
    """
    for dim in other.dims:
        if dim in core:
            continue
        if dim in other.indexes and dim in obj.coords and obj[dim].dims in ((), (dim,)):
            wanted = obj[dim].variable
            if wanted.ndim and other.indexes[dim].equals(wanted.to_index()):
                continue
            missing = [x for x in wanted.values.reshape(-1) if x not in other.indexes[dim]]
            if missing or not other.indexes[dim].is_unique:
                raise ValueError(
                    f"{name} must have each {dim!r} of the data exactly once"
                    + (f", but lacks {checks.listed(map(str, missing[:5]))}" if missing else "")
                    + f"; select the same labels in both with .sel({dim}=...)"
                )
            other = other.sel({dim: wanted.values})
        elif other.sizes[dim] != obj.sizes.get(dim):
            found = f"{obj.sizes[dim]} of them" if dim in obj.dims else "no such dimension"
            raise ValueError(
                f"{name} has {other.sizes[dim]} entries along {dim!r}, but the data have {found}; "
                "select or broadcast so that they match"
            )
    return other


def prefixed(prefix: Hashable, variables: Mapping[str, xr.Variable]) -> dict[str, xr.Variable]:
    return {f"{prefix}_{name}": variable for name, variable in variables.items()}
