"""Labels from file names."""

from __future__ import annotations

import re
import string
import unicodedata
from dataclasses import dataclass
from pathlib import PurePosixPath

from xgait.io.tables.table import Unreadable

_STEM = re.compile(r"(?P<subject>.+?)(?:\.[^.]*)?")


@dataclass(frozen=True)
class NamePattern:
    """A pattern in two readings: with each field as short as it can be, and as long.

    A name is unambiguous if both readings give the same labels.
    """

    shortest: re.Pattern[str]
    longest: re.Pattern[str]
    depth: int
    """How many parts of a path it covers: 1 for the file's name alone."""

    @property
    def fields(self) -> list[str]:
        return list(self.shortest.groupindex)

    def labels(self, path: str) -> dict[str, str] | None:
        """The text of each field, or None if the name does not match."""
        # macOS stores é as e and an accent, which a typed label would not equal.
        name = unicodedata.normalize("NFC", "/".join(PurePosixPath(path).parts[-self.depth :]))
        short, long = self.shortest.fullmatch(name), self.longest.fullmatch(name)
        if short is None or long is None:
            return None
        if short.groupdict() != long.groupdict():
            raise Unreadable(
                f"its name reads as {short.groupdict()} or as {long.groupdict()}; mark fields of "
                "digits as in '{trial:d}', or pass pattern=re.compile(...) with named groups"
            )
        return short.groupdict(default="")


ANY_NAME = NamePattern(re.compile(".*"), re.compile(".*"), 1)
"""For files whose labels are all inside them."""


def compile_pattern(pattern: str | re.Pattern[str] | None) -> NamePattern:
    if pattern is None:
        return NamePattern(_STEM, _STEM, 1)
    if isinstance(pattern, re.Pattern):
        outside_classes = re.sub(r"\[.*?\]", "", pattern.pattern)
        return NamePattern(pattern, pattern, outside_classes.count("/") + 1)
    advice = "write it like '{subject}_{condition}.csv'"
    if not isinstance(pattern, str):
        raise TypeError(f"pattern={pattern!r} must be text or a compiled expression; {advice}")
    template = unicodedata.normalize("NFC", pattern)
    try:
        shortest, longest = (
            re.compile(_translate(template, free_text, set())) for free_text in ("[^/]+?", "[^/]+")
        )
    except (ValueError, re.error) as error:
        raise ValueError(f"pattern={pattern!r} is not valid ({error}); {advice}") from None
    return NamePattern(shortest, longest, pattern.count("/") + 1)


def _translate(template: str, free_text: str, seen: set[str]) -> str:
    regex = ""
    for literal, name, form, conversion in string.Formatter().parse(template):
        regex += re.escape(literal)
        if name is None:
            continue
        if conversion or (name and not name.isidentifier()):
            raise ValueError("a field's name must be a word")
        if name in seen:
            regex += f"(?P={name})"
            continue
        if not form:
            body = free_text
        elif form == "d":  # a whole run of digits, so that 'als12' is never 'als1' and '2'
            body = r"\d++" if literal else r"(?<!\d)\d++"
        elif "{" in form:
            body = _translate(form, free_text, seen)
        else:
            raise ValueError(f"the form after a colon is 'd' or further fields, not {form!r}")
        if name:
            seen.add(name)
        regex += f"(?P<{name}>{body})" if name else body
    return regex


def natural_key(label: str) -> tuple[list[str | int], str]:
    """A sort key that compares runs of digits as numbers.

    >>> sorted(["S10", "s3", "S2"], key=natural_key)
    ['S2', 's3', 'S10']
    """
    parts = re.split(r"(\d+)", label.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], label
