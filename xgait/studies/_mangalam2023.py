"""Mangalam et al. (2023): strides, cues and asynchronies of walking to irregular metronomes."""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import partial
from typing import Any, Literal

import xarray as xr

import xgait
from xgait.core import checks, labels, units
from xgait.core.engine import Gaps
from xgait.core.methods import recorded
from xgait.measures.spectrum import DEFAULT_Q, Moments
from xgait.studies._conditions import check_cube, check_measured, spelling
from xgait.studies._gather import gather

_SELF_PACED = ("spw", "selfpaced")
_FEWEST_STRIDES = 129
_UNDER_A_QUARTER = 0.249999  # the paper's boxes stay below N/4, while max_scale includes its limit
_AXES = ("pacing", "scale", "q", "outcome", "term", "per", "pacing_term", "against")
_NOTES = ("cue_status", "asynchrony_status", "n_missed", "n_extra")


@recorded
def mangalam2023(
    obj: xr.DataArray,
    *,
    cues: xr.DataArray | None = None,
    footfalls: xr.DataArray | None = None,
    reference: Any = None,
    n_strides: int = 624,
    q: Moments = DEFAULT_Q,
    n_surrogates: int = 32,
    mixed_sign: Literal["reject", "absolute"] = "reject",
    condition: Hashable = "condition",
    subject: Hashable = "subject",
    gaps: Gaps = "reject",
    seed: int | None = None,
) -> xr.Dataset:
    """How pacing changes the ergodicity, persistence and nonlinearity of walking.

    Each series gives its mean and SD, E_B at a lag of 4, DFA's alpha on boxes of 4, 8, 12, ...
    below N/4, a Chhabra-Jensen spectrum, and t_MF against IAAFT surrogates. Paired t-tests compare
    alpha with that of shuffled series, and mixed models compare the strides' alpha and t_MF with
    self-paced walking. As in the paper, no outliers are removed.

    Judge a series' nonlinearity by its ``p``: the paper's rule, t_MF > 1.98, fires on about a
    third of linear series.

    Parameters
    ----------
    obj
        Stride times, subject × condition × stride. Lazy data are loaded.
    cues
        Cue times, subject × condition × event, for the paced conditions. Adds the analysis of the
        intervals between cues.
    footfalls
        Times of the cued foot's strikes, laid out like ``cues`` and on their clock. Adds the
        analysis of asynchronies.
    reference
        The self-paced condition. None finds the label ``SPW`` or ``self_paced``, in any spelling.
    n_strides
        The most values to use from the start of a series; at least 129. Shorter series stay in.
    q
        The moments of the spectrum, which the paper does not give. t_MF depends much on them.
    n_surrogates
        The number of surrogates behind each t_MF.
    mixed_sign
        The spectrum is not defined for asynchronies that are both early and late. ``"reject"``
        flags such a series, which then has no spectrum and no t_MF. ``"absolute"`` takes those two
        from the distance to the cue. All other results always use the signed values.
    condition, subject
        The dimensions of the conditions and of the subjects.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).
        A cue that no footfall answers is a gap in the asynchronies.
    seed
        Fixes the shuffles and surrogates. None draws one, and records it in the attributes.

    Returns
    -------
    xarray.Dataset
        Results named ``<series>_<step>_<result>``, such as ``stride_dfa_alpha``. The series are
        ``stride`` and, with the paced conditions along ``pacing``, ``cue`` and ``asynchrony``.

        - For each: the steps ``variability``, ``ergodicity_breaking``, ``dfa``, ``shuffled`` (DFA
          after shuffling), ``chhabra_jensen``, ``nonlinearity``, and ``persistence``, which is
          `xgait.compare` of alpha, original minus shuffled.
        - ``stride_model``: `xgait.mixed_model` of each ``outcome``, ``alpha`` and ``t_mf``.
        - ``asynchrony_correlation``: `xgait.correlate` of the mean asynchrony ``against`` the
          asynchronies' ``sd``, ``alpha`` and ``t_mf``.
        - ``asynchrony_model``, given two or more paced conditions: the mixed model of the mean
          asynchrony, along ``pacing_term``.

    References
    ----------
    Mangalam, Kelty-Stephen, Sommerfeld, Stergiou and Likens (2023),
    doi:10.1371/journal.pone.0290324.

    Examples
    --------
    >>> import xgait
    >>> conditions = {"self_paced": 0.8, "cued": 0.6}
    >>> strides = xgait.simulate.cohort(10, conditions, 624, seed=1)
    >>> result = xgait.studies.mangalam2023(strides, seed=1)
    >>> effect = result.stride_model_estimate.sel(outcome="alpha", term="condition[cued]")
    >>> round(effect.item(), 1)
    -0.2
    """
    check_cube(obj, {"subject": subject, "condition": condition})
    labels.refuse_clashes(obj, ["stride"], [*_AXES, "order"])
    reference = _reference(reference, obj[condition].values.tolist())
    n_strides = checks.integer("n_strides", n_strides, _FEWEST_STRIDES, why="to give a spectrum")
    absolute = checks.choice("mixed_sign", mixed_sign, ("reject", "absolute")) == "absolute"
    paced = obj.drop_sel({condition: reference})
    if cues is not None:
        cues = _paced_times("cues", cues, paced, condition)
    if footfalls is not None:
        if cues is None:
            raise ValueError("footfalls give asynchronies only against cues; pass cues too")
        footfalls = _paced_times("footfalls", footfalls, paced, condition)
    describe = partial(
        _describe,
        n=n_strides,
        q=q,
        n_surrogates=n_surrogates,
        subject=subject,
        gaps=gaps,
        seed=seed,
    )

    steps = describe("stride", obj)
    outcomes = _stacked(
        "outcome", alpha=steps["stride_dfa"].alpha, t_mf=steps["stride_nonlinearity"].t_mf
    )
    steps["stride_model"] = xgait.mixed_model(
        outcomes, [condition], subject=subject, reference=reference, categorical=[condition]
    )
    if cues is not None:
        intervals = xgait.intervals(cues, max_ratio=None)
        steps |= describe("cue", intervals.rename(intervals_status="cue_status"))
        if footfalls is not None:
            steps |= describe("asynchrony", xgait.asynchrony(footfalls, cues), absolute=absolute)
            steps |= _anticipation(steps, subject)
    return gather(steps, {*obj.dims, *obj.coords, *_AXES, *_NOTES})


