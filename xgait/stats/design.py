"""Reading a study's design from the labels of a result."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks, units

Names = Hashable | Sequence[Hashable]


def names(given: Names) -> list[Hashable]:
    """One name, several, or None, as a list."""
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


def outcome(obj: xr.DataArray, subject: Hashable, argument: str = "subject") -> xr.DataArray:
    """Bare float64 values in memory, with each subject once. NaN is a missing observation."""
    if isinstance(obj, xr.Dataset):
        raise TypeError(
            f"choose one of ({checks.listed(obj.data_vars)}) to test, as in result.alpha; or stack "
            "several along a dimension with result[[...]].to_dataarray('measure')"
        )
    checks.dimension(obj, subject, argument)
    labels = obj.indexes.get(subject)
    if labels is not None and (isinstance(labels, pd.MultiIndex) or not labels.is_unique):
        raise ValueError(
            f"{subject!r} is stacked or repeats a label, so one person could count as several; "
            "give each subject one label, and their trials a dimension of their own"
        )
    values = units.numbers(obj)
    array = xr.DataArray(values.astype(float), obj.coords, name=obj.name, attrs=values.attrs)
    array = units.dequantify(array).compute()
    if np.isinf(array.values).any():
        raise ValueError("the values include an infinity; mask it with .where(numpy.isfinite)")
    return array


def repeat_dims(array: xr.DataArray, repeats: Names, taken: Sequence[Hashable]) -> list[Hashable]:
    """Check the dimensions that hold repeated observations of one subject."""
    dims = names(repeats)
    for dim in dims:
        checks.dimension(array, dim, "repeats")
        if dim in taken or dims.count(dim) > 1:
            raise ValueError(f"repeats names {dim!r}, which has a role already; leave it out")
    return dims


def averaged(array: xr.DataArray, repeats: Names, taken: Sequence[Hashable]) -> xr.DataArray:
    """Each subject's mean over the repeats that are present."""
    dims = repeat_dims(array, repeats, taken)
    return array.mean(dims, skipna=True, keep_attrs=True) if dims else array


@dataclass(frozen=True)
class Factor:
    """A dimension (within subjects), or a coordinate on the subjects (between them)."""

    name: Hashable
    within: bool
    levels: list[Any]
    """In the order of the dimension, or of first appearance."""
    codes: NDArray[np.intp]
    """The level of each position along its dimension; -1 for a subject without a label."""


def factor(array: xr.DataArray, name: Hashable, subject: Hashable) -> Factor:
    """The factor called ``name``, which must have at least two levels."""
    within = [dim for dim in array.dims if dim != subject]
    between = [key for key in array.coords if key != subject and array[key].dims == (subject,)]
    if name in array.coords and not array[name].ndim:
        raise ValueError(f"{name!r} has the one level {array[name].item()!r}; select two or more")
    if name not in within + between:
        raise ValueError(
            f"{name!r} is neither a dimension nor a coordinate on {subject!r}; "
            f"the possible factors are ({checks.listed(within + between)})"
        )
    labels = pd.Series(array[name].values, dtype=object)
    codes, levels = pd.factorize(labels if name in within else labels.mask(labels == ""))
    if name in within and len(levels) < len(labels):
        raise ValueError(f"{name!r} repeats or lacks a label; give each level one of its own")
    if len(levels) < 2:
        raise ValueError(f"{name!r} has only ({checks.listed(levels)}); a factor needs two levels")
    return Factor(name, name in within, list(levels), codes)
