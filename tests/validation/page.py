"""Markdown tables, and their places in docs/validation.md."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "validation.md"


def markdown(rows):
    """A table from dicts that share their keys."""
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "".join(f"| {' | '.join(map(str, cells))} |\n" for cells in lines)


def with_tables(text, tables):
    """The page, with each table in place of what stood between its two marker comments."""
    for name, rows in tables.items():
        start, end = f"<!-- begin {name} -->\n", f"<!-- end {name} -->"
        place = re.search(f"{start}(.*?){end}", text, re.DOTALL)
        if place is None:
            raise ValueError(f"the page has no markers for the table {name!r}")
        text = f"{text[: place.start(1)]}\n{markdown(rows)}\n{text[place.end(1) :]}"
    return text
