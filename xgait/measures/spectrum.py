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

Moments = Sequence[float] | NDArray[np.number[Any]]

DEFAULT_Q = range(-5, 6)

SPECTRUM_OUTPUTS = (
    Output("alpha", "singularity exponent", dims=("q",)),
    Output("f", "dimension of the set with this singularity exponent", dims=("q",)),
    Output("width", "width of the multifractal spectrum"),
    Output("asymmetry", "width of the spectrum left of its peak minus that to the right"),
)
"""The first results of every spectrum kernel, in this order."""


def q_axis(q: Moments) -> xr.Variable:
    """Check the moments, and sort them into a coordinate. A width needs two."""
    return axis("q", checks.grid("q", q, at_least=2), "order of the moment")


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
