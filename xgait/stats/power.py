"""Planning a study of DFA's alpha: its power, and the subjects that it needs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, cast

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.methods import recorded
from xgait.stats.power_exact import exact_power, exact_sample_size
from xgait.stats.power_grid import Counts, Grid, Numbers, Studies, coordinates
from xgait.stats.power_simulated import simulated_power, simulated_sample_size
from xgait.stats.power_trial_sd import DEFAULT_HURST, trial_coordinates


@recorded
def power(
    effect: Numbers = 0.1,
    *,
    subjects: Numbers,
    trials: Numbers = 1,
    strides: Numbers | None = None,
    design: Literal["within", "between"] = "within",
    subject_sd: Numbers = 0.09,
    correlation: Numbers = 8 / 9,
    error_sd: Numbers = 0.018,
    trial_sd: Numbers | Literal["kuznetsov2017"] | None = None,
    hurst: Numbers = DEFAULT_HURST,
    dfa_options: Mapping[str, Any] | None = None,
    significance: Numbers = 0.05,
    method: Literal["exact", "simulate"] = "exact",
    replications: int = 5000,
    seed: int | None = 0,
) -> xr.DataArray:
    """The chance that a planned study detects a difference in DFA's alpha.

    A trial's alpha is its condition's mean plus three normal deviations: the subject's own, the
    noise of DFA on a short series, and experimental error. Each subject's trials are averaged,
    and the two conditions are compared by a two-sided t-test. With n subjects, t is noncentral by

        effect · √n / √(2 subject_sd² (1 − correlation) + 2 (trial_sd² + error_sd²) / trials)

    on n − 1 degrees of freedom within subjects, and on 2n − 2, with no correlation, between them.

    Any argument from ``effect`` to ``significance`` that takes a number also takes a sequence.

    Parameters
    ----------
    effect
        The difference between the conditions' mean alphas, as DFA measures them at this length.
        Its sign does not matter.
    subjects
        The number of subjects; per group, in a between-subjects design.
    trials
        The trials of each subject in each condition.
    strides
        The length of a trial. It may be left out if ``trial_sd`` is a number.
    design
        Every subject walks in both conditions (``"within"``, a paired test), or there are two
        groups of equal size (``"between"``, Student's test).
    subject_sd
        The SD of the subjects' true alphas. The default is for healthy young adults on a treadmill.
    correlation
        That of the subjects' true alphas in the two conditions. Only ``"within"`` uses it.
    error_sd
        The SD of a trial's experimental error.
    trial_sd
        The SD of alpha over one subject's trials. None measures it by DFA on 10,000 series of
        fractional Gaussian noise of each length, with a standard error of 0.7% of its value.
        ``"kuznetsov2017"`` is the published 0.16, 0.12 and 0.10 for 100, 150 and 200 strides.
    hurst
        The exponent of that noise. Alpha varies more as it rises, so 0.9 is a cautious choice.
    dfa_options
        The options of `dfa` that the study will use, such as ``{"min_scale": 10}``.
    significance
        The test's two-sided level.
    method
        ``"exact"`` uses the noncentral t. ``"simulate"`` is the paper's Monte Carlo, which draws
        every trial of every subject and counts the significant tests.
    replications
        The number of simulated studies. At 5,000 the power's standard error is at most 0.007.
    seed
        For the trial SD and the Monte Carlo. None draws a seed, which ``attrs["seed"]`` records.

    Returns
    -------
    xarray.DataArray
        The power, from 0 to 1, with a dimension for each argument given as a sequence and a scalar
        coordinate for each number. The coordinate ``trial_sd`` holds the SD that was used. No cell
        depends on the rest of the grid.

    See Also
    --------
    sample_size : The fewest subjects that reach a power.

    Notes
    -----
    The paper prints an error SD of 0.18, which must be 0.018: it is described as 20% of 0.09, and
    only 0.018 gives the paper's powers. Even so, its 12 subjects with 4 trials of 100 strides give
    a power of 74%, not 80%; 14 are needed.

    The published trial SDs are larger than those that `dfa` gives on the noise that the paper
    describes, so the preset gives less power than ``trial_sd=None``.

    References
    ----------
    Kuznetsov and Rhea (2017), doi:10.1371/journal.pone.0174144.

    Examples
    --------
    >>> import xgait
    >>> plan = xgait.power(subjects=[12, 14], trials=[2, 4], strides=100, trial_sd="kuznetsov2017")
    >>> plan.round(2).to_pandas()
    trials       2     4
    subjects
    12        0.48  0.74
    14        0.55  0.81
    """
    replications = _check_options(design, method, replications)
    grid = Grid(
        coordinates(
            effect=effect,
            subjects=subjects,
            trials=trials,
            subject_sd=subject_sd,
            correlation=correlation,
            error_sd=error_sd,
            significance=significance,
        )
        | trial_coordinates(trial_sd, strides, hurst, dfa_options, cast(int, seed))
    )
    studies, counts = Studies.of(grid, design), grid.cells("subjects")
    if method == "exact":
        chance = exact_power(studies, counts)
    else:
        chance = simulated_power(studies, counts, replications, cast(int, seed))
    return grid.result("power", "statistical power", chance)


@recorded
def sample_size(
    power: Numbers = 0.8,
    *,
    effect: Numbers = 0.1,
    trials: Numbers = 1,
    strides: Numbers | None = None,
    design: Literal["within", "between"] = "within",
    subject_sd: Numbers = 0.09,
    correlation: Numbers = 8 / 9,
    error_sd: Numbers = 0.018,
    trial_sd: Numbers | Literal["kuznetsov2017"] | None = None,
    hurst: Numbers = DEFAULT_HURST,
    dfa_options: Mapping[str, Any] | None = None,
    significance: Numbers = 0.05,
    method: Literal["exact", "simulate"] = "exact",
    replications: int = 5000,
    seed: int | None = 0,
    max_subjects: int = 100_000,
) -> xr.DataArray:
    """The fewest subjects with which a study of DFA's alpha reaches a power.

    This inverts `xgait.power`, which describes the model and where it corrects the paper. In a
    between-subjects design the number is per group, so twice as many must be recruited.

    Parameters
    ----------
    power
        The chance of detecting the effect, above 0 and below 1; or a sequence of them.
    effect, trials, strides, design, subject_sd, correlation, error_sd, trial_sd, hurst
        As for `xgait.power`.
    dfa_options, significance, method, replications, seed
        As for `xgait.power`.
    max_subjects
        Where the search stops.

    Returns
    -------
    xarray.DataArray
        Whole numbers from 2 up, with dimensions and coordinates as for `xgait.power`.

    Raises
    ------
    ValueError
        If ``max_subjects`` do not reach the power, as no number does when the effect is 0.

    Examples
    --------
    >>> import xgait
    >>> needed = xgait.sample_size(0.8, trials=[2, 4], strides=100, trial_sd="kuznetsov2017")
    >>> needed.values.tolist()
    [24, 14]
    """
    replications = _check_options(design, method, replications)
    most = checks.integer("max_subjects", max_subjects, 2, 10**9)
    grid = Grid(
        coordinates(
            power=power,
            effect=effect,
            trials=trials,
            subject_sd=subject_sd,
            correlation=correlation,
            error_sd=error_sd,
            significance=significance,
        )
        | trial_coordinates(trial_sd, strides, hurst, dfa_options, cast(int, seed))
    )
    studies, target = Studies.of(grid, design), grid.cells("power")
    # The exact answer comes first either way: it spares a long simulation that could not succeed.
    needed = exact_sample_size(studies, target, most)
    if method == "simulate" and (needed <= most).all():
        needed = simulated_sample_size(studies, target, most, replications, cast(int, seed))
    _check_reached(grid, needed, most)
    return grid.result("subjects", "fewest subjects per group", needed)


def _check_options(design: str, method: str, replications: int) -> int:
    checks.choice("design", design, ("within", "between"))
    checks.choice("method", method, ("exact", "simulate"))
    return checks.integer("replications", replications, 100)


def _check_reached(grid: Grid, needed: Counts, most: int) -> None:
    if (needed <= most).all():
        return
    cell = int(np.argmax(needed))
    remedy = (
        "plan for a larger effect or more trials, or raise max_subjects"
        if grid.cells("effect")[cell]
        else "with no effect the power stays at the significance level, so leave 0 out"
    )
    raise ValueError(
        f"a power of {grid.cells('power')[cell]:g} cannot be reached with up to {most:,} "
        f"subjects at {grid.describe(cell)}; {remedy}"
    )
