"""Finding what a figure needs in a cube or a result, and bringing it into memory."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks, units
from xgait.kernels.status import Status

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_MAX_LAZY_SERIES = 10_000
_MAX_LAZY_VALUES = 5_000_000


def refuse_huge(array: xr.DataArray, along: Hashable | None = None) -> None:
    """Refuse a large lazy array. Its series count too, as each may stand for a whole analysis."""
    count = array.size // max(1, array.sizes.get(along, 1))
    lazy = array.chunks is not None or not array.variable._in_memory
    if lazy and (count > _MAX_LAZY_SERIES or array.size > _MAX_LAZY_VALUES):
        raise ValueError(
            f"drawing this would load {count:,} lazy series ({array.size:,} values); select some "
            "with .sel() or .isel(), or call .compute() first if you mean to draw them all"
        )


def loaded(obj: xr.Dataset, main: str, along: Hashable) -> xr.Dataset:
    """Bare numbers in memory, with their units in the attributes."""
    refuse_huge(obj[main], along)
    return units.dequantify(obj).compute()


def measured(
    obj: xr.Dataset, variable: Hashable | None, names: Sequence[str], along: str, method: str
) -> xr.Dataset:
    """A measure's ``names`` and status, without a prefix. The first name is its curve."""
    curve = names[0]
    arrays = obj.data_vars.items() if isinstance(obj, xr.Dataset) else ()
    prefixes = [
        str(name).removesuffix(curve)
        for name, array in arrays
        if along in array.dims and (name == curve or str(name).endswith(f"_{curve}"))
    ]
    if not prefixes:
        raise TypeError(
            f"this figure needs the whole result of {method}(), with {curve}({along}); "
            f"call .gait.{method}() on the series first, and plot the Dataset that it returns"
        )
    options = checks.listed(prefix[:-1] for prefix in prefixes if prefix)
    if variable is None and len(prefixes) > 1:
        raise ValueError(f"the result holds several variables; pass one of {options} as variable=")
    prefix = prefixes[0] if variable is None else f"{variable}_"
    if prefix not in prefixes:
        way_out = f"use one of {options}" if options else "leave it out"
        raise ValueError(f"variable={variable!r} is not in this result; {way_out}")

    wanted = {prefix + name: name for name in (*names, "status")}
    if missing := [name for name in wanted if name not in obj.data_vars]:
        raise ValueError(
            f"the result lacks {checks.listed(missing)}; plot all that {method}() returned"
        )
    result = loaded(obj[list(wanted)].rename(wanted), curve, along)
    blanked = {name: result[name].where(result.status == Status.OK) for name in names}
    return result.assign({name: blanked[name].assign_attrs(result[name].attrs) for name in names})


def setting(result: xr.Dataset, name: str) -> Any:
    """An argument of the measure, which its result records."""
    if name not in result.attrs:
        raise ValueError(
            f"the result has lost attrs[{name!r}], which says how it was fitted; plot it as the "
            "measure returned it, or combine results with combine_attrs='override'"
        )
    return result.attrs[name]
