"""The size of a workbook, told before it is opened.

Calamine fills the whole rectangle that a sheet's cells span, and ends the process if memory runs
out. One stray cell in a far corner is enough for that.
"""

from __future__ import annotations

import io
import re
import zipfile
from xml.parsers import expat

from xgait.io.tables.table import Unreadable
from xgait.io.tables.unpacking import refuse_expansion

MAX_CELLS = 20_000_000  # in all sheets together

_CELL_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]+)(\d+)["'][^<>]*(?<!/)>""")


def refuse_oversize_workbook(raw: bytes) -> None:
    if not raw.startswith(b"PK"):  # xls is not compressed, and has a small grid
        return
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        refuse_expansion(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "content.xml" in names:
            cells = _OdsSpan(archive.read("content.xml")).cells
        elif "xl/workbook.xml" in names:
            cells = sum(_xlsx_span(archive.read(name)) for name in names if name.endswith(".xml"))
        else:
            raise Unreadable(
                "is an archive, but no xlsx or ods workbook; unpack it, save it as xlsx, or leave "
                "it out with exclude="
            )
    if cells > MAX_CELLS:
        raise Unreadable(
            f"its sheets span {cells:,} cells, over the limit of {MAX_CELLS:,}; delete stray "
            "cells far from the data, or split it"
        )


def _xlsx_span(xml: bytes) -> int:
    """The number of cells from A1 to the last row and column that hold anything."""
    height, columns = 0, set()
    for address in _CELL_ADDRESS.finditer(xml):
        columns.add(address[1])
        height = max(height, int(address[2]))
    return height * max(map(_column_number, columns), default=0)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


class _OdsSpan:
    """The same count for OpenDocument, where rows and cells have repeats but no addresses."""

    def __init__(self, xml: bytes) -> None:
        self.cells = self.row = self.column = self.height = self.width = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") for name in attributes):  # it has a value
                self.height, self.width = self.row, max(self.width, self.column)

    def _end(self, tag: str) -> None:
        if tag == "table:table":
            self.cells += self.height * self.width
            self.row = self.height = self.width = 0
