"""Delimited text with millions of rows.

The careful parser works out the layout from the two ends of the file, and pandas then parses the
columns that are wanted. A file whose rows are not all alike goes to the careful parser whole.
"""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from xgait.io.cohorts.files import MAX_FILE_BYTES
from xgait.io.recordings.source import Channel, Source
from xgait.io.tables.decoding import decode
from xgait.io.tables.delimiters import detect_delimiter
from xgait.io.tables.rows import ONE_COLUMN, SPACES, split_lines
from xgait.io.tables.table import Column, Table, Unreadable
from xgait.io.tables.text import TextFormat, parse_text

_HEAD_BYTES, _TAIL_BYTES = 2**15, 2**13
_EMPTY_ROW = re.compile(rb'\n[ \t,;|"]*\n')


def text_signals(raw: bytes, form: TextFormat, headers: Collection[str] = ()) -> Source:
    """The columns of a text file, of which only the two ends are parsed yet."""
    text, form = decode(raw, form.encoding, headers).encode(), replace(form, encoding="utf-8")
    head_end = text.find(b"\n", _HEAD_BYTES) + 1
    tail_start = text.rfind(b"\n", 0, max(len(text) - _TAIL_BYTES, 0)) + 1
    if 0 < head_end < tail_start:
        with suppress(Unreadable):  # the careful parser says it again, with the true line number
            ends = text[:head_end] + text[tail_start:]
            if body := _Body.find(text, ends, form, headers):
                channels = [Channel(len(body.lines))] * len(body.preview.columns)
                return Source(body.preview, channels, body.load)
    return Source.of(_parse_carefully(text, form, headers))


def _parse_carefully(text: bytes, form: TextFormat, headers: Collection[str]) -> Table:
    if len(text) > 4 * MAX_FILE_BYTES:
        raise Unreadable(
            "has empty, uneven or unfinished rows, which a file of over "
            f"{4 * MAX_FILE_BYTES >> 20} MiB may not; pass skip_footer=1 if it is cut short, or "
            "read a part of it to find the line"
        )
    return parse_text(text, form, headers)


@dataclass(frozen=True)
class _Body:
    """An unbroken run of rows that have the same number of cells."""

    text: bytes
    form: TextFormat
    headers: Collection[str]
    preview: Table
    lines: range
    offset: int
    """The byte at which the first row starts."""
    delimiter: str

    @classmethod
    def find(
        cls, text: bytes, ends: bytes, form: TextFormat, headers: Collection[str]
    ) -> _Body | None:
        preview, lines = parse_text(ends, form, headers), ends.split(b"\n")
        first, last = preview.lines[0], preview.lines[-1]
        offset = sum(len(line) + 1 for line in lines[: first - 1])
        end = len(text) - sum(len(line) + 1 for line in lines[last:])
        if offset >= _HEAD_BYTES or len(ends) - (len(text) - end) < _HEAD_BYTES:
            return None
        if _EMPTY_ROW.search(text, offset, end):
            return None
        rows = [line.decode() for line in lines[first - 1 : last]]
        delimiter = form.delimiter or detect_delimiter(rows, form.notation.decimal)
        width = len(preview.columns) + preview.had_row_names
        if len(split_lines(rows[:1], delimiter)[0]) < width:
            return None
        count = text.count(b"\n", offset, end) + 1
        if not _is_even(np.frombuffer(text, np.uint8)[offset:end], delimiter):
            return None
        return cls(text, form, headers, preview, range(first, first + count), offset, delimiter)

    def load(self, positions: Collection[int]) -> Table:
        columns = list(self.preview.columns)
        try:
            parsed = self._read(positions, decimal=self._decimal(positions), na_values=["", "NaN"])
            plain = {at: values for at, values in parsed.items() if self._is_plain(at, values)}
            # Words, dates and unusual notations stay text, for the reader of cells to judge.
            others = self._read(set(positions) - set(plain), dtype=object, na_filter=False)
        except ValueError:
            return _parse_carefully(self.text, self.form, self.headers)
        for at, values in plain.items():
            columns[at] = Column(columns[at].header, values.to_numpy(np.float64))
        for at, values in others.items():
            columns[at] = Column(columns[at].header, values.tolist())
        return Table(columns, self.lines, self.preview.had_row_names)

    def _decimal(self, positions: Collection[int]) -> str:
        has_commas = any("," in "".join(self.preview.columns[at].cells) for at in positions)
        return self.form.notation.decimal or ("," if has_commas else ".")

    def _read(self, positions: Collection[int], **options: Any) -> dict[int, pd.Series]:
        if not positions:
            return {}
        stream, shift = io.BytesIO(self.text), int(self.preview.had_row_names)
        stream.seek(self.offset)
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame = pd.read_csv(
                stream,
                sep=r"\s+" if self.delimiter == SPACES else self.delimiter,
                header=None,
                usecols=[at + shift for at in positions],
                nrows=len(self.lines),
                keep_default_na=False,
                skipinitialspace=True,
                **options,
            )
        if len(frame) != len(self.lines):
            raise ValueError("a quoted cell spans lines")
        return {at: frame[at + shift] for at in positions}

    def _is_plain(self, position: int, values: pd.Series) -> bool:
        """Whether pandas found numbers, and the same first ones as the careful parser."""
        if values.dtype.kind not in "iuf":
            return False
        try:
            careful = replace(self.form.notation, missing_numbers=()).read(self.preview, position)
        except Unreadable:
            return False
        shared = self.text.count(b"\n", self.offset, _HEAD_BYTES)
        return np.allclose(values[:shared], careful.values[:shared], 1e-14, 0, equal_nan=True)


def _is_even(body: np.ndarray, delimiter: str) -> bool:
    """Whether all rows have as many cells. pandas would fill a short row, and cut a long one."""
    if delimiter == ONE_COLUMN:
        return True
    if not delimiter.isascii():
        return False
    counts, carried = set(), 0
    for start in range(0, body.size, 2**22):
        block = body[start : start + 2**22]
        if delimiter == SPACES:  # a cell starts wherever a blank ends
            blank = block <= ord(" ")
            marks = ~blank & np.r_[start == 0 or body[start - 1] <= ord(" "), blank[:-1]]
        else:
            marks = block == ord(delimiter)
        places = np.flatnonzero(marks)
        before = np.searchsorted(places, np.flatnonzero(block == ord("\n")))
        *whole, carried = np.diff(np.r_[-carried, before, places.size]).tolist()
        counts.update(whole)
    return len({*counts, carried}) == 1
