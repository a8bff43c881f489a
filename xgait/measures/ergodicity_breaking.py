"""The ergodicity-breaking parameter E_B."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks, labels, units
from xgait.core.engine import MIN_LENGTH, Gaps, Output, apply_kernel, axis, each_variable
from xgait.core.mapping import map_series
from xgait.core.methods import measure, remark
from xgait.core.status import status_attrs
from xgait.kernels.ergodicity_breaking import (
    ensemble_ergodicity,
    epoch_ergodicity,
    member_displacements,
)
from xgait.kernels.status import Status
from xgait.measures.scales import scale_grid

Lengths = Sequence[int] | NDArray[np.integer[Any]] | None

_OUTPUTS = (
    Output("eb", "ergodicity-breaking parameter E_B", dims=("length",)),
    Output("exponent", "decay exponent of E_B"),
    Output("prefactor", "prefactor of the decay of E_B"),
    Output("eb_shuffled", "E_B after shuffling", dims=("length",)),
    Output("exponent_shuffled", "decay exponent of E_B after shuffling"),
    Output("prefactor_shuffled", "prefactor of the decay of E_B after shuffling"),
    Output("n_lengths", "number of points in the log-log fit", count=True),
)
_ENSEMBLE_OUTPUTS = (
    *_OUTPUTS,
    Output("ensemble_size", "number of members behind E_B", dims=("length",), count=True),
    Output("n_members", "number of members used", count=True),
    Output("n", "number of values used", count=True),
)
_MEMBER_OUTPUTS = (
    Output("displacement", "mean squared displacement", dims=("length",)),
    Output("displacement_shuffled", "mean squared displacement after shuffling", dims=("length",)),
)


@measure
def ergodicity_breaking(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    lag: int = 4,
    ensemble: Hashable | None = None,
    integrate: bool = True,
    lengths: Lengths = None,
    seed: int | None = 0,
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How poorly one stretch of walking stands for another: the ergodicity-breaking parameter.

    δ² is the mean of (y[i + lag] - y[i])² over a stretch of t values, and E_B(t) is the variance
    of δ² among K such stretches (divided by K - 1) over its squared mean. A least-squares line
    on log-log axes gives E_B = prefactor · (lag / t)^exponent. The exponent is about 1 where
    longer stretches soon agree, and lower where persistence keeps them apart.

    Judge the exponent against ``exponent_shuffled``, not against 1: short stretches and few of
    them both steepen the curve, so 624 unrelated strides give 1.2 on average. One series'
    exponent has an SD near 0.3, as has its shuffle's. The paper leaves open what the stretches are,
    so these results need not match its figures.

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    lag
        The number of values that a displacement spans.
    ensemble
        None cuts each series into adjacent epochs of t values and drops the tail. A dimension,
        such as ``"subject"``, takes the first t values of each member that has so many, and gives
        one result for them all. Flagged members are left out. Members that differ in variance put
        a floor under E_B, which shuffling does not remove.
    integrate
        Whether y is the running sum of the series minus its own mean, or the series itself. Without
        the sum, E_B hardly tells persistent strides from unrelated ones. Removing the mean changes
        the E_B of white noise by a fraction of about lag / N or less, and that of persistent
        series by more.
    lengths
        The values of t. None is the ladder round(t₀ · 2^(k/4)) from t₀ = max(10, 2.5 ``lag``), for
        as long as a series holds four epochs, or half of the members reach t. A sequence is used
        wherever there are two stretches. A fit needs three lengths (two, if only two are given):
        56 values for epochs by default.
    seed
        Fixes the shuffle, which differs from series to series. None draws a seed and records it.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``eb(length)``, NaN where there are too few stretches; ``exponent`` and ``prefactor``; the
        same three with ``_shuffled``, for the values in random order; ``n_lengths``, the points in
        the fit; ``n`` and ``status``. The status is ``no_scaling`` if the stretches do not differ.
        An ensemble adds ``n_members``, and the K at each t as ``ensemble_size(length)``. With
        under two good members it takes the commonest flag of the others.

    References
    ----------
    Mangalam, Kelty-Stephen, Sommerfeld, Stergiou and Likens (2023),
    doi:10.1371/journal.pone.0290324, equation 3.

    Examples
    --------
    A random walk has E_B = 1.375 · lag / (t - lag) at a lag of 4:

    >>> import numpy as np, xarray as xr
    >>> noise = np.random.default_rng(0).normal(size=(2000, 624))
    >>> steps = xr.DataArray(noise, dims=("subject", "stride"))
    >>> result = steps.gait.ergodicity_breaking(ensemble="subject", lengths=[156, 312, 624])
    >>> round(result.eb.sel(length=624).item(), 3), round(result.exponent.item(), 1)
    (0.009, 1.0)
    """
    size = checks.dimension(obj, dim)
    lag = checks.integer("lag", lag, 1, 2**32)
    integrate = checks.flag("integrate", integrate)
    generated = lengths is None
    min_epochs = 1 if ensemble is not None else 4 if generated else 2
    grid = _length_grid(lengths, lag, size, min_epochs)
    min_points = 3 if generated else min(3, grid.size)
    length_axis = axis("length", grid, "number of values in a stretch")
    common: dict[str, Any] = {
        "axes": [length_axis],
        "gaps": gaps,
        "seed": seed,
        "seconds": 1.5e-8 * size,
        "min_length": max(MIN_LENGTH, int(grid[0]) if grid.size else size + 1),
    }
    if ensemble is None:
        arguments = (grid, lag, integrate, min_epochs, min_points)
        return apply_kernel(
            epoch_ergodicity, obj, dim, outputs=_OUTPUTS, arguments=arguments, **common
        )

    _check_ensemble(obj, dim, ensemble)
    pool = _Pool(grid, lag, min_points, min_share=0.5 if generated else 0.0)

    def measure_ensembles(array: xr.DataArray) -> dict[str, xr.Variable]:
        members = apply_kernel(
            member_displacements,
            xr.DataArray(units.numbers(array)),
            dim,
            outputs=_MEMBER_OUTPUTS,
            arguments=(grid, lag, integrate),
            **common,
        )
        _warn_of_members(members.status)
        return pool.apply(members, ensemble, units.registry_of(array))

    variables = each_variable(obj, dim, measure_ensembles)
    labels.refuse_clashes(obj, [dim, ensemble], [*variables, "length"])
    result = xr.Dataset(variables, labels.coords_without(obj, [dim, ensemble]))
    return result.assign_coords(length=length_axis)


