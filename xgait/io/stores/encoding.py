"""Turn a labelled object into a Dataset that comes back from Zarr as it went in, or refuse it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from xgait.core.units import dequantify
from xgait.io.stores.layout import FORMAT

_UNNAMED = "data"
_BAD_NAME = re.compile(r"^$|^\.|^zarr\.json$|[/\\\x00-\x1f]")
_TEXT = np.dtypes.StringDType()  # not objects, which xarray would compute early to look at
_CHANGES_VALUES = ("scale_factor", "add_offset", "missing_value", "_FillValue", "_Unsigned")


def storable(obj: xr.DataArray | xr.Dataset) -> xr.Dataset:
    """A Dataset of plain types, without encodings or indexes. Nothing is computed."""
    dataset = dequantify(_as_dataset(obj))
    _check_names(dataset)
    variables = {name: _variable(name, variable) for name, variable in dataset.variables.items()}
    return xr.Dataset(
        {name: variables[name] for name in dataset.data_vars},
        xr.Coordinates({name: variables[name] for name in dataset.coords}, indexes={}),
        {**_attrs(dataset.attrs, "the Dataset"), "xgait_format": FORMAT},
    )


def _as_dataset(obj: xr.DataArray | xr.Dataset) -> xr.Dataset:
    if isinstance(obj, xr.Dataset):
        return obj
    if not isinstance(obj, xr.DataArray):
        raise TypeError(f"expected an xarray DataArray or Dataset, got {type(obj).__name__}")
    name = _UNNAMED if obj.name is None else obj.name
    if name in obj.coords or name in obj.dims:
        raise ValueError(
            f"the array would be stored as {name!r}, which also names one of its coordinates or "
            "dimensions; name it with .rename('another_name')"
        )
    return obj.to_dataset(name=name)


def _check_names(dataset: xr.Dataset) -> None:
    for name in (*dataset.variables, *dataset.dims):
        if not isinstance(name, str) or (name in dataset.variables and _BAD_NAME.search(name)):
            raise ValueError(
                f"{name!r} cannot name a folder of a store: it must be text, without a slash or a "
                "leading dot; change it with .rename"
            )
        if name in dataset.coords and name not in dataset.dims and len(name.split()) != 1:
            raise ValueError(
                f"the coordinate {name!r} would come back as data, since a store lists coordinates "
                f"with spaces between; use .rename({{{name!r}: {'_'.join(name.split())!r}}})"
            )
        if name in dataset.dims and isinstance(dataset.indexes.get(name), pd.MultiIndex):
            raise ValueError(
                f"Zarr cannot hold the MultiIndex {name!r}; use .unstack({name!r}) or "
                f".reset_index({name!r})"
            )


def _variable(name: Hashable, variable: xr.Variable) -> xr.Variable:
    attrs = _attrs(variable.attrs, repr(name))
    for key in _CHANGES_VALUES:
        if key in attrs:
            raise ValueError(
                f"the attribute {key!r} of {name!r} would change its values on reading; apply it "
                "with xarray.decode_cf, or delete it"
            )
    if isinstance(variable.dtype, pd.DatetimeTZDtype):
        raise TypeError(
            f"{name!r} has a time zone, which Zarr cannot hold; convert it to UTC with pandas' "
            "tz_convert(None)"
        )
    if not isinstance(variable.dtype, np.dtype) or variable.size == 0:
        data = np.asarray(variable.data) if variable.size else _empty_like(variable)
    elif variable.chunks is None and not variable._in_memory:
        # Still in a file, which need not fit in memory.
        data = variable.chunk("auto" if variable.dtype.kind in "biufcmM" else -1).data
    else:
        data = variable.data

    if data.dtype.kind in "mM":
        attrs.pop("units", None)  # the type has its own, and the encoding needs this attribute
    elif data.dtype.kind not in "biufc" and not _holds_cftime(data):
        if isinstance(data, np.ndarray):
            data = _text(data, name)
        else:
            data = data.map_blocks(_text, name, meta=np.empty((0,) * data.ndim, _TEXT))
    return xr.Variable(variable.dims, data, attrs)


def _empty_like(variable: xr.Variable) -> NDArray[Any]:
    return np.empty(variable.shape, variable.dtype if variable.dtype.kind in "biufcmM" else object)


def _holds_cftime(data: Any) -> bool:
    first = data.flat[0] if isinstance(data, np.ndarray) and data.size else None
    return type(first).__module__.startswith("cftime")


def _text(values: NDArray[Any], name: Hashable) -> NDArray[Any]:
    text = np.asarray(values, dtype=object)
    for value in text.flat:
        if not isinstance(value, str):
            raise TypeError(
                f"{name!r} holds {value!r}, and Zarr stores only numbers, times or text; fill "
                "missing text with .fillna(''), or convert it with .astype(str) or .astype(float)"
            )
    return text.astype(_TEXT)


def _attrs(attrs: Mapping[Any, Any], owner: str) -> dict[str, Any]:
    plain = {}
    for key, value in attrs.items():
        try:
            plain.update(_json({key: value}))
        except TypeError as error:
            raise TypeError(
                f"the attribute {key!r} of {owner} holds {error}, which Zarr's JSON cannot; "
                "convert it with str(), or delete it"
            ) from None
    return plain


def _json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufUTO":
        value = value.tolist()
    if isinstance(value, Mapping):
        if not all(isinstance(key, str) for key in value):
            raise TypeError("a key that is not text")
        return {key: _json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    raise TypeError(f"a value of type {type(value).__name__}")
