"""Wilson et al. (2023): multifractality of walking and running, on a treadmill and overground."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import xarray as xr

import xgait
from xgait.core import checks, labels, units
from xgait.core.engine import Gaps
from xgait.core.methods import recorded
from xgait.core.status import warn
from xgait.studies._conditions import check_cube, check_measured, spelling
from xgait.studies._gather import gather

_PAPER_LENGTHS = {"walking": 983, "walk": 983, "running": 1527, "run": 1527}
_FEWEST_STRIDES = 248
_AXES = ("scale", "q", "outcome", "model", "effect", "pair")
# The outcomes differ in unit, so only results without one can share a dimension.
_POST_HOC = ["effect_size", "bf10", "posterior_odds", "n", "status"]


@recorded
def wilson2023(
    obj: xr.DataArray,
    *,
    n_strides: int | Mapping[Any, int] | None = None,
    mode: Hashable = "mode",
    surface: Hashable = "surface",
    subject: Hashable = "subject",
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How two factors change the size, persistence and multifractality of stride variation.

    Each series is cut to its first strides, and gives an SD, DFA's alpha, and the width W and
    asymmetry of its wavelet-leader spectrum. Each of these gets a Bayesian repeated-measures ANOVA
    and post hoc tests. As in the paper, no outliers are removed.

    The paper keeps 983 strides of walking and 1,527 of running. A shorter series has a larger W by
    chance alone, so that choice confounds mode with length. Unequal lengths therefore warn, and W
    is also tested with every series cut to the shortest of them, as ``width_equal_length``.
    W also grows with persistence, so an effect on it may only repeat one on alpha; `nonlinearity`
    tests a width against series that are just as long and as persistent.

    Parameters
    ----------
    obj
        Stride times, subject × mode × surface × stride. From pressure sensors under one heel they
        are ``pressure.gait.heel_strikes("peak").gait.intervals()``.
    n_strides
        The length for all series, or for each mode by label; at least 248. None is the paper's,
        for modes labelled ``walking`` and ``running`` (or ``walk`` and ``run``). A series that is
        shorter is flagged ``too_short`` in ``truncate_status``, and the ANOVAs lose its subject.
    mode, surface
        The dimensions of the two factors, which vary within subjects. Any two will do.
    subject
        The dimension of the subjects.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        In memory, with each step's results as ``<step>_<result>``.

        - For each series: ``variability_sd``, ``dfa_alpha``, ``wavelet_leaders_width``,
          ``wavelet_leaders_asymmetry``, ``equal_length_width``, and the rest of those results.
        - For each ``outcome`` (``sd``, ``alpha``, ``width``, ``asymmetry`` and
          ``width_equal_length``): the results of `xgait.bayes_anova`, such as
          ``anova_bf_inclusion(effect)``, ``anova_bf10(model)`` and ``anova_n``.
        - For each outcome and ``pair`` of cells: ``post_hoc_effect_size``, ``post_hoc_bf10``,
          ``post_hoc_posterior_odds`` and ``post_hoc_n``, as in `xgait.compare`.

    References
    ----------
    Wilson, Mangalam, Stergiou and Likens (2023), doi:10.3389/fnetp.2023.1294545.

    Examples
    --------
    >>> import xarray as xr, xgait
    >>> hurst = xr.DataArray([0.65, 0.9], {"mode": ["walking", "running"]})
    >>> size = {"subject": 8, "surface": ["treadmill", "overground"]}
    >>> strides = xgait.simulate.fgn(hurst, 983, size, seed=1, mean=1.0, sd=0.02, units="s")
    >>> result = xgait.studies.wilson2023(strides, n_strides=983)
    >>> result.anova_evidence.sel(outcome="alpha", effect="mode").item()
    'decisive for'
    """
    check_cube(obj, {"subject": subject, "mode": mode, "surface": surface})
    labels.refuse_clashes(obj, ["stride"], [*_AXES, "cell"])
    lengths = _lengths(n_strides, obj[mode].values.tolist())

    # Lazily, so that the data are read once and the warning about lengths is this function's own.
    strides = _truncated(obj.chunk(), mode, lengths, gaps)
    equal = xgait.truncate(strides, n=min(lengths)).drop_vars("truncate_status")
    shared = {*strides.dims, *strides.coords, *_AXES}
    steps = {
        "variability": xgait.variability(strides),
        "dfa": xgait.dfa(strides, min_scale=4, max_scale=1 / 4),
        "wavelet_leaders": xgait.wavelet_leaders(strides),
        "equal_length": xgait.wavelet_leaders(equal)[["width", "n", "status"]],
    }
    measured = units.computable(gather(steps, shared)).compute()

    complete = measured.dfa_alpha.notnull().all([mode, surface])
    needed = f"a usable series in every cell, of the lengths {lengths} that n_strides sets"
    check_measured(complete, subject, needed, measured)
    outcomes = _outcomes(measured)
    anova = xgait.bayes_anova(outcomes, [mode, surface], subject=subject)
    post_hoc = xgait.compare(_cells(outcomes, mode, surface), "cell", subject=subject)
    tested = gather({"anova": anova, "post_hoc": post_hoc[_POST_HOC]}, shared)

    if len(set(lengths)) > 1:
        warn(
            f"the levels of {mode!r} are cut to {lengths} strides, and a shorter series has a "
            "wider spectrum by chance alone; judge by the outcome 'width_equal_length', or pass "
            f"n_strides={min(lengths)}"
        )
    return measured.merge(tested, compat="equals", join="exact").assign_attrs(tested.attrs)


