"""The binomial multiplicative cascade."""

from __future__ import annotations

import numpy as np

from xgait.kernels.draws import fill_uniform
from xgait.kernels.jit import Keys, Matrix, Vector


def cascade(weight: Vector, keys: Keys, n: int, random: bool) -> Matrix:
    """A series of mean 1 for each weight and key. ``n`` is a power of two."""
    # The splits form a binary tree: the one at index i has its halves at 2i and 2i + 1.
    tosses = np.zeros((keys.size, n))
    if random:
        fill_uniform(keys, tosses)
    share, rest = 2 * weight[:, None], 2 * (1 - weight[:, None])
    series = np.ones((keys.size, 1))
    while (width := series.shape[1]) < n:
        swap = tosses[:, width : 2 * width] >= 0.5
        halves = [series * np.where(swap, rest, share), series * np.where(swap, share, rest)]
        series = np.stack(halves, axis=2).reshape(keys.size, 2 * width)
    return series
