"""Choose a store's chunks: even, as Zarr needs, and large enough to be worth a request each."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence

import xarray as xr

Shape = tuple[int, ...]

_GOOD_BYTES, _MAX_BYTES = 2**22, 2**28
_LABELS_PER_CHUNK = 2**20
_SERIES_DIMS = ("stride", "time")


def evenly_chunked(dataset: xr.Dataset) -> tuple[xr.Dataset, dict[str, Shape]]:
    """The chunk shape of each variable, and the Dataset with its lazy variables cut to match."""
    steps = _steps([v for name, v in dataset.variables.items() if v.dims != (name,)])
    chunked, shapes = dataset.copy(deep=False), {}
    for name, variable in chunked.variables.items():
        if variable.dims == (name,):  # labels, which are read whole at opening
            shape = tuple(max(1, min(size, _LABELS_PER_CHUNK)) for size in variable.shape)
        else:
            shape = tuple(steps[dim] for dim in variable.dims)
        if variable.chunks is not None:
            variable.data = variable.data.rechunk(shape)
        shapes[str(name)] = shape
    return chunked, shapes


def _steps(variables: Sequence[xr.Variable]) -> dict[Hashable, int]:
    """One chunk length for each dimension, so that the variables line up when reopened."""
    variables = sorted(variables, key=lambda variable: -variable.size)
    sizes = {dim: max(1, size) for v in variables for dim, size in v.sizes.items()}
    steps = {
        dim: min((max(1, *v.chunksizes[dim]) for v in variables if dim in v.chunksizes), default=1)
        for dim in sizes
    }

    def chunk_bytes(dim: Hashable) -> int:
        along = (variable for variable in variables if dim in variable.dims)
        return max(v.dtype.itemsize * math.prod(steps[name] for name in v.dims) for v in along)

    # Measures read whole series, so those are the last to be split and the first to be joined.
    outer_first = sorted(sizes, key=lambda dim: dim in _SERIES_DIMS)
    for dim in outer_first:
        if chunk_bytes(dim) > _MAX_BYTES:
            steps[dim] = 1
    for dim in reversed(outer_first):
        steps[dim] = min(sizes[dim], steps[dim] * max(1, _GOOD_BYTES // chunk_bytes(dim)))
    return steps
