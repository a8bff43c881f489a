"""The embedding dimension, from false nearest neighbours."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.engine import Gaps, Output, apply_kernel, axis
from xgait.core.methods import measure
from xgait.kernels.false_neighbours import false_neighbours
from xgait.measures.embedding import (
    DEFAULT_MAX_DELAY,
    DELAY,
    LONGEST,
    Embedded,
    delay_of_each,
    sample_dimension,
)

_OUTPUTS = (
    DELAY,
    Output("dimension", "embedding dimension"),
    Output("fnn", "share of nearest neighbours that are false", dims=("m",), survives_flags=True),
)


@measure
def embedding_dimension(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable | None = None,
    *,
    delay: int | xr.DataArray | None = None,
    max_dimension: int = 10,
    threshold: float = 0.01,
    max_ratio: float = 15.0,
    max_distance: float = 2.0,
    exclude_samples: int | None = None,
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How many delayed copies unfold a signal: the first dimension with few false neighbours.

    Two points can be neighbours merely because too few coordinates are in view. Let R be the
    Euclidean distance from a point to its nearest neighbour in m dimensions, and e their gap in
    coordinate m + 1. The neighbour is false if e / R is above ``max_ratio``, or if sqrt(R² + e²)
    is above ``max_distance`` standard deviations of the signal. Each m uses every point that has
    the extra coordinate. Of equally near neighbours, the earliest is taken.

    Parameters
    ----------
    obj
        Evenly sampled signals, padded with NaN.
    dim
        The dimension that they run along. None is ``cycle`` if the data have it, else ``time``.
    delay
        In samples: a number, a DataArray with one for each series (NaN flags that series as
        ``undefined``), or None for each series' own `embedding_delay`.
    max_dimension
        The last m to try.
    threshold
        The share of false neighbours, from 0 to 1, that the dimension must come below. Sharp
        impacts in real acceleration can hold the share at 1 to 4%: see where ``fnn`` levels off.
    max_ratio, max_distance
        The limits of the two tests.
    exclude_samples
        A neighbour is more than this many samples away in time. None is twice the delay.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``dimension``; the shares ``fnn(m)``, NaN where a series is too short for m; the ``delay``
        used; ``n`` and ``status``. The status is ``no_minimum`` if no delay was found, or if no
        share is below the threshold, as with noise. The curve is then kept.

    References
    ----------
    Terrier and Reynard (2018), "Maximum Lyapunov exponent revisited", preprint, section 2.6.

    Examples
    --------
    Each value of the Hénon map follows from the two before it.

    >>> import xarray as xr
    >>> x = [0.1, 0.1]
    >>> for _ in range(2000):
    ...     x.append(1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2])
    >>> xr.DataArray(x, dims="time").gait.embedding_dimension(delay=1).dimension.item()
    2.0
    """
    dim = sample_dimension(obj, dim)
    max_dimension = checks.integer("max_dimension", max_dimension, 1, 100)
    exclude = -1
    if exclude_samples is not None:
        exclude = checks.integer("exclude_samples", exclude_samples, 0, LONGEST, "or None")
    settings = (
        exclude,
        checks.number("max_ratio", max_ratio, 0),
        checks.number("max_distance", max_distance, 0),
        checks.number("threshold", threshold, 0, 1),
    )
    result = apply_kernel(
        Embedded(false_neighbours, settings, DEFAULT_MAX_DELAY if delay is None else None),
        obj,
        dim,
        outputs=_OUTPUTS,
        axes=[axis("m", np.arange(1, max_dimension + 1), "number of delay coordinates")],
        per_series=[delay_of_each(delay, obj, dim)],
        gaps=gaps,
        seconds=2e-7 * obj.sizes[dim] * max_dimension**2,
    )
    return result.assign_attrs(dim=str(dim))
