"""Random numbers for generators written in NumPy: a stream for each series."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from xgait.kernels.jit import Keys
from xgait.kernels.streams import mix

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


def generators(keys: Keys) -> Iterator[np.random.Generator]:
    """Yield each key's stream, which is valid until the next is asked for.

    One generator is reset again and again, since making one costs as much as a whole series.
    """
    bits = np.random.SFC64(0)
    generator, state = np.random.Generator(bits), bits.state
    salts = np.array([_word(name) for name in ("a", "b", "c", "counter")])
    for words in _scrambled(keys[:, None] ^ salts):
        state["state"]["state"] = words
        bits.state = state
        yield generator
