"""Eight float64 values that compiled code handles as one: explicit SIMD for numba.

Arithmetic and comparisons work lane by lane, and a plain number stands for itself in every lane.
Lanes mix only where a function says so. Otherwise a series gives the same bits whichever lane it is
in and whatever is beside it. LLVM maps the type onto whatever vector width the processor has.
The functions here exist only inside compiled code.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from xgait.kernels.jit import Matrix, step

WIDTH = 8
POSITIONS = np.arange(WIDTH, dtype=np.float64)
Lanes: TypeAlias = Any
Mask: TypeAlias = Any

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_BOOLEANS = ir.VectorType(ir.IntType(1), WIDTH)
_INDEX = ir.IntType(32)


class _VectorType(types.Type):
    """numba's view of the lanes, or of a mask with one bit for each."""


_lanes, _mask = _VectorType("lanes"), _VectorType("lane_mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _DOUBLES if kind == _lanes else _BOOLEANS)


def _widen(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """Repeat each plain number across the lanes."""
    widened = []
    for kind, value in zip(kinds, values, strict=True):
        if not isinstance(kind, _VectorType):
            number = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(_DOUBLES(ir.Undefined), number, _INDEX(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))
        widened.append(value)
    return widened


def _lanewise(result: Any, emit: Callable[..., Any], *kinds: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_widen(context, builder, signature.args, values))

    return result(*kinds), generate


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(values))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, values)

    return emit


def _define_binary(symbol: Any, operand: Any, result: Any, emit: Callable[..., Any]) -> None:
    def typer(left: Any, right: Any) -> Any:
        others = [kind for kind in (left, right) if kind != operand]
        numbers = all(isinstance(kind, types.Integer | types.Float) for kind in others)
        return result if len(others) < 2 and numbers else None

    type_callable(symbol)(lambda context: typer)
    for pair in (
        (_VectorType, _VectorType),
        (_VectorType, types.Number),
        (types.Number, _VectorType),
    ):
        lower_builtin(symbol, *pair)(_lanewise(result, emit)[1])


def _define_unary(symbol: Any, operand: Any, emit: Callable[..., Any]) -> None:
    type_callable(symbol)(lambda context: lambda value: operand if value == operand else None)
    lower_builtin(symbol, _VectorType)(_lanewise(operand, emit)[1])


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(sign, left, right)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _symbol in getattr(operator, _name), getattr(operator, f"i{_name}"):
        _define_binary(_symbol, _lanes, _lanes, getattr(ir.IRBuilder, _instruction))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define_binary(getattr(operator, _name), _lanes, _mask, _comparison(_sign))
for _symbol in operator.and_, operator.iand:
    _define_binary(_symbol, _mask, _mask, ir.IRBuilder.and_)
for _symbol in operator.or_, operator.ior:
    _define_binary(_symbol, _mask, _mask, ir.IRBuilder.or_)
_define_unary(operator.neg, _lanes, ir.IRBuilder.fneg)
_define_unary(
    operator.invert, _mask, lambda builder, mask: builder.xor(mask, _BOOLEANS([1] * WIDTH))
)
_define_unary(abs, _lanes, _llvm("fabs"))


@intrinsic
def splat(typing_context: Any, number: Any) -> Any:
    """The same number in every lane."""
    return _lanewise(_lanes, lambda builder, value: value, number)


