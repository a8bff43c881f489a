"""Whether a multifractal spectrum is wider than linear correlation and the values explain."""

from __future__ import annotations

import inspect
from collections.abc import Hashable
from functools import partial
from importlib import import_module
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks, methods, provenance
from xgait.core.engine import Gaps, Output, apply_kernel
from xgait.kernels.jit import Codes, Integers, Keys, Matrix, Vector
from xgait.kernels.status import Status
from xgait.kernels.surrogates import SECONDS_PER_VALUE, fill_surrogates
from xgait.measures.spectrum import SpectrumPlan

_SPECTRA = ("chhabra_jensen", "wavelet_leaders", "mfdfa")
_OUTPUTS = (
    Output("width", "width of the multifractal spectrum"),
    Output("surrogate_mean", "mean width of the surrogates"),
    Output("surrogate_sd", "standard deviation of the surrogates' widths"),
    Output("t_mf", "excess width in standard errors of the surrogates' mean"),
    Output("z", "excess width in standard deviations of the surrogates"),
    Output("p", "one-sided rank p-value of the width among the surrogates"),
    Output("n_surrogates_used", "number of surrogates that have a width", count=True),
)

_BATCH_VALUES = 2**19
_LEAST_BATCH = 8  # surrogates, which fill a vector
# Widths this close, relatively, are equal but for rounding error, which depends on the unit.
_TIE = 1e-9


@methods.measure
def nonlinearity(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    measure: Literal["chhabra_jensen", "wavelet_leaders", "mfdfa"] = "chhabra_jensen",
    n_surrogates: int = 32,
    seed: int | None = None,
    gaps: Gaps = "reject",
    **options: Any,
) -> xr.Dataset:
    """Test whether a series is more multifractal than its IAAFT surrogates.

    The surrogates have the series' values and linear correlation, and no other structure. If the
    series has width w, and its M surrogates have widths of mean m and SD s (divisor M - 1), then
    z = (w - m) / s, t_MF = z √M, and p = (1 + number of surrogates at least as wide) / (M + 1).

    Judge by ``p``. The published rule, t_MF > 1.98, fires on about a third of linear series, and on
    more as M grows: w is a single draw, whose spread is s and not s / √M.

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    measure
        The spectrum whose width is tested.
    n_surrogates
        M. p is never below 1 / (M + 1), so a test at 0.05 needs at least 19. The surrogates are
        those that `surrogates` gives for the same seed, but only a few are in memory at a time.
    seed
        None draws one, and records it in the attributes.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).
    **options
        The spectrum's own arguments, such as ``q``. The attributes record its defaults too.

    Returns
    -------
    xarray.Dataset
        ``width``, ``surrogate_mean``, ``surrogate_sd``, ``t_mf``, ``z``, ``p``,
        ``n_surrogates_used``, ``n`` and ``status``. A series that the spectrum flags keeps that
        status. A surrogate that it flags is left out, and M is then ``n_surrogates_used``. The test
        keeps its level, since the series had to pass the same check, but the least p rises. The
        status is ``undefined`` if fewer than two surrogates remain, or if all have the same width.

    References
    ----------
    Mangalam, Kelty-Stephen, Sommerfeld, Stergiou and Likens (2023),
    doi:10.1371/journal.pone.0290324.

    Examples
    --------
    A binomial cascade is wider than each of its 99 surrogates:

    >>> import functools, numpy as np, xarray as xr
    >>> cascade = xr.DataArray(functools.reduce(np.kron, [[0.3, 0.7]] * 10), dims="stride")
    >>> cascade.gait.nonlinearity(n_surrogates=99, seed=1).p.item()
    0.01
    """
    length = checks.dimension(obj, dim)
    n_surrogates = checks.integer("n_surrogates", n_surrogates, 2, why="to give an SD")
    module = import_module(f"xgait.measures.{checks.choice('measure', measure, _SPECTRA)}")
    options = _with_defaults(measure, getattr(module, measure), options)
    spectrum: SpectrumPlan = module.plan(length, **options)
    result = apply_kernel(
        partial(_test_widths, spectrum, n_surrogates),
        obj,
        dim,
        outputs=_OUTPUTS,
        min_length=spectrum.min_length,
        gaps=gaps,
        seed=seed,
        seconds=n_surrogates * (spectrum.seconds + SECONDS_PER_VALUE["iaaft"] * length),
    )
    recorded = provenance.record(measure, options)
    return result.assign_attrs({name: recorded[name] for name in options})


def _with_defaults(name: str, function: Any, options: dict[str, Any]) -> dict[str, Any]:
    defaults = {
        option: parameter.default
        for option, parameter in inspect.signature(function).parameters.items()
        if option not in ("obj", "dim", "gaps")
    }
    if unknown := [option for option in options if option not in defaults]:
        raise TypeError(
            f"nonlinearity() got {checks.listed(unknown)}, which neither it nor {name} takes; "
            f"the options of {name} are {checks.listed(defaults)}"
        )
    return defaults | options


def _test_widths(
    spectrum: SpectrumPlan,
    n_surrogates: int,
    values: Matrix,
    counts: Integers,
    keys: Keys,
    width: Vector,
    mean: Vector,
    sd: Vector,
    t_mf: Vector,
    z: Vector,
    p: Vector,
    used: Integers,
    status: Codes,
) -> None:
    values[np.arange(values.shape[1]) >= counts[:, None]] = np.nan
    width[:], status[:] = _widths(spectrum, values)
    good = np.flatnonzero(status == Status.OK)
    batch = max(_LEAST_BATCH, _BATCH_VALUES // values.shape[1])
    together = max(1, batch // n_surrogates)
    for start in range(0, good.size, together):
        rows = good[start : start + together]
        widths = np.empty((rows.size, n_surrogates))
        for first in range(0, n_surrogates, batch):
            made = np.full((rows.size, min(batch, n_surrogates - first), values.shape[1]), np.nan)
            fill_surrogates("iaaft", values[rows], counts[rows], keys[rows], first, made)
            widths[:, first : first + batch] = _widths(spectrum, made)[0]
        used[rows], mean[rows], sd[rows], p[rows] = _compare(width[rows], widths)
    z[:] = (width - mean) / sd
    t_mf[:] = z * np.sqrt(used)


def _widths(spectrum: SpectrumPlan, values: NDArray[np.float64]) -> tuple[NDArray[Any], ...]:
    """The width and status of each padded series, just as the public measure gives them."""
    result = spectrum.apply(xr.DataArray(values), f"dim_{values.ndim - 1}", "reject")
    return result["width"].values, result["status"].values


def _compare(width: Vector, widths: Matrix) -> tuple[Integers, Vector, Vector, Vector]:
    """The number, mean and SD of the widths that are not NaN, and the rank p. No spread is NaN."""
    used = np.count_nonzero(~np.isnan(widths), axis=1)
    mean = np.nansum(widths, axis=1) / np.maximum(used, 1)
    sd = np.sqrt(np.nansum((widths - mean[:, None]) ** 2, axis=1) / np.maximum(used - 1, 1))
    as_wide = np.count_nonzero(widths >= (width - _TIE * abs(width))[:, None], axis=1)
    return used, mean, np.where(sd > _TIE * abs(mean), sd, np.nan), (1 + as_wide) / (1 + used)
