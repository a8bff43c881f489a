"""What the multifractal spectra share: the moments q, the results, and the plan of a call."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks
from xgait.core.engine import Gaps, Output, apply_kernel, axis
from xgait.core.status import status_variables, warn
from xgait.kernels.status import Status

Moments = Sequence[float] | NDArray[np.number[Any]]

DEFAULT_Q = range(-5, 6)

SPECTRUM_OUTPUTS = (
    Output("alpha", "singularity exponent", dims=("q",)),
    Output("f", "dimension of the set with this singularity exponent", dims=("q",)),
    Output("width", "width of the multifractal spectrum"),
    Output("asymmetry", "width of the spectrum left of its peak minus that to the right"),
)
"""The first results of every spectrum kernel, in this order."""

REVERSALS = Output("n_reversals", "number of steps of q over which alpha rises", count=True)

# Lengths this far apart shift the width of a monofractal by about as much as studies report
# between conditions. The subjects of a timed walk usually differ by less.
_LENGTH_RATIO = 1.5


def q_axis(q: Moments) -> xr.Variable:
    """Check the moments, and sort them into a coordinate. A width needs two."""
    return axis("q", checks.grid("q", q, at_least=2), "order of the moment")


def lengths_needed(scales: NDArray[np.int64], fraction: float) -> NDArray[np.int64]:
    """How many values a series needs for each scale to be at most ``fraction`` of them."""
    # Rounding must not push a whole number up, as it would 21 / 0.7.
    return np.minimum(np.ceil(scales / fraction - 1e-7), 2.0**62).astype(np.int64)


def warn_of_unequal_lengths(result: xr.Dataset) -> None:
    """Warn once if widths that are in memory come from series of very different lengths."""
    for name, status in status_variables(result).items():
        if name not in result.data_vars or status.chunks is not None:
            continue
        counts = result.variables[str(name).removesuffix("status") + "n"]
        lengths = counts.values[status.values == Status.OK]
        if lengths.size and lengths.max() > _LENGTH_RATIO * lengths.min():
            warn(
                f"the series have from {lengths.min()} to {lengths.max()} values, and a shorter "
                "series gives a wider spectrum by chance alone; call .gait.truncate() first if "
                "you compare their widths"
            )
            return


@dataclass(frozen=True)
class SpectrumPlan:
    """A spectrum kernel with its checked arguments, ready for a cube or for surrogates.

    The kernel is called as ``kernel(values, counts, *arguments, *outputs, status)``.
    """

    kernel: Callable[..., None]
    arguments: tuple[Any, ...]
    outputs: tuple[Output, ...]
    axes: tuple[xr.Variable, ...]
    min_length: int
    seconds: float

    def apply(self, obj: xr.DataArray | xr.Dataset, dim: Hashable, gaps: Gaps) -> xr.Dataset:
        return apply_kernel(
            self.kernel,
            obj,
            dim,
            arguments=self.arguments,
            outputs=self.outputs,
            axes=self.axes,
            min_length=self.min_length,
            seconds=self.seconds,
            gaps=gaps,
        )
