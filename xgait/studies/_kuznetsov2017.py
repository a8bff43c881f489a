"""Kuznetsov and Rhea (2017): the subjects and trials that DFA of short walks needs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
import xarray as xr

import xgait
from xgait.core import checks, units
from xgait.core.engine import Gaps
from xgait.core.methods import recorded
from xgait.stats import design
from xgait.stats.level_pairs import level_pairs
from xgait.studies._gather import gather

_STRIDES = [100, 150, 200]
_TRIALS = [1, 2, 4, 6]
_PLANNED_TRIALS = [*_TRIALS, 8]
_SUBJECTS = range(3, 51)
# The paper draws at most 13 of its 15 subjects. Larger subsets would all be much the same.
_LEFT_OUT = 2


@recorded
def kuznetsov2017(
    obj: xr.DataArray,
    factor: Hashable = "condition",
    *,
    dim: Hashable = "stride",
    subject: Hashable = "subject",
    repeats: design.Names = None,
    effect: float = 0.1,
    method: Literal["exact", "simulate"] = "exact",
    gaps: Gaps = "reject",
    seed: int | None = None,
) -> xr.Dataset:
    """The power of DFA on short trials: as the paper's model predicts, and as your walks show.

    Each walk is cut into adjacent windows of 100, 150 and 200 strides, which stand for trials. A
    subject's alpha is the mean over their first 1, 2, 4 or 6 windows. Observed power is the share
    of 1,000 subsets of the subjects in which a t-test finds a difference. Subsets run from 3
    subjects to 2 fewer than there are, and at most 50.

    Parameters
    ----------
    obj
        Stride series of at least five subjects, padded with NaN. Lazy data are computed.
    factor
        The conditions, as in `compare`: a dimension, or a coordinate on ``subject`` for groups.
    dim, subject
        The dimensions of the strides and of independent people.
    repeats
        Dimensions, such as ``"trial"``, whose walks give further windows, in their order. No
        window spans two walks. Any other dimension is kept.
    effect
        The difference in alpha that the model assumes. The paper plans for 0.1, and expects 0.23
        of its own experiment.
    method
        ``"simulate"`` is the paper's Monte Carlo of 5,000 studies; ``"exact"`` is its limit.
    gaps
        Whether a walk with NaN inside it is flagged and left out (``"reject"``) or closed up.
    seed
        For the subsets and the Monte Carlo. None draws a seed, which the attributes record.

    Returns
    -------
    xarray.Dataset
        - Figure 2, which needs no data: ``planned_power`` by ``design``, ``planned_subjects``,
          ``planned_trials`` and ``strides``, and the ``sample_size`` that reaches 80%.
        - Whole walks: ``whole_alpha``, ``whole_n`` and ``whole_status``, and the results of
          `compare` on them as ``compare_difference``, ``compare_p`` and so on.
        - Figure 3: ``observed_power`` for each ``pair`` of conditions and ``predicted_power``, by
          ``strides``, ``trials`` and ``subjects``; ``observed_n`` and ``observed_status``.
        - Figure 4: each subject's ``alpha``; ``alpha_mean`` and ``alpha_sd`` over the ``alpha_n``
          subjects of each condition (or ``level`` of a group); and ``predicted_sd``.

        A subject with too few windows for a number of trials has NaN there. Where too few subjects
        are left, so has ``observed_power``, with a warning. Units are in the attributes.

    References
    ----------
    Kuznetsov and Rhea (2017), doi:10.1371/journal.pone.0174144.

    Examples
    --------
    >>> import xgait
    >>> walks = xgait.simulate.cohort(8, {"paced": 0.9, "free": 0.7}, strides=1200, seed=0)
    >>> study = xgait.studies.kuznetsov2017(walks, seed=0)
    >>> int(study.sample_size.sel(design="within", strides=100, planned_trials=4))
    14
    >>> study.observed_power.sel(strides=200, trials=6, subjects=6).values
    array([1.])
    """
    if isinstance(obj, xr.Dataset):
        raise TypeError(f"pass one stride series: one of {checks.listed(obj)}")
    checks.dimension(obj, dim)
    checks.dimension(obj, subject, "subject")
    effect = checks.number("effect", effect)
    pooled = design.repeat_dims(obj, repeats, [subject, factor, dim])
    walks = units.dequantify(obj).compute()

    whole = xgait.dfa(walks, dim, gaps=gaps)[["alpha", "n", "status"]]
    comparison = xgait.compare(whole.alpha, factor, subject=subject, repeats=repeats)
    usable = walks.where(whole.status == xgait.Status.OK)
    by_length = [_trial_means(usable, size, dim, pooled, gaps) for size in _STRIDES]
    alpha = xr.concat(by_length, xr.DataArray(_STRIDES, dims="strides"))
    subjects = _subset_sizes(alpha, factor, subject)
    observed = xgait.observed_power(alpha, factor, subjects, subject=subject, seed=seed)

    model: dict[str, Any] = {"effect": effect, "method": method, "seed": seed}
    planned, needed = _plans(**model)
    within = factor in obj.dims
    predicted = xgait.power(
        subjects=subjects,
        trials=_TRIALS,
        strides=_STRIDES,
        design="within" if within else "between",
        trial_sd="kuznetsov2017",
        **model,
    )
    trial_variance = predicted.trial_sd**2 + predicted.error_sd**2
    predicted_sd = (predicted.subject_sd**2 + trial_variance / predicted.trials) ** 0.5

    # Between groups the factor's name is taken, by each subject's label.
    people = alpha if within else alpha.groupby(alpha[factor].rename("level"))
    of_model = {
        "planned_power": planned,
        "sample_size": needed,
        "predicted_power": predicted,
        "predicted_sd": _described(predicted_sd, "predicted SD of alpha over subjects"),
    }
    steps: dict[str, xr.Dataset | xr.DataArray] = {
        **{name: table.reset_coords(drop=True) for name, table in of_model.items()},
        "whole": whole,
        "compare": comparison,
        "alpha": _described(alpha, "DFA exponent, averaged over trials"),
        "alpha_mean": _described(people.mean([subject]), "mean of alpha over subjects"),
        "alpha_sd": _described(people.std([subject], ddof=1), "SD of alpha over subjects"),
        "alpha_n": _described(people.count([subject]), "number of subjects with an alpha"),
        "observed": observed,
    }
    return gather(steps, {name for step in steps.values() for name in (*step.dims, *step.coords)})


def _plans(**model: Any) -> tuple[xr.DataArray, xr.DataArray]:
    """The power of each of the paper's designs, and the subjects that reach 80%."""
    model |= {"trials": _PLANNED_TRIALS, "strides": _STRIDES, "trial_sd": "kuznetsov2017"}
    designs = xr.DataArray(["within", "between"], dims="design")
    names = designs.values.tolist()
    power = [xgait.power(subjects=_SUBJECTS, design=name, **model) for name in names]
    needed = [xgait.sample_size(0.8, design=name, **model) for name in names]
    return (
        xr.concat(power, designs).rename(subjects="planned_subjects", trials="planned_trials"),
        xr.concat(needed, designs).rename(trials="planned_trials"),
    )


