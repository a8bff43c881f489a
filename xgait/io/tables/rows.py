"""Lines of text as rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, repeat

from xgait.io.tables.table import Unreadable

Row = list[str]

SPACES = " "
ONE_COLUMN = "\x1f"  # a delimiter that no file holds

_QUOTED_OR_BARE = re.compile(r'"([^"]*)"|(\S+)')


@dataclass(frozen=True)
class Rows:
    """The rows of a file that are not empty.

    Few are ever looked at one by one, so they stay joined until then. That halves the time.
    """

    joined: Sequence[str]
    delimiter: str
    lines: Sequence[int]
    """Where each row stands in the file, counted from 1."""

    @classmethod
    def of(cls, lines: Sequence[str], delimiter: str) -> Rows:
        cells = lines
        if delimiter == SPACES or '"' in "".join(lines):
            cells, delimiter = list(map(ONE_COLUMN.join, split_lines(lines, delimiter))), ONE_COLUMN
        filled = list(map(str.strip, cells, repeat(f" \t\xa0\u3000{delimiter}")))
        numbers = range(1, len(lines) + 1)
        if all(filled):
            return cls(cells, delimiter, numbers)
        # A lone "" is how pandas writes a gap in a single column.
        kept = [bool(text) or line == '""' for text, line in zip(filled, lines, strict=True)]
        return cls(list(compress(cells, kept)), delimiter, list(compress(numbers, kept)))

    def __len__(self) -> int:
        return len(self.joined)

    def __getitem__(self, index: int) -> Row:
        return self.joined[index].split(self.delimiter)

    def __iter__(self) -> Iterator[Row]:
        return (row.split(self.delimiter) for row in self.joined)

    def columns(self, start: int, width: int) -> list[list[str]] | None:
        """The cells from row ``start`` on, by column, if every row has ``width`` of them."""
        body = self.joined[start:]
        if self.delimiter == ONE_COLUMN and width == 1 and ONE_COLUMN not in "".join(body):
            return [list(body)]
        if set(map(str.count, body, repeat(self.delimiter))) != {width - 1}:
            return None
        cells = self.delimiter.join(body).split(self.delimiter)
        return [cells[at::width] for at in range(width)]


def split_lines(lines: Sequence[str], delimiter: str) -> list[Row]:
    """A row for each line. A quoted cell that spans lines leaves empty rows after its own."""
    if '"' not in "".join(lines):
        separator = None if delimiter == SPACES else delimiter
        return [line.split(separator) for line in lines]
    if delimiter == SPACES:
        return [
            [quoted or bare for quoted, bare in _QUOTED_OR_BARE.findall(line)] for line in lines
        ]
    rows: list[Row] = []
    # The extra line is swallowed only by a quote that never closes.
    reader = csv.reader([*lines, "", "end"], delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            rows += [row] + [[]] * (reader.line_num - len(rows) - 1)
    except csv.Error:
        rows.append([])
    if rows[-1] != ["end"]:
        opening = next(n for n in range(len(lines), 0, -1) if '"' in lines[n - 1])
        raise Unreadable(
            f"line {opening}: a quotation mark is never closed; the file may be cut short; "
            "correct it, or leave the line out with skip_rows= or skip_footer="
        )
    return rows[: len(lines)]
