"""From cells of text to numbers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xgait.io.tables.headers import parse_header, parse_unit
from xgait.io.tables.table import Table, Unreadable

Kind = Literal["number", "missing", "word"]

MISSING_WORDS = frozenset({"", "na", "n/a", "nan", "#n/a", "#nv", "<na>", "null"})

_DIGITS = r"[-+]?(?:\d+,\d+|\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d+|(?:\.\d{3})+,\d+|(?:'\d{3})+(?:[.,]\d+)?)"
_QUANTITY = re.compile(rf"({_GROUPED}|{_DIGITS}|[-+]?(?i:inf(?:inity)?))\s*([^\d\s.,].*)?")
_GROUPING = re.compile(r"(?<=\d)[’\xa0\u2009\u202f](?=\d{3})")  # as Swiss and French sheets have
_THOUSANDS = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+(?:\{other}\d+)?")
    for mark, other in (",.", ".,")
}
_SMALL_UNITS = ("ms", "us", "mm")


class Series(NamedTuple):
    values: NDArray[np.float64]
    unit: str | None


def split_number(cell: str) -> tuple[str, str | None] | None:
    """The digits of a cell and the unit typed beside them, or None if it is not a number."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", _GROUPING.sub("'", cell)).replace("−", "-")
    match = _QUANTITY.fullmatch(cell.strip())
    if match is None:
        return None
    unit = parse_unit(match[2]) if match[2] else None
    return None if match[2] and not unit else (match[1].replace("'", ""), unit)


@dataclass(frozen=True)
class Notation:
    """How numbers, and their absence, are written."""

    decimal: str | None = None
    missing_words: frozenset[str] = MISSING_WORDS
    missing_numbers: tuple[float, ...] = ()

    def kind(self, cell: str) -> Kind:
        if cell.replace(".", "", 1).isdecimal():  # the usual case, and far quicker
            return "number"
        if cell.strip().casefold() in self.missing_words:
            return "missing"
        return "number" if split_number(cell) else "word"

    def read(self, table: Table, position: int) -> Series:
        """A column as numbers, with NaN where one is missing."""
        column = table.columns[position]
        unit = parse_header(column.header).unit
        if isinstance(column.cells, np.ndarray):
            values = column.cells
        elif (plain := self._read_plain(column.cells, unit)) is not None:
            values = plain
        else:
            try:
                values, unit = self._read_each(column.cells, unit)
            except _BadCell as fault:
                raise Unreadable(
                    f"line {table.lines[fault.row]}, {table.describe(position)}: "
                    f"{column.cells[fault.row].strip()[:40]!r} {fault.reason}"
                ) from None
        if self.missing_numbers:
            coded = np.isin(values, self.missing_numbers) & ~_in_sequence(values)
            values = np.where(coded, np.nan, values)
        return Series(values, unit)

    def _read_plain(self, cells: Sequence[str], unit: str | None) -> NDArray[np.float64] | None:
        """All cells at once, or None if any of them needs a closer look."""
        if self.decimal == "," or "_" in "".join(cells):  # Python reads 1_0 as 10
            return None
        try:
            values = np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            return None
        may_be_thousands = np.fmin.reduce(values) < 100 and (
            unit in _SMALL_UNITS or np.fmax.reduce(values) >= 100
        )
        if may_be_thousands and not self.decimal and _doubtful(cells, ".", unit) is not None:
            return None
        return values

    def _read_each(self, cells: Sequence[str], unit: str | None) -> Series:
        digits = [""] * len(cells)
        for row, cell in enumerate(cells):
            if cell.strip().casefold() in self.missing_words:
                continue
            number = split_number(cell)
            if number is None:
                raise _BadCell(
                    row,
                    f"is not a number; if it marks a missing value, pass "
                    f"missing={cell.strip()[:40]!r}; if the row is not data, pass skip_rows= or "
                    "skip_footer=",
                )
            digits[row], own_unit = number
            if own_unit and unit and own_unit != unit:
                raise _BadCell(row, f"is not in {unit} like its column; correct the file")
            unit = unit or own_unit

        decimal = self.decimal or _decimal_mark(digits, unit)
        separator = "," if decimal == "." else "."
        for row, text in enumerate(digits):
            if separator in text and not _THOUSANDS[separator].fullmatch(text):
                raise _BadCell(row, f"does not fit decimal={decimal!r}; correct it, or the file")
        plain = [text.replace(separator, "").replace(",", ".") or "nan" for text in digits]
        return Series(np.array(plain, dtype=np.float64), unit)


def _in_sequence(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The values of a counter or a steady clock, which passes through 999 like any other number."""
    steps = np.diff(values)
    if steps.size < 16 or np.mean(steps > 0) < 0.9:
        return np.zeros(values.size, bool)
    step = np.median(steps[steps > 0])
    steady = np.isclose(steps, step, rtol=0.02, atol=0)
    if steady.mean() < 0.9:
        return np.zeros(values.size, bool)
    return np.append(steady, False) | np.append(False, steady)


class _BadCell(Exception):
    def __init__(self, row: int, reason: str) -> None:
        self.row, self.reason = row, reason


def _decimal_mark(digits: Sequence[str], unit: str | None) -> str:
    for text in digits:
        if "." in text and "," in text:
            return max(".,", key=text.rindex)
    first_rows = {
        mark: row
        for mark in ".,"
        if (row := next((i for i, text in enumerate(digits) if mark in text), None)) is not None
    }
    if len(first_rows) == 2:
        raise _BadCell(
            max(first_rows.values()),
            "stands in a column with both decimal points and commas; correct the file, or pass "
            "decimal= if the other mark separates thousands",
        )
    mark = next(iter(first_rows), ".")
    if (row := _doubtful(digits, mark, unit)) is not None:
        other = "," if mark == "." else "."
        raise _BadCell(
            row, f"may be a fraction or thousands; pass decimal={mark!r} or decimal={other!r}"
        )
    return mark


def _doubtful(cells: Sequence[str], mark: str, unit: str | None) -> int | None:
    """The first row whose mark may well separate thousands: 1,052 in ms, or beside 987."""
    if mark not in "".join(cells):
        return None
    marked = []
    for row, cell in enumerate(cells):
        if mark in cell:
            if not _THOUSANDS[mark].fullmatch(cell.strip()):
                return None
            marked.append(row)
    beside_hundreds = any(re.fullmatch(r"\s*[-+]?[1-9]\d\d\s*", cell) for cell in cells)
    return marked[0] if unit in _SMALL_UNITS or beside_hundreds else None
