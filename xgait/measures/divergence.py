"""Local dynamic stability and the attractor complexity index, by Rosenstein's method."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.engine import Gaps, Output, apply_kernel, axis
from xgait.core.methods import measure
from xgait.kernels.divergence import divergence as kernel
from xgait.measures.embedding import (
    DEFAULT_MAX_DELAY,
    DELAY,
    Embedded,
    check_channels,
    coordinate_steps,
    delay_of_each,
    sample_dimension,
)

_OUTPUTS = (
    DELAY,
    Output("short_term", "short-term divergence exponent, in nats per stride"),
    Output("long_term", "long-term divergence exponent (ACI), in nats per stride"),
    Output(
        "curve", "mean natural log of the neighbours' distance", dims=("lag",), logarithmic=True
    ),
    Output("n_pairs", "number of pairs in the mean", dims=("lag",), count=True),
)
_MAX_SAMPLES = 10**6
# So that 0.29 strides of 100 samples are 29 samples, though the product is 28.999999999999996.
_ROUNDING = 1e-6


@measure
def divergence(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable | None = None,
    *,
    dimension: int = 5,
    delay: int | xr.DataArray | None = None,
    exclude: float = 0.5,
    short: tuple[float, float] = (0, 0.5),
    long: tuple[float, float] = (2, 4),
    samples_per_stride: float | None = None,
    max_lag: float | None = None,
    full_horizon: bool = False,
    channels: Hashable | None = None,
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How fast similar states of a gait drift apart: its divergence curve and two exponents.

    The short-term exponent is local dynamic stability: the higher, the less stable. The long-term
    one is the attractor complexity index (ACI), which rises with the persistence of stride times.

    State i is (x[i], x[i + delay], ...), with ``dimension`` coordinates. Each state is paired
    with its exact Euclidean nearest neighbour, the earliest if several are equally near. The curve
    at lag k is the mean of ln(distance) over the pairs, k samples on. Distances of zero, to within
    rounding, are left out of the mean. The exponents are least-squares slopes of the curve. They
    depend on the length, the sampling and the windows, so compare only like with like.

    Parameters
    ----------
    obj
        Evenly sampled signals, padded with NaN, such as those from `resample_strides`.
    dim
        The dimension that they run along. None is ``cycle`` if the data have it, else ``time``.
    dimension
        The number of delayed copies of the signal, or of each channel.
    delay
        In samples: a number, a DataArray with one for each series (NaN flags that series as
        ``undefined``), or None for each series' own `embedding_delay`, sought up to 100 samples
        or one stride, whichever is longer.
    exclude
        A neighbour is more than this many strides away in time.
    short, long
        The windows of the two fits, in strides. They include both ends, but never lag 0, from
        which the curve jumps.
    samples_per_stride
        It may be fractional. A ``cycle`` coordinate, which counts strides, makes it needless.
    max_lag
        Where the curve ends, in strides. None is the end of the later window.
    full_horizon
        Pair only the states that can be followed to the last lag, as NeuroKit2 does. Otherwise
        pairs drop out as they reach the end of the signal.
    channels
        A dimension that holds a state space of your own, such as three axes in one unit. Pass
        ``dimension=1`` to use it as it is, without delayed copies.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``short_term`` and ``long_term`` in nats per stride; ``curve(lag)``, with the distance in
        the input's unit and the lag in strides; ``n_pairs(lag)``; the ``delay`` used, which is 1
        if none was given or needed; ``n`` and ``status``. The status is ``no_minimum`` if no delay
        was found, and ``undefined`` if a fitted lag has no pair, as when a signal repeats exactly.

    References
    ----------
    Terrier and Reynard (2018), "Maximum Lyapunov exponent revisited", preprint, section 2.6.

    Examples
    --------
    Errors of the logistic map double with each step, so its exponent is ln 2.

    >>> import xarray as xr
    >>> x = [0.3]
    >>> for _ in range(5000):
    ...     x.append(4 * x[-1] * (1 - x[-1]))
    >>> result = xr.DataArray(x, dims="time").gait.divergence(
    ...     dimension=1, samples_per_stride=1, short=(0, 5), long=(20, 40)
    ... )
    >>> round(result.short_term.item(), 2)
    0.69
    """
    dim = sample_dimension(obj, dim)
    n_channels = check_channels(obj, dim, channels)
    dimension = checks.integer("dimension", dimension, 1, 100)
    per_stride = _stride_basis(obj, dim, samples_per_stride)
    windows = np.array([*_window("short", short, per_stride), *_window("long", long, per_stride)])
    last = windows.max() if max_lag is None else _samples("max_lag", max_lag, per_stride)
    if last < windows.max():
        raise ValueError(
            f"max_lag={max_lag!r} ends the curve inside a window; make it at least "
            f"{max(short[1], long[1]):g} strides, or None"
        )
    lags = np.arange(last + 1) / per_stride
    apart = _samples("exclude", exclude, per_stride)
    settings = (dimension, apart, checks.flag("full_horizon", full_horizon), lags, windows)
    if delay is None and dimension == 1:
        delay = 1  # it plays no part, so a missing minimum must not flag the series
    search_up_to = max(DEFAULT_MAX_DELAY, math.ceil(per_stride)) if delay is None else None

    result = apply_kernel(
        Embedded(kernel, settings, search_up_to),
        obj,
        dim,
        outputs=_OUTPUTS,
        axes=[axis("lag", lags, "lag in strides")],
        per_series=[delay_of_each(delay, obj, dim, channels)],
        channels=channels,
        gaps=gaps,
        seconds=obj.sizes[dim] * n_channels * dimension * (1e-7 + 5e-11 * lags.size),
    )
    return result.assign_attrs(dim=str(dim), samples_per_stride=per_stride)


