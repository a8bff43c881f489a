"""Running one analysis along all the dimensions that it does not use."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from xgait.core import labels, units
from xgait.core.engine import Output, output_attrs
from xgait.core.methods import remark
from xgait.core.status import status_attrs
from xgait.kernels.status import Status


class Untestable(ValueError):
    """These values cannot answer the question. The message names the cause and the way out."""

    def __init__(self, message: str, status: Status = Status.UNDEFINED) -> None:
        super().__init__(message)
        self.status = status


def along_others(
    analyse: Callable[..., Mapping[str, Any]],
    arrays: Sequence[xr.DataArray],
    core: Sequence[Hashable],
    outputs: Sequence[Output],
    axes: Mapping[str, Any] | None = None,
    registry: Any = None,
) -> xr.Dataset:
    """Call ``analyse`` on each slice over ``core`` of arrays that share their dimensions.

    It returns a value for each output, and may add a ``status``. A slice that it finds
    `Untestable` gets NaN and a status; if every slice is, the first one's error is raised.
    ``axes`` are the new coordinates, and ``registry`` quantifies the results.
    """
    first, coords = arrays[0], xr.Coordinates(axes or {})
    others = [dim for dim in first.dims if dim not in core]
    labels.refuse_clashes(first, core, [*(output.name for output in outputs), "status", *coords])
    tables = [array.transpose(*others, *core).values for array in arrays]
    shape = tables[0].shape[: len(others)]
    results = {
        output.name: output.blank(shape + tuple(coords.sizes[dim] for dim in output.dims))
        for output in outputs
    }
    status, failures = np.full(shape, Status.OK, np.int8), []

    for index in np.ndindex(shape):
        try:
            found = analyse(*(table[index] for table in tables))
        except Untestable as failure:
            status[index] = failure.status
            failures.append(failure)
            remark(str(failure))
            continue
        status[index] = found.get("status", Status.OK)
        for name, result in results.items():
            result[index] = found[name]
    if failures and len(failures) == status.size:
        raise ValueError(*failures[0].args)

    variables = {}
    for output in outputs:
        attrs = output_attrs(output, first.attrs.get("units"))
        variable = xr.Variable([*others, *output.dims], results[output.name], attrs)
        variables[output.name] = variable if output.count else units.quantify(variable, registry)
    variables["status"] = xr.Variable(others, status, status_attrs())
    return xr.Dataset(variables, labels.coords_without(first, core)).assign_coords(coords)
