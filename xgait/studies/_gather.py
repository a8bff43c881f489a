"""Putting the results of a study's steps into one Dataset."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping

import xarray as xr

_OF_EVERY_STEP = ("xgait_method", "xgait_version", "history")


def gather(
    steps: Mapping[str, xr.Dataset | xr.DataArray], shared: Collection[Hashable]
) -> xr.Dataset:
    """Merge results, naming each one's variables, labels and settings ``<step>_<name>``.

    A DataArray takes the step's name itself. The dimensions and coordinates in ``shared`` keep
    their names, and must agree between the steps.
    """
    parts = []
    settings: dict[str, object] = {}
    for step, result in steps.items():
        if isinstance(result, xr.DataArray):
            part, own = result.to_dataset(name=step), {*result.dims, *result.coords}
        else:
            part, own = result, {*result.dims, *result.variables}
            settings |= {
                f"{step}_{key}": value
                for key, value in result.attrs.items()
                if key not in _OF_EVERY_STEP
            }
        parts.append(part.rename({name: f"{step}_{name}" for name in own - set(shared)}))
    merged = xr.merge(parts, compat="equals", join="exact")
    merged.attrs = settings
    return merged
