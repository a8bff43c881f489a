"""The ``.gait`` accessor. Each method is the public function of the same name."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from types import MethodType
from typing import Any

import xarray as xr


class _Accessor:
    def __init__(self, obj: xr.DataArray | xr.Dataset) -> None:
        self._obj = obj


class _Forward:
    """Bind a public function to the wrapped object, so its signature and docstring show."""

    def __init__(self, module: str = "xgait") -> None:
        self._module = module

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, accessor: _Accessor | None, owner: type) -> Callable[..., Any]:
        function = getattr(import_module(self._module), self._name)
        return function if accessor is None else MethodType(function, accessor._obj)


class PlotAccessor(_Accessor):
    """Figures. ``obj.gait.plot.dfa()`` is ``xgait.plot.dfa(obj)``."""

    conditions = _Forward("xgait.plot")
    dfa = _Forward("xgait.plot")
    divergence = _Forward("xgait.plot")
    ergodicity = _Forward("xgait.plot")
    power = _Forward("xgait.plot")
    series = _Forward("xgait.plot")
    spectrum = _Forward("xgait.plot")


@xr.register_dataarray_accessor("gait")
@xr.register_dataset_accessor("gait")
class GaitAccessor(_Accessor):
    """Gait analysis of a DataArray or Dataset. ``obj.gait.dfa()`` is ``xgait.dfa(obj)``."""

    @property
    def plot(self) -> PlotAccessor:
        """The figures of `xgait.plot`, as in ``result.gait.plot.dfa()``."""
        return PlotAccessor(self._obj)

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