def _describe(
    name: str,
    series: xr.DataArray,
    *,
    n: int,
    q: Moments,
    n_surrogates: int,
    subject: Hashable,
    gaps: Gaps,
    seed: int | None,
    absolute: bool = False,
) -> dict[str, xr.Dataset]:
    """The steps that strides, cues and asynchronies have in common."""
    # Unlike `truncate`, this keeps a series that is shorter than n, as the paper does.
    series = series.where(series.notnull().cumsum("stride") <= n).compute()
    boxes = range(4, math.ceil(n / 4), 4)
    dfa = partial(xgait.dfa, scales=boxes, max_scale=_UNDER_A_QUARTER, gaps=gaps)
    original = dfa(series)
    check_measured(original.alpha.notnull(), subject, f"a usable {name} series", original)

    shuffles = xgait.surrogates(series, 1, method="shuffle", seed=seed, gaps=gaps)
    shuffled = dfa(shuffles.isel(surrogate=0, drop=True).drop_vars("surrogates_status"))
    alphas = _stacked("order", original=original.alpha, shuffled=shuffled.alpha)

    one_signed = abs(series) if absolute else series
    spectrum: dict[str, Any] = {"q": q, "min_r": 0.975, "gaps": gaps}
    steps = {
        "variability": xgait.variability(series, gaps=gaps),
        "ergodicity_breaking": xgait.ergodicity_breaking(series, lag=4, seed=seed, gaps=gaps),
        "dfa": original,
        "shuffled": shuffled,
        "persistence": xgait.compare(alphas, "order", subject=subject).isel(pair=0, drop=True),
        "chhabra_jensen": xgait.chhabra_jensen(one_signed, **spectrum),
        "nonlinearity": xgait.nonlinearity(
            one_signed, n_surrogates=n_surrogates, seed=seed, **spectrum
        ),
    }
    return {f"{name}_{step}": result for step, result in steps.items()}


def _anticipation(steps: dict[str, xr.Dataset], subject: Hashable) -> dict[str, xr.Dataset]:
    """What the mean asynchrony goes with, and whether it differs between the pacings."""
    mean = steps["asynchrony_variability"]["mean"]
    traits = _stacked(
        "against",
        sd=steps["asynchrony_variability"].sd,
        alpha=steps["asynchrony_dfa"].alpha,
        t_mf=steps["asynchrony_nonlinearity"].t_mf,
    )
    tests = {"asynchrony_correlation": xgait.correlate(traits, mean, dim=subject)}
    if mean.sizes["pacing"] > 1:
        model = xgait.mixed_model(mean, "pacing", subject=subject, categorical="pacing")
        tests["asynchrony_model"] = model.drop_vars("per").rename(term="pacing_term")
    return tests


def _stacked(dim: str, **results: xr.DataArray) -> xr.DataArray:
    return units.dequantify(xr.Dataset(results)).to_dataarray(dim)


def _reference(reference: Any, conditions: list[Any]) -> Any:
    if reference is None:
        found = [label for label in conditions if spelling(label) in _SELF_PACED]
    else:
        found = [label for label in conditions if label == reference]
    if len(found) != 1:
        raise ValueError(
            f"reference={reference!r} does not single out the self-paced condition; "
            f"pass one of {checks.listed(conditions)}"
        )
    return found[0]


def _paced_times(
    name: str, times: xr.DataArray, paced: xr.DataArray, condition: Hashable
) -> xr.DataArray:
    """The event times of each paced walk, matched by label, with the conditions as ``pacing``."""
    dims = [*(dim for dim in paced.dims if dim != "stride"), "event"]
    if not isinstance(times, xr.DataArray) or set(times.dims) != set(dims):
        raise ValueError(
            f"{name} must be a DataArray of times with the dimensions ({checks.listed(dims)}), "
            "as xgait.read_events gives"
        )
    matched = labels.aligned(name, times, paced, ["event"]).reset_coords(drop=True)
    return matched.transpose(*dims).rename({condition: "pacing"})
