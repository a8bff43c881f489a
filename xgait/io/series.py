"""A cube from series that are already in memory."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from xgait.core.conversion import common_unit, convert
from xgait.core.units import numbers
from xgait.io.cohorts.cube import Key, fill_cube, label_array, refuse_oversize
from xgait.io.tables.cells import Series


def from_series(
    series: Mapping[Any, Any] | Iterable[Any],
    dims: str | Sequence[str] = "subject",
    *,
    dim: str = "stride",
    units: str | None = None,
    name: Hashable = None,
) -> xr.DataArray:
    """Gather series of different lengths into one labelled cube.

    Parameters
    ----------
    series
        One-dimensional series by their labels: a tuple with a label for each of ``dims``, or a
        bare label if there is one dimension. The series of a list are labelled 0, 1, 2 and so on.
        NaN, None and masked values are missing.
    dims
        The dimensions that the labels lie along.
    dim
        The dimension that the series run along.
    units
        The unit of the result. Plain numbers are taken to be in it. Series that carry a unit
        (a Quantity, timedeltas, or a DataArray with ``units``) are converted to it, or without
        it to a unit that they share.
    name
        The name of the result.

    Returns
    -------
    xarray.DataArray
        Of float64, padded with NaN, with the labels in the order of their first appearance. A
        combination of labels that has no series is empty. The limit is 10⁹ values.

    Examples
    --------
    >>> import xgait
    >>> walks = {("S1", "slow"): [1.2, 1.3, 1.2], ("S2", "fast"): [0.9, 1.0]}
    >>> cube = xgait.from_series(walks, dims=("subject", "condition"), units="s")
    >>> cube.count("stride").values
    array([[3, 0],
           [0, 2]])
    """
    dims = (dims,) if isinstance(dims, str) else tuple(dims)
    if not dims or len({*dims, dim}) <= len(dims):
        raise ValueError(f"dims={dims!r} must be one or more distinct names other than {dim!r}")
    if not (units is None or isinstance(units, str)):
        raise TypeError(f"units={units!r} must be text, such as 's'")
    found = {_key(label, dims): _series(label, values) for label, values in _items(series)}
    if not found:
        raise ValueError("series is empty; pass at least one, as in {'S1': [1.1, 1.0, 1.2]}")

    stated = [unit for _, unit in found.values() if unit]
    if stated and not units and len(stated) < len(found):
        raise ValueError(
            f"some series are in {stated[0]!r} and others have no unit; say theirs with units="
        )
    units = units or (common_unit(stated) if stated else None)
    converted = {}
    for key, (values, unit) in found.items():
        try:
            converted[key] = convert(values, unit, units) if unit and units else values
        except ValueError as error:
            raise ValueError(f"series {key!r}: {error}; pass series of one kind") from None

    labels = {along: list(dict.fromkeys(key[i] for key in found)) for i, along in enumerate(dims)}
    length = max(values.size for values in converted.values())
    refuse_oversize(
        {**{along: len(labels[along]) for along in dims}, dim: length},
        "leave out of dims any label that only describes another, or build the cube in parts",
    )
    return xr.DataArray(
        fill_cube(converted, list(labels.values()), length),
        coords={along: label_array(labels[along]) for along in dims},
        dims=(*dims, dim),
        name=name,
        attrs={"units": units} if units else {},
    )


def _items(series: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(series, Mapping | pd.DataFrame | pd.Series):
        labels = list(series.keys())
        if len(set(labels)) < len(labels):
            raise ValueError("series has a label twice; give each series a label of its own")
        return series.items()
    if isinstance(series, str) or not isinstance(series, Iterable):
        raise TypeError(
            f"series must be a dict or a list of series, not {type(series).__name__}; "
            "files go to xgait.read_strides"
        )
    return enumerate(series)


def _key(label: Any, dims: Sequence[str]) -> Key:
    key = label if isinstance(label, tuple) else (label,)
    if len(key) != len(dims):
        raise ValueError(
            f"the key {label!r} does not have one label for each of dims={dims!r}; "
            "pass a name in dims for each part of the keys"
        )
    return key


def _series(label: Any, values: Any) -> Series:
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    advice = "pass a one-dimensional sequence of real numbers for each label"
    try:
        if not (isinstance(values, xr.DataArray) or hasattr(values, "magnitude")):
            values = np.asarray(values)
            if values.dtype == object and values.ndim == 1:  # None, pandas' NA, or timedeltas
                present = [None if pd.isna(value) else value for value in values]
                values = pd.Series(present, dtype=None if any(present) else float).to_numpy()
        variable = numbers(xr.DataArray(values))
    except (TypeError, ValueError) as error:
        raise TypeError(f"series {label!r} does not hold real numbers; {advice}") from error
    if variable.ndim != 1:
        raise ValueError(f"series {label!r} has the shape {variable.shape}; {advice}")
    return Series(np.asarray(variable.values, dtype=np.float64), variable.attrs.get("units"))
