"""Small tools that many tests share."""

import dask
import numpy as np
import xarray as xr


def series(values, units="s"):
    """One series, or a subject × stride cube from a 2-D array."""
    values = np.asarray(values)
    return xr.DataArray(values, dims=("subject", "stride")[-values.ndim :], attrs={"units": units})


def ragged(rows, units="s"):
    """A subject × stride cube of series that differ in length."""
    values = np.full((len(rows), max(map(len, rows))), np.nan)
    for padded, row in zip(values, rows, strict=True):
        padded[: len(row)] = row
    return series(values, units)


def statuses(result, name="status"):
    """The status of each series in words, as a flat list."""
    meanings = result[name].attrs["flag_meanings"].split()
    return [meanings[code] for code in result[name].values.reshape(-1)]


def nothing_computes():
    """A context in which any dask computation fails the test."""

    def refuse(*args, **kwargs):
        raise AssertionError("something was computed")

    return dask.config.set(scheduler=refuse)
