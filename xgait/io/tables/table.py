"""The table that a file holds, whatever its format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


class Unreadable(ValueError):
    """A fault of one file: the place, what is there, and the argument that settles it."""


@dataclass(frozen=True)
class Column:
    """A header, which may be empty, and the cells below it: text as written, or numbers."""

    header: str
    cells: Sequence[str] | NDArray[np.float64]


@dataclass(frozen=True)
class Table:
    """Columns of one length."""

    columns: Sequence[Column]
    lines: Sequence[int]
    """Where each row stands in the file, counted from 1."""
    had_row_names: bool = False
    """Whether a first column of row names, as R and pandas write, was taken off."""
    doubtful_lines: Sequence[int] = ()
    """Empty rows that were skipped, although each could stand for a missing stride."""

    def describe(self, position: int) -> str:
        header = self.columns[position].header
        return f"column {position} ({header!r})" if header else f"column {position}"
