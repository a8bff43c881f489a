"""Conversion between units that are given as text. pint is imported only if two of them differ."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

_CF_EXPONENT = re.compile(r"(?<=[^\W\d_])(-?\d+)\b")
_CF_PRODUCT = re.compile(r"\.(?=[^\W\d_])")
_GRAVITY = re.compile(r"\b(m?)g\b")


@cache
def _registry() -> Any:
    """A registry of our own, so that the user's is neither changed nor relied on."""
    import pint

    return pint.UnitRegistry()


@cache
def _parse(unit: str) -> Any:
    spelled = _CF_EXPONENT.sub(r"**\1", _CF_PRODUCT.sub(" ", unit))
    spelled = _GRAVITY.sub(r"\1standard_gravity", spelled)
    try:
        return _registry().Unit(spelled)
    except Exception as error:  # pint's parser raises many kinds, AssertionError among them
        raise ValueError(f"{unit!r} is not a unit that can be converted") from error


def convert(values: NDArray[np.float64], unit: str, target: str) -> NDArray[np.float64]:
    """Values in ``unit``, expressed in ``target``.

    CF's spellings are understood, and ``g`` is the acceleration of gravity, not the gram.

    >>> convert(np.array([36.0]), "km/h", "m s-1")
    array([10.])
    """
    if unit == target:
        return values
    old, new = _parse(unit), _parse(target)
    if old.dimensionality != new.dimensionality:
        raise ValueError(f"{unit!r} cannot be converted to {target!r}")
    quantity = _registry().Quantity
    # Dividing by 1000 turns 1052 ms into exactly the float 1.052; multiplying by 0.001 may not.
    zero, divisor = quantity(np.array([0.0, 1.0]), new).m_as(old)
    if zero == 0 and math.isclose(divisor, round(divisor), rel_tol=1e-14):
        return values / round(divisor)
    return quantity(values, old).m_as(new)


def common_unit(units: Iterable[str]) -> str:
    """Of several units, the one nearest to SI. The choice does not depend on their order."""
    distinct = sorted(set(units))
    return distinct[0] if len(distinct) == 1 else min(distinct, key=_distance_from_si)


def _distance_from_si(unit: str) -> float:
    try:
        return abs(math.log(_registry().Quantity(1.0, _parse(unit)).to_base_units().magnitude))
    except ValueError:
        return math.inf
