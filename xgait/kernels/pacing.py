"""The search for pacing signals whose DFA exponent lies in a narrow range."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from xgait.kernels.circulant import gaussian_series, half_circle
from xgait.kernels.dfa import dfa
from xgait.kernels.draws import fill_normal, fill_uniform, position_keys
from xgait.kernels.jit import Integers, Keys, Matrix, Vector
from xgait.kernels.status import Status

_BATCH = 64


def _pink_spectrum(rows: Vector, half: int) -> Matrix:
    return np.tile(np.append(0.0, 1 / np.arange(1, half + 1)), (rows.size, 1))


def _pink(n: int, keys: Keys) -> Matrix:
    return gaussian_series(_pink_spectrum, np.zeros(keys.size), keys, n, half_circle(n - 1))


def _white(fill: Callable[..., None], n: int, keys: Keys) -> Matrix:
    noise = np.empty((keys.size, n))
    fill(keys, noise)
    return noise


def _shuffles(values: Vector, keys: Keys) -> Matrix:
    return values[np.argsort(_white(fill_uniform, values.size, keys))]


def _alphas(signals: Matrix, scales: Integers) -> Vector:
    size, n = signals.shape
    alpha, intercept, r2 = np.full((3, size), np.nan)
    curve, status = np.full((size, scales.size), np.nan), np.full(size, Status.OK, np.int8)
    results = (alpha, intercept, r2, np.zeros(size, np.int64), curve, status)
    dfa(signals, np.full(size, n, np.int64), scales, 1.0, n, 3, 1, True, False, 0, *results)
    return alpha


@dataclass(frozen=True)
class Search:
    """Draws signals of ``n`` values until alpha is on target for each of the scale ``grids``."""

    n: int
    grids: Sequence[Integers]
    tolerance: float
    max_tries: int

    def signal(self, kind: str, key: int) -> Vector:
        """One signal, with a mean of 0 and an SD of 1 exactly."""
        draw: Callable[[Keys], Matrix]
        if kind == "pink":
            draw = partial(_pink, self.n)
        elif kind == "shuffled":
            draw = partial(_shuffles, self.signal("pink", key))
        else:
            draw = partial(_white, fill_normal if kind == "gaussian" else fill_uniform, self.n)
        target = 1.0 if kind == "pink" else 0.5

        for start in range(0, self.max_tries, _BATCH):
            tries = np.arange(start, min(start + _BATCH, self.max_tries))
            candidates = draw(position_keys(key, tries.size, {kind: tries}))
            for scales in self.grids:
                candidates = candidates[abs(_alphas(candidates, scales) - target) < self.tolerance]
            if len(candidates):
                return (candidates[0] - candidates[0].mean()) / candidates[0].std(ddof=1)
        raise RuntimeError(
            f"none of {self.max_tries} {kind} signals of {self.n} intervals had a DFA alpha within "
            f"{self.tolerance} of {target}; raise max_tries or tolerance"
        )
