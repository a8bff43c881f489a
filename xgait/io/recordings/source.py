"""What a file of sampled signals offers, whatever device wrote it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xgait.io.cohorts.cohort import some
from xgait.io.tables.table import Column, Table


@dataclass(frozen=True)
class Channel:
    """What a format states about a column, apart from its header."""

    length: int
    unit: str | None = None
    rate: float | None = None
    """Samples per second."""


@dataclass(frozen=True)
class Source:
    """Columns that can be chosen before their samples are parsed."""

    preview: Table
    """Every header, and enough cells to tell numbers from text."""
    channels: Sequence[Channel]
    load: Callable[[Collection[int]], Table]
    """The table, with all the cells of the columns at these positions."""
    start: float = 0.0
    """The time of the first sample in seconds, if no column tells it."""
    clock: int | None = None
    """The column that the format keeps its time in."""
    clock_wraps_at: int | None = None

    @classmethod
    def of(cls, table: Table) -> Source:
        """A table that is parsed already."""
        return cls(table, [Channel(len(table.lines))] * len(table.columns), lambda _: table)


def channel_table(labels: Sequence[str], samples: Sequence[NDArray[np.float64]]) -> Table:
    """The channels of a binary file, which differ in length if they differ in rate."""
    columns = [Column(label, values) for label, values in zip(labels, samples, strict=True)]
    return Table(columns, range(1, max(map(len, samples), default=0) + 1))


def list_columns(table: Table) -> str:
    return some([table.describe(at) for at in range(len(table.columns))])
