"""Random numbers for the generators: a stream for each series, drawn a block of series at a time.

NumPy's generators would need a Python loop over the series, and may change between its versions.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from xgait.kernels.jit import Keys, Matrix, Vector, kernel, step
from xgait.kernels.streams import draw, mix, uniform

_scrambled = mix.py_func  # type: ignore[attr-defined]  # uncompiled, it takes whole arrays


def _word(text: str) -> np.uint64:
    return np.uint64(int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little"))


def position_keys(seed: int, count: int, positions: Mapping[str, ArrayLike]) -> Keys:
    """Name the streams of ``count`` series after the seed and their places along named axes.

    Neither the lengths of the axes nor their order enters, so a larger design extends a smaller.
    """
    keys = np.full(count, _word(str(seed)))
    for name in sorted(positions):
        keys = _scrambled(_scrambled(keys ^ _word(name)) + np.asarray(positions[name], np.uint64))
    return keys


@kernel
def fill_uniform(keys: Keys, out: Matrix) -> None:
    """Fill each row with numbers in [0, 1) from its key's stream."""
    for row in range(keys.size):
        for column in range(out.shape[1]):
            out[row, column] = uniform(keys[row], column)


# The ziggurat method covers the bell exp(−x²/2) with a stack of rectangles of equal area, of which
# the lowest includes the tail. Only with this start of the tail does the stack end at the peak.
_LAYERS, _TAIL = 256, 3.6541528853610088


def _layer_widths() -> Vector:
    height = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    widths = [area / height, _TAIL]
    while len(widths) < _LAYERS:
        height += area / widths[-1]
        widths.append(math.sqrt(-2 * math.log(height)))
    return np.array([*widths, 0.0])


_WIDTHS = _layer_widths()
_HEIGHTS = np.exp(-(_WIDTHS**2) / 2)


@kernel
def fill_normal(keys: Keys, out: Matrix) -> None:
    """Fill each row with standard normal numbers from its key's stream."""
    for row in range(keys.size):
        key, values = keys[row], out[row]
        for column in range(values.size):
            bits = draw(key, column)
            layer, x = _point(bits)
            values[column] = x if abs(x) < _WIDTHS[layer + 1] else _beyond_core(bits)


@step
def _point(bits: np.uint64) -> tuple[int, float]:
    """A layer from the lowest bits, and a signed place within it from the highest."""
    signed = np.int64(bits)
    layer = signed & (_LAYERS - 1)
    return layer, (signed >> 11) * 2.0**-52 * _WIDTHS[layer]  # type: ignore[return-value]


@step
def _beyond_core(bits: np.uint64) -> float:
    """Settle a point that may lie outside the bell. Its bits are the key to further draws."""
    while True:
        layer, x = _point(bits)
        if abs(x) < _WIDTHS[layer + 1]:
            return x
        if layer == 0:
            return math.copysign(_tail(bits), x)
        low, high = _HEIGHTS[layer], _HEIGHTS[layer + 1]
        if low + uniform(bits, 0) * (high - low) < math.exp(-x * x / 2):
            return x
        bits = draw(bits, 1)


@step
def _tail(key: np.uint64) -> float:
    """A normal number above ``_TAIL``, by rejection from an exponential one."""
    position = 0
    while True:
        excess = -math.log1p(-uniform(key, position)) / _TAIL
        if excess**2 < -2 * math.log1p(-uniform(key, position + 1)):
            return _TAIL + excess
        position += 2
