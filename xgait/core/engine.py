"""Run a kernel over every series of a cube, and label what it gives."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks, labels, units
from xgait.core.mapping import map_series
from xgait.core.status import status_attrs
from xgait.kernels.screen import screen
from xgait.kernels.status import Status
from xgait.kernels.streams import stream_keys

Gaps = Literal["reject", "join"]

MIN_LENGTH = 16
"""No exponent or entropy comes from fewer values."""


@dataclass(frozen=True)
class Output:
    """One result of a measure."""

    name: str
    long_name: str
    units: str = "1"
    """May name the input's unit: see `xgait.core.units.derive`."""
    dims: tuple[str, ...] = ()
    count: bool = False
    """An integer that starts at 0 and is never blanked, rather than a float that starts as NaN."""
    survives_flags: bool = False
    """Left as the kernel wrote it when the series is flagged, as a curve that shows why."""
    logarithmic: bool = False
    """A logarithm of something in the input's unit, so that it shifts with that unit."""

    def blank(self, shape: tuple[int, ...]) -> NDArray[Any]:
        return np.zeros(shape, np.int64) if self.count else np.full(shape, np.nan)


def joins(gaps: Gaps) -> bool:
    """Check the ``gaps`` argument, and say whether it closes them up."""
    return checks.choice("gaps", gaps, ("reject", "join")) == "join"


def axis(name: str, values: Any, long_name: str, unit: str = "1") -> xr.Variable:
    """A coordinate of the results, such as ``scale`` or ``q``."""
    return xr.Variable(name, values, {"long_name": long_name, "units": unit})


def apply_kernel(
    kernel: Callable[..., None],
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable,
    *,
    outputs: Sequence[Output],
    gaps: Gaps,
    seconds: float,
    arguments: Sequence[Any] = (),
    axes: Sequence[xr.Variable] = (),
    min_length: int = MIN_LENGTH,
    allow_constant: bool = False,
    seed: int | None = None,
    per_series: Sequence[xr.DataArray] = (),
    channels: Hashable | None = None,
) -> xr.Dataset:
    """Measure each series along ``dim``.

    The kernel, or any function that pickles, is called as::

        kernel(values, counts, [keys], *per_series, *arguments, *outputs, status)

    It sees only good series, shortest first: ``values[row, :counts[row]]`` is finite, has no gaps,
    has ``min_length`` values and varies, and the rest of the row is garbage. It may overwrite
    ``values``. Outputs arrive filled with NaN and ``status`` with OK. The results of a series that
    it flags are blanked, and a series with a scalar result that is not finite becomes UNDEFINED.

    Parameters
    ----------
    seconds
        Roughly what one series costs, to size chunks by.
    axes
        The coordinates that the outputs' dimensions name.
    seed
        If given, the kernel gets ``keys``: each series' own random stream.
    per_series
        Arrays aligned with ``obj`` that hold one number for each series.
    channels
        A second dimension to consume. ``values`` is then (series, channel, sample), and a sample
        is missing where any of its channels is.
    """
    checks.dimension(obj, dim)
    join = joins(gaps)
    core = [dim] if channels is None else [channels, dim]
    coords = {variable.dims[0]: variable for variable in axes}
    sizes: list[dict[Hashable, int]] = [
        {name: coords[name].size for name in output.dims} for output in outputs
    ]
    shapes = [tuple(size.values()) for size in sizes]
    job = _Job(kernel, tuple(arguments), outputs, shapes, join, min_length, allow_constant, seed)
    dtypes = [np.int64 if output.count else np.float64 for output in outputs]

    def measure_array(array: xr.DataArray) -> dict[str, xr.Variable]:
        series, registry = units.numbers(array), units.registry_of(array)
        *results, n, status = map_series(
            job,
            [(series, core), *((units.numbers(extra), []) for extra in per_series)],
            [*zip(sizes, dtypes, strict=True), ({}, np.int64), ({}, np.int8)],
            seconds=seconds,
        )
        variables = {}
        for output, result in zip(outputs, results, strict=True):
            result.attrs = output_attrs(output, series.attrs.get("units"))
            variables[output.name] = result if output.count else units.quantify(result, registry)
        n.attrs = {"long_name": "number of values used", "units": "1"}
        status.attrs = status_attrs()
        return {**variables, "n": n, "status": status}

    variables = each_variable(obj, dim, measure_array)
    labels.refuse_clashes(obj, core, [*variables, *coords])
    return xr.Dataset(variables, labels.coords_without(obj, core, axes))


