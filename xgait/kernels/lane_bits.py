"""Lanes as eight words of 64 bits. They are stored as float64, but never read as numbers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from xgait.kernels.lanes import WIDTH

_WORDS = ir.VectorType(ir.IntType(64), WIDTH)


def _on_words(emit: Callable[..., Any], *kinds: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = [builder.bitcast(value, _WORDS) for value in values]
        return builder.bitcast(emit(builder, *words), values[0].type)

    return kinds[0](*kinds), generate


@intrinsic
def both(typing_context: Any, a: Any, b: Any) -> Any:
    """The bits that are set in ``a`` and in ``b``."""
    return _on_words(ir.IRBuilder.and_, a, b)


@intrinsic
def either_only(typing_context: Any, a: Any, b: Any) -> Any:
    """The bits that are set in just one of ``a`` and ``b``."""
    return _on_words(ir.IRBuilder.xor, a, b)


@intrinsic
def shift_down(typing_context: Any, a: Any) -> Any:
    """Each word with its bits moved down by one."""
    return _on_words(lambda builder, words: builder.lshr(words, _WORDS([1] * WIDTH)), a)


@intrinsic
def count_bits(typing_context: Any, a: Any) -> Any:
    """How many bits are set in each word, as ordinary lanes."""

    def emit(builder: Any, words: Any) -> Any:
        kind = ir.FunctionType(_WORDS, [_WORDS])
        count = cgutils.get_or_insert_function(builder.module, kind, f"llvm.ctpop.v{WIDTH}i64")
        # Only AVX-512 converts 64-bit integers in one instruction.
        narrow = builder.trunc(builder.call(count, [words]), ir.VectorType(ir.IntType(32), WIDTH))
        return builder.sitofp(narrow, ir.VectorType(ir.DoubleType(), WIDTH))

    return _on_words(emit, a)


@intrinsic
def count_lanes(typing_context: Any, mask: Any) -> Any:
    """How many lanes of a mask are set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        packed = builder.bitcast(values[0], ir.IntType(WIDTH))
        return builder.ctpop(builder.zext(packed, ir.IntType(64)))

    return types.int64(mask), generate
