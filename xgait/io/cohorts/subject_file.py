"""The table in a file that describes subjects. Unlike one of strides, it need hold no numbers."""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from xgait.core.extras import require
from xgait.io.cohorts.label_columns import as_label
from xgait.io.tables.decoding import decode
from xgait.io.tables.excel_limits import refuse_oversize_workbook
from xgait.io.tables.layout import is_comment
from xgait.io.tables.parquet import read_parquet
from xgait.io.tables.rows import SPACES, Row, split_lines
from xgait.io.tables.table import Column, Table, Unreadable
from xgait.io.tables.unpacking import unpacking

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARQUET = b"PAR1\x15"
_AS_FRAME = "correct the file, or pass subjects= a DataFrame"


def parse_subjects(raw: bytes, encoding: str | None) -> Table:
    """The table in delimited text, in Parquet, or on the first sheet of a workbook."""
    if raw.startswith(_PARQUET):
        return read_parquet(raw)
    rows = _sheet_rows(raw) if raw.startswith(_WORKBOOK) else _text_rows(decode(raw, encoding))
    filled = {
        line: cells for line, row in enumerate(rows, 1) if any(cells := list(map(as_label, row)))
    }
    # A title or a setting fills fewer cells than the header, of which only the first may be empty.
    fullest = max((sum(map(bool, row)) for row in filled.values()), default=0)
    top = next((n for n, row in filled.items() if sum(map(bool, row)) >= max(2, fullest - 1)), None)
    if top is None or top == max(filled):
        raise Unreadable(f"holds no header with rows below it; {_AS_FRAME}")
    header, body = filled[top], {line: row for line, row in filled.items() if line > top}
    if {len(row) for row in body.values()} == {len(header) + 1} and all(
        row[-1] for row in body.values()
    ):
        header = ["", *header]  # R's write.table puts nothing above its row names
    for line, row in body.items():
        if len(row) < len(header) or any(row[len(header) :]):
            raise Unreadable(
                f"line {line}: {len(row)} cells for {len(header)} headers; {_AS_FRAME}"
            )
    columns = [Column(name, [row[at] for row in body.values()]) for at, name in enumerate(header)]
    return Table([c for c in columns if c.header or any(c.cells)], list(body))


def _sheet_rows(raw: bytes) -> list[Row]:
    require("python_calamine", "io", package="python-calamine")
    with unpacking("a workbook"):
        refuse_oversize_workbook(raw)
        sheet = pd.read_excel(
            io.BytesIO(raw), engine="calamine", header=None, dtype=object, keep_default_na=False
        )
    return sheet.to_numpy().tolist()


def _text_rows(text: str) -> list[Row]:
    lines = [
        "" if is_comment([line]) or re.match(r'"?sep=', line) else line for line in text.split("\n")
    ]
    filled = [line for line in lines if line.strip()]
    delimiter = next(
        (mark for mark in "\t;|," if 2 * sum(mark in line for line in filled) > len(filled)), SPACES
    )
    rows = split_lines(lines, delimiter)
    return _restore_tabs(rows) if delimiter == "\t" else rows


def _restore_tabs(rows: Sequence[Row]) -> list[Row]:
    """Split a short row at its spaces, if no other row has any and that makes it whole."""
    counts = Counter(len(row) for row in rows if any(row))
    width = max(counts, key=counts.__getitem__)
    whole = [row for row in rows if len(row) == width]
    if any(" " in cell.strip() for row in whole[1:] for cell in row):
        return list(rows)
    return [
        words if len(row) < width == len(words := " ".join(row).split()) and all(row) else row
        for row in rows
    ]