def _trial_means(
    walks: xr.DataArray, size: int, dim: Hashable, repeats: list[Hashable], gaps: Gaps
) -> xr.DataArray:
    """Mean alpha of the first 1, 2, 4 and 6 windows of ``size``; NaN where there are fewer."""
    padded = walks.drop_vars([dim], errors="ignore").pad({dim: (0, size)})  # to hold one window
    alpha = xgait.dfa(xgait.windows(padded, size, dim=dim, gaps=gaps), dim).alpha
    alpha = alpha.stack(in_order=[*repeats, "window"], create_index=False)
    trials = xr.DataArray(_TRIALS, {"trials": _TRIALS})
    first = alpha.where(alpha.notnull().cumsum("in_order") <= trials)
    return first.mean("in_order").where(first.count("in_order") == trials)


def _subset_sizes(alpha: xr.DataArray, factor: Hashable, subject: Hashable) -> range:
    counts = level_pairs(alpha, factor, subject, None).counts()
    most = int(np.minimum(counts["n_first"].values, counts["n_second"].values).max())
    if most < _SUBJECTS.start + _LEFT_OUT:
        raise ValueError(
            f"resampling needs {_SUBJECTS.start + _LEFT_OUT} subjects with {_STRIDES[0]} strides "
            f"at each of two levels, but found {most}; add subjects, or plan with xgait.power"
        )
    return range(_SUBJECTS.start, min(most - _LEFT_OUT + 1, _SUBJECTS.stop))


def _described(values: xr.DataArray, long_name: str) -> xr.DataArray:
    return values.drop_attrs(deep=False).assign_attrs(long_name=long_name, units="1")
