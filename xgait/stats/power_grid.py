"""The grid of planned studies: its coordinates, and its cells as plain arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks
from xgait.core.engine import MIN_LENGTH

Numbers = float | Sequence[float] | NDArray[Any] | xr.DataArray
Floats = NDArray[np.float64]
Counts = NDArray[np.int64]

_fraction = partial(checks.number, low=0, high=1)
_spread = partial(checks.number, low=0, closed=True)
_AXES: dict[str, tuple[str, Callable[[str, Any], float]]] = {
    "power": ("power to be reached", _fraction),
    "effect": ("difference in mean alpha", checks.number),
    "subjects": ("subjects per group", partial(checks.integer, low=2, high=10**9)),
    "trials": ("trials per subject and condition", partial(checks.integer, low=1)),
    "strides": ("strides per trial", partial(checks.integer, low=MIN_LENGTH)),
    "subject_sd": ("SD of true alpha between subjects", _spread),
    "correlation": (
        "correlation of true alpha between conditions",
        partial(checks.number, low=-1, high=1, closed=True),
    ),
    "error_sd": ("SD of a trial's experimental error", _spread),
    "trial_sd": ("SD of alpha between trials", _spread),
    "hurst": ("Hurst exponent of the simulated trials", _fraction),
    "significance": ("two-sided significance level", partial(_fraction, low=1e-15)),
}


def labelled(name: str, dims: Sequence[str], values: Any) -> xr.Variable:
    return xr.Variable(dims, values, {"long_name": _AXES[name][0], "units": "1"})


def coordinate(name: str, given: Any) -> xr.Variable:
    """A checked argument: a dimension for a sequence, in the order given, or else a scalar."""
    check = _AXES[name][1]
    # As objects, so that True or a string among numbers reaches the check as it was given.
    items = np.asarray(given, dtype=object)
    values = [check(name, item) for item in items.flat]
    if items.ndim == 0:
        return labelled(name, (), values[0])
    if items.ndim > 1 or not values or len(set(values)) < len(values):
        raise ValueError(
            f"{name}={given!r} must be a number, or a flat sequence of one or more distinct numbers"
        )
    return labelled(name, (name,), values)


def coordinates(**arguments: Any) -> dict[str, xr.Variable]:
    return {name: coordinate(name, given) for name, given in arguments.items()}


class Grid:
    """Every combination of the coordinates' values. Its cells are numbered in C order."""

    def __init__(self, coords: dict[str, xr.Variable]) -> None:
        self.coords = coords
        self.sizes = {
            name: coords[name].size
            for name in _AXES
            if name in coords and coords[name].dims == (name,)
        }

    def cells(self, name: str) -> NDArray[Any]:
        """A coordinate's value in each cell."""
        return self.coords[name].set_dims(self.sizes).values.reshape(-1)

    def describe(self, cell: int) -> str:
        names = [name for name, values in self.coords.items() if values.ndim or name == "effect"]
        return ", ".join(f"{name}={self.cells(name)[cell]:g}" for name in names)

    def result(self, name: str, long_name: str, values: NDArray[Any]) -> xr.DataArray:
        shaped = values.reshape(tuple(self.sizes.values()))
        attrs = {"long_name": long_name, "units": "1"}
        return xr.DataArray(shaped, self.coords, tuple(self.sizes), name, attrs)


@dataclass(frozen=True)
class Studies:
    """All that decides the power but the number of subjects, with a value for each cell."""

    paired: bool
    effect: Floats
    trials: Counts
    subject_sd: Floats
    correlation: Floats
    error_sd: Floats
    trial_sd: Floats
    significance: Floats

    @classmethod
    def of(cls, grid: Grid, design: str) -> Studies:
        paired = design == "within"
        names = ("effect", "trials", "subject_sd", "error_sd", "trial_sd", "significance")
        # Separate groups share no subjects, so nothing correlates them.
        correlation = grid.cells("correlation") * paired
        studies = cls(paired, correlation=correlation, **{name: grid.cells(name) for name in names})
        if not studies.difference_sd.all():
            raise ValueError(
                "the difference between conditions has no variance, so there is no t-test; "
                "pass a trial_sd or an error_sd above 0"
            )
        return studies

    @property
    def difference_sd(self) -> Floats:
        """The SD of one subject's mean alpha in a condition minus one's in the other."""
        lasting = self.subject_sd**2 * (1 - self.correlation)
        passing = (self.trial_sd**2 + self.error_sd**2) / self.trials
        return np.sqrt(2 * (lasting + passing))

    def degrees_of_freedom(self, subjects: Any) -> Any:
        return (subjects - 1) * (1 if self.paired else 2)
