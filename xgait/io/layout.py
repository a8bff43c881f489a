"""Telling a table's data from its titles, header and footer, in rows of text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from xgait.io.cells import Notation
from xgait.io.headers import parse_header, parse_unit
from xgait.io.table import Unreadable

Row = list[str]

_MISTYPED_NUMBER = re.compile(r"\s*[-+]?\d+[.,]\w+[^\s.,]*\s*")
_SUMMARY = re.compile(
    r"\W*(mean|average|avg|median|total|sum|sd|std|stdev|cv|mittelwert|summe|moyenne)\W*", re.I
)


def is_comment(row: Row) -> bool:
    """A remark as numpy, MATLAB or Markdown marks it, but not an error such as #DIV/0!."""
    return bool(row) and re.match(r"\s*(#(?![A-Z/0]+[!?]|N/A|NV)|%|```)", row[0]) is not None


def bare_unit(cell: str) -> str:
    """A cell of a row of units, without its brackets or the dash that stands for none."""
    return cell.strip(" ()[]-–#")


@dataclass(frozen=True)
class Layout:
    """Rows that are not blank, and the line that each stands on."""

    rows: Sequence[Row]
    lines: Sequence[int]
    notation: Notation

    @cached_property
    def _sample(self) -> list[list[str]]:
        """The kinds of cell in rows with numbers, spread over the file."""
        spread = self.rows[:: -max(1, len(self.rows) // 8)]
        for rows in (spread, self.rows):  # the second is for a file that is mostly gaps
            kinds = [list(map(self.notation.kind, row)) for row in rows if not is_comment(row)]
            if sample := [row for row in kinds if "number" in row]:
                return sample
        raise Unreadable(
            "holds no rows of numbers; pass delimiter= if it should, or leave it out with exclude="
        )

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
            if kinds.count("number") >= max(1, kinds.count("word"))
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
        mistyped = any(_MISTYPED_NUMBER.fullmatch(row[at]) for at in self.numeric)
        kinds = self._kinds(row)
        only_a_title = kinds == {"missing"} and not any(row[at].strip() for at in self.numeric)
        return mistyped or "number" in kinds or (kinds == {"missing"} and not only_a_title)

    def split(self, expected: Collection[str]) -> tuple[Row, Row, int]:
        """The header, the row of units below it, and the index of the first row of data.

        ``expected`` are names that tell a header from a stray word in the row below it.
        """
        start = next((i for i, row in enumerate(self.rows) if self._is_data(row)), len(self.rows))
        while start and self._is_flawed_data(self.rows[start - 1]):
            start -= 1
        if start == len(self.rows):
            raise Unreadable("holds no regular rows of numbers; pass delimiter= or skip_rows=")
        if not start:
            return [], [], start
        lower, upper = self.rows[start - 1], self.rows[start - 2] if start > 1 else []
        if len(upper) >= len(lower) and _is_units(lower):
            return upper, lower, start
        alike = len(upper) == len(lower) and all(map(str.strip, upper)) and not is_comment(upper)
        if alike and _is_known(upper, expected) and not _is_known(lower, expected):
            return upper, [], start - 1
        return lower, [], start

    def refuse_strays(self, start: int) -> None:
        """Refuse settings and summaries at the edges of the data.

        The 1.07 of ``Mean,1.07`` would pass for a stride if only its own column were looked at.
        """
        end = len(self.rows)
        for index in sorted({start, *range(max(start, end - 3), end)}):
            row = self.rows[index]
            words = [at for at, cell in enumerate(row) if self.notation.kind(cell) == "word"]
            for at in words:
                if at in self.numeric or (index > start and self._is_summary(index, at)):
                    settles = (
                        f"skip_rows={self.lines[index]}"
                        if index == start
                        else f"skip_footer={self.lines[-1] - self.lines[index] + 1}"
                    )
                    word = row[at].strip()[:40]
                    raise Unreadable(
                        f"line {self.lines[index]}, column {at}: {word!r} stands among numbers; "
                        f"if the row is not data, pass {settles}; if it marks a missing value, "
                        f"pass missing={word!r}"
                    )

    def _is_summary(self, index: int, at: int) -> bool:
        """Whether a cell says 'Mean' or the like, and is not a label that the rows share."""
        cell = self.rows[index][at]
        return bool(_SUMMARY.fullmatch(cell)) and cell not in self.rows[index - 1]

    def regular(self, start: int, width: int) -> list[Row]:
        """The rows of data, all of one width. Only remarks may be absent or in excess."""
        rows = list(self.rows[start:])
        if set(map(len, rows)) == {width}:
            return rows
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
                    f"line {self.lines[start + index]}: {len(row)} cells where other rows have "
                    f"{self.width}; {advice}"
                )
            rows[index] = row[:width] + [""] * (width - len(row))
        return rows


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row if bare_unit(cell)]
    units = [cell for cell in cells if parse_unit(bare_unit(cell)) or cell.strip()[0] in "(["]
    return 2 * len(units) > len(cells)


def _is_known(row: Row, expected: Collection[str]) -> bool:
    return any(unit or name in expected for name, unit in map(parse_header, row))
