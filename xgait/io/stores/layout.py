"""The files of a store: which are Zarr's, which are xgait's, and which are someone else's."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal

from xgait.io.stores.places import Place

FORMAT = 1

WORK = ".xgait-write/"
"""Holds the drafts and the journal while a write is under way."""
JOURNAL = f"{WORK}journal.json"
STAMP = ".xgait-stamp"
"""Tells one write from another. It is in an array's folder, where Zarr looks for no members."""

ROOT_FILES = (".zattrs", ".zgroup", ".zmetadata", "zarr.json")
ARRAY_METADATA = (".zarray", ".zattrs", "zarr.json")
_CHUNK = re.compile(r"(c|\d+)([./]\d+)*")


def stamp_key(arrays: Iterable[str]) -> str | None:
    return min((f"{name}/{STAMP}" for name in arrays), default=None)


def is_chunk(key: str) -> bool:
    return _CHUNK.fullmatch(key.partition("/")[2]) is not None


def _belongs(key: str, arrays: Collection[str]) -> bool:
    folder, _, file = key.partition("/")
    return key in ROOT_FILES or (
        folder in arrays and (file in (*ARRAY_METADATA, STAMP) or is_chunk(key))
    )


@dataclass(frozen=True)
class Journal:
    """Written once a draft is whole, and deleted once the store's root is a copy of it."""

    draft: str
    """The prefix of the draft's keys."""
    arrays: list[str]
    """The arrays, old and new, whose files may be in the root."""
    replaces: bool
    """Whether there was a store before. If so, the draft stands in for it."""

    @classmethod
    def read(cls, place: Place) -> Journal | None:
        fields = _document(place, JOURNAL)
        if not fields:
            return None
        refuse_newer(fields.pop("xgait_format"), place)
        return cls(**fields)

    def write(self, place: Place) -> None:
        place.write(JOURNAL, json.dumps({"xgait_format": FORMAT, **asdict(self)}).encode())


@dataclass(frozen=True)
class Root:
    """What the top of a store says of itself."""

    zarr_format: Literal[2, 3]
    key: str
    """The file that holds its attributes."""

    @classmethod
    def read(cls, place: Place, prefix: str = "") -> Root | None:
        """None where there is no Zarr group. A newer format of xgait's is refused."""
        if (group := _document(place, f"{prefix}zarr.json")).get("node_type") == "group":
            root, attrs = cls(3, "zarr.json"), group.get("attributes", {})
        elif _document(place, f"{prefix}.zgroup").get("zarr_format") == 2:
            root, attrs = cls(2, ".zattrs"), _document(place, f"{prefix}.zattrs")
        else:
            return None
        refuse_newer(attrs.get("xgait_format", FORMAT), place)
        return root


def refuse_newer(version: Any, place: Place) -> None:
    if version != FORMAT:
        raise ValueError(
            f"{place.name} has xgait_format={version!r}, and this release knows only format "
            f"{FORMAT}; upgrade xgait"
        )


def _document(place: Place, key: str) -> dict[str, Any]:
    content = place.read(key)
    try:
        document = {} if content is None else json.loads(content)
    except ValueError:
        document = None
    if not isinstance(document, dict):
        raise ValueError(f"{key} in {place.name} is damaged; restore it from a copy of the store")
    return document


@dataclass(frozen=True)
class Target:
    """What a write would replace."""

    root: Root | None
    """That of the store that opens here now, if any does."""
    arrays: set[str]
    files: list[str]


def survey(place: Place, new_arrays: Collection[str], overwrite: bool) -> Target:
    """Find what a write would replace, and raise unless it may."""
    keys = [key for key in place.files() if not key.startswith(WORK)]
    journal = Journal.read(place)
    if journal is not None:
        root = Root.read(place, journal.draft) if journal.replaces else None
    elif (root := Root.read(place)) is None and keys:
        raise FileExistsError(
            f"{place.name} exists and is not the Zarr store of a Dataset (found {min(keys)!r}), "
            "so it is never replaced; choose another path"
        )
    if root is not None and not overwrite:
        raise FileExistsError(
            f"{place.name} already holds a store; pass overwrite=True to replace it, "
            "or choose another path"
        )
    arrays = _arrays(place, keys) if journal is None else set(journal.arrays)
    for key in keys:
        if not _belongs(key, arrays) and (key in new_arrays or _belongs(key, new_arrays)):
            raise FileExistsError(
                f"{key!r} in {place.name} is not part of the store, and is in the way of a new "
                "variable; move it, or choose another path"
            )
    return Target(root, arrays, [key for key in keys if _belongs(key, arrays)])


def _arrays(place: Place, keys: Iterable[str]) -> set[str]:
    arrays = set()
    for key in keys:
        folder, _, file = key.partition("/")
        kind = {".zarray": "array", ".zgroup": "group"}.get(file)
        if file == "zarr.json":
            kind = _document(place, key).get("node_type")
        if kind == "group":
            raise FileExistsError(
                f"{place.name} holds another group, {folder!r}, which replacing it would lose; "
                "move that group, or choose another path"
            )
        if kind == "array":
            arrays.add(folder)
    return arrays