@intrinsic
def fma(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c``, in one instruction where the processor has it."""
    return _lanewise(_lanes, _llvm("fmuladd"), a, b, c)


@intrinsic
def sqrt(typing_context: Any, value: Any) -> Any:
    return _lanewise(_lanes, _llvm("sqrt"), value)


@intrinsic
def where(typing_context: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    return _lanewise(_lanes, ir.IRBuilder.select, mask, chosen, otherwise)


def _choose(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


@intrinsic
def minimum(typing_context: Any, a: Any, b: Any) -> Any:
    """The smaller of each pair; ``b`` where either is NaN."""
    return _lanewise(_lanes, _choose("<"), a, b)


@intrinsic
def maximum(typing_context: Any, a: Any, b: Any) -> Any:
    """The larger of each pair; ``b`` where either is NaN."""
    return _lanewise(_lanes, _choose(">"), a, b)


@intrinsic
def bits(typing_context: Any, mask: Any) -> Any:
    """A mask as an integer whose bit ``i`` is lane ``i``: 0 where no lane is set."""

    def emit(builder: Any, value: Any) -> Any:
        return builder.zext(builder.bitcast(value, ir.IntType(WIDTH)), ir.IntType(64))

    return _lanewise(types.int64, emit, mask)


@intrinsic
def lane(typing_context: Any, value: Any, index: Any) -> Any:
    """One lane, as a plain number."""
    return types.float64(
        value, types.int64
    ), lambda _, builder, __, values: builder.extract_element(*values)


@intrinsic
def total(typing_context: Any, value: Any) -> Any:
    """The sum of the lanes, added pairwise in a fixed order."""

    def emit(builder: Any, vector: Any) -> Any:
        for shift in 4, 2, 1:
            order = ir.VectorType(_INDEX, WIDTH)([index ^ shift for index in range(WIDTH)])
            vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, order))
        return builder.extract_element(vector, _INDEX(0))

    return _lanewise(types.float64, emit, value)


def _shuffle(order: list[int]) -> Callable[..., Any]:
    return lambda builder, a, b: builder.shuffle_vector(a, b, ir.VectorType(_INDEX, WIDTH)(order))


@intrinsic
def slide(typing_context: Any, earlier: Any, later: Any) -> Any:
    """``later`` moved up by one lane, behind the last lane of ``earlier``."""
    return _lanewise(_lanes, _shuffle(list(range(WIDTH - 1, 2 * WIDTH - 1))), earlier, later)


@intrinsic
def zip_low(typing_context: Any, a: Any, b: Any) -> Any:
    """The lower halves of ``a`` and ``b``, turn and turn about."""
    return _lanewise(_lanes, _shuffle([0, 8, 1, 9, 2, 10, 3, 11]), a, b)


@intrinsic
def zip_high(typing_context: Any, a: Any, b: Any) -> Any:
    """The upper halves of ``a`` and ``b``, turn and turn about."""
    return _lanewise(_lanes, _shuffle([4, 12, 5, 13, 6, 14, 7, 15]), a, b)


@intrinsic
def binary_exponent(typing_context: Any, value: Any) -> Any:
    """floor(log2(value)) of positive values, read from their bits."""

    def emit(builder: Any, vector: Any) -> Any:
        field = builder.lshr(builder.bitcast(vector, _INTEGERS), _INTEGERS([52] * WIDTH))
        exponent = builder.sub(field, _INTEGERS([1023] * WIDTH))
        return builder.sitofp(builder.trunc(exponent, ir.VectorType(_INDEX, WIDTH)), _DOUBLES)

    return _lanewise(_lanes, emit, value)


@intrinsic
def power_of_two(typing_context: Any, exponent: Any) -> Any:
    """2 to the power of whole numbers from -1022 to 1023, built from bits."""

    def emit(builder: Any, vector: Any) -> Any:
        # Beside 2**52 a whole number sits in the lowest bits, whence it shifts into the exponent.
        biased = builder.fadd(vector, _DOUBLES([2.0**52 + 1023] * WIDTH))
        field = builder.shl(builder.bitcast(biased, _INTEGERS), _INTEGERS([52] * WIDTH))
        return builder.bitcast(field, _DOUBLES)

    return _lanewise(_lanes, emit, exponent)


def _is_storage(array: Any) -> bool:
    return array.dtype == types.float64 and array.layout == "C" and array.ndim in (1, 2)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    offset = builder.mul(index, index.type(WIDTH)) if kind.ndim == 2 else index
    return builder.bitcast(builder.gep(data, [offset]), _DOUBLES.as_pointer())


@intrinsic
def load(typing_context: Any, array: Any, index: Any) -> Any:
    """Row ``index`` of an (n, 8) array, or the 8 values from ``index`` on of a flat one."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8, typ=_DOUBLES)

    return (_lanes(array, types.int64), generate) if _is_storage(array) else None


@intrinsic
def store(typing_context: Any, array: Any, index: Any, value: Any) -> Any:
    """The reverse of `load`. Neither checks its bounds."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.int64, _lanes), generate) if _is_storage(array) else None


@step
def rows(n: int) -> Matrix:
    """An uninitialised (n, 8) array whose rows each fill one cache line."""
    flat = np.empty((n + 1) * WIDTH)
    skip = -(np.int64(flat.ctypes.data) // 8) % WIDTH
    return flat[skip : skip + n * WIDTH].reshape((n, WIDTH))
