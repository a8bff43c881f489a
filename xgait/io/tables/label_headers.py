"""Finding the header of a long or a wide table, whose labels can look like data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from xgait.io.tables.headers import parse_header
from xgait.io.tables.layout import Layout
from xgait.io.tables.table import Unreadable

_MOST_TITLE_ROWS = 200


def find_labels(layout: Layout, labels: Sequence[str | int]) -> tuple[Layout, int | None]:
    """The layout with its label columns known, and the index of the row that names them."""
    if not labels:
        return layout, None
    positions = [label for label in labels if isinstance(label, int)]
    wanted = [parse_header(label).name for label in labels if isinstance(label, str)]
    for index, row in enumerate(islice(layout.rows, _MOST_TITLE_ROWS if wanted else 0)):
        names = [parse_header(cell).name for cell in row]
        # 'Subject,12' above the table is a setting, whatever its width.
        is_setting = len(row) == 2 and layout.notation.kind(row[1]) == "number"
        is_title = sum(map(bool, row)) < min(layout.width - 1, len(wanted) + 2)
        found = [names.index(name) for name in wanted if name in names]
        if found and len(row) >= layout.width - 1 and not (is_setting or is_title):
            row_names = len(row) == layout.width - 1
            positions += [at + row_names for at in found]
            return replace(layout, labels=positions), index
    return replace(layout, labels=positions), None


def heads_wide_table(layout: Layout, start: int, across: str) -> bool:
    """Whether the first row with numbers holds labels, such as 101 and 102, and not strides."""
    first, *below = islice(layout.rows, start, start + 9)
    kinds = {at: layout.notation.kind(first[at]) for at in layout.numeric if at < len(first)}
    written = {at: first[at].strip() for at, kind in kinds.items() if kind == "number"}
    if below and all(map(str.isdecimal, written.values())):
        beneath = [row[at].strip() for row in below for at in written if at < len(row)]
        numbers = list(map(int, written.values()))
        serial = len(numbers) > 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        if serial or "word" in kinds.values() or not any(map(str.isdecimal, beneath)):
            return True
    if across == "stride":
        return False
    raise Unreadable(
        f"line {layout.rows.lines[start]}: {', '.join(first[:4])} may label the columns or be "
        f"strides; pass header=True or header=False{', and skip_rows=' * (start > 0)}"
    )
