"""Metronomes that vary from beat to beat."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from xgait.core import checks, labels
from xgait.kernels.jit import Keys, Matrix, Vector
from xgait.kernels.pacing import Search
from xgait.measures.scales import scale_grid
from xgait.simulate._design import Parameter, Size
from xgait.simulate._generate import Chunks, generate, generator, rescaled

_KINDS = ("pink", "shuffled", "gaussian", "uniform")


@generator
def pacing(
    kind: str | Sequence[str] = _KINDS,
    n: int = 624,
    size: Size = None,
    seed: int | None = None,
    *,
    mean: float | xr.DataArray,
    sd: float | xr.DataArray,
    times: bool = False,
    tolerance: float = 0.004,
    max_tries: int = 50_000,
    units: str | None = None,
    chunks: Chunks = None,
) -> xr.DataArray:
    """The pacing signals of Mangalam et al. (2023), fitted to each walker.

    A signal is redrawn until its DFA alpha is within ``tolerance`` of 1 (pink) or 0.5 (the
    others), both on the paper's scales, 4, 8, 12, ... below n/4, and on `xgait.dfa`'s own. It is
    then given exactly the walker's mean and SD.

    Parameters
    ----------
    kind
        ``"pink"`` (1/f noise), ``"shuffled"`` (that same signal in a random order), ``"gaussian"``
        or ``"uniform"``. Several form the dimension ``condition``.
    n
        The number of intervals, at least 64.
    size, seed, chunks
        As in `fgn`.
    mean, sd
        Of the walker's own strides: numbers, or DataArrays such as those of `xgait.variability`.
    times
        Return the n + 1 cue times, from 0, to drive a metronome or pass to `xgait.asynchrony`.
    tolerance, max_tries
        The half-width of alpha's range, and how many signals to try. Some hundreds are usual.
    units
        The unit of ``mean`` and ``sd``, if they have none. None is seconds.

    Returns
    -------
    xarray.DataArray
        Intervals along ``stride``, or times along ``event``.

    Raises
    ------
    RuntimeError
        If the search finds no signal. A lazy result raises when it is computed.

    Notes
    -----
    The paper tunes a permutation of the pink signal for its Gaussian cue, and does not say that it
    tunes the shuffled one. Here the Gaussian cue is fresh normal noise, and all four are tuned.

    References
    ----------
    Mangalam, Kelty-Stephen, Sommerfeld, Stergiou and Likens (2023),
    doi:10.1371/journal.pone.0290324.

    Examples
    --------
    >>> import xgait
    >>> cues = xgait.simulate.pacing(mean=1.1, sd=0.02, seed=0)
    >>> cues.gait.dfa().alpha.round(2).to_series().to_dict()
    {'pink': 1.0, 'shuffled': 0.5, 'gaussian': 0.5, 'uniform': 0.5}
    """
    kinds = [checks.choice("kind", name, _KINDS) for name in np.atleast_1d(kind).tolist()]
    if not kinds or len(set(kinds)) < len(kinds):
        raise ValueError(f"kind={kind!r} must name some of {checks.listed(_KINDS)}, once each")
    n, times = checks.integer("n", n, 64), checks.flag("times", times)
    search = Search(
        n,
        [np.arange(4, -(-n // 4), 4, dtype=np.int64), scale_grid(None, 4, None, 1, n).scales],
        checks.number("tolerance", tolerance, 0),
        checks.integer("max_tries", max_tries, 1),
    )
    signals = [
        generate(
            partial(_cues, search, name, times),
            [Parameter("mean", mean, 0, has_units=True), Parameter("sd", sd, 0, has_units=True)],
            n=n + times,
            size=size,
            seed=seed,
            units=units,
            default_units="s",
            dim="event" if times else "stride",
            chunks=chunks,
            long_name="cue time" if times else "interval between cues",
            seconds=5e-5 * n,
        )
        for name in kinds
    ]
    if isinstance(kind, str):
        return signals[0]
    first = signals[0]
    labels.refuse_clashes(first, [], ["condition"])
    stacked = xr.Variable.concat([signal.variable for signal in signals], "condition")
    cues = xr.DataArray(stacked, first.coords).assign_coords(condition=kinds)
    return cues.transpose(..., "condition", first.dims[-1]).rename(None)


def _cues(search: Search, kind: str, times: bool, keys: Keys, mean: Vector, sd: Vector) -> Matrix:
    intervals = rescaled(np.array([search.signal(kind, int(key)) for key in keys]), mean, sd)
    if (impossible := intervals.min(axis=1) <= 0).any():
        raise ValueError(
            f"mean={mean[impossible][0]:g} with sd={sd[impossible][0]:g} gives intervals below "
            "zero; pass an SD in the mean's unit, from strides without outliers"
        )
    return np.cumsum(np.pad(intervals, [(0, 0), (1, 0)]), axis=1) if times else intervals
