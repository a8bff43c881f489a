"""Laying labelled series of any length out as a cube."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Key = tuple[Any, ...]

MAX_CUBE_VALUES = 10**9


def refuse_oversize(sizes: Mapping[Any, int], advice: str) -> None:
    """Refuse a cube before any memory is set aside for it."""
    if (size := math.prod(sizes.values())) > MAX_CUBE_VALUES:
        shape = " × ".join(f"{count:,} {dim}" for dim, count in sizes.items())
        raise ValueError(
            f"a cube of {shape} would hold {size:,} values, over the limit of "
            f"{MAX_CUBE_VALUES:,}; {advice}"
        )


def fill_cube(
    series: Mapping[Key, NDArray[np.float64]], labels: Sequence[Sequence[Hashable]], length: int
) -> NDArray[np.float64]:
    """Each series at the place of its labels, and NaN everywhere else."""
    places = [{label: place for place, label in enumerate(along)} for along in labels]
    cube = np.full((*map(len, labels), length), np.nan)
    for key, values in series.items():
        index = tuple(place[label] for place, label in zip(places, key, strict=True))
        cube[index][: values.size] = values
    return cube


def label_array(labels: Sequence[Hashable]) -> NDArray[Any]:
    """Labels as a coordinate's values. Text has no fixed width, which would cut later labels."""
    return pd.Index(list(labels), tupleize_cols=False).to_numpy()
