"""What every generator shares: streams, labels, units, laziness and provenance."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any, Literal, cast

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.mapping import map_series
from xgait.core.methods import Function, recorded
from xgait.core.units import quantify, registry_of
from xgait.kernels.draws import position_keys
from xgait.kernels.jit import Matrix, Vector
from xgait.simulate._design import Parameter, Size, check_range, lay_out

Chunks = int | Literal["auto"] | Mapping[str, int | Literal["auto"]] | None


def generator(function: Function) -> Function:
    """Like `recorded`, under the name ``simulate.<name>``, since a measure may share the name."""
    record = recorded(function)

    @wraps(function)
    def public(*args: Any, **kwargs: Any) -> xr.DataArray | xr.Dataset:
        result: xr.DataArray | xr.Dataset = record(*args, **kwargs)
        if isinstance(result, xr.DataArray) and registry_of(result) is not None:
            result.attrs.pop("units", None)  # the recorded argument would pass for a second unit
        return result

    function.__name__ = f"simulate.{function.__name__}"
    return cast(Function, public)


def generate(
    draw: Callable[..., Matrix],
    parameters: Sequence[Parameter],
    *,
    n: int,
    size: Size,
    seed: int | None,
    units: str | None,
    dim: Hashable,
    chunks: Chunks,
    long_name: str,
    seconds: float,
    default_units: str = "1",
) -> xr.DataArray:
    """Draw a series of ``n`` values for every entry of a design.

    ``draw(keys, *parameters)`` gets a stream key and a value of each parameter for every series of
    a slab, and returns a row for each. It must pickle. ``seconds`` is roughly what a row costs.
    """
    assert seed is not None, "@generator draws the seed"
    design, values = lay_out(size, parameters, dim)
    measured = [(p, v) for p, v in zip(parameters, values, strict=True) if p.has_units]
    unit = _common_unit(units, {p.name: v.attrs.get("units") for p, v in measured})
    unit = default_units if unit == "1" else unit
    pieces = _chunk_sizes(chunks, [*design.dims, dim])

    positions = [_positions(name, count, pieces.get(name)) for name, count in design.sizes.items()]
    if pieces and not positions:
        values = [value.chunk() for value in values]
    ranges = [(parameter.name, parameter.low, parameter.high) for parameter in parameters]
    slab = _Slab(draw, seed, list(map(str, design.dims)), ranges)
    inputs = [(variable, ()) for variable in (*positions, *values)]
    (series,) = map_series(slab, inputs, [({dim: n}, np.float64)], seconds=seconds)
    if pieces:
        series = series.chunk({dim: pieces[dim]})

    series.attrs = {"long_name": long_name, "units": unit, "source": "synthetic"}
    arrays = [p.value for p, _ in measured if isinstance(p.value, xr.DataArray)]
    registry = next((found for found in map(registry_of, arrays) if found is not None), None)
    return xr.DataArray(quantify(series, registry), design.coords).rename(None)


@dataclass(frozen=True)
class _Slab:
    """Turns the positions and parameters of some series into their values."""

    draw: Callable[..., Matrix]
    seed: int
    dims: list[str]
    ranges: list[tuple[str, float, float]]

    def __call__(self, *columns: Vector) -> list[Matrix]:
        positions, parameters = columns[: len(self.dims)], columns[len(self.dims) :]
        for (name, low, high), values in zip(self.ranges, parameters, strict=True):
            check_range(name, values, low, high)
        places = dict(zip(self.dims, positions, strict=True))
        return [self.draw(position_keys(self.seed, columns[0].size, places), *parameters)]


def _positions(dim: Hashable, count: int, piece: int | None) -> xr.Variable:
    if piece is None:
        return xr.Variable([dim], np.arange(count))
    import dask.array  # slow to import, and only lazy results need it

    return xr.Variable([dim], dask.array.arange(count, chunks=piece))


def _chunk_sizes(chunks: Chunks, dims: list[Hashable]) -> dict[Hashable, int]:
    """The chunk size along each dimension, or nothing if the result is to be in memory."""
    if chunks is None:
        return {}
    # Whole dimensions are the default, which map_series cuts down to a bounded size.
    sizes = dict.fromkeys(dims, -1)
    if not isinstance(chunks, Mapping):
        return sizes | dict.fromkeys(dims[:-1], _chunk_size(chunks))
    for name, piece in chunks.items():
        if name not in sizes:
            raise ValueError(f"chunks names {name!r}; the dimensions are {checks.listed(dims)}")
        sizes[name] = _chunk_size(piece)
    return sizes


def _chunk_size(piece: Any) -> int:
    if isinstance(piece, str | int) and piece in ("auto", -1):
        return -1
    return checks.integer("chunks", piece, 1, why="or 'auto', or a dict of those by dimension")


def _common_unit(units: Any, of_parameters: Mapping[str, str | None]) -> str:
    if not (units is None or isinstance(units, str)):
        raise TypeError(f"units={units!r} must be text, such as 's'")
    stated = {name: unit for name, unit in {"units": units, **of_parameters}.items() if unit}
    if len(set(stated.values())) > 1:
        found = ", ".join(f"{name} has {unit!r}" for name, unit in stated.items())
        raise ValueError(f"the units disagree: {found}; convert to one unit, spelt one way")
    return next(iter(stated.values()), "1")


def rescaled(series: Matrix, mean: Vector, sd: Vector) -> Matrix:
    """Give standard series their means and SDs, in place."""
    series *= sd[:, None]
    series += mean[:, None]
    return series
