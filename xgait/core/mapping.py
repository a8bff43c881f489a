"""Map a function over the series of labelled arrays, on all cores or lazily."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import DTypeLike, NDArray

from xgait.core import progress

# A slab is what one call of a kernel gets: small enough to stay in cache and to let Ctrl-C
# through, large enough to hide Python's overhead. A chunk is what one dask task gets.
_SLAB_BYTES, _SLAB_SECONDS = 2**23, 0.05
_CHUNK_BYTES, _CHUNK_SECONDS = 2**25, 5.0
_WORTH_THREADS_SECONDS, _WORTH_A_BAR_SECONDS = 0.004, 0.2
_VECTOR = 8

SlabFunction = Callable[..., Sequence[NDArray[Any]]]
Shape = tuple[int, ...]


def map_series(
    function: SlabFunction,
    inputs: Sequence[tuple[xr.Variable, Sequence[Hashable]]],
    outputs: Sequence[tuple[Mapping[Hashable, int], DTypeLike]],
    *,
    seconds: float,
) -> list[xr.Variable]:
    """Call ``function`` on slabs of series, and gather what it returns.

    Parameters
    ----------
    function
        Takes one C-contiguous float64 array of shape (series, *core) for each input, which it must
        not modify, and returns one array of shape (series, *sizes) for each output. It must pickle.
    inputs
        Each variable with its core dimensions. The other dimensions are broadcast.
    outputs
        The sizes of each result's own dimensions, and its dtype.
    seconds
        Roughly what one series costs. It sizes slabs and chunks, and never changes a result.
    """
    variables = [variable for variable, _ in inputs]
    cores = [list(core) for _, core in inputs]
    shapes = [tuple(sizes.values()) for sizes, _ in outputs]
    dtypes = [np.dtype(dtype) for _, dtype in outputs]
    lengths = [math.prod(variable.sizes[dim] for dim in core) for variable, core in inputs]
    series_bytes = 8 * max(1, sum(lengths) + sum(map(math.prod, shapes)))

    def series_within(max_bytes: int, max_seconds: float) -> int:
        return max(1, int(min(max_bytes / series_bytes, max_seconds / max(seconds, 1e-9))))

    lazy = any(variable.chunks is not None for variable in variables)
    if lazy:
        variables = _rechunk(variables, cores, series_within(_CHUNK_BYTES, _CHUNK_SECONDS))
    # Whole vectors of series, unless even one vector would be too large or too slow.
    slab = -(-series_within(_SLAB_BYTES, _SLAB_SECONDS) // _VECTOR) * _VECTOR
    slab = min(slab, series_within(_CHUNK_BYTES * _VECTOR, _VECTOR * _SLAB_SECONDS))
    task = _Task(function, list(map(len, cores)), shapes, dtypes, slab, 0.0 if lazy else seconds)

    # Stand-in names let a result's dimension share its name, but not its size, with an input's.
    stand_ins = [[f"__{i}_{j}" for j in range(len(shape))] for i, shape in enumerate(shapes)]
    own_cores = [[f"__in{i}_{j}" for j in range(len(core))] for i, core in enumerate(cores)]
    results = xr.apply_ufunc(
        task.lazily if lazy else task,
        *map(_renamed, variables, cores, own_cores),
        input_core_dims=own_cores,
        output_core_dims=stand_ins,
        dask="allowed",
        keep_attrs=False,
    )
    results = results if len(outputs) > 1 else [results]
    return list(map(_renamed, results, stand_ins, [list(sizes) for sizes, _ in outputs]))


def _renamed(
    variable: xr.Variable, old: Sequence[Hashable], new: Sequence[Hashable]
) -> xr.Variable:
    names = dict(zip(old, new, strict=True))
    return xr.Variable([names.get(dim, dim) for dim in variable.dims], variable.data)


def _rechunk(
    variables: list[xr.Variable], cores: list[list[Hashable]], max_series: int
) -> list[xr.Variable]:
    """Join the core dimensions, and split the others until no chunk has over ``max_series``."""
    chunks: dict[Hashable, Shape] = {}
    for variable, core in sorted(
        zip(variables, cores, strict=True), key=lambda pair: pair[0].chunks is None
    ):
        for dim, size in variable.sizes.items():
            if dim not in core:
                chunks.setdefault(dim, variable.chunksizes.get(dim, (size,)))
    for dim, pieces in chunks.items():
        others = math.prod(max(sizes) for name, sizes in chunks.items() if name != dim)
        limit = max(1, max_series // max(1, others))
        chunks[dim] = tuple(part for piece in pieces for part in _split(piece, limit))
    return [
        variable.chunk({dim: -1 if dim in core else chunks[dim] for dim in variable.dims})
        for variable, core in zip(variables, cores, strict=True)
    ]


def _split(size: int, limit: int) -> list[int]:
    """Cut evenly into parts of at most ``limit``."""
    parts = max(1, -(-size // limit))
    return [size // parts + (index < size % parts) for index in range(parts)]


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class _Task:
    """The work on one in-memory array or one dask chunk."""

    function: SlabFunction
    core_ranks: list[int]
    shapes: list[Shape]
    dtypes: list[np.dtype[Any]]
    slab: int
    seconds: float  # 0 under dask, which brings its own threads

    def lazily(self, *arrays: Any) -> Any:
        """The same as a dask graph. dask's own ``apply_gufunc`` would copy every chunk first."""
        from dask.array import blockwise

        splits = self._core_starts(arrays)
        loop, indexed = [f"loop{axis}" for axis in range(max(splits))], []
        for number, (array, at) in enumerate(zip(arrays, splits, strict=True)):
            core = [f"core{number}_{axis}" for axis in range(at, array.ndim)]
            indexed += [array, [*loop[len(loop) - at :], *core]]
        packed = blockwise(self._on_chunks, loop, *indexed, token="xgait", meta=np.empty(0))

        def unpacked(number: int) -> Any:
            own = {f"own{axis}": size for axis, size in enumerate(self.shapes[number])}
            meta = np.empty(0, self.dtypes[number])
            return blockwise(
                getitem, [*loop, *own], packed, loop, number, None, new_axes=own, meta=meta
            )

        return _one_or_all([unpacked(number) for number in range(len(self.shapes))])

    def _core_starts(self, arrays: Sequence[Any]) -> list[int]:
        return [array.ndim - rank for array, rank in zip(arrays, self.core_ranks, strict=True)]

    def _on_chunks(self, *chunks: Any) -> list[NDArray[Any]]:
        # dask wraps a chunk in one list for each core dimension.
        ranked = zip(chunks, self.core_ranks, strict=True)
        return self._run([np.asarray(reduce(getitem, [0] * rank, chunk)) for chunk, rank in ranked])

    def __call__(self, *arrays: NDArray[Any]) -> Any:
        return _one_or_all(self._run(arrays))

    def _run(self, arrays: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
        splits = self._core_starts(arrays)
        parts = [(a.shape[:at], a.shape[at:]) for a, at in zip(arrays, splits, strict=True)]
        outer = np.broadcast_shapes(*(loop for loop, _ in parts))
        count = math.prod(outer)
        tables = [
            np.broadcast_to(array, outer + core).reshape((count, *core))
            for array, (_, core) in zip(arrays, parts, strict=True)
        ]
        results = [
            np.empty((count, *shape), dtype)
            for shape, dtype in zip(self.shapes, self.dtypes, strict=True)
        ]

        def run(rows: slice) -> None:
            slabs = [np.ascontiguousarray(table[rows], np.float64) for table in tables]
            for result, part in zip(results, self.function(*slabs), strict=True):
                result[rows] = part

        threads = available_cores() if count * self.seconds > _WORTH_THREADS_SECONDS else 1
        size = max(1, min(self.slab, -(-count // threads)))
        slabs = [slice(start, start + size) for start in range(0, count, size)]
        _run_all(run, slabs, threads, long=count * self.seconds > _WORTH_A_BAR_SECONDS)
        return [result.reshape(outer + result.shape[1:]) for result in results]


def _one_or_all(results: list[Any]) -> Any:
    return tuple(results) if len(results) > 1 else results[0]


def _run_all(run: Callable[[slice], None], slabs: list[slice], threads: int, long: bool) -> None:
    pool = ThreadPoolExecutor(threads, "xgait") if threads > 1 and len(slabs) > 1 else None
    try:
        done = pool.map(run, slabs) if pool else map(run, slabs)
        if long and progress.is_shown(None):
            done = progress.track(done, "computing", total=len(slabs), unit="batch")
        list(done)
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)  # Ctrl-C waits only for the slabs under way
