"""The words on a figure."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr


def literal(label: Any) -> str:
    """A user's label, which matplotlib must not read as mathematics."""
    if isinstance(label, float | np.floating):
        return f"{label:g}"
    return str(label).replace("$", r"\$")


def with_unit(words: str, unit: Any) -> str:
    if unit in (None, "", "1"):
        return words
    return f"{words} ({'%' if unit == 'percent' else literal(unit)})"


def axis_label(array: xr.DataArray) -> str:
    name = array.attrs.get("long_name", "value" if array.name is None else array.name)
    return with_unit(literal(name), array.attrs.get("units"))


def counted_in(result: xr.Dataset) -> str:
    """What a box size or a length counts."""
    return "strides" if result.attrs.get("dim") == "stride" else "values"
