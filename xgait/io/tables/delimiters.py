"""Telling what separates the cells of a text file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice, pairwise

from xgait.io.tables.cells import split_number
from xgait.io.tables.headers import parse_unit
from xgait.io.tables.rows import ONE_COLUMN, SPACES, split_lines
from xgait.io.tables.table import Unreadable
from xgait.io.tables.times import is_time

_DIGIT = re.compile(r"\d")
_INTEGER_PAIR = re.compile(r"\s*(-?\d+),(\d+)\s*")


def detect_delimiter(lines: Sequence[str], decimal: str | None) -> str:
    """The delimiter that leaves most of the text as numbers.

    It is judged on the last lines, since the first may be titles.
    """
    sample = list(islice(filter(_DIGIT.search, reversed(lines)), 8))
    share = {mark: sum(mark in line for line in sample) for mark in ("\t", ";", "|", ",", SPACES)}
    if not any(share.values()):
        return ONE_COLUMN
    for mark in "\t;|":  # unlike commas and spaces, these have no other use
        if share[mark] == len(sample) and (mark != "\t" or not share[","] + share[";"]):
            return mark
    common = [mark for mark, count in share.items() if count > 1 or 2 * count >= len(sample)]
    scores = {mark: _score(sample, mark) for mark in (ONE_COLUMN, *common)}
    if not any(scores.values()):
        scores = {mark: _score_times(sample, mark) for mark in scores}
    best = max(scores, key=scores.__getitem__)
    if best == ONE_COLUMN and scores.get(",") and _commas_delimit(lines, decimal):
        return ","
    if best == SPACES and scores.get(",") and decimal != ",":
        has_words = '"' not in sample[0] and not all(map(split_number, sample[0].split()))
        if has_words:  # 'walk 1,1052' holds either a label and 1052, or a word and 1.1052
            raise _ambiguous(lines, sample[0], "delimiter=' '")
    return best


def _score(sample: Sequence[str], delimiter: str) -> int:
    """How many characters end up in numbers."""
    score = 0
    for line in sample:
        for cell in split_lines([line + '"' * (line.count('"') % 2)], delimiter)[0]:
            number = split_number(cell)
            # Unquoted, 1,987.5 is far more often two cells than one.
            if number and not (delimiter == ONE_COLUMN and "," in cell and "." in cell):
                score += len(number[0]) + len(number[1] or "")
    return score


def _score_times(sample: Sequence[str], delimiter: str) -> int:
    """How many characters end up in dates or times of day."""
    rows = (split_lines([line + '"' * (line.count('"') % 2)], delimiter)[0] for line in sample)
    return sum(len(cell) for row in rows for cell in row if is_time(cell))


def _commas_delimit(lines: Sequence[str], decimal: str | None) -> bool:
    """Whether lines such as ``1,152`` hold two whole numbers, rather than a decimal comma."""
    pairs = [pair for pair in map(_INTEGER_PAIR.fullmatch, lines) if pair]
    if decimal or not pairs:
        return decimal == "."
    if any(len(pair[2]) > 1 and pair[2].startswith("0") for pair in pairs):
        return False
    before = [int(pair[1]) for pair in pairs]
    counts_up = len(pairs) > 1 and all(a < b for a, b in pairwise(before))
    above = lines[: lines.index(pairs[0].string)]
    header = next((line for line in reversed(above) if any(map(str.isalpha, line))), "")
    names = split_lines([header], ",")[0]

    if counts_up:
        if len(names) == 2 or not header:
            return True
    elif len(names) == 2 and ", " not in header:
        return True
    elif len(names) == 2:
        if parse_unit(names[1]):  # 'Dauer, ms'
            return False
    elif header or max(before) < 10:
        return False
    raise _ambiguous(lines, pairs[0].string, "decimal=','")


def _ambiguous(lines: Sequence[str], line: str, if_decimal: str) -> Unreadable:
    return Unreadable(
        f"line {lines.index(line) + 1}: the comma in {line.strip()[:40]!r} may separate columns or "
        f"mark decimals; pass delimiter=',' or {if_decimal}"
    )
