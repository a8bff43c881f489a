"""The name and the unit in a column's header."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# A closed list, because pint would take the L of 'Stride (L)' for litres.
_SPELLINGS = {
    "s": r"s|se[ckg]s?|se[ckg][ou]nd\w*|сек|с|秒",
    "ms": r"ms|mse[ckg]s?|mill?i ?s+e[ckg]\w*|мс|ミリ秒|毫秒",
    "us": r"[uμ]s|[uμ]sec|mi[ck]rose[ck]\w*",
    "ns": r"ns",
    "min": r"minute[sn]?",
    "h": r"hr|hours?",
    "m": r"m|met(?:er|re)s?|м",
    "cm": r"cm|centimet(?:er|re)s?|см",
    "mm": r"mm|millimet(?:er|re)s?|мм",
    "km": r"km",
    "inch": r"in|inch(?:es)?",
    "ft": r"ft|feet",
    "mph": r"mph",
    "Hz": r"hz",
    "percent": r"%.*|percent|pct",
    "degree": r"°|deg|degrees?",
    "rad": r"rad",
    "N": r"(?-i:N)|newtons?",
    "g": r"g",
    "kg": r"kg",
    "frames": r"frames?",
    "samples": r"samples?",
}
# Only in a ratio: alone, '(min)' may be a minimum and '(H)' a group.
_IN_RATIOS = {"min": "min", "h": "h", "1": "1", "steps": "1", "strides": "1"}
# The units that are safe to recognise without brackets, as in 'stride_time_ms'.
_SUFFIXES = {"s", "ms", "us", "m", "cm", "mm", "percent"}

_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]([^(\[]*)")
_SUFFIXED = re.compile(r"(.+?)(?: in |[\s_,./]+)([^\W\d_]+|%)[._]?", re.I)
_FACTOR = re.compile(r"([/*·. ]*)([^\W\d_]+|1|°)(?:\^|\*\*)?(-?\d)?")
_NUMERATOR = re.compile(r"(?:.*[-\s_,./])?(?:[cmk]?m|deg|rad|per|1|steps)", re.I)


class Header(NamedTuple):
    name: str
    """In lower case, with underscores between its words and without the unit."""
    unit: str | None


@lru_cache(maxsize=1024)
def parse_header(header: str) -> Header:
    """Split a header into a name and a unit.

    >>> parse_header("Stride Time [msec]"), parse_header("Stride (L)")
    (Header(name='stride_time', unit='ms'), Header(name='stride_l', unit=None))
    """
    text = unicodedata.normalize("NFKC", header).strip()
    if (match := _BRACKETED.fullmatch(text)) and (unit := parse_unit(match[2])):
        return Header(_identifier(f"{match[1]} {match[3]}"), unit)
    if (
        (match := _SUFFIXED.fullmatch(text))
        and (unit := parse_unit(match[2])) in _SUFFIXES
        and not _NUMERATOR.fullmatch(match[1])  # 'speed_m_s' is not in seconds
    ):
        return Header(_identifier(match[1]), unit)
    return Header(_identifier(text), None)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> str | None:
    """The standard spelling of a unit that gait labs use, or None for any other text.

    >>> parse_unit("Sek."), parse_unit("m/sec²"), parse_unit("left")
    ('s', 'm s-2', None)
    """
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip(" .").removeprefix("in ")
    if unit := _simple_unit(text):
        return unit
    factors = _FACTOR.findall(text)
    if len(factors) < 2 or _FACTOR.sub("", text):
        return None
    terms = []
    for joint, word, power in factors:
        unit = _simple_unit(word) or _IN_RATIOS.get(word.lower())
        if unit is None:
            return None
        exponent = int(power or 1) * (-1 if "/" in joint else 1)
        if unit != "1":
            terms.append(unit if exponent == 1 else f"{unit}{exponent}")
    return " ".join(terms) or None


def _simple_unit(text: str) -> str | None:
    return next((unit for unit, form in _SPELLINGS.items() if re.fullmatch(form, text, re.I)), None)


def _identifier(text: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", text.casefold()))