def each_variable(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable,
    function: Callable[[xr.DataArray], Mapping[str, xr.Variable]],
) -> dict[str, xr.Variable]:
    """The results of a DataArray, or those of each variable as ``<variable>_<result>``."""
    if isinstance(obj, xr.DataArray):
        return dict(function(obj))
    results: dict[str, xr.Variable] = {}
    for name, array in labels.numeric_variables(obj, dim).items():
        new = labels.prefixed(name, function(array))
        if repeated := results.keys() & new.keys():
            raise ValueError(
                f"two variables would both give a result named {min(repeated)!r}; rename {name!r}"
            )
        results.update(new)
    return results


def output_attrs(output: Output, input_units: str | None) -> dict[str, str]:
    attrs = {"long_name": output.long_name, "units": units.derive(output.units, input_units)}
    if output.logarithmic:
        attrs["reference_units"] = units.derive("{spread}", input_units)
    return attrs


@dataclass(frozen=True)
class _Job:
    """Screen a slab of series, run the kernel on the good ones, and put the results in order."""

    kernel: Callable[..., None]
    arguments: tuple[Any, ...]
    outputs: Sequence[Output]
    shapes: list[tuple[int, ...]]
    join: bool
    min_length: int
    allow_constant: bool
    seed: int | None

    def __call__(self, values: NDArray[Any], *per_series: NDArray[Any]) -> list[NDArray[Any]]:
        size = len(values)
        cube = values if values.ndim == 3 else values[:, None]
        clean, status = np.empty(cube.shape), np.empty(size, np.int8)
        sources, counts = np.empty(size, np.int64), np.empty(size, np.int64)
        screen(
            cube, self.join, self.min_length, self.allow_constant, clean, sources, counts, status
        )
        sources = sources[: np.count_nonzero(status == Status.OK)]
        results = self._blank(size)
        if sources.size:
            clean = clean[: sources.size]
            inputs = [clean if values.ndim == 3 else clean[:, 0], counts[sources]]
            if self.seed is not None:
                inputs.append(np.empty(sources.size, np.uint64))
                stream_keys(clean, inputs[1], self.seed, inputs[-1])
            found, verdicts = self._blank(sources.size), status[sources]
            extras = [extra[sources] for extra in per_series]
            self.kernel(*inputs, *extras, *self.arguments, *found, verdicts)
            self._withhold_bad_numbers(found, verdicts)
            for result, part in zip([*results, status], [*found, verdicts], strict=True):
                result[sources] = part
        return [*results, counts, status]

    def _blank(self, size: int) -> list[NDArray[Any]]:
        pairs = zip(self.outputs, self.shapes, strict=True)
        return [output.blank((size, *shape)) for output, shape in pairs]

    def _withhold_bad_numbers(self, found: list[NDArray[Any]], verdicts: NDArray[np.int8]) -> None:
        floats = [pair for pair in zip(self.outputs, found, strict=True) if not pair[0].count]
        for output, result in floats:
            result[np.isinf(result)] = np.nan
            if not output.dims:
                verdicts[np.isnan(result) & (verdicts == Status.OK)] = Status.UNDEFINED
        flagged = np.flatnonzero(verdicts != Status.OK)
        for output, result in floats:
            if flagged.size and not output.survives_flags:
                result[flagged] = np.nan
