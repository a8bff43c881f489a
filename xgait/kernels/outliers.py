"""Finding and removing strides far from the median. NumPy's vectorised sort does the work."""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Array

# What turns each deviation into the SD of a normal distribution.
_MEDIAN_DEVIATION_TO_SD = 1.482602218505602
_MEAN_DEVIATION_TO_SD = float(np.sqrt(np.pi / 2))
# Quantised times can lie exactly on the limit, where a change of unit must not tip them over.
_SLACK = 1 + 1e-9


def row_medians(values: Array) -> Array:
    """The median of each row, NaN left out, as a column."""
    if not values.shape[1]:
        return np.full((len(values), 1), np.nan)
    n = np.count_nonzero(~np.isnan(values), axis=1, keepdims=True)
    middle = np.take_along_axis(np.sort(values), np.hstack([(n - 1) // 2, n // 2]), axis=1)
    return middle.mean(axis=1, keepdims=True)


def _spread(deviations: Array, robust: bool) -> Array:
    n = np.count_nonzero(~np.isnan(deviations), axis=1, keepdims=True)
    if not robust:
        centred = deviations - np.nansum(deviations, axis=1, keepdims=True) / n
        return np.sqrt(np.nansum(centred**2, axis=1, keepdims=True) / (n - 1))
    by_median = _MEDIAN_DEVIATION_TO_SD * row_medians(abs(deviations))
    by_mean = _MEAN_DEVIATION_TO_SD * np.nansum(abs(deviations), axis=1, keepdims=True) / n
    # Where over half the values are equal the MAD vanishes, and would condemn all the others.
    return np.where(by_median > 1e-6 * by_mean, by_median, by_mean)


def drop_outliers(values: Array, n_sd: float, robust: bool, close_up: bool) -> tuple[Array, Array]:
    """Each row without its outliers, and how many it had. Rows with an infinity are left alone."""
    with np.errstate(all="ignore"):
        deviations = values - row_medians(values)
        outlying = abs(deviations) > n_sd * _SLACK * _spread(deviations, robust)
    outlying &= ~np.isinf(values).any(axis=1, keepdims=True)
    n_dropped = np.count_nonzero(outlying, axis=1)
    if not close_up:
        return np.where(outlying, np.nan, values), n_dropped
    length = values.shape[1]
    kept = np.full_like(values, np.nan)
    kept[np.arange(length) < length - n_dropped[:, None]] = values[~outlying]
    return kept, n_dropped
