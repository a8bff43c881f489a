"""Argument checks. Each names the argument, what it got and what would do."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable
from numbers import Integral, Real
from typing import Any, cast

import numpy as np
import xarray as xr
from numpy.typing import NDArray


def listed(names: Iterable[Hashable]) -> str:
    return ", ".join(repr(name) for name in names)


def dimension(obj: xr.DataArray | xr.Dataset, dim: Hashable, argument: str = "dim") -> int:
    """The size of a dimension that must exist."""
    if not isinstance(obj, xr.DataArray | xr.Dataset):
        raise TypeError(
            f"expected an xarray DataArray or Dataset, got {type(obj).__name__}; "
            "wrap plain values as xarray.DataArray(values, dims='stride')"
        )
    if isinstance(dim, Hashable) and dim in obj.dims:
        return obj.sizes[dim]
    if isinstance(dim, Real) and argument == "dim":
        raise ValueError(
            f"no dimension {dim!r}: the first argument names the dimension, one of "
            f"({listed(obj.dims)}); pass other options by keyword"
        )
    if not obj.dims:
        raise ValueError(f"no dimension {dim!r}: the data are a single value; pass a series")
    likely = next((name for name in ("stride", "time") if name in obj.dims), list(obj.dims)[-1])
    raise ValueError(
        f"no dimension {dim!r} in ({', '.join(map(str, obj.dims))}); "
        f"pass one of them, such as {argument}={likely!r}"
    )


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name}={value!r} is not an option; use one of {listed(options)}")
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name}={value!r} must be True or False")
    return bool(value)


def integer(name: str, value: Any, low: int, high: int = 2**63 - 1, why: str = "") -> int:
    """A whole number from ``low`` to ``high``. ``why`` completes the message."""
    span = f"of at least {low}" if high == 2**63 - 1 else f"from {low} to {high}"
    message = f"{name}={value!r} must be a whole number {span} {why}".strip()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(message)
    if not (isinstance(value, Integral) or float(value).is_integer()):
        raise ValueError(message)
    whole = int(cast(int, value))
    if not low <= whole <= high:
        raise ValueError(message)
    return whole


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, closed: bool = False
) -> float:
    """A finite number between ``low`` and ``high``, which only a ``closed`` range includes."""
    bounds = [
        f" {words} {bound:g}"
        for words, bound in (
            ("at least" if closed else "above", low),
            ("at most" if closed else "below", high),
        )
        if math.isfinite(bound)
    ]
    message = f"{name}={value!r} must be a finite number{' and'.join(bounds)}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(message)
    real = float(value)
    if not (math.isfinite(real) and (low <= real <= high if closed else low < real < high)):
        raise ValueError(message)
    return real


def grid(name: str, values: Any, at_least: int = 1) -> NDArray[np.float64]:
    """Distinct finite numbers, sorted."""
    message = f"{name}={values!r} must be a sequence of at least {at_least} distinct finite numbers"
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise (TypeError if array.ndim != 1 or array.size else ValueError)(message)
    distinct = np.unique(array).astype(np.float64)
    if distinct.size < max(array.size, at_least) or not np.isfinite(distinct).all():
        raise ValueError(message)
    return distinct


def sizes(name: str, values: Any, low: int, at_least: int = 1, why: str = "") -> NDArray[np.int64]:
    """Distinct whole numbers from ``low`` up, sorted."""
    distinct = grid(name, values, at_least)
    wrong = distinct[(distinct < low) | (distinct > 2**53) | (distinct != np.floor(distinct))]
    if wrong.size:
        rule = f"each must be a whole number of at least {low} {why}".strip()
        raise ValueError(f"{name} holds {wrong[0]:g}; {rule}")
    return distinct.astype(np.int64)
