"""The ``.gait`` accessor. Each method is the public function of the same name."""

from __future__ import annotations

from collections.abc import Callable
from types import MethodType
from typing import Any

import xarray as xr

import xgait


class _Forward:
    """Bind a public function to the wrapped object, so its signature and docstring show."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, accessor: GaitAccessor | None, owner: type) -> Callable[..., Any]:
        function = getattr(xgait, self._name)
        return function if accessor is None else MethodType(function, accessor._obj)


@xr.register_dataarray_accessor("gait")
@xr.register_dataset_accessor("gait")
class GaitAccessor:
    """Gait analysis of a DataArray or Dataset. ``obj.gait.dfa()`` is ``xgait.dfa(obj)``."""

    def __init__(self, obj: xr.DataArray | xr.Dataset) -> None:
        self._obj = obj

    # Measures
    arfima = _Forward()
    cadence = _Forward()
    chhabra_jensen = _Forward()
    dcca = _Forward()
    dfa = _Forward()
    divergence = _Forward()
    embedding_delay = _Forward()
    embedding_dimension = _Forward()
    ergodicity_breaking = _Forward()
    hurst = _Forward()
    long_memory = _Forward()
    mfdfa = _Forward()
    nonlinearity = _Forward()
    sample_entropy = _Forward()
    summary = _Forward()
    variability = _Forward()
    wavelet_leaders = _Forward()

    # Preparing series
    asynchrony = _Forward()
    drop_outliers = _Forward()
    heel_strikes = _Forward()
    intervals = _Forward()
    resample_strides = _Forward()
    retime = _Forward()
    surrogates = _Forward()
    truncate = _Forward()
    windows = _Forward()

    # Results
    problems = _Forward()
    to_zarr = _Forward()

    # Inference
    bayes_anova = _Forward()
    compare = _Forward()
    correlate = _Forward()
    mixed_model = _Forward()
    observed_power = _Forward()
