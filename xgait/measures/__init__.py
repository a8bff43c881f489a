"""Labelled measures, a file per method."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable
from importlib import import_module

import xarray as xr

from xgait.core.methods import MEASURES


def all_measures() -> dict[str, Callable[..., xr.Dataset]]:
    """Every measure by name. This imports them all."""
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return dict(sorted(MEASURES.items()))
