"""Telling a table's data from its titles, header and footer, in rows of text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from xgait.io.tables.cells import Kind, Notation
from xgait.io.tables.headers import parse_header, parse_unit
from xgait.io.tables.rows import Row, Rows
from xgait.io.tables.table import Unreadable
from xgait.io.tables.times import TimesAsNumbers, is_time

# Such as 1.O5, ~1.05, about 1.05 and a spreadsheet's #DIV/0!, but not a date.
_SPOILT_NUMBER = re.compile(r"\s*(?:(?:[^\W_]+\.? |\W*)\d+[.,]\w+[^\s.,]*|#[A-Z/0]+[!?])\s*")
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A|NV|\d)|%|```)")
_SUMMARY = re.compile(
    r"\W*(mean|average|avg|median|total|sum|sd|std|stdev|cv|mittelwert|summe|moyenne)\W*", re.I
)
_NO_NUMBERS = (
    "holds no rows of numbers; pass delimiter= if it should, or leave it out with exclude="
)


def is_comment(row: Row) -> bool:
    """A remark as numpy, MATLAB or Markdown marks it, but not an error such as #DIV/0!."""
    return bool(row) and _COMMENT.match(row[0]) is not None


def is_summary(cell: str) -> bool:
    """Whether a cell says 'Mean' or the like."""
    return _SUMMARY.fullmatch(cell) is not None


def bare_unit(cell: str) -> str:
    """A cell of a row of units, without its brackets or the dash that stands for none."""
    return cell.strip(" ()[]-–#")


