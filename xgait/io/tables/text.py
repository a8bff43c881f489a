"""From a file of delimited text to a table."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from xgait.io.tables.cells import Notation
from xgait.io.tables.decoding import decode
from xgait.io.tables.delimiters import detect_delimiter
from xgait.io.tables.headers import parse_header
from xgait.io.tables.label_headers import find_labels, heads_wide_table
from xgait.io.tables.layout import Layout, bare_unit, is_comment
from xgait.io.tables.rows import SPACES, Row, Rows
from xgait.io.tables.table import Column, Table, Unreadable

_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\s]*', re.I)
_FRACTION = re.compile(r"\s*[-+]?\d+[.,]?(\d*(?:[eE][-+]?\d*)?)")
# Where spaces delimit, a header is quoted, or a word with perhaps a unit in brackets.
_SPACED_HEADER = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]])?)')


@dataclass(frozen=True)
class TextFormat:
    """What the caller says about the files. Whatever is None is worked out for each."""

    notation: Notation
    delimiter: str | None = None
    encoding: str | None = None
    skip_rows: int | None = None
    skip_footer: int = 0
    empty_rows: str | None = None
    header: bool | None = None
    labels: tuple[str | int, ...] = ()
    """The headers or positions of the columns that hold labels."""
    across: str | None = None
    """The dimension of a wide table, whose headers may be numbers."""


def parse_text(raw: bytes, form: TextFormat, headers: Collection[str] = ()) -> Table:
    """The table in a file. ``headers`` are those that the caller will look for."""
    text = decode(raw, form.encoding, headers)
    lines, delimiter = _lines_and_delimiter(text, form)
    layout = Layout.of(Rows.of(lines, delimiter), form.notation)
    layout, header_at = find_labels(layout, form.labels)

    header, units, start = _split(layout, header_at, form, headers)
    layout.refuse_strays(start)
    if header:
        line = layout.rows.lines[start - 1 - bool(units)]
        header = _fit_header(header, lines[line - 1], delimiter, layout.width)
        header = _name_every_column(header, layout, start, delimiter, line)
        if units and len(units) != layout.width and delimiter == SPACES:
            raise Unreadable(f"line {line + 1}: not one unit for each column; pass skip_rows=")
    cells = layout.columns(start, max(layout.width, len(header)))
    numbers = layout.rows.lines[start:]
    if not text.endswith("\n") and numbers[-1] == text.count("\n") + 1:
        _refuse_cut_number(cells[-1], numbers[-1])

    # The lines that a quoted cell runs on over are not empty.
    empty = [n for n in _lines_between(numbers) if not lines[n - 1].strip(f' "\t{delimiter}')]
    if form.empty_rows == "gap" and empty:
        by_line = [dict(zip(numbers, column, strict=True)) for column in cells]
        numbers = sorted([*numbers, *empty])
        cells = [[column.get(line, "") for line in numbers] for column in by_line]
    # A missing stride leaves the delimiters of its row behind, of which a lone column has none.
    doubtful = [n for n in empty if lines[n - 1].count(delimiter) == layout.width - 1]

    columns = list(map(Column, _headers(header, units, len(cells)), cells))
    row_names = (
        any(header) and header[0] in ("", "Unnamed: 0") and len(cells) > 1 and _count_up(cells[0])
    )
    return Table(columns[row_names:], numbers, row_names, () if form.empty_rows else doubtful)


def _lines_and_delimiter(text: str, form: TextFormat) -> tuple[list[str], str]:
    """The lines, with skipped ones left blank so that each keeps its number."""
    lines = text.rstrip("\n").split("\n")
    declared = _DECLARED_DELIMITER.fullmatch(lines[0])
    skipped = min(max(form.skip_rows or 0, bool(declared)), len(lines))
    lines[:skipped] = [""] * skipped
    while lines and (not lines[-1].strip(" \t,;") or is_comment(lines[-1:])):
        lines.pop()
    del lines[max(0, len(lines) - form.skip_footer) :]
    delimiter = form.delimiter or (declared[1] if declared else None)
    return lines, delimiter or detect_delimiter(lines, form.notation.decimal)


def _split(
    layout: Layout, header_at: int | None, form: TextFormat, headers: Collection[str]
) -> tuple[Row, Row, int]:
    """The header, the row of units below it, and the index of the first row of data."""
    if form.header is False:
        return [], [], 0
    if form.header or header_at is not None:
        return layout.split_at(header_at or 0)
    header, units, start = layout.split({"stride_time", *(parse_header(h).name for h in headers)})
    if form.across:
        is_title = sum(map(bool, header)) < 2 <= len(layout.numeric)
        if (is_title or not header) and heads_wide_table(layout, start, form.across):
            return layout.split_at(start)
    elif not header and _numbers_the_columns(layout, form.skip_rows):
        return layout.rows[0], [], 1
    return header, units, start


def _numbers_the_columns(layout: Layout, skip_rows: int | None) -> bool:
    """Whether the first row is the 0, 1, 2 that pandas writes above unnamed columns."""
    first = layout.rows[0]
    counted = [str(position) for position in range(len(first))]
    if first == ["", *counted[:-1]]:
        return len(layout.rows) > 1
    if first == counted and skip_rows is None:
        raise Unreadable(
            f"line {layout.rows.lines[0]}: {', '.join(first)} may number the columns or be data; "
            f"pass skip_rows={layout.rows.lines[0]} or skip_rows=0"
        )
    return False


def _fit_header(header: Row, line: str, delimiter: str, width: int) -> Row:
    """The names in a header line, or none if the line turns out to be a title."""
    if delimiter != SPACES:
        return [cell.strip() for cell in (header[0].lstrip("#% ") or header[0], *header[1:])]
    line = line.strip().lstrip("#% ")
    by_word = [quoted or bare for quoted, bare in _SPACED_HEADER.findall(line)]
    by_wide_gap = re.split(r"\s{2,}|\t", line)
    by_unit = re.split(r"(?<=[)\]])\s+", line)
    for names in (by_wide_gap, by_word, by_unit):
        if len(names) == width:
            return [name.strip('"') for name in names]
    return by_word if len(by_word) == width - 1 else [line]


def _name_every_column(header: Row, layout: Layout, start: int, delimiter: str, line: int) -> Row:
    """The header, lined up with the data where it has fewer cells than they have."""
    if len(header) > max(layout.numeric, default=0):
        return header
    first = layout.rows[start]
    # R's write.table puts nothing above its row names. Stray decimal commas look just the same.
    if len(header) == layout.width - 1 and (delimiter != "," or "." in "".join(first)):
        is_title = len(header) == 1 and " " in header[0] and not parse_header(header[0]).unit
        if not is_title and _count_up([row[0] for row in layout.rows][start:]):
            return ["", *header]
    if len(header) == 1 and not parse_header(header[0]).unit:
        return []
    raise Unreadable(
        f"line {line}: the header has {len(header)} names for {layout.width} columns; pass "
        f"delimiter=, or skip_rows={line} with columns= by position and units="
    )


def _count_up(cells: Sequence[str]) -> bool:
    """Whether cells are rising whole numbers, as the default row names of R and pandas are."""
    names = [cell.strip() for cell in cells if cell]
    if not (names and all(map(str.isdecimal, names))):
        return False
    return all(a < b for a, b in pairwise(map(int, names)))


def _headers(header: Row, units: Row, width: int) -> list[str]:
    """A header for each column, with the unit from the row below it."""
    names = [
        f"{name} ({unit})" if unit and not parse_header(name).unit else name
        for name, unit in zip_longest(header, map(bare_unit, units), fillvalue="")
    ]
    return names[:width] + [""] * (width - len(names))


def _lines_between(numbers: Sequence[int]) -> list[int]:
    """The lines between rows of data, unless the whole file is double-spaced."""
    if numbers[-1] - numbers[0] + 1 == len(numbers):
        return []
    if len(numbers) > 2 and {b - a for a, b in pairwise(numbers)} == {2}:
        return []
    return [line for a, b in pairwise(numbers) for line in range(a + 1, b)]


def _refuse_cut_number(cells: Sequence[str], line: int) -> None:
    """Refuse a last number, with no line end, that has fewer decimals than all the others."""
    *others, last = map(_FRACTION.fullmatch, cells[-50:])
    lengths = {len(match[1]) for match in others if match}
    if last and len(others) >= 5 and len(lengths) == 1 and len(last[1]) < min(lengths):
        raise Unreadable(
            f"line {line}: the file seems cut short, within the number {last.string.strip()!r}; "
            "pass skip_footer=1 to do without that line, or end the line if it is whole"
        )
