"""Checks on a study of people who each walk in several conditions."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping

import xarray as xr

from xgait.core import checks
from xgait.measures.problems import problems


def check_cube(obj: xr.DataArray, dims: Mapping[str, Hashable]) -> None:
    """Require a stride cube with ``dims``, each keyed by the argument that names it."""
    if isinstance(obj, xr.Dataset):
        raise TypeError(f"choose one of ({checks.listed(obj.data_vars)}), as in cube.stride_time")
    for argument, dim in dims.items():
        checks.dimension(obj, dim, argument)
    if "stride" not in obj.dims:
        raise ValueError(
            f"no dimension 'stride' in ({checks.listed(obj.dims)}); rename the one that the series "
            "run along, or turn heel strikes into stride times with .gait.intervals()"
        )
    if len({*dims.values(), "stride"}) <= len(dims):
        raise ValueError(f"{dict(dims)} must name different dimensions, none of them 'stride'")


def spelling(label: Hashable) -> str:
    """A label without case or punctuation, so that ``Self-paced`` matches ``self_paced``."""
    return re.sub(r"[\W_]", "", str(label).lower())


def check_measured(usable: xr.DataArray, subject: Hashable, what: str, result: xr.Dataset) -> None:
    """Stop if under two subjects are ``usable``, and give the reasons that ``result`` holds.

    The statistics would stop too, but would point to a result that the caller never gets to see.
    """
    count = int(usable.sum([subject]).max())
    if count < 2:
        flags = problems(result).query("status != 'empty'")  # often only the echo of another flag
        reasons = "".join(f". Flagged: {reason}" for reason in flags.reason.unique())
        raise ValueError(
            f"the statistics need two subjects with {what}, but found {count}{reasons}"
        )