def _lengths(n_strides: int | Mapping[Any, int] | None, modes: list[Any]) -> list[int]:
    """How many strides to keep in each mode."""
    if n_strides is None:
        wanted = [_PAPER_LENGTHS.get(spelling(label)) for label in modes]
    elif isinstance(n_strides, Mapping):
        wanted = [n_strides.get(label) for label in modes]
    else:
        wanted = [n_strides] * len(modes)
    if unknown := [label for label, n in zip(modes, wanted, strict=True) if n is None]:
        raise ValueError(
            f"no length is set for {checks.listed(unknown)}; the paper's are for 'walking' and "
            "'running'. Pass one for all, as in n_strides=983, or a mapping with every mode"
        )
    why = "to give a wavelet-leader spectrum"
    return [checks.integer("n_strides", n, _FEWEST_STRIDES, why=why) for n in wanted]


def _truncated(obj: xr.DataArray, mode: Hashable, lengths: list[int], gaps: Gaps) -> xr.DataArray:
    """Each mode cut to its own length, and padded to the longest."""
    parts = [
        xgait.truncate(obj.isel({mode: [i]}), n=n, gaps=gaps).pad(stride=(0, max(lengths) - n))
        for i, n in enumerate(lengths)
    ]
    return xr.concat(parts, mode, coords="minimal", compat="override", join="exact")


def _outcomes(measured: xr.Dataset) -> xr.DataArray:
    outcomes = {
        "sd": measured.variability_sd,
        "alpha": measured.dfa_alpha,
        "width": measured.wavelet_leaders_width,
        "asymmetry": measured.wavelet_leaders_asymmetry,
        "width_equal_length": measured.equal_length_width,
    }
    return units.dequantify(xr.Dataset(outcomes)).to_dataarray("outcome")


def _cells(outcomes: xr.DataArray, mode: Hashable, surface: Hashable) -> xr.DataArray:
    """The two factors as one, with labels such as ``walking treadmill``."""
    cells = outcomes.stack(cell=[mode, surface])
    names = [f"{first} {second}" for first, second in cells.indexes["cell"]]
    return cells.drop_vars(["cell", mode, surface]).assign_coords(cell=names)
