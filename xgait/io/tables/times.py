"""Recognising dates and times of day, which can be all the data that a table holds."""

from __future__ import annotations

import re

import numpy as np

from xgait.io.tables.cells import Kind, Notation
from xgait.io.tables.table import Column

_TIME = re.compile(
    r"\s*(?:\d{4}-\d\d-\d\d[ T])?\d+:\d\d:\d\d(?:[.:]\d+)?(?:Z| ?[-+]\d\d(?::?\d\d)?)?\s*"
)


def is_time(cell: str) -> bool:
    return _TIME.fullmatch(cell) is not None


def holds_times(column: Column) -> bool:
    return not isinstance(column.cells, np.ndarray) and any(map(is_time, column.cells))


class TimesAsNumbers(Notation):
    """For finding the rows of data in a table that has times but no numbers."""

    def kind(self, cell: str) -> Kind:
        return "number" if is_time(cell) else super().kind(cell)