@dataclass(frozen=True)
class Layout:
    """What the rows of a file are, judged by the kinds of cell that they hold."""

    rows: Rows
    notation: Notation
    labels: Collection[int] = ()
    """The positions of the columns that hold labels, even if those are written in digits."""

    @classmethod
    def of(cls, rows: Rows, notation: Notation) -> Layout:
        """The layout, in which times stand in for numbers if they are what most rows hold."""
        spread = [rows[at] for at in range(len(rows))[:: -max(1, len(rows) // 8)]]
        timed = [row for row in spread if ":" in "".join(row) and any(map(is_time, row))]
        if timed and len(timed) > sum("number" in map(notation.kind, row) for row in spread):
            notation = TimesAsNumbers(**vars(notation))
        return cls(rows, notation)

    @cached_property
    def _sample(self) -> list[list[Kind]]:
        """The kinds of cell in rows with numbers, spread over the file."""
        spread = [self.rows[i] for i in range(len(self.rows))[:: -max(1, len(self.rows) // 8)]]
        for rows in (spread, self.rows):  # the second is for a file that is mostly gaps
            kinds = [list(map(self.notation.kind, row)) for row in rows if not is_comment(row)]
            if sample := [row for row in kinds if "number" in row]:
                return sample
        raise Unreadable(_NO_NUMBERS)

    @cached_property
    def width(self) -> int:
        """The number of cells in a row of data."""
        counts = Counter(map(len, self._sample))
        return max(counts, key=lambda width: (counts[width], width))

    @cached_property
    def numeric(self) -> list[int]:
        """The positions of the columns that hold numbers."""
        columns = zip(*(row for row in self._sample if len(row) == self.width), strict=True)
        return [
            position
            for position, kinds in enumerate(columns)
            if position not in self.labels and kinds.count("number") >= max(1, kinds.count("word"))
        ]

    def _kinds(self, row: Row) -> set[str]:
        """What a row holds where the data hold numbers."""
        return {self.notation.kind(row[at]) for at in self.numeric if at < len(row)}

    def _is_data(self, row: Row) -> bool:
        kinds = self._kinds(row)
        return bool(kinds) and "word" not in kinds and "number" in kinds and not is_comment(row)

    def _is_flawed_data(self, row: Row) -> bool:
        """Data with a stray word or with no value, which must not pass for a header."""
        if len(row) != self.width or is_comment(row):
            return False
        spoilt = any(_SPOILT_NUMBER.fullmatch(row[at]) for at in self.numeric)
        kinds = self._kinds(row)
        return spoilt or "number" in kinds or kinds == {"missing"}

    def split(self, expected: Collection[str]) -> tuple[Row, Row, int]:
        """The header, the row of units below it, and the index of the first row of data.

        ``expected`` are names that tell a header from a stray word in the row below it.
        """
        start = next((i for i, row in enumerate(self.rows) if self._is_data(row)), None)
        if start is None:
            raise Unreadable(_NO_NUMBERS)
        while start and self._is_flawed_data(self.rows[start - 1]):
            start -= 1
        if not start:
            return [], [], start
        lower, upper = self.rows[start - 1], self.rows[start - 2] if start > 1 else []
        if len(upper) >= len(lower) and _is_units(lower):
            return upper, lower, start
        alike = len(upper) == len(lower) and all(map(str.strip, upper)) and not is_comment(upper)
        if alike and _is_known(upper, expected) and not _is_known(lower, expected):
            return upper, [], start - 1
        return lower, [], start

    def split_at(self, index: int) -> tuple[Row, Row, int]:
        """Like ``split``, for a header that is known to be the row at ``index``."""
        if index + 1 == len(self.rows):
            raise Unreadable(_NO_NUMBERS)
        below = self.rows[index + 1]
        if index + 2 < len(self.rows) and "number" not in self._kinds(below) and _is_units(below):
            return self.rows[index], below, index + 2
        return self.rows[index], [], index + 1

    def refuse_strays(self, start: int) -> None:
        """Refuse settings and summaries at the edges of the data.

        The 1.07 of ``Mean,1.07`` would pass for a stride if only its own column were looked at.
        """
        end, lines = len(self.rows), self.rows.lines
        for index in sorted({start, *range(max(start, end - 3), end)}):
            for at, cell in enumerate(self.rows[index]):
                if self.notation.kind(cell) != "word":
                    continue
                if at in self.numeric or (index > start and self._is_summary(index, at)):
                    word, below = cell.strip()[:40], lines[-1] - lines[index] + 1
                    skip = f"skip_rows={lines[index]}" if index == start else f"skip_footer={below}"
                    raise Unreadable(
                        f"line {lines[index]}, column {at}: {word!r} stands among numbers; if the "
                        f"row is not data, pass {skip}; if it marks a missing value, pass "
                        f"missing={word!r}"
                    )

    def _is_summary(self, index: int, at: int) -> bool:
        """Whether a cell names a summary, and is not a label that the rows share."""
        cell = self.rows[index][at]
        return is_summary(cell) and cell not in self.rows[index - 1]

    def columns(self, start: int, width: int) -> list[list[str]]:
        """The cells of the data, by column. Only remarks may be absent from a row, or in excess."""
        if (columns := self.rows.columns(start, width)) is not None:
            return columns
        rows = list(self.rows)[start:]
        for index, row in enumerate(rows):
            excess = any(self.notation.kind(cell) == "number" for cell in row[width:])
            cut_off = index == len(rows) - 1 and len(row) < self.width
            if excess or cut_off or len(row) <= max(self.numeric, default=0):
                advice = (
                    "the file seems cut short; pass skip_footer=1 to do without that line"
                    if cut_off
                    else "correct the file, or pass delimiter=, skip_rows= or skip_footer="
                )
                raise Unreadable(
                    f"line {self.rows.lines[start + index]}: {len(row)} cells where other rows "
                    f"have {self.width}; {advice}"
                )
            rows[index] = row[:width] + [""] * (width - len(row))
        return [list(cells) for cells in zip(*rows, strict=True)]


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row if bare_unit(cell)]
    if not cells:  # dashes, for columns without a unit
        return len(row) > 1
    units = [cell for cell in cells if parse_unit(bare_unit(cell)) or cell.strip()[0] in "(["]
    return 2 * len(units) > len(cells)


def _is_known(row: Row, expected: Collection[str]) -> bool:
    return any(unit or name in expected for name, unit in map(parse_header, row))
