"""What a result records of the call that made it, in types that Zarr and netCDF can store."""

from __future__ import annotations

import json
import math
import secrets
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from xgait._version import __version__
from xgait.core import checks


def resolve_seed(seed: Any) -> int:
    """The seed itself, or a fresh one for None. JSON readers keep 53 bits exactly."""
    return secrets.randbits(53) if seed is None else checks.integer("seed", seed, 0, why="or None")


def _plain(value: Any) -> Any:
    """A value as JSON's types. Data that are large or lazy are described, not read."""
    if isinstance(value, xr.DataArray) and value.ndim <= 1 and value.size <= 32:
        held = value.variable._data
        value = held if isinstance(held, np.ndarray) and held.dtype.kind in "iuf" else value
    if isinstance(value, xr.DataArray | xr.Dataset):
        shape = ", ".join(f"{dim}: {size}" for dim, size in value.sizes.items())
        return f"<{type(value).__name__} ({shape})>"
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufU":
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, str | int) else str(value)


def _storable(value: Any) -> Any:
    if isinstance(value, list) and value and all(type(item) in (int, float) for item in value):
        return value
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return str(value) if value is None or isinstance(value, bool) else value


def _brief(value: Any) -> str:
    if isinstance(value, list) and len(value) > 12:
        return f"[{value[0]!r}, {value[1]!r}, ..., {value[-1]!r}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_brief(item)}" for key, item in value.items()) + "}"
    return repr(value)


def history(method: str, arguments: Mapping[str, Any], earlier: Any = None) -> str:
    """A CF history with one more line. It has no date, so that equal calls give equal results."""
    listed = ", ".join(f"{name}={_brief(_plain(value))}" for name, value in arguments.items())
    line = f"xgait {__version__}: {method}({listed})"
    return f"{earlier}\n{line}" if earlier else line


def record(method: str, arguments: Mapping[str, Any], earlier: Any = None) -> dict[str, Any]:
    """The attributes of a result: the method, each argument, the version and the history."""
    return {
        "xgait_method": method,
        "xgait_version": __version__,
        **{name: _storable(_plain(value)) for name, value in arguments.items()},
        "history": history(method, arguments, earlier),
    }
