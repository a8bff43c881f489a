"""How much alpha varies between trials of one walker: simulated, published or given."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.measures.dfa import dfa
from xgait.simulate import fgn
from xgait.stats.power_grid import Numbers, coordinate, coordinates, labelled

DEFAULT_HURST = 0.9
_PRESETS = {"kuznetsov2017": {100: 0.16, 150: 0.12, 200: 0.10}}
# The standard error of an SD from this many series is 0.7% of it.
_SERIES = 10_000
_VALUES_PER_CHUNK = 2_000_000


def trial_coordinates(
    trial_sd: Numbers | str | None,
    strides: Numbers | None,
    hurst: Numbers,
    dfa_options: Mapping[str, Any] | None,
    seed: int,
) -> dict[str, xr.Variable]:
    """The coordinate ``trial_sd``, with those that it follows from."""
    if trial_sd is not None and (dfa_options or not np.array_equal(hurst, DEFAULT_HURST)):
        raise ValueError(
            f"hurst and dfa_options shape a simulated trial SD, and trial_sd={trial_sd!r} would "
            "override them; leave them out, or pass trial_sd=None"
        )
    if trial_sd is not None and not isinstance(trial_sd, str):
        return _given(trial_sd, strides)
    if strides is None:
        raise ValueError(
            "the spread of alpha depends on the length of a trial; "
            "pass strides, such as strides=200, or a number as trial_sd"
        )
    if trial_sd is None:
        simulated = partial(_simulated, seed=seed, **_hashable(dfa_options))
        return _tabulated(simulated, coordinates(strides=strides, hurst=hurst))
    preset = checks.choice("trial_sd", trial_sd, _PRESETS)
    return _tabulated(partial(_published, preset), coordinates(strides=strides))


def _given(trial_sd: Numbers, strides: Numbers | None) -> dict[str, xr.Variable]:
    coords = coordinates(trial_sd=trial_sd)
    if strides is not None:
        coords["strides"] = coordinate("strides", strides)
        if coords["strides"].size > 1:
            raise ValueError(
                f"trial_sd={trial_sd!r} would give every length in strides the same power; "
                "leave strides out, or pass trial_sd=None to simulate the SD at each length"
            )
    return coords


def _tabulated(sd: Callable[..., float], coords: dict[str, xr.Variable]) -> dict[str, xr.Variable]:
    """Add the SD at each combination of the coordinates."""
    sizes = {name: values.size for name, values in coords.items() if values.ndim}
    columns = [values.set_dims(sizes).values.reshape(-1).tolist() for values in coords.values()]
    table = np.reshape(list(map(sd, *columns)), tuple(sizes.values()))
    return {**coords, "trial_sd": labelled("trial_sd", tuple(sizes), table)}


def _published(preset: str, strides: int) -> float:
    if strides not in _PRESETS[preset]:
        raise ValueError(
            f"trial_sd={preset!r} has no SD for strides={strides}, only for "
            f"{checks.listed(_PRESETS[preset])}; pass trial_sd=None to simulate it"
        )
    return _PRESETS[preset][strides]


def _hashable(dfa_options: Mapping[str, Any] | None) -> dict[str, Any]:
    if dfa_options is None:
        return {}
    if not isinstance(dfa_options, Mapping):
        raise TypeError(
            f"dfa_options={dfa_options!r} must be a dict of dfa's options, such as {{'order': 2}}"
        )
    return {
        name: tuple(np.asarray(value).tolist()) if np.ndim(value) else value
        for name, value in dfa_options.items()
    }


@lru_cache(maxsize=4096, typed=True)  # typed, as max_scale=1.0 is a fraction and 1 a box size
def _simulated(strides: int, hurst: float, /, seed: int, **dfa_options: Any) -> float:
    chunks = max(1, _VALUES_PER_CHUNK // strides) if _SERIES * strides > _VALUES_PER_CHUNK else None
    trials = fgn(hurst, strides, {"trial": _SERIES}, seed, chunks=chunks)
    alpha = dfa(trials, "stride", **dfa_options)["alpha"].values
    if not np.isfinite(alpha).all():
        raise ValueError(
            f"strides={strides} is too short for DFA to fit a line through its scales; "
            "pass more strides, or dfa_options with smaller scales"
        )
    return float(alpha.std(ddof=1))
