"""Cells that come with a type, as in a sheet or a DataFrame, as the cells of a column."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from xgait.io.tables.cells import Notation

_FLOATS = (float, np.floating)
_DOUBTFUL_MARK = re.compile(r",|\.\d{3}\b")
_FRACTION = re.compile(r"(-?\d+)\.(\d+)(?:e([-+]\d+))?( s)?")


def as_text(value: object) -> str:
    """A cell as a person would have typed it.

    >>> as_text(7.0), as_text("007"), as_text(timedelta(milliseconds=1050))
    ('7', '007', '1.05 s')
    """
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    return str(value).removesuffix(".0") if isinstance(value, _FLOATS) else str(value)


def as_cells(values: Sequence[object], notation: Notation) -> list[str] | NDArray[np.float64]:
    """Numbers if every value is a float or ``""``, and text otherwise."""
    filled = [value for value in values if not isinstance(value, str) or value]
    if filled and all(isinstance(value, _FLOATS) for value in filled):
        return np.array([np.nan if value == "" else value for value in values], np.float64)
    texts = {value for value in filled if isinstance(value, str)}
    cells = list(map(as_text, values))
    # Written out, 1.052 would clash with decimal commas, or pass for a number of thousands.
    doubtful = notation.decimal == "," or any(map(_DOUBTFUL_MARK.search, cells))
    if not doubtful or any(notation.kind(text) == "word" for text in texts):
        return cells
    return [value if isinstance(value, str) else _without_mark(as_text(value)) for value in values]


def _without_mark(text: str) -> str:
    """A number in a form that means the same beside text with decimal points or commas.

    >>> _without_mark("1.052")
    '1052e-3'
    """
    match = _FRACTION.fullmatch(text)
    if match is None:
        return text
    whole, fraction, exponent, unit = match.groups(default="")
    return f"{whole}{fraction}e{int(exponent or 0) - len(fraction)}{unit}"
