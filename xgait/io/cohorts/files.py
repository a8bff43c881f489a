"""Finding and fetching files, on disk or through fsspec. No reader opens a file by itself."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import fsspec

from xgait.io.tables.table import Unreadable

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

MAX_FILE_BYTES = 64 * 2**20

_WILDCARDS = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
# What systems and editors leave in folders: hidden files, lock files and thumbnails.
_LITTER = re.compile(r"(?:^|/)(?:\.|~\$|__MACOSX/|Thumbs\.db$|desktop\.ini$)")
_URL_SECRETS = re.compile(r"(?<=://)[^/]*@|\?[^/=]*=.*")


@dataclass(frozen=True)
class File:
    filesystem: Any
    location: str
    size: int
    named: bool
    """Whether the caller named this very file, rather than a folder or a glob that holds it."""

    @property
    def path(self) -> str:
        """The location without a URL's password or query, fit for messages and patterns."""
        return _without_secrets(self.location)

    def read(self, limit: int | None = None) -> bytes:
        limit = limit or MAX_FILE_BYTES
        if self.size > limit:
            raise Unreadable(
                f"its {self.size / 2**20:,.0f} MiB are over the limit of {limit >> 20:,} "
                "MiB for a file; split it, or leave it out with exclude="
            )
        try:
            return self.filesystem.cat_file(self.location)
        except OSError as error:
            raise Unreadable(
                f"cannot be opened ({error.strerror or type(error).__name__}); "
                "check its permissions, or leave it out with exclude="
            ) from error


IN_MEMORY = File(None, "DataFrame", 0, named=True)
"""Stands in for the file of a table that is already in memory."""


def find_files(
    paths: Paths,
    *,
    depth: int = 1,
    exclude: Sequence[str] = (),
    storage_options: Mapping[str, Any] | None = None,
) -> list[File]:
    """The files that paths, folders, globs and URLs stand for, each once.

    A folder is searched ``depth`` levels down. Only ``*``, ``**`` and ``?`` are wildcards, so
    brackets are text. ``exclude`` holds globs, which are matched against the end of each path.
    """
    entries: list[Any] = (
        list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    )
    unwanted = [re.compile(rf"(?:^|/){_glob_regex(glob)}\Z") for glob in exclude]
    found: dict[tuple[int, str], File] = {}
    for entry in entries:
        if not isinstance(entry, str | os.PathLike):
            raise TypeError(
                f"paths must be a path, folder, glob or URL, or a list of them, not "
                f"{type(entry).__name__}; values in memory go to xgait.from_series"
            )
        files = list(_expand(os.fspath(entry), depth, storage_options or {}))
        if not files:
            raise FileNotFoundError(
                f"found no file at {_without_secrets(os.fspath(entry))!r}; "
                "pass a file, a folder of files, or a glob such as 'walks/**/*.csv'"
            )
        for file in files:
            if not any(glob.search(file.path) for glob in unwanted):
                found.setdefault((id(file.filesystem), file.location), file)
    if not found:
        cause = f"exclude={list(exclude)!r} leaves no file" if entries else "paths is empty"
        raise FileNotFoundError(f"{cause}; pass at least one file to read")
    return list(found.values())


def _expand(entry: str, depth: int, storage_options: Mapping[str, Any]) -> Iterator[File]:
    if not entry:  # fsspec would take it for the working directory
        return
    if "://" in entry:
        filesystem, path = fsspec.url_to_fs(entry, **storage_options)
    else:
        filesystem = fsspec.filesystem("file")
        path = filesystem._strip_protocol(entry)
    if filesystem.isfile(path):
        yield File(filesystem, path, filesystem.size(path) or 0, named=True)
        return

    wildcard = re.search(r"[*?]", path)
    if wildcard and not filesystem.isdir(path):
        folder, _, _ = path[: wildcard.start()].rpartition("/")
        glob = path[len(folder) :].lstrip("/")
        levels = None if "**" in glob else glob.count("/") + 1
    else:
        folder, glob, levels = path.rstrip("/"), "**", depth
    wanted = re.compile(_glob_regex(glob))
    for location, info in sorted(filesystem.find(folder, maxdepth=levels, detail=True).items()):
        relative = location[len(folder) :].lstrip("/")
        if wanted.fullmatch(relative) and not _LITTER.search(relative):
            yield File(filesystem, location, info.get("size") or 0, named=False)


def _glob_regex(glob: str) -> str:
    parts = re.split(r"(\*\*/|\*\*|\*|\?)", glob)
    return "".join(_WILDCARDS.get(part) or re.escape(part) for part in parts)


def _without_secrets(path: str) -> str:
    return _URL_SECRETS.sub("", path) if "://" in path else path
