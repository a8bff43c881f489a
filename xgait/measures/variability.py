"""The size of stride-to-stride variation."""

from __future__ import annotations

from collections.abc import Hashable

import xarray as xr

from xgait.core import checks
from xgait.core.engine import Gaps, Output, apply_kernel
from xgait.core.methods import measure
from xgait.kernels.variability import variability as kernel

_OUTPUTS = (
    Output("mean", "mean", "{value}", survives_flags=True),
    Output("sd", "standard deviation", "{spread}", survives_flags=True),
    Output("cv", "coefficient of variation", "percent"),
    Output("rms", "root mean square", "{value}", survives_flags=True),
)


@measure
def variability(
    obj: xr.DataArray | xr.Dataset, dim: Hashable = "stride", *, gaps: Gaps = "reject"
) -> xr.Dataset:
    """How much the strides vary, whatever their order.

    Parameters
    ----------
    obj
        Series padded with NaN. Each needs two values.
    dim
        The dimension that the series run along.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``mean``; ``sd``, with divisor N − 1; ``cv``, 100 × SD / abs(mean); ``rms``, the root mean
        square about zero; ``n`` and ``status``. Where the mean is zero, the status is
        ``undefined`` and ``cv`` alone is NaN. ``result.mean`` is xarray's method, so write
        ``result["mean"]``.

    Examples
    --------
    >>> import xarray as xr
    >>> strides = xr.DataArray([1.0, 1.1, 0.9], dims="stride", attrs={"units": "s"})
    >>> round(strides.gait.variability().cv.item(), 6)
    10.0
    """
    length = checks.dimension(obj, dim)
    return apply_kernel(
        kernel,
        obj,
        dim,
        outputs=_OUTPUTS,
        gaps=gaps,
        seconds=2e-9 * length,
        min_length=2,
        allow_constant=True,
    )
