"""The contents of a MATLAB file of any version, as plain Python.

A struct is a dict, and a struct array or cell array is a list. Numbers are arrays in MATLAB's own
shape, and text is an array of strings. Whatever else is None.
"""

from __future__ import annotations

import io
import struct
import zlib
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xgait.core.extras import require
from xgait.io.tables.unpacking import refuse_expansion, unpacking

Node: TypeAlias = "dict[str, Node] | list[Node] | NDArray[Any] | None"

_HEADER_BYTES = 128
_COMPRESSED = 15  # the type of a version 5 element that holds another, deflated
_NUMBERS = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def load_tree(raw: bytes) -> dict[str, Node]:
    """The variables of a file, by name."""
    with unpacking("a MATLAB file"):
        if raw.startswith(b"MATLAB 7."):
            with require("h5py", "io").File(io.BytesIO(raw), "r") as file:
                reader = _Hdf5Reader(file)
                return {name: reader.node(file[name]) for name in file if name[0] != "#"}

        from scipy.io import loadmat

        if raw.startswith(b"MATLAB"):
            refuse_expansion(_unpacked_size(raw))
        variables = loadmat(io.BytesIO(raw))
        return {name: _from_scipy(value) for name, value in variables.items() if name[0] != "_"}


def _unpacked_size(raw: bytes) -> int:
    """The bytes that the variables of a version 5 file declare."""
    tag = struct.Struct("<II" if raw[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">II")
    total, position = 0, _HEADER_BYTES
    while position < len(raw):
        kind, size = tag.unpack_from(raw, position)
        start, position = position + tag.size, position + tag.size + size
        if position > len(raw):
            raise EOFError("it ends within a variable")
        if kind == _COMPRESSED:
            _, size = tag.unpack(zlib.decompressobj().decompress(raw[start:position], tag.size))
        total += size
    return total


def _from_scipy(value: Any) -> Node:
    if type(value) is not np.ndarray:  # sparse, or one of scipy's subclasses for objects
        return None
    if fields := value.dtype.names:
        records: list[Node] = [
            {field: _from_scipy(record[field]) for field in fields} for record in value.ravel("F")
        ]
        return records[0] if len(records) == 1 else _nest(records, value.shape)
    if value.dtype == object:
        return _cells([_from_scipy(cell) for cell in value.ravel("F")], value.shape)
    return value if value.dtype.kind in "biufU" else None


class _Hdf5Reader:
    """Version 7.3, which is HDF5 with the axes of every array reversed."""

    def __init__(self, file: Any) -> None:
        self.file, self.bytes_read = file, 0

    def node(self, item: Any) -> Node:
        kind = np.bytes_(item.attrs.get("MATLAB_class", b"")).decode()
        if not hasattr(item, "dtype"):  # a group
            return self._struct(item) if kind == "struct" else None
        if item.attrs.get("MATLAB_empty"):  # its data are its shape
            return np.array([""]) if kind == "char" else np.empty((0, 0))
        if kind == "cell":
            return _cells(self._follow(item), item.shape[::-1])
        if kind == "char":
            rows = np.atleast_2d(self._read(item).T).astype("<u2")
            return np.array([row.tobytes().decode("utf-16-le", "replace") for row in rows])
        return self._read(item).T if kind in _NUMBERS and item.dtype.kind in "biuf" else None

    def _struct(self, group: Any) -> Node:
        # HDF5 sorts names, whereas positions in columns= count them in the struct's own order.
        names = [name.tobytes().decode() for name in group.attrs.get("MATLAB_fields", ())]
        fields = {name: group[name] for name in names or group}
        if not fields or any("MATLAB_class" in field.attrs for field in fields.values()):
            return {name: self.node(field) for name, field in fields.items()}
        # In a struct array, each field is a bare array of references to its values.
        rows = zip(*map(self._follow, fields.values()), strict=True)
        records: list[Node] = [dict(zip(fields, row, strict=True)) for row in rows]
        return _nest(records, next(iter(fields.values())).shape[::-1])

    def _follow(self, references: Any) -> list[Node]:
        return [self.node(self.file[reference]) for reference in self._read(references).ravel()]

    def _read(self, dataset: Any) -> NDArray[Any]:
        self.bytes_read += 8 * dataset.size
        refuse_expansion(self.bytes_read)
        return np.asarray(dataset[()])


def _cells(items: list[Node], shape: tuple[int, ...]) -> Node:
    """A cell array. A vector of words, such as the side of each step, is one array of text."""
    words = [
        "".join(item)
        for item in items
        if isinstance(item, np.ndarray) and item.dtype.kind == "U" and item.size <= 1
    ]
    if items and len(words) == len(items) == max(shape):
        return np.array(words)
    return _nest(items, shape)


def _nest(items: list[Node], shape: tuple[int, ...]) -> list[Node]:
    """Items in MATLAB's column-major order, as a list for each axis that is longer than 1."""
    lengths = [length for length in shape if length != 1]
    if len(lengths) < 2 or not items:
        return items
    return [_nest(items[row :: lengths[0]], tuple(lengths[1:])) for row in range(lengths[0])]
