"""The ``status`` variable: its CF attributes, its meanings in words, and the one warning."""

from __future__ import annotations

import sys
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import xarray as xr

from xgait.kernels.status import Status

EXPLANATIONS = {
    Status.NOT_COMPUTED: "no result was written for this series; compute it again",
    Status.OK: "measured",
    Status.EMPTY: "the series has no values",
    Status.TOO_SHORT: "too few values for these settings",
    Status.CONSTANT: "all values are the same",
    Status.GAPS: "values are missing inside the series; gaps='join' closes it up",
    Status.NON_FINITE: "the series holds an infinite value",
    Status.MIXED_SIGN: "the method needs values that are all positive or all negative",
    Status.NO_SCALING: "the series shows no scaling that an exponent could be fitted to",
    Status.NOT_CONVERGED: "the search did not converge",
    Status.AT_BOUND: "the estimate ran into the edge of the range that the model allows",
    Status.UNDEFINED: "a result is mathematically undefined for this series",
    Status.FLAT_RUNS: "runs of equal values would dominate the result; use longer scales",
    Status.NO_MATCHES: "no two stretches of the series match; widen the tolerance",
    Status.NO_MINIMUM: "the curve has no minimum or threshold crossing in the range searched",
    Status.UNORDERED: "the times do not increase",
    Status.NO_GAIT: "no walking rhythm was found in the signal",
    Status.UNPAIRED: "the two series do not line up value for value",
}


class FlaggedSeriesWarning(UserWarning):
    """Some series could not be measured. ``result.gait.problems()`` lists them."""


def status_attrs() -> dict[str, Any]:
    return {
        "long_name": "status of the series",
        "units": "1",
        "standard_name": "status_flag",
        "flag_values": [int(code) for code in Status],
        "flag_meanings": " ".join(code.name.lower() for code in Status),
    }


def status_variables(obj: xr.DataArray | xr.Dataset) -> dict[Hashable, xr.Variable]:
    """The status variables of a result, whether they are data or coordinates."""
    if isinstance(obj, xr.DataArray):
        variables = {**obj.coords.variables, obj.name or "status": obj.variable}
    else:
        variables = dict(obj.variables)
    return {
        name: variable
        for name, variable in variables.items()
        if str(variable.attrs.get("flag_meanings")).startswith("not_computed ok")
    }


def without_echo(status: xr.Variable, earlier: Iterable[xr.Variable]) -> xr.Variable:
    """``status`` without the ``empty`` of series that an earlier step emptied, and said why."""
    for cause in earlier:
        if cause.chunks is None and status.chunks is None and set(cause.dims) <= set(status.dims):
            told = (status == int(Status.EMPTY)) & (cause > int(Status.OK))
            status = status.where(~told, int(Status.OK))
    return status


def warn_of_flags(method: str, statuses: dict[Hashable, xr.Variable], remarks: list[str]) -> None:
    """Warn once, with counts, of the flagged series among the statuses that are in memory."""
    reports = []
    for name, variable in statuses.items():
        if variable.chunks is None and (codes := variable.values[variable.values != 1]).size:
            counts = Counter(np.sort(codes).tolist())
            causes = ", ".join(f"{n} {Status(code).name.lower()}" for code, n in counts.items())
            place = f" in {name}" if len(statuses) > 1 else ""
            reports.append(f"{codes.size} of {variable.size} series{place} ({causes})")
    sentences = remarks[:3]
    if reports:
        sentences = [f"{method} flagged {'; '.join(reports)}", *sentences, "See .gait.problems()"]
    if sentences:
        warn(". ".join(sentences), FlaggedSeriesWarning)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn from the first line outside xgait, which is the one that the user can change."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] == "xgait":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
