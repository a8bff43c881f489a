"""How loops get compiled: ``@step`` for a helper, ``@kernel`` for an entry point."""

from __future__ import annotations

import hashlib
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Annotated, Any, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

# A kernel's annotations are its compiled signature. All arrays are C-contiguous.
Vector = Annotated[NDArray[np.float64], types.float64[::1]]
Matrix = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Cube = Annotated[NDArray[np.float64], types.float64[:, :, ::1]]
Integers = Annotated[NDArray[np.int64], types.int64[::1]]
Keys = Annotated[NDArray[np.uint64], types.uint64[::1]]
Codes = Annotated[NDArray[np.int8], types.int8[::1]]
Array = NDArray[Any]  # for the functions here that are plain NumPy
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: it makes isnan(nan) false and lets results depend on how a loop was vectorised.
COMPILE_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_building = threading.RLock()


def step(function: Function) -> Function:
    """Compile a helper into the kernels that call it."""
    return cast(Function, numba.njit(**COMPILE_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Like `step`, for a few lines inside a hot loop, where a call would cost more than they do.

    It skips numba's atomic reference counting, so it cannot make or return an array.
    """
    return cast(Function, numba.njit(forceinline=True, _nrt=False, **COMPILE_OPTIONS)(function))


class Kernel:
    """A generalised ufunc whose core is a whole block of series, built at its first call.

    Taking a block lets the body share tables and scratch space, and put several series in one
    vector. The body returns nothing: it writes into arrays that it is given, the last of which
    is the ufunc's output. Only the body is cached on disk, because numba's cache of ufuncs can
    crash processes that fill it together.
    """

    def __init__(self, body: Callable[..., None]) -> None:
        update_wrapper(self, body)
        self.body = cast(FunctionType, body)
        self._gufunc: Callable[..., Any] | None = None

    def __reduce__(self) -> str:
        return self.body.__name__  # by reference, so that a worker builds its own copy once

    def __call__(self, *arguments: Any) -> None:
        for argument, kind in zip(arguments, kernel_signature(self.body), strict=True):
            if isinstance(kind, types.Array) and not _matches(argument, kind):
                # NumPy would pass strides that the body ignores, or a copy that loses its writes.
                raise TypeError(f"kernel {self.body.__name__} needs {kind}, got {argument!r}")
        with np.errstate(all="ignore"):
            self.gufunc(*arguments)

    @property
    def gufunc(self) -> Callable[..., Any]:
        if self._gufunc is None:
            with _building:
                self._gufunc = self._gufunc or _build_gufunc(self.body)
        return self._gufunc


kernel = Kernel


def _matches(array: Any, kind: Any) -> bool:
    return (
        isinstance(array, np.ndarray)
        and array.flags.c_contiguous
        and array.ndim == kind.ndim
        and array.dtype == kind.dtype.name
    )


@cache
def kernel_signature(body: FunctionType) -> tuple[Any, ...]:
    hints = get_type_hints(body, include_extras=True)
    hints.pop("return", None)
    return tuple(_SCALARS.get(hint) or hint.__metadata__[0] for hint in hints.values())


def _build_gufunc(body: FunctionType) -> Callable[..., Any]:
    signature = kernel_signature(body)
    names = [f"a{position}" for position in range(len(signature))]
    cores = [
        "(" + ",".join(f"{name}_{axis}" for axis in range(getattr(kind, "ndim", 0))) + ")"
        for name, kind in zip(names, signature, strict=True)
    ]
    # numba wants a function with one named parameter per operand, and the output's dimensions
    # among the inputs', so the last input is a blank array of the output's shape.
    scope = {"call": _call_without_gil(_compile_body(body)), "__name__": __name__}
    inputs = ", ".join(names[:-1])
    exec(f"def {body.__name__}({inputs}, blank, out): call(({inputs}, out))", scope)
    gufunc = numba.guvectorize(
        [types.none(*signature, signature[-1])], f"{','.join(cores)}->{cores[-1]}"
    )(scope[body.__name__])
    return lambda *arguments: gufunc(*arguments[:-1], np.empty_like(arguments[-1]), arguments[-1])


def _compile_body(body: FunctionType) -> Any:
    # numba checks only the body's own file for changes. Naming the cache entry after all the
    # sources that it can call means that an edit or an upgrade never runs stale code.
    source = Path(body.__code__.co_filename)
    body.__qualname__ = f"{body.__name__}_{source_digest(source)}"
    options = {**COMPILE_OPTIONS, "no_cpython_wrapper": True}
    try:
        dispatcher = numba.njit(cache=True, **options)(body)
    except RuntimeError:  # no folder can be written to
        dispatcher = numba.njit(**options)(body)
    with _taking_turns(source):
        return dispatcher.get_compile_result(types.none(*kernel_signature(body)))


@contextmanager
def _taking_turns(source: Path) -> Iterator[None]:
    """Wait while another process compiles from this file, so as to load its work, not repeat it."""
    with source.open() as file:
        with suppress(ImportError, OSError):  # without locks, each process compiles for itself
            import fcntl

            for _ in range(600):  # a stopped process must not hold the others up for ever
                with suppress(BlockingIOError):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                time.sleep(0.05)
        yield


def source_digest(file: Path) -> str:
    """Hash a kernel file together with every kernel file that it imports, directly or not."""
    sources: dict[Path, bytes] = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if path not in sources:
            sources[path] = path.read_bytes()
            imported = re.findall(rb"^from xgait\.kernels\.(\w+) import", sources[path], re.M)
            waiting += [Path(__file__).with_name(f"{name.decode()}.py") for name in imported]
    return hashlib.sha256(b"".join(sorted(sources.values()))).hexdigest()[:16]


def _call_without_gil(compiled: Any) -> Any:
    """An intrinsic that calls compiled code by its address.

    An ordinary call would link the body into the ufunc and optimise it afresh in every process.
    The GIL is dropped here because NumPy keeps it when a ufunc's output is small.
    """
    kinds = compiled.signature.args

    def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
        address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
        pointer = context.call_conv.get_function_type(types.none, kinds).as_pointer()
        function = builder.inttoptr(context.get_constant(types.uintp, address), pointer)
        arguments = cgutils.unpack_tuple(builder, packed[0])
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        thread = python.save_thread()
        outcome, _ = context.call_conv.call_function(
            builder, function, types.none, kinds, arguments
        )
        python.restore_thread(thread)
        python.gil_release(gil)
        with cgutils.if_unlikely(builder, outcome.is_error):
            context.call_conv.return_status_propagate(builder, outcome)
        return context.get_dummy_value()

    @intrinsic
    def call(typing_context: Any, arguments: Any) -> Any:
        return types.none(arguments), generate

    return call
