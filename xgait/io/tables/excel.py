"""From the sheets of a workbook (xlsx, xls or ods) to tables."""

from __future__ import annotations

import io
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from xgait.core.extras import require
from xgait.io.tables.excel_limits import refuse_oversize_workbook
from xgait.io.tables.selection import Choice, Labelled, listing
from xgait.io.tables.table import Column, Table, Unreadable
from xgait.io.tables.text import TextFormat, parse_text
from xgait.io.tables.typed_cells import as_cells, as_text
from xgait.io.tables.unpacking import unpacking

Grid = Sequence[Sequence[object]]

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f]+")


def read_sheets(
    raw: bytes, form: TextFormat, headers: Collection[str], sheet: Choice | int | None
) -> list[Labelled]:
    """The table of each chosen sheet. Lines are the sheet's rows, and position 0 is column A."""
    calamine = require("python_calamine", "io", package="python-calamine")
    with unpacking("a workbook"):
        refuse_oversize_workbook(raw)
        with calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw)) as book:
            names = [
                entry.name
                for entry in book.sheets_metadata
                if entry.typ == calamine.SheetTypeEnum.WorkSheet
            ]
            labels = _choose(names, sheet)
            sheets = {name: book.get_sheet_by_name(name) for name in labels}
            filled = [name for name in labels if sheets[name].height]
            if not filled:
                raise Unreadable(f"holds nothing in sheet {listing(list(labels))}")
            if sheet is None and len(filled) > 1:
                raise Unreadable(
                    f"has the sheets {listing(filled)}; pass sheet={filled[0]!r} for one of them, "
                    "or a pattern such as sheet='{condition}' for all"
                )
            grids = {name: sheets[name].to_python(skip_empty_area=False) for name in filled}

    tables = []
    for name, grid in grids.items():
        try:
            tables.append((labels[name], _table(grid, form, headers)))
        except Unreadable as fault:
            raise Unreadable(f"sheet {name!r}: {fault}") from None
    return tables


def _choose(names: Sequence[str], sheet: Choice | int | None) -> dict[str, dict[str, str]]:
    """The labels of the sheets that are asked for, by name."""
    if sheet is None:
        return {name: {} for name in names}
    if isinstance(sheet, int):
        if sheet >= len(names):
            raise Unreadable(f"has no sheet {sheet}, only {listing(names)}; sheet= counts from 0")
        return {names[sheet]: {}}
    chosen = {name: labels for name in names if (labels := sheet.labels(name)) is not None}
    if not chosen:
        raise Unreadable(f"no sheet fits {sheet}; it has {listing(names)}")
    return chosen


def _table(grid: Grid, form: TextFormat, headers: Collection[str]) -> Table:
    """Find titles, header and data as in text, but take the values from the cells themselves.

    As text, the number 1.052 would be open to doubt about its decimal mark.
    """
    text = "".join("\t".join(map(_field, row)) + "\n" for row in grid)
    table = parse_text(text.encode(), replace(form, delimiter="\t", encoding="utf-8"), headers)
    rows = [grid[line - 1] for line in table.lines]
    columns = [
        Column(column.header, as_cells([row[at] for row in rows], form.notation))
        for at, column in enumerate(table.columns, start=int(table.had_row_names))
    ]
    return replace(table, columns=columns)


def _field(value: object) -> str:
    """A cell as tab-separated text holds it, on one line."""
    if not isinstance(value, str):
        return as_text(value)
    text = _CONTROL_CHARACTERS.sub(" ", value)
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
