"""From the arrays and structs of a MATLAB file to tables.

Each has a dotted name, in which elements count from 1 as MATLAB's do: ``walk.bouts.2.contacts``
is ``walk.bouts(2).contacts``, or ``walk.bouts{2}.contacts``.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from xgait.io.tables.headers import parse_header
from xgait.io.tables.matlab_tree import Node, load_tree
from xgait.io.tables.selection import Choice, Labelled, listing
from xgait.io.tables.table import Column, Table, Unreadable
from xgait.io.tables.unpacking import refuse_expansion

_ONLY_MATLAB_READS = (
    "a table or other object, or a sparse or complex array; in MATLAB, save a table as "
    "table2struct(T, 'ToScalar', true) or with writetable, and anything else as real, full arrays"
)


@dataclass(frozen=True)
class _Found:
    node: Node
    path: tuple[str, ...] = ()
    labels: dict[str, str] = field(default_factory=dict)
    implied: tuple[int, ...] = ()
    """The steps of the path at which a lone struct was taken for element 1 of an array."""

    @property
    def name(self) -> str:
        return ".".join(self.path)


def read_variables(raw: bytes, headers: Collection[str], variable: Choice | None) -> list[Labelled]:
    """The table of each chosen array or struct. Empty arrays are trials that did not happen."""
    tree = load_tree(raw)
    chosen = [_only_variable(tree)] if variable is None else _choose(tree, variable, headers)
    arrays = [found.node for found in chosen if _is_numbers(found.node)]
    refuse_expansion(8 * sum(array.size for array in arrays))
    widths = {array.shape[1] for array in arrays if array.ndim == 2 and len(array) > 1}
    return [(found.labels, _table(found, headers, widths)) for found in chosen]


def _only_variable(tree: dict[str, Node]) -> _Found:
    """The one array, or struct of vectors, that a file holds besides text and single numbers."""
    series = _series(_Found(tree))
    if not series:
        raise Unreadable("holds no array of numbers; leave it out with exclude=")
    if all(len(leaf.path) == 2 and leaf.path[0] == series[0].path[0] for leaf in series):
        name = series[0].path[0]
        lengths = {leaf.node.size if _is_vector(leaf.node) else None for leaf in series}
        if isinstance(tree[name], dict) and len(lengths) == 1 and None not in lengths:
            return _Found(tree[name], (name,))
    if len(series) == 1:
        return series[0]
    raise Unreadable(
        f"has {_overview(series)}; pass variable={series[0].name!r} for one of them, or a pattern "
        "with fields such as {trial} for several"
    )


def _choose(tree: dict[str, Node], variable: Choice, headers: Collection[str]) -> list[_Found]:
    reached = [_Found(tree)]
    for step in range(len(variable.steps)):
        before = reached
        reached = [found for parent in before for found in _step(parent, variable, step)]
        if not reached:
            leaves = [leaf for parent in before for leaf in _leaves(parent)]
            raise Unreadable(
                f"nothing fits {variable}; it has {_overview(leaves or [*_leaves(_Found(tree))])}"
            )
    filled = [found for found in reached if any(_leaves(found))]
    if not filled:
        raise Unreadable(f"holds no numbers in {listing([found.name for found in reached])}")

    # The fields of a struct that has the wanted headers are its columns, not tables of their own.
    last = len(variable.steps) - 1
    whole = {f.path[:-1] for f in filled if last in f.implied and _named(f.node, headers)}
    filled = [found for found in filled if found.path[:-1] not in whole or last in found.implied]

    # A field stands either for names or for indices, and names come first.
    for step in range(len(variable.steps)):
        named = [found for found in filled if not found.path[step].isdecimal()]
        indexed = [f for f in filled if f.path[step].isdecimal() and step not in f.implied]
        if named and indexed:
            raise Unreadable(
                f"{variable} fits both {named[0].name!r} and {indexed[0].name!r}; mark a field "
                "that stands for an index as in '{bout:d}'"
            )
        filled = named or filled
    return filled


def _step(parent: _Found, variable: Choice, step: int) -> Iterator[_Found]:
    """The parts of a node that fit one step of a dotted name."""
    if isinstance(parent.node, list) and variable.labels("1", step) is None:
        inner = {name for element in parent.node if isinstance(element, dict) for name in element}
        if any(variable.labels(name, step) is not None for name in inner):
            raise _needs_index(parent)  # or it would be passed over, beside those that are lone
    options = [(name, child, parent.implied) for name, child in _children(parent.node)]
    # To MATLAB a lone struct is an array of one, so that one bout is read like several.
    if isinstance(parent.node, dict) and parent.path and not parent.path[-1].isdecimal():
        options.append(("1", parent.node, (*parent.implied, step)))
    for name, child, implied in options:
        labels = variable.labels(name, step)
        if labels is not None and all(parent.labels.get(k, v) == v for k, v in labels.items()):
            yield _Found(child, (*parent.path, name), parent.labels | labels, implied)


def _needs_index(found: _Found) -> Unreadable:
    return Unreadable(
        f"{found.name!r} has {len(_children(found.node))} elements; in variable=, write "
        f"'{found.path[-1]}.1' for the first, or '{found.path[-1]}.{{index}}' for all"
    )


def _children(node: Node) -> list[tuple[str, Node]]:
    if isinstance(node, list):
        return [(str(index), child) for index, child in enumerate(node, start=1)]
    return list(node.items()) if isinstance(node, dict) else []


def _leaves(found: _Found) -> Iterator[_Found]:
    """Whatever may hold numbers, at or below a node."""
    if found.node is None or (_is_numbers(found.node) and found.node.size):
        yield found
    for name, child in _children(found.node):
        yield from _leaves(_Found(child, (*found.path, name)))


def _series(found: _Found) -> list[_Found]:
    """The leaves that are more than a single number, or else all of them."""
    leaves = list(_leaves(found))
    return [leaf for leaf in leaves if not _is_numbers(leaf.node) or leaf.node.size > 1] or leaves


def _overview(leaves: list[_Found]) -> str:
    if not leaves:
        return "no array of numbers"
    objects = [leaf.name for leaf in leaves if leaf.node is None]
    note = f" ({objects[0]!r} is {_ONLY_MATLAB_READS})" if objects else ""
    return listing([leaf.name for leaf in leaves]) + note


def _table(found: _Found, headers: Collection[str], widths: Collection[int]) -> Table:
    """``widths`` are those of the other chosen arrays, which tell a short table from a series."""
    node = found.node
    if node is None:
        raise Unreadable(f"{found.name!r} is {_ONLY_MATLAB_READS}")
    if isinstance(node, list):
        raise _needs_index(found)
    if isinstance(node, dict):
        columns = [Column(name, _cells(v)) for name, v in _vectors(found, headers).items()]
    elif node.ndim > 2 and not _is_vector(node):
        raise Unreadable(
            f"{found.name!r} is {' × '.join(map(str, node.shape))}, but a table has only rows and "
            "columns; save each page as an array of its own"
        )
    elif _is_vector(node) and not (node.shape[:1] == (1,) and node.size in widths):
        columns = [Column("", _cells(node))]
    else:
        columns = [Column("", _cells(column)) for column in node.T]
    return Table(columns, range(1, len(columns[0].cells) + 1))


def _vectors(found: _Found, headers: Collection[str]) -> dict[str, NDArray[Any]]:
    """The fields of a struct that form a table: all, or those as long as the ones in ``headers``.

    Single values, such as a sampling rate, are left out unless there is nothing longer.
    """
    vectors = {name: node for name, node in _children(found.node) if _is_vector(node)}
    needed = _named(found.node, headers) or [leaf.path[len(found.path)] for leaf in _series(found)]
    lengths = {vectors[name].size if name in vectors else None for name in needed}
    if len(lengths) != 1 or None in lengths:
        raise Unreadable(
            f"{found.name!r} is no struct of equally long vectors; name one of its arrays in "
            f"variable=: {_overview(list(_leaves(found)))}"
        )
    return {name: vector for name, vector in vectors.items() if vector.size in lengths}


def _named(node: Node, headers: Collection[str]) -> list[str]:
    """The fields of a struct that are among the headers."""
    wanted = {parse_header(header).name for header in headers}
    return [name for name, _ in _children(node) if parse_header(name).name in wanted]


def _cells(vector: NDArray[Any]) -> list[str] | NDArray[np.float64]:
    return vector.astype(np.float64).ravel() if _is_numbers(vector) else vector.ravel().tolist()


def _is_numbers(node: Node) -> TypeGuard[NDArray[Any]]:
    return isinstance(node, np.ndarray) and node.dtype.kind != "U"


def _is_vector(node: Node) -> TypeGuard[NDArray[Any]]:
    return isinstance(node, np.ndarray) and 0 < node.size == max(node.shape, default=1)
