"""Choosing the columns of a table that become variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np

from xgait.io.cells import Notation, Series
from xgait.io.headers import parse_header
from xgait.io.table import Column, Table, Unreadable

LONE_SERIES = "stride_time"

_LENGTHS_AND_SPEEDS = ("m", "cm", "mm", "km", "inch", "ft", "mph")


def choose_series(
    table: Table,
    columns: Mapping[str, str | int] | None,
    notation: Notation,
    taken: Collection[str],
) -> dict[str, Series]:
    """The series that ``columns`` names or, without it, those that the table plainly holds.

    ``taken`` are the names of dimensions and coordinates, which no variable can have.
    """
    if columns is not None:
        return {
            name: notation.read(table, _locate(table, wanted, notation))
            for name, wanted in columns.items()
        }
    table = _upright(table)
    numeric = [at for at, column in enumerate(table.columns) if _is_numeric(column, notation)]
    found = {at: notation.read(table, at) for at in numeric}
    names = {at: parse_header(table.columns[at].header).name for at in numeric}
    rising = {at for at in numeric if _rises(found[at]) and names[at] != LONE_SERIES}

    if len(numeric) == 2 and numeric[0] in rising:
        return _lone(names[numeric[1]], found[numeric[1]])
    if len(numeric) == 1:
        values = found[numeric[0]].values
        # A counter or clock by itself means that the series beside it is lost or unreadable.
        if rising and values[-1] > 1.5 * values[0] and (len(table.columns) > 1 or values.size > 15):
            raise Unreadable(
                f"its only column of numbers, {table.describe(numeric[0])}, keeps rising like a "
                f"counter or clock; pass columns={numeric[0]} if it is the series after all"
            )
        return _lone(names[numeric[0]], found[numeric[0]])
    kept = [at for at in numeric if names[at] not in taken or at not in rising]
    usable = {names[at] for at in kept} - {"", *taken}
    if len(numeric) > 1 and len(usable) == len(kept):
        return {names[at]: found[at] for at in kept}
    raise Unreadable(
        f"cannot tell which of {_overview(table)} to read; "
        f"pass columns={{{LONE_SERIES!r}: header or position}}"
    )


def _lone(name: str, series: Series) -> dict[str, Series]:
    """A lone series is the stride time, unless its unit rules that out."""
    if series.unit and series.unit.split()[0] in _LENGTHS_AND_SPEEDS:
        if not name or name == LONE_SERIES:
            raise Unreadable(f"its series is in {series.unit}, not a time; name it with columns=")
        return {name: series}
    return {LONE_SERIES: series}


def _upright(table: Table) -> Table:
    """The table itself, or as a column if it is a single row of values."""
    if len(table.lines) > 1 or len(table.columns) < 3 or any(c.header for c in table.columns[1:]):
        return table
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


def _rises(series: Series) -> bool:
    """Whether a series could be a counter or a clock."""
    values = series.values[~np.isnan(series.values)]
    return values.size > 1 and bool((values[1:] > values[:-1]).all())


def _locate(table: Table, wanted: str | int, notation: Notation) -> int:
    if isinstance(wanted, str):
        return _locate_header(table, wanted)
    if wanted >= len(table.columns):
        uncounted = " (row names are not counted)" if table.had_row_names else ""
        raise Unreadable(
            f"has no column {wanted}, only {_overview(table)}{uncounted}; columns= counts from 0"
        )
    if (
        table.had_row_names
        and wanted > 0
        and _is_numeric(table.columns[wanted - 1], notation)
        and not _rises(notation.read(table, wanted - 1))
    ):
        either, other = (table.columns[at].header for at in (wanted - 1, wanted))
        raise Unreadable(
            f"position {wanted} is {either!r} if the row names count, and {other!r} if not; "
            "give the header in columns="
        )
    return wanted


def _locate_header(table: Table, wanted: str) -> int:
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
                "give the whole header or the position in columns="
            )
    garbled = "" if "".join(headers).isascii() else ", or pass encoding= if they look garbled"
    raise Unreadable(
        f"has no column {wanted!r}, only {_overview(table)}; "
        f"give one of these headers or positions in columns={garbled}"
    )


def _overview(table: Table) -> str:
    count = len(table.columns)
    if not any(column.header for column in table.columns):
        return f"the {count} columns without a header" if count > 1 else "one without a header"
    return ", ".join(map(table.describe, range(min(count, 20)))) + (", ..." if count > 20 else "")
