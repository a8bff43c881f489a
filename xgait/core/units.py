"""Units: taken off on the way in, and put on results on the way out."""

from __future__ import annotations

import re
import sys
from functools import partial
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from xarray.namedarray.parallelcompat import get_chunked_array_type

from xgait.core.conversion import convert

Labelled = TypeVar("Labelled", xr.DataArray, xr.Dataset)

_ARRAY = "<array>"
_OFFSET_TEMPERATURE = re.compile(r"(?:°|deg(?:rees?)?[ _]?)?(C|F)(?:elsius|ahrenheit)?", re.I)


def _quantity(data: Any) -> Any:
    """The Quantity that describes ``data``, or None. Chunking a Quantity can hide it in dask."""
    pint = sys.modules.get("pint")  # whoever holds a Quantity has imported pint already
    if pint is None:
        return None
    hidden = None if isinstance(data, pint.Quantity) else getattr(data, "_meta", None)
    return next((item for item in (data, hidden) if isinstance(item, pint.Quantity)), None)


def registry_of(array: xr.DataArray | xr.Variable) -> Any:
    """The pint registry of quantified data, or None."""
    quantity = _quantity(_held(array))
    return None if quantity is None else quantity._REGISTRY


def _held(array: xr.DataArray | xr.Variable) -> Any:
    # `.data` would read a variable that is still on disk.
    return (array.variable if isinstance(array, xr.DataArray) else array)._data


def _dequantified(variable: xr.Variable) -> xr.Variable:
    data = _held(variable)
    quantity = _quantity(data)
    if quantity is None:
        return variable
    if quantity is data:
        bare = data.magnitude
    else:
        bare = data.map_blocks(attrgetter("magnitude"), meta=quantity.magnitude)
    units = f"{quantity.units:~C}".replace("%", "percent") or "1"
    return xr.Variable(variable.dims, bare, {**variable.attrs, "units": units})


def dequantify(obj: Labelled) -> Labelled:
    """Move pint's units, those of coordinates too, into ``attrs["units"]``."""
    if "pint" not in sys.modules:
        return obj
    plain = obj.copy(deep=False)
    for name, index in obj.xindexes.items():
        if type(index).__name__ == "PintIndex":
            plain = plain.drop_indexes([name]).assign_coords(
                {name: _dequantified(obj.coords.variables[name].to_base_variable())}
            )
    for name, variable in plain.coords.variables.items():
        if registry_of(variable) is not None:
            plain = plain.assign_coords({name: _dequantified(variable)})
    if isinstance(plain, xr.DataArray):
        return xr.DataArray(_dequantified(plain.variable), plain.coords, name=plain.name)
    return plain.assign({name: _dequantified(plain.variables[name]) for name in plain.data_vars})


def is_numeric(array: xr.DataArray | xr.Variable) -> bool:
    return array.dtype.kind in "iufm"


def numbers(array: xr.DataArray) -> xr.Variable:
    """The bare numbers of an array, with their unit, if known, in ``attrs["units"]``."""
    if not is_numeric(array):
        kind = {"O": "text or objects", "M": "dates", "b": "booleans", "c": "complex numbers"}
        name = "the array" if array.name is None else repr(array.name)
        raise TypeError(
            f"{name} holds {kind.get(array.dtype.kind, 'text')} ({array.dtype}), not real numbers; "
            "select a numeric variable, or convert it with .astype(float)"
        )
    variable = _dequantified(array.variable.to_base_variable())
    if variable.dtype.kind == "m":
        seconds = variable.data / np.timedelta64(1, "s")
        return xr.Variable(variable.dims, seconds, {**variable.attrs, "units": "s"})
    return variable


def seconds(array: xr.DataArray, assumed: str = "s") -> xr.Variable:
    """Times as float64 seconds; dates count from 1970. Bare numbers have the unit ``assumed``."""
    if array.dtype.kind == "M":
        array = array.copy(data=array.data - np.datetime64(0, "s"))
    variable = numbers(array)
    unit = variable.attrs.get("units") or assumed
    try:
        (per_second,) = convert(np.ones(1), "s", unit)
    except ValueError:
        raise ValueError(
            f"times cannot be in {unit!r}; set attrs['units'] to a unit of time, such as 's'"
        ) from None
    return xr.Variable(variable.dims, variable.data.astype(float) / per_second, {"units": "s"})


def derive(template: str, units: str | None) -> str:
    """Fill in a result's unit. Input without a unit counts as dimensionless, as in CF.

    ``{value}`` is the input's unit, ``{spread}`` that of a difference of two values, and
    ``{variance}`` its square.
    """
    value = spread = str(units or "1")
    temperature = _OFFSET_TEMPERATURE.fullmatch(value)
    if temperature and len(value) > 1:
        spread = f"delta_deg{temperature[1].upper()}"
    variance = f"{spread}^2" if spread.isidentifier() else f"({spread})^2"
    return template.format(value=value, spread=spread, variance="1" if value == "1" else variance)


def quantify(variable: xr.Variable, registry: Any) -> xr.Variable:
    """Move ``attrs["units"]`` into a Quantity of ``registry``, unless that is None."""
    if registry is None or "units" not in variable.attrs:
        return variable
    attrs = dict(variable.attrs)
    return xr.Variable(variable.dims, registry.Quantity(variable.data, attrs.pop("units")), attrs)


def computable(result: Labelled) -> Labelled:
    """Some versions of xarray cannot compute lazy Quantities beside bare dask arrays.

    For those, counts and flags become dimensionless Quantities too. If there are other bare
    arrays, such as chunked text, the units move inside the chunks and show once computed.
    """
    arrays = [result] if isinstance(result, xr.DataArray) else result.variables.values()
    if all(registry_of(array) is None for array in arrays):
        return result
    whole = result.to_dataset(name=_ARRAY) if isinstance(result, xr.DataArray) else result
    lazy = {name: item for name, item in whole.variables.items() if item.chunks is not None}
    outer = {name: item for name, item in lazy.items() if _quantity(item.data) is item.data}
    if not outer or _can_mix([item.data for item in lazy.values()]):
        return result
    bare = {name: item for name, item in lazy.items() if name not in outer}
    registry = registry_of(next(iter(outer.values())))
    if all(item.attrs.get("units") == "1" for item in bare.values()):
        changed = {name: quantify(item, registry) for name, item in bare.items()}
    else:
        changed = {name: _units_inside(item) for name, item in outer.items()}
    whole = whole.assign(changed)
    return whole[_ARRAY].rename(result.name) if isinstance(result, xr.DataArray) else whole


def _can_mix(arrays: list[Any]) -> bool:
    try:
        get_chunked_array_type(*arrays)
    except TypeError:
        return False
    return True


def _units_inside(variable: xr.Variable) -> xr.Variable:
    bare, attach = (
        variable.data.magnitude,
        partial(registry_of(variable).Quantity, units=variable.data.units),
    )
    return xr.Variable(
        variable.dims, bare.map_blocks(attach, meta=attach(bare._meta)), variable.attrs
    )
