"""Choosing the columns of a table that become variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from xgait.io.tables.cells import Notation, Series
from xgait.io.tables.headers import parse_header
from xgait.io.tables.table import Column, Table, Unreadable

LONE_SERIES = "stride_time"

_LENGTHS_AND_SPEEDS = ("m", "cm", "mm", "km", "inch", "ft", "mph")


class Numbers:
    """The columns of a table as numbers, by position. Each is read once, when it is needed."""

    def __init__(self, table: Table, notation: Notation, labels: Collection[int] = ()) -> None:
        self.table, self.notation, self.labels = table, notation, labels
        self._read: dict[int, Series] = {}

    def __getitem__(self, position: int) -> Series:
        if position not in self._read:
            self._read[position] = self.notation.read(self.table, position)
        return self._read[position]

    def name(self, position: int) -> str:
        return parse_header(self.table.columns[position].header).name

    @cached_property
    def numeric(self) -> list[int]:
        """The positions of the columns that hold numbers, other than labels."""
        return [
            at
            for at, column in enumerate(self.table.columns)
            if at not in self.labels and _is_numeric(column, self.notation)
        ]


def choose_columns(
    numbers: Numbers,
    groups: Sequence[NDArray[np.intp]],
    ordinal: int | None,
    taken: Collection[str],
) -> dict[str, int]:
    """The position of each series that a table plainly holds, by the name of its variable.

    ``groups`` are the rows of each trial, ``ordinal`` is the counter or clock that orders them,
    and ``taken`` are the names of dimensions and coordinates, which no variable can have.
    """
    table, numeric = numbers.table, numbers.numeric
    names = {at: numbers.name(at) for at in numeric}
    if ordinal is not None and names.get(ordinal) == LONE_SERIES:
        ordinal = None
    others = [at for at in numeric if at != ordinal]
    if len(others) == 1:
        (at,) = others
        # A counter or clock by itself means that the series beside it is lost or unreadable.
        beside_nothing = len(table.columns) > 1 + len(numbers.labels) + (ordinal is not None)
        if names[at] != LONE_SERIES and rises(numbers[at].values, groups, not beside_nothing):
            raise Unreadable(
                f"its only series, {table.describe(at)}, keeps rising like a counter or clock; "
                f"pass columns={at} if it is the series after all"
            )
        return {_lone_name(names[at], numbers[at].unit): at}
    kept = [at for at in numeric if at != ordinal or names[at] not in ("", *taken)]
    if others and len({names[at] for at in kept} - {"", *taken}) == len(kept):
        return {names[at]: at for at in kept}
    labelled = [names[at] for at in kept if names[at] in taken]
    raise Unreadable(
        f"cannot tell which of {_overview(table)} to read; "
        f"pass columns={{{LONE_SERIES!r}: header or position}}"
        + (f", and dims={labelled[0]!r} if that column holds labels" if labelled else "")
    )


def is_length(unit: str | None) -> bool:
    """Whether a unit is that of a length or a speed."""
    return unit is not None and unit.split()[0] in _LENGTHS_AND_SPEEDS


def _lone_name(name: str, unit: str | None) -> str:
    """A lone series is the stride time, unless its unit rules that out."""
    if not is_length(unit):
        return LONE_SERIES
    if not name or name == LONE_SERIES:
        raise Unreadable(f"its series is in {unit}, not a time; name it with columns=")
    return name


def upright(table: Table) -> Table:
    """The table itself, or as a column if it is a single row of values."""
    if len(table.lines) > 1 or len(table.columns) < 3 or any(c.header for c in table.columns[1:]):
        return table
    cells: list[str] | NDArray[np.float64]
    if all(isinstance(column.cells, np.ndarray) for column in table.columns):
        cells = np.array([column.cells[0] for column in table.columns])  # no notation applies
    else:
        cells = [str(column.cells[0]) for column in table.columns]
        if not cells[-1].strip():  # a delimiter at the end of the line
            cells.pop()
    return Table([Column(table.columns[0].header, cells)], [table.lines[0]] * len(cells))


def _is_numeric(column: Column, notation: Notation) -> bool:
    """Whether numbers are the rule in a column, so that a word in it is a fault."""
    if isinstance(column.cells, np.ndarray):
        return True
    opening = column.cells[:: max(1, len(column.cells) // 8)]
    if all(notation.kind(cell) == "number" for cell in opening):
        return True
    kinds = Counter(map(notation.kind, column.cells))
    return kinds["number"] >= max(1, kinds["word"])


def rises(
    values: NDArray[np.float64], groups: Sequence[NDArray[np.intp]], beyond_doubt: bool = False
) -> bool:
    """Whether each group of rows grows by half, without a fall, as a counter or a clock does.

    A few strides can do so by chance, so ``beyond_doubt`` asks for five, or for steps of one.
    """
    judged = False
    for rows in groups:
        own = values[rows]
        own = own[~np.isnan(own)]
        if own.size < 2:
            continue
        if own[-1] <= 1.5 * own[0] or not (own[1:] > own[:-1]).all():
            return False
        judged = judged or not beyond_doubt or own.size >= 5 or bool((np.diff(own) == 1).all())
    return judged


def locate(table: Table, wanted: str | int, notation: Notation, argument: str = "columns") -> int:
    """The position of the column that an ``argument`` names by its header or its position."""
    if isinstance(wanted, str):
        return _locate_header(table, wanted, argument)
    if wanted >= len(table.columns):
        uncounted = " (row names are not counted)" if table.had_row_names else ""
        raise Unreadable(
            f"has no column {wanted}, only {_overview(table)}{uncounted}; {argument}= counts from 0"
        )
    if (
        table.had_row_names
        and wanted > 0
        and _is_numeric(table.columns[wanted - 1], notation)
        and not (np.diff(notation.read(table, wanted - 1).values) > 0).all()
    ):
        either, other = (table.columns[at].header for at in (wanted - 1, wanted))
        raise Unreadable(
            f"position {wanted} is {either!r} if the row names count, and {other!r} if not; "
            f"give the header in {argument}="
        )
    return wanted


def _locate_header(table: Table, wanted: str, argument: str) -> int:
    """The one column with this header: as written, or else in any case, or else in any unit."""
    headers = [column.header for column in table.columns]
    name, unit = parse_header(wanted)
    parsed = [parse_header(header) for header in headers]
    for fits in (
        [header == wanted for header in headers],
        [bool(name) and header == (name, unit) for header in parsed] if unit else [],
        [bool(name) and h.name == name and bool(h.unit or not unit) for h in parsed],
    ):
        positions = [at for at, fit in enumerate(fits) if fit]
        if len(positions) == 1:
            return positions[0]
        if positions:
            raise Unreadable(
                f"{wanted!r} could be {' or '.join(map(table.describe, positions))}; "
                f"give the whole header or the position in {argument}="
            )
    garbled = "" if "".join(headers).isascii() else ", or pass encoding= if they look garbled"
    raise Unreadable(
        f"has no column {wanted!r}, only {_overview(table)}; "
        f"give one of these headers or positions in {argument}={garbled}"
    )


def _overview(table: Table) -> str:
    count = len(table.columns)
    if not any(column.header for column in table.columns):
        return f"the {count} columns without a header" if count > 1 else "one without a header"
    return ", ".join(map(table.describe, range(min(count, 20)))) + (", ..." if count > 20 else "")
