"""Sample entropy, plain and multiscale."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks
from xgait.core.engine import MIN_LENGTH, Gaps, Output, apply_kernel, axis
from xgait.core.methods import measure
from xgait.kernels.sample_entropy import MAX_TEMPLATE
from xgait.kernels.sample_entropy import sample_entropy as kernel

_PLAIN = Output("entropy", "sample entropy, in nats")
_MULTISCALE = Output("entropy", "multiscale entropy, in nats", dims=("scale",), survives_flags=True)


@measure
def sample_entropy(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    m: int = 2,
    r: float = 0.2,
    scales: Sequence[int] | NDArray[np.integer[Any]] | None = None,
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How unpredictable the strides are: sample entropy, at one scale or at many.

    A template is a run of ``m`` values. Two match if no value differs from its counterpart by more
    than the tolerance. Among the first N − ``m`` templates B pairs match, and A of those match at
    the next value too. The entropy is ln(B / A): 0 for a series that repeats itself, and about 2.2
    for Gaussian white noise with the defaults.

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    m
        The length of a template.
    r
        The tolerance, as a fraction of the series' SD. That SD divides by N, as antropy's does; for
        the one that divides by N − 1, multiply ``r`` by √(N / (N − 1)). Values that are exactly one
        tolerance apart match, in any unit.
    scales
        For multiscale entropy, such as ``range(1, 11)``. At scale n the series is replaced by the
        means of its runs of n values. The tolerance stays that of the original series.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``entropy`` in nats, or ``entropy(scale)``, NaN where a scale leaves a series under 16
        values; ``n`` and ``status``. If A is 0 the entropy is NaN and the status ``no_matches``,
        and the series keeps its entropies at the other scales.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> noise = xr.DataArray(np.random.default_rng(0).normal(size=5000), dims="stride")
    >>> noise.gait.sample_entropy(scales=[1, 4]).entropy.round(1).values.tolist()
    [2.2, 1.5]
    """
    length = checks.dimension(obj, dim)
    m = checks.integer("m", m, 1, MAX_TEMPLATE)
    r = checks.number("r", r, 0)
    min_length = max(MIN_LENGTH, m + 2)  # a pair takes two templates, and a value after each
    if isinstance(scales, Integral):
        raise TypeError(
            f"scales={scales} must be a sequence: [{scales}], or range(1, {scales + 1})"
        )
    grid = checks.sizes("scales", [1] if scales is None else scales, 1)

    return apply_kernel(
        kernel,
        obj,
        dim,
        outputs=[_PLAIN if scales is None else _MULTISCALE],
        axes=[] if scales is None else [axis("scale", grid, "number of values averaged")],
        arguments=(m, r, grid, min_length),
        min_length=min_length * int(grid[0]),
        gaps=gaps,
        seconds=float(np.sum(length / grid * (2e-8 + 1e-11 * length / grid))),
    )
