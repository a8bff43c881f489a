"""The embedding delay, from the average mutual information."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks
from xgait.core.engine import Gaps, Output, apply_kernel, axis
from xgait.core.methods import measure
from xgait.kernels.mutual_information import MAX_BINS, MIN_LENGTH, mutual_information
from xgait.measures.embedding import (
    DEFAULT_MAX_DELAY,
    DELAY,
    check_channels,
    sample_dimension,
    with_channels,
)

_OUTPUTS = (
    DELAY,
    Output("ami", "average mutual information in bits", dims=("lag",), survives_flags=True),
)


@measure
def embedding_delay(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable | None = None,
    *,
    max_lag: int = DEFAULT_MAX_DELAY,
    bins: int | None = None,
    channels: Hashable | None = None,
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """The delay for a state space: the first lag at which a signal says least about itself.

    The average mutual information (AMI) at lag k is the sum of p(a, b) · log2(p(a, b) / p(a)p(b))
    over a joint histogram of all pairs (x[i], x[i + k]), in bins of equal width.

    The delay is its first minimum that is not noise: the curve must go on to rise by four
    standard deviations of the estimate's noise before it falls any lower. A curve that comes as
    close as that to the level of a shuffled copy cannot fall further, so its delay is the lag
    where it does so: 1 for white noise.

    Parameters
    ----------
    obj
        Evenly sampled signals, padded with NaN. Each needs 64 samples.
    dim
        The dimension that they run along. None is ``cycle`` if the data have it, else ``time``.
    max_lag
        The last lag, in samples. The curve is NaN beyond half of a series' own length.
    bins
        The number of bins, up to 256. None is Scott's rule for each series, a width of
        3.49 · SD · N^(-1/3).
    channels
        A dimension, such as a sensor's axes, over which to average the curves to find one delay.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``delay`` in samples, ``ami(lag)`` in bits, ``n`` and ``status``. If the status is
        ``no_minimum`` the curve is kept, and shows whether a larger ``max_lag`` would help.

    References
    ----------
    Terrier and Reynard (2018), "Maximum Lyapunov exponent revisited", preprint, section 2.6.

    Examples
    --------
    A noisy rhythm says least about itself near a quarter of its period, here 10 samples.

    >>> import numpy as np, xarray as xr
    >>> noise = np.random.default_rng(0).normal(0, 0.2, 20_000)
    >>> signal = xr.DataArray(np.sin(np.arange(20_000) * 2 * np.pi / 40.1) + noise, dims="time")
    >>> signal.gait.embedding_delay().delay.item()
    10.0
    """
    dim = sample_dimension(obj, dim)
    n_channels = check_channels(obj, dim, channels)
    max_lag = checks.integer("max_lag", max_lag, 2, 10**6, "(in samples)")
    n_bins = 0 if bins is None else checks.integer("bins", bins, 2, MAX_BINS, "or None")
    result = apply_kernel(
        _whole_curves,
        obj,
        dim,
        outputs=_OUTPUTS,
        axes=[axis("lag", np.arange(max_lag + 1), "lag in samples")],
        arguments=(n_bins,),
        min_length=MIN_LENGTH,
        channels=channels,
        gaps=gaps,
        seconds=1.5e-9 * obj.sizes[dim] * n_channels * max_lag,
    )
    return result.assign_attrs(dim=str(dim))


def _whole_curves(values: NDArray[Any], counts: NDArray[Any], bins: int, *outputs: Any) -> None:
    mutual_information(with_channels(values), counts, bins, True, *outputs)
