"""What the caller says about the columns of each table: series, labels and stride numbers."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

from xgait.core import checks
from xgait.io.cohorts.options import check_column, check_columns, check_coords, check_dims
from xgait.io.cohorts.order import Order


@dataclass(frozen=True)
class Shape:
    columns: Mapping[str, str | int] | None
    labels: Mapping[str, str | int]
    """The columns of ``dims`` and of ``coords``."""
    coords: Mapping[str, str]
    across: str | None
    order: Order
    inner: Sequence[str]
    """All the labels that are found inside a file."""
    taken: Collection[str]
    """The names of dimensions and coordinates, which no variable can have."""

    @cached_property
    def headers(self) -> list[str]:
        wanted = [*(self.columns or {}).values(), *self.labels.values(), self.order]
        return [header for header in wanted if isinstance(header, str)]


def inner_labels(
    outer: Sequence[str], selected: Sequence[str], dims: Any, across: Any
) -> list[str]:
    """The labels in sheets or arrays, in columns and in headers. ``outer`` are those in names."""
    if "stride" in outer:
        raise ValueError("pattern has a field 'stride', which the series run along; rename it")
    if twice := [field for field in selected if field in ("stride", *outer)]:
        raise ValueError(f"sheet= or variable= has a field {twice[0]!r}, which is taken; rename it")
    inner = [*selected, *check_dims(dims, ("stride", *outer, *selected))]
    if across is None or across == "stride":
        return inner
    if not isinstance(across, str) or not across or across in (*outer, *inner):
        raise ValueError(
            f"across={across!r} must be a new name for the dimension that the columns form, "
            "such as 'subject' or 'side'"
        )
    return [*inner, across]


def check_shape(
    outer: Sequence[str],
    inner: Sequence[str],
    columns: Any,
    dims: Any,
    across: str | None,
    order: Any,
    coords: Any,
) -> Shape:
    fields = [*outer, *inner]
    coords = check_coords(coords, fields, in_table=True)
    describing = [header for header in coords if header not in fields]
    labels = {**check_dims(dims, ()), **{header: header for header in describing}}
    taken = ("stride", *fields, *describing)

    if across and isinstance(columns, str | Real):  # the one column of a wide table is a label
        columns = {str(columns): columns}
    columns = check_columns(columns, () if across else taken)
    if order is not None and order is not False:
        order = check_column("order", order)
        if across == "stride":
            raise ValueError(f"order={order!r} sorts rows, but across='stride' reads along them")
    if both := [wanted for wanted in (columns or {}).values() if wanted in labels.values()]:
        raise ValueError(f"columns and dims both name {checks.listed(both)}; keep it in one")
    return Shape(columns, labels, coords, across, order, [*inner, *describing], taken)