def _stride_basis(obj: xr.DataArray | xr.Dataset, dim: Hashable, given: float | None) -> float:
    """Samples per stride, from the argument or from a coordinate that counts strides."""
    if isinstance(given, xr.DataArray):
        if given.ndim:
            raise TypeError(
                "samples_per_stride must be one number, since the series share their lags; "
                "bring them to a common basis with .gait.resample_strides()"
            )
        given = given.item()
    if given is not None:
        given = checks.number("samples_per_stride", given, 0, _MAX_SAMPLES)
    steps = coordinate_steps(obj, dim) if dim == "cycle" else np.empty(0)
    if not steps.size:
        if given is None:
            raise ValueError(
                f"nothing says how long a stride is along {dim!r}; pass samples_per_stride=, or "
                "use .gait.resample_strides() first, whose 'cycle' coordinate counts strides"
            )
        return given
    # Rounded, so that the basis does not depend on the stretch selected or on single precision.
    found = float(f"{1 / steps.mean():.7g}")
    if given is not None and not math.isclose(given, found, rel_tol=1e-6):
        raise ValueError(
            f"samples_per_stride={given:g}, but the 'cycle' coordinate gives {found:g}; leave the "
            "argument out, or use .drop_vars('cycle') if that coordinate does not count strides"
        )
    return given or found


def _samples(name: str, strides: Any, per_stride: float) -> int:
    """The whole samples within a span of strides."""
    span = checks.number(name, strides, 0, _MAX_SAMPLES / per_stride, closed=True)
    return math.floor(span * per_stride + _ROUNDING)


def _window(name: str, window: Any, per_stride: float) -> tuple[int, int]:
    """The first and last lag of a fit, in samples."""
    if np.shape(window) != (2,):
        raise TypeError(f"{name}={window!r} must be a start and an end in strides, such as (2, 4)")
    start = checks.number(f"{name}[0]", window[0], 0, _MAX_SAMPLES / per_stride, closed=True)
    first = max(1, math.ceil(start * per_stride - _ROUNDING))
    last = _samples(f"{name}[1]", window[1], per_stride)
    if last <= first:
        raise ValueError(
            f"{name}={window!r} holds fewer than two lags above 0 at {per_stride:g} samples per "
            "stride; widen it, with its start first"
        )
    return first, last