def _length_grid(lengths: Lengths, lag: int, size: int, min_epochs: int) -> NDArray[np.int64]:
    if lengths is None:
        return scale_grid(None, max(10, (5 * lag + 1) // 2), 1 / min_epochs, 0, size).scales
    grid = checks.sizes("lengths", lengths, lag + 1, at_least=2, why=f"with lag={lag}")
    if grid[:3][-1] * min_epochs > size >= MIN_LENGTH:
        raise ValueError(
            f"lengths start with {grid[:3].tolist()}, but no series has more than {size} values; "
            f"pass lengths up to {size // min_epochs}, or None"
        )
    return grid


def _check_ensemble(obj: xr.DataArray | xr.Dataset, dim: Hashable, ensemble: Hashable) -> None:
    others = [name for name in obj.dims if name != dim]
    if ensemble not in others:
        options = f"one of {checks.listed(others)}, or " if others else ""
        raise ValueError(
            f"ensemble={ensemble!r} is not a dimension other than {dim!r}; "
            f"pass {options}None to cut each series into epochs"
        )
    if isinstance(obj, xr.Dataset):
        for name, array in labels.numeric_variables(obj, dim).items():
            if ensemble not in array.dims:
                raise ValueError(
                    f"{name!r} has no dimension {ensemble!r} to form an ensemble along; "
                    f"leave it out with .drop_vars({name!r})"
                )


def _warn_of_members(status: xr.DataArray) -> None:
    """The result has no place for the members' own flags, so a warning names them."""
    if status.chunks is None:
        codes, counts = np.unique(status.values[status.values != Status.OK], return_counts=True)
        causes = [f"{n} {Status(code).name.lower()}" for code, n in zip(codes, counts, strict=True)]
        if causes:
            remark(
                f"ergodicity_breaking left {counts.sum()} of {status.size} members out "
                f"({', '.join(causes)}); n_members counts the rest"
            )


@dataclass(frozen=True)
class _Pool:
    """Turn the members' δ² into each ensemble's results."""

    lengths: NDArray[np.int64]
    lag: int
    min_points: int
    min_share: float
    """The share of an ensemble's good members that must reach a length for it to be used."""

    def apply(
        self, members: xr.Dataset, ensemble: Hashable, registry: Any
    ) -> dict[str, xr.Variable]:
        curves = [(members.variables[out.name], ["length", ensemble]) for out in _MEMBER_OUTPUTS]
        tallies = [(members.variables[name], [ensemble]) for name in ("n", "status")]
        layouts: list[tuple[dict[Hashable, int], type]] = [
            (dict.fromkeys(out.dims, self.lengths.size), np.int64 if out.count else np.float64)
            for out in _ENSEMBLE_OUTPUTS
        ]
        *results, status = map_series(
            self,
            [*curves, *tallies],
            [*layouts, ({}, np.int8)],
            seconds=5e-8 * self.lengths.size * members.sizes[ensemble],
        )
        variables = {}
        for output, result in zip(_ENSEMBLE_OUTPUTS, results, strict=True):
            result.attrs = {"long_name": output.long_name, "units": output.units}
            variables[output.name] = result if output.count else units.quantify(result, registry)
        status.attrs = status_attrs()
        return {**variables, "status": status}

    def __call__(
        self, plain: NDArray[Any], shuffled: NDArray[Any], n: NDArray[Any], flags: NDArray[Any]
    ) -> list[NDArray[Any]]:
        good = flags == Status.OK
        n_members = good.sum(axis=1)
        sizes = np.count_nonzero(~np.isnan(plain), axis=2)
        sizes[sizes < np.maximum(2, self.min_share * n_members)[:, None]] = 0
        *results, status = self._decay(plain, sizes)
        *baseline, baseline_status = self._decay(shuffled, sizes)
        status = np.where(status == Status.OK, baseline_status, status)
        status = np.where(n_members < 2, _commonest_fault(flags), status)
        for result in *results, *baseline:
            result[status != Status.OK] = np.nan
        counts = [np.count_nonzero(sizes, axis=1), sizes, n_members, np.sum(n * good, axis=1)]
        return [*results, *baseline, *counts, status]

    def _decay(self, displacements: NDArray[Any], sizes: NDArray[Any]) -> list[NDArray[Any]]:
        count = len(sizes)
        results = [np.full(sizes.shape, np.nan), np.empty(count), np.empty(count)]
        status = np.empty(count, np.int8)
        # Sorting puts missing members last, and makes the sums blind to the members' order.
        ordered = np.sort(displacements, axis=2)
        settings = (self.lengths, self.lag, self.min_points)
        ensemble_ergodicity(ordered, sizes.astype(float), *settings, *results, status)
        return [*results, status]


def _commonest_fault(flags: NDArray[Any]) -> NDArray[Any]:
    """Why each ensemble lacks members. Empty ones are padding, so they count only when all are."""
    faults = np.array([Status.TOO_SHORT, Status.CONSTANT, Status.GAPS, Status.NON_FINITE])
    commonest = faults[np.sum(flags[:, :, None] == faults, axis=1).argmax(axis=1)]
    return np.where(np.all(flags == Status.EMPTY, axis=1), Status.EMPTY, commonest)
