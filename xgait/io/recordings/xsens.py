"""The CSV export of an Xsens DOT sensor.

Its clock, ``SampleTimeFine``, counts microseconds in 32 bits, so it starts again every 72 minutes.
"""

from __future__ import annotations

import re
from dataclasses import replace

from xgait.io.recordings.source import Source
from xgait.io.tables.long_text import text_signals
from xgait.io.tables.text import TextFormat

_CLOCK = "SampleTimeFine"
_UNITS = {
    _CLOCK: "us",
    "Acc": "m s-2",
    "FreeAcc": "m s-2",
    "Gyr": "degree s-1",
    "Euler": "degree",
    "Quat": "1",
}
_HEADER = re.compile(rf"^\W*PacketCounter\W+{_CLOCK}\b", re.M)
_RATE = re.compile(r"OutputRate\W+(\d+) ?Hz")


def is_xsens_dot(opening: str) -> bool:
    """MT Manager writes the same headers below lines of ``//``, but for other units."""
    return _HEADER.search(opening) is not None and not opening.startswith("//")


def xsens_signals(raw: bytes, opening: str, form: TextFormat) -> Source:
    """The samples of an export whose first lines are ``opening``."""
    settings = opening.count("\n", 0, opening.index("PacketCounter"))
    source = text_signals(raw, replace(form, skip_rows=max(settings, form.skip_rows or 0)))
    headers = [column.header for column in source.preview.columns]
    stated = _RATE.search(opening)
    rate = float(stated[1]) if stated else None
    channels = [
        replace(channel, unit=_UNITS.get(header.partition("_")[0]), rate=rate)
        for channel, header in zip(source.channels, headers, strict=True)
    ]
    clock = headers.index(_CLOCK) if _CLOCK in headers else None
    return replace(source, channels=channels, clock=clock, clock_wraps_at=2**32)
