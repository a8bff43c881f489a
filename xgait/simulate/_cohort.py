"""A synthetic study: people who each walk under several conditions."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.kernels.jit import Keys, Matrix, Vector
from xgait.simulate._design import Parameter, count_and_labels
from xgait.simulate._fgn import scaled_fgn
from xgait.simulate._generate import Chunks, generate, generator

_CONDITIONS = MappingProxyType({"self_paced": 0.8, "metronome": 0.4})
# A person's mean and CV lie within these fractions of the cohort's.
_MEAN_SPREAD, _CV_SPREAD = 0.12, 0.3
_MAX_CV = 10.0  # keeps a stride time of zero over seven SD away
_MIN_BETA_SHAPE = 0.5  # below it, exponents pile up at 0 or 1


@generator
def cohort(
    subjects: int | Sequence[str] = 20,
    conditions: Mapping[str, float] = _CONDITIONS,
    strides: int = 512,
    *,
    trials: int | Sequence[str] | None = None,
    min_strides: int | None = None,
    subject_sd: float = 0.05,
    mean: float = 1.1,
    cv: float = 2.5,
    seed: int | None = None,
    chunks: Chunks = None,
) -> xr.DataArray:
    """Stride times of a made-up study with a known effect, for trying out an analysis.

    Each walk is independent fractional Gaussian noise. Its Hurst exponent is that of its condition
    plus an offset that the person keeps throughout, so everyone has exactly the planted effect.

    Parameters
    ----------
    subjects
        How many people, or their labels.
    conditions
        The mean Hurst exponent of each condition, by label; above 0 and below 1.
    strides
        The length of each walk, or the longest possible with ``min_strides``.
    trials
        How many walks in each condition, or their labels. None gives no ``trial`` dimension.
    min_strides
        Makes the cube ragged: each walk's length is drawn evenly from this up to ``strides``, and
        the rest is NaN.
    subject_sd
        The SD of the offsets. They follow a beta distribution with exactly this SD and mean 0,
        which keeps every exponent between 0 and 1 and is near normal away from those limits.
    mean
        The cohort's mean stride time in seconds. Each person's is within 12% of it.
    cv
        The cohort's coefficient of variation in percent, below 10. Each person's is within 30% of
        it. It describes the process: a very persistent walk shows less.
    seed, chunks
        As in `fgn`.

    Returns
    -------
    xarray.DataArray
        ``stride_time`` in seconds, subject × condition (× trial) × stride, with the coordinate
        ``true_hurst(subject, condition)`` and ``attrs["source"] == "synthetic"``.

    Examples
    --------
    >>> import xgait
    >>> walks = xgait.simulate.cohort(100, {"control": 0.8, "cued": 0.6}, seed=0)
    >>> walks.dims
    ('subject', 'condition', 'stride')
    >>> walks.gait.dfa().alpha.mean("subject").round(1).values
    array([0.8, 0.6])
    """
    exponents = _exponents(conditions)
    strides = checks.integer("strides", strides, 1)
    shortest = strides if min_strides is None else min_strides
    shortest = checks.integer("min_strides", shortest, 1, strides, "(the value of strides)")
    subject_sd = checks.number("subject_sd", subject_sd, 0, closed=True)
    mean, cv = checks.number("mean", mean, 0), checks.number("cv", cv, 0, _MAX_CV)
    size = {"subject": _labels("subjects", subjects, "S"), "condition": list(conditions)}
    if trials is not None:
        size["trial"] = _labels("trials", trials, "T")

    # A stream for each trait, so that more people or another option leave the rest as it was.
    for_hurst, for_mean, for_cv, for_length = np.random.default_rng(seed).spawn(4)
    shape = tuple(map(len, size.values()))
    offsets = _offsets(for_hurst, exponents, subject_sd, shape[0])
    # An offset can come within rounding of its limit.
    hurst = np.clip(offsets[:, None] + exponents, 2.0**-53, 1 - 2.0**-53)
    means = mean * for_mean.uniform(1 - _MEAN_SPREAD, 1 + _MEAN_SPREAD, shape[0])
    sds = means * cv / 100 * for_cv.uniform(1 - _CV_SPREAD, 1 + _CV_SPREAD, shape[0])
    lengths = for_length.integers(shortest, strides, shape, endpoint=True)

    traits = {"hurst": hurst, "mean": means, "sd": sds, "length": lengths}
    dims = list(size)
    walks = generate(
        partial(_draw, strides),
        [Parameter(name, xr.DataArray(x, dims=dims[: x.ndim])) for name, x in traits.items()],
        n=strides,
        size=size,
        seed=seed,
        units="s",
        dim="stride",
        chunks=chunks,
        long_name="stride time",
        seconds=6e-8 * strides,
    )
    truth = (dims[:2], hurst, {"long_name": "Hurst exponent of the process", "units": "1"})
    return walks.assign_coords(true_hurst=truth).rename("stride_time")


def _exponents(conditions: Any) -> Vector:
    if not isinstance(conditions, Mapping) or not conditions:
        raise TypeError(
            f"conditions={conditions!r} must give each condition its Hurst exponent, "
            f"as in {dict(_CONDITIONS)}"
        )
    return np.array([checks.number(f"conditions[{k!r}]", h, 0, 1) for k, h in conditions.items()])


def _labels(name: str, entry: Any, prefix: str) -> list[Any]:
    count, given = count_and_labels(name, entry)
    if given is not None:
        return list(given)
    digits = len(str(count))  # padded, so that the labels sort in order
    return [f"{prefix}{number:0{digits}}" for number in range(1, count + 1)]


def _offsets(stream: np.random.Generator, exponents: Vector, sd: float, count: int) -> Vector:
    """Each person's departure from the conditions' exponents.

    Clipping normal offsets instead would shrink both the planted effect and the spread.
    """
    if sd == 0:
        return np.zeros(count)
    below, above = exponents.min(), 1 - exponents.max()
    span = below + above
    widest = math.sqrt(below * above / (1 + _MIN_BETA_SHAPE * span / min(below, above)))
    if sd > widest:
        raise ValueError(
            f"subject_sd={sd:g} does not fit between 0 and 1 around exponents of "
            f"{checks.listed(exponents.tolist())}; use at most {math.floor(widest * 1e4) / 1e4:g}, "
            "or exponents further from the limits"
        )
    concentration = below * above / sd**2 - 1
    shapes = concentration * below / span, concentration * above / span
    return span * stream.beta(*shapes, count) - below


def _draw(n: int, keys: Keys, hurst: Vector, mean: Vector, sd: Vector, length: Vector) -> Matrix:
    walks = scaled_fgn(n, keys, hurst, mean, sd)
    walks[np.arange(n) >= length[:, None]] = np.nan
    return walks
