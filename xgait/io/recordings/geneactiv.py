"""The CSV export of a GENEActiv accelerometer: lines of settings, then rows without a header."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

from xgait.io.recordings.source import Source
from xgait.io.tables.long_text import text_signals
from xgait.io.tables.table import Column, Table, Unreadable
from xgait.io.tables.text import TextFormat

_UNITS = {
    "time": None,
    "x": "g",
    "y": "g",
    "z": "g",
    "light": "lux",
    "button": None,
    "temperature": "degC",
}
_FIRST_ROW = re.compile(r"\"?\d{4}-\d\d-\d\d \d\d:")
_RATE = re.compile(r"Measurement Frequency\W+(\d+(?:[.,]\d+)?)")


def is_geneactiv(opening: str) -> bool:
    return re.match(r"\W*Device Type\W+GENEActiv", opening) is not None


def geneactiv_signals(raw: bytes, opening: str, form: TextFormat) -> Source:
    """The samples of an export whose first lines are ``opening``."""
    settings = next(
        (at for at, line in enumerate(opening.split("\n")) if _FIRST_ROW.match(line)), None
    )
    if settings is None:
        raise Unreadable("has no samples below its settings; export it again as CSV")
    source = text_signals(raw, replace(form, skip_rows=max(settings, form.skip_rows or 0)))
    if len(source.channels) != len(_UNITS):
        raise Unreadable(
            f"has {len(source.channels)} columns, as an export of epochs has; export the raw data"
        )
    stated = _RATE.search(opening)
    rate = float(stated[1].replace(",", ".")) if stated else None

    def load(positions: Collection[int]) -> Table:
        return _with_headers(source.load(positions))

    channels = [
        replace(channel, unit=unit, rate=rate)
        for channel, unit in zip(source.channels, _UNITS.values(), strict=True)
    ]
    return Source(_with_headers(source.preview), channels, load, clock=0)


def _with_headers(table: Table) -> Table:
    named = zip(_UNITS, table.columns, strict=True)
    return replace(table, columns=[Column(name, column.cells) for name, column in named])
