"""The flagged series of a result, in words."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd
import xarray as xr

from xgait.core.status import EXPLANATIONS, status_variables, without_echo
from xgait.core.units import dequantify
from xgait.kernels.status import Status


def problems(obj: xr.DataArray | xr.Dataset) -> pd.DataFrame:
    """List the series that were flagged, and why.

    Parameters
    ----------
    obj
        Any result that has a status. If it is lazy, its statuses are computed.

    Returns
    -------
    pandas.DataFrame
        A row for each flag: the series' label along each dimension (its position, where there are
        no labels), the status ``variable`` that holds the flag, the ``status`` and its ``reason``.
        It is empty if all went well. A series that a preparing step emptied is listed under
        that step alone.

    Examples
    --------
    >>> import xgait
    >>> strides = xgait.from_series({"S1": [1.0, 1.1], "S2": [1.2]}, dims="subject")
    >>> strides.chunk().gait.variability().gait.problems()[["subject", "status"]]
      subject     status
    0      S2  too_short
    """
    statuses = status_variables(obj)
    if not statuses:
        raise ValueError(
            "there is no status here; call problems() on a measure's whole result, "
            "as in strides.gait.dfa().gait.problems()"
        )
    computed = dequantify(xr.Dataset(statuses)).compute()  # together, to read the data once
    dims = [dim for dim in obj.dims if dim in computed.dims]
    # Coordinates hold the flags of the steps that prepared the series, in the order of those steps.
    earlier: list[xr.Variable] = []
    tables = []
    for name in sorted(statuses, key=lambda name: name not in obj.coords):
        tables.append(_flags(name, without_echo(computed.variables[name], earlier), obj))
        if name in obj.coords:
            earlier.append(computed.variables[name])
    flagged = [table for table in tables if len(table)] or tables[:1]
    columns = [*dims, *(name for name in ("variable", "status", "reason") if name not in dims)]
    return pd.concat(flagged, ignore_index=True).reindex(columns=columns)


def _flags(name: Hashable, status: xr.Variable, obj: xr.DataArray | xr.Dataset) -> pd.DataFrame:
    flagged = status.values != Status.OK
    # Masking a result with `where` turns its codes into NaN.
    codes = [Status(int(code)) for code in np.nan_to_num(status.values[flagged])]
    positions = np.argwhere(flagged).T
    return pd.DataFrame(
        {
            "variable": [name] * len(codes),
            "status": [code.name.lower() for code in codes],
            "reason": [EXPLANATIONS[code] for code in codes],
            **{dim: obj[dim].values[at] for dim, at in zip(status.dims, positions, strict=True)},
        }
    )
