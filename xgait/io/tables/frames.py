"""From a pandas DataFrame to a table."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from xgait.io.tables.cells import Notation
from xgait.io.tables.headers import parse_header
from xgait.io.tables.table import Column, Table, Unreadable
from xgait.io.tables.typed_cells import as_cells, as_text

_TIME_UNITS = ("ns", "us", "ms", "s", "min", "h")
_LARGEST_EXACT_INTEGER = 2**53


def frame_table(frame: pd.DataFrame) -> Table:
    """The named levels of a frame's index, and then its columns. Lines count its rows from 1.

    Timedeltas become seconds, or the unit of time that their header states.
    """
    if frame.empty:
        raise Unreadable("holds no values")
    columns = [
        _column(_header(name), frame.index.get_level_values(level).to_series())
        for level, name in enumerate(frame.index.names)
        if name is not None and name not in list(frame.columns)
    ]
    unnamed = isinstance(frame.columns, pd.RangeIndex) and frame.columns[0] == 0
    columns += [_column("" if unnamed else _header(name), cells) for name, cells in frame.items()]
    return Table(columns, range(1, len(frame) + 1))


def _header(name: Hashable) -> str:
    return " ".join(map(as_text, name if isinstance(name, tuple) else [name])).strip()


def _column(header: str, cells: pd.Series) -> Column:
    kind = cells.dtype.kind
    if kind == "m":
        unit = parse_header(header).unit
        if unit not in _TIME_UNITS:
            header, unit = f"{header} (s)".lstrip(), "s"
        cells, kind = cells / pd.Timedelta(1, unit), "f"
    # Long identifiers would lose their last digits as floats.
    if kind == "f" or (kind in "iu" and not (cells.abs() > _LARGEST_EXACT_INTEGER).any()):
        return Column(header, cells.to_numpy(np.float64, na_value=np.nan))
    values = ["" if absent else cell for cell, absent in zip(cells, cells.isna(), strict=True)]
    return Column(header, as_cells(values, Notation()))
