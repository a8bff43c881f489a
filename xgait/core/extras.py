"""Optional dependencies: import one, or say how to install it."""

from __future__ import annotations

import importlib
from types import ModuleType


def require(module: str, extra: str, *, package: str | None = None) -> ModuleType:
    """Import a module that one of xgait's extras provides.

    Parameters
    ----------
    module
        The name to import.
    extra
        The extra that installs it.
    package
        The name that pip knows it by, if that differs.

    Examples
    --------
    >>> require("absent", "io")
    Traceback (most recent call last):
    ImportError: this needs absent, which is not installed; run `pip install absent`, or
    `pip install ".[io]"` in a clone of xgait
    """
    top_level = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != top_level:
            raise  # it is installed but broken, and installing it again would not help
        package = package or top_level
        raise ImportError(
            f"this needs {package}, which is not installed; run `pip install {package}`, "
            f'or `pip install ".[{extra}]"` in a clone of xgait',
            name=module,
        ) from None
