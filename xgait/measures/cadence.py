"""How fast the steps follow each other."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import xarray as xr

from xgait.core import checks
from xgait.core.clock import on_clock
from xgait.core.engine import Gaps, Output, apply_kernel
from xgait.core.methods import measure
from xgait.core.units import Labelled
from xgait.kernels.cadence import SHORTEST_SECONDS, STEP_BAND
from xgait.kernels.cadence import cadence as kernel

_OUTPUTS = (Output("step_frequency", "step frequency", "Hz"),)


@measure
def cadence(
    obj: Labelled,
    dim: Hashable = "time",
    *,
    rate: float | None = None,
    band: tuple[float, float] = STEP_BAND,
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """Steps per second, from the spectrum of a vertical trunk acceleration.

    The rhythm is the largest peak in ``band``, unless a peak of over half its power lies at a half
    or a third of its frequency. The result is that peak's centroid: the mean over the walk.

    Parameters
    ----------
    obj
        Signals padded with NaN, each at least 4 s long. Both feet must leave the same mark: a
        sideways acceleration, or the force under one foot, peaks at the stride frequency instead.
    dim
        The dimension of time. Its coordinate holds seconds, timedeltas or dates.
    rate
        Samples per second, to use instead of the coordinate.
    band
        The lowest and highest step frequency in Hz. Lower it for under 60 steps a minute.
    gaps
        Whether a signal with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``step_frequency`` in Hz, ``n`` and ``status``, which is ``no_gait`` if no peak stands out.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> bounce = xr.DataArray(np.sin(2 * np.pi * 1.87 * np.arange(6000) / 100), dims="time")
    >>> round(bounce.gait.cadence(rate=100).step_frequency.item(), 3)
    1.87
    """
    obj, clock = on_clock(obj, dim, rate)
    return apply_kernel(
        kernel,
        obj,
        dim,
        outputs=_OUTPUTS,
        arguments=(clock.rate, *step_band(band)),
        gaps=gaps,
        min_length=math.ceil(SHORTEST_SECONDS * clock.rate),
        seconds=5e-4 + 3e-8 * clock.times.size,
    )


def step_band(band: Any) -> tuple[float, float]:
    """Check a range of step frequencies."""
    edges = checks.grid("band", band, at_least=2)
    if edges.size != 2 or edges[0] < 0.2:
        raise ValueError(
            f"band={band!r} must be two frequencies of at least 0.2 Hz, as in (1, 3.5)"
        )
    return float(edges[0]), float(edges[1])
