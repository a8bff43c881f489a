"""Laying out every pair of a factor's levels along a ``pair`` dimension."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from xgait.core import checks, labels
from xgait.core.engine import Output, output_attrs
from xgait.stats import design

_COUNTS = (
    Output("n", "number of subjects used"),
    Output("n_first", "number of subjects used at the first level"),
    Output("n_second", "number of subjects used at the second level"),
)


@dataclass(frozen=True)
class LevelPairs:
    """Both levels of each pair, as (..., pair, subject). NaN is an unused subject."""

    first: xr.DataArray
    second: xr.DataArray
    paired: bool
    n_levels: int

    def counts(self) -> dict[str, xr.Variable]:
        """How many subjects each pair has, in all and at either level."""
        first, second = (~np.isnan(side.values) for side in (self.first, self.second))
        return {
            output.name: xr.Variable(self.first.dims[:-1], used.sum(-1), output_attrs(output, None))
            for output, used in zip(_COUNTS, (first | second, first, second), strict=True)
        }


def level_pairs(
    obj: xr.DataArray, name: Hashable, subject: Hashable, repeats: design.Names
) -> LevelPairs:
    """Pair each level of the factor ``name`` with every later one, after averaging the repeats."""
    array = design.outcome(obj, subject)
    factor = design.factor(array, name, subject)
    array = design.averaged(array, repeats, [subject, name])
    consumed = [subject, name]
    labels.refuse_clashes(array, consumed, ["pair", "first", "second", *(n.name for n in _COUNTS)])

    others = [dim for dim in array.dims if dim not in consumed]
    if factor.within:
        table = array.transpose(*others, name, subject).values
    else:
        members = factor.codes == np.arange(len(factor.levels))[:, None]
        table = np.where(members, array.transpose(*others, subject).values[..., None, :], np.nan)
    earlier, later = np.triu_indices(len(factor.levels), 1)
    first, second = table[..., earlier, :], table[..., later, :]
    if factor.within:
        incomplete = np.isnan(first) | np.isnan(second)
        first[incomplete] = second[incomplete] = np.nan

    levels = array[name].values[
        [np.argmax(factor.codes == code) for code in range(table.shape[-2])]
    ]
    texts = _texts(factor)
    pairs = [f"{texts[i]} - {texts[j]}" for i, j in zip(earlier, later, strict=True)]
    axes: dict[str, Any] = {
        "pair": ("pair", pairs, {"long_name": f"difference between levels of {name}"}),
        "first": ("pair", levels[earlier], {"long_name": "level subtracted from"}),
        "second": ("pair", levels[later], {"long_name": "level subtracted"}),
    }

    def labelled(values: Any) -> xr.DataArray:
        variable = xr.Variable([*others, "pair", subject], values, array.attrs)
        return xr.DataArray(variable, labels.coords_without(array, consumed)).assign_coords(axes)

    return LevelPairs(labelled(first), labelled(second), factor.within, len(factor.levels))


def _texts(factor: design.Factor) -> list[str]:
    """The levels as text, in brackets where a minus sign of their own would mislead."""
    texts = [f"({text})" if " - " in text else text for text in map(str, factor.levels)]
    if len(set(texts)) < len(texts):
        raise ValueError(
            f"levels of {factor.name!r} read alike as text: ({checks.listed(factor.levels)}); "
            "give them labels of one type"
        )
    return texts
