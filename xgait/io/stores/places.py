"""Where a store lives: the same few operations on a folder, a URL or a Zarr store object."""

from __future__ import annotations

import asyncio
import os
import shutil
from collections.abc import Awaitable, Callable, Iterable, Mapping
from contextlib import suppress
from itertools import islice
from os import link
from pathlib import Path
from typing import Any

import fsspec
from zarr.abc.store import Store
from zarr.core.buffer import default_buffer_prototype
from zarr.core.sync import sync
from zarr.storage import FsspecStore, LocalStore

from xgait.core.extras import require
from xgait.io.stores.secrets import redact

StoreLike = str | os.PathLike[str] | Store

_CLOUD_PACKAGES = {"s3": "s3fs", "gs": "gcsfs", "gcs": "gcsfs", "az": "adlfs", "abfs": "adlfs"}
_REQUESTS_AT_ONCE = 32


def locate(store: StoreLike, storage_options: Mapping[str, Any] | None) -> Place:
    """The place that a path, a URL or a store object names. Nothing is read or created."""
    if isinstance(store, str) and "://" in store:
        protocol, _, rest = store.partition("://")
        if protocol in _CLOUD_PACKAGES:
            require(_CLOUD_PACKAGES[protocol], "cloud")
        if protocol in ("file", "local"):
            return Folder(rest)
        return Remote(FsspecStore.from_url(store, dict(storage_options or {})), store)
    if storage_options:
        raise ValueError("storage_options apply only to a URL, such as s3://...; leave them out")
    if isinstance(store, fsspec.FSMap):
        store = FsspecStore.from_mapper(store)
    if isinstance(store, str | os.PathLike):
        if not os.fspath(store):
            raise ValueError("store='' names no folder; pass a path such as 'results.zarr'")
        return Folder(store)
    # A subclass may keep its keys differently, so only its own methods can be trusted.
    if type(store) is LocalStore:
        return Folder(store.root, store.read_only)
    if type(store) is FsspecStore:
        on_disk = "file" in getattr(store.fs, "sync_fs", store.fs).protocol
        return Folder(store.path, store.read_only) if on_disk else Remote(store, store.path)
    if isinstance(store, Store):
        return Place(store, f"the {type(store).__name__}")
    raise TypeError(f"store must be a path, a URL or a zarr Store, not {type(store).__name__}")


class Place:
    """Any Zarr store. Subclasses list, copy and delete in cheaper or safer ways."""

    def __init__(self, store: Store, name: str) -> None:
        self.store, self.name = store, redact(name)

    def read(self, key: str) -> bytes | None:
        found = sync(self.store.get(key, default_buffer_prototype()))
        return None if found is None else found.to_bytes()

    def write(self, key: str, content: bytes) -> None:
        sync(self.store.set(key, default_buffer_prototype().buffer.from_bytes(content)))

    def files(self, prefix: str = "") -> list[str]:
        """The keys of all files under a prefix, which is empty or ends in a slash."""

        async def gather() -> list[str]:
            return [key async for key in self.store.list_prefix(prefix)]

        return [key for key in sync(gather()) if key.startswith(prefix)]

    def copy(self, prefix: str, keys: Iterable[str]) -> None:
        """Copy each ``prefix + key`` to ``key``."""
        _for_each(keys, lambda key: self._copy_one(prefix + key, key))

    def delete(self, keys: Iterable[str]) -> None:
        _for_each(keys, self._delete_one)

    def delete_folder(self, prefix: str) -> None:
        sync(self.store.delete_dir(prefix))

    def flush(self, keys: Iterable[str]) -> None:
        """Wait until these files are on lasting storage, as they are once an upload returns."""

    async def _copy_one(self, source: str, target: str) -> None:
        content = await self.store.get(source, default_buffer_prototype())
        if content is None:
            raise FileNotFoundError(f"{source} has vanished from {self.name}")
        await self.store.set(target, content)

    async def _delete_one(self, key: str) -> None:
        await self.store.delete(key)


def _for_each(keys: Iterable[str], request: Callable[[str], Awaitable[None]]) -> None:
    async def together(batch: list[str]) -> None:
        # Every request ends before an error is raised, so that none lands during a rerun.
        for outcome in await asyncio.gather(*map(request, batch), return_exceptions=True):
            if outcome is not None:
                raise outcome

    remaining = iter(keys)
    while batch := list(islice(remaining, _REQUESTS_AT_ONCE)):
        sync(together(batch))


class Remote(Place):
    """An fsspec file system. Copies stay on the server."""

    store: FsspecStore

    def files(self, prefix: str = "") -> list[str]:
        self.store.fs.invalidate_cache()  # other processes write here too
        root = self._path("")
        paths = sync(self.store.fs._find(self._path(prefix).rstrip("/")))
        # Consoles mark a folder with an empty object whose name ends in a slash.
        return [path.removeprefix(root) for path in paths if not path.endswith("/")]

    def delete_folder(self, prefix: str) -> None:
        self.delete(self.files(prefix))

    async def _copy_one(self, source: str, target: str) -> None:
        try:
            await self.store.fs._cp_file(self._path(source), self._path(target))
        except NotImplementedError:
            await super()._copy_one(source, target)

    async def _delete_one(self, key: str) -> None:
        # Zarr's own delete takes a name such as "speed[1]" for a pattern.
        with suppress(FileNotFoundError):
            await self.store.fs._rm_file(self._path(key))

    def _path(self, key: str) -> str:
        return f"{self.store.path.rstrip('/')}/{key}"


class Folder(Place):
    """A folder on disk. Copies are hard links where the file system has them."""

    def __init__(self, path: str | os.PathLike[str], read_only: bool = False) -> None:
        # Absolute, since a lazy read may come after a chdir or in another process.
        self.root = Path(path).expanduser().absolute()
        super().__init__(LocalStore(self.root, read_only=read_only), os.fspath(path))

    def read(self, key: str) -> bytes | None:
        path = self.root / key  # LocalStore would create a missing folder
        return path.read_bytes() if path.is_file() else None

    def files(self, prefix: str = "") -> list[str]:
        top = self.root / prefix
        if not top.is_dir():
            return [prefix.rstrip("/") or top.name] if os.path.lexists(top) else []
        found = []
        for entry in list(os.scandir(top)):
            key = prefix + entry.name
            found += self.files(f"{key}/") if entry.is_dir(follow_symlinks=False) else [key]
        return found

    def copy(self, prefix: str, keys: Iterable[str]) -> None:
        for key in keys:
            source, target = self.root / prefix / key, self.root / key
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                link(source, target)
            except FileExistsError:
                raise
            except OSError:
                shutil.copyfile(source, target)
                self.flush([key])

    def delete(self, keys: Iterable[str]) -> None:
        for key in keys:
            (self.root / key).unlink(missing_ok=True)
            with suppress(OSError):  # which stops at the first folder that is not empty
                for folder in Path(key).parents[:-1]:
                    (self.root / folder).rmdir()

    def delete_folder(self, prefix: str) -> None:
        with suppress(FileNotFoundError):
            shutil.rmtree(self.root / prefix)
        with suppress(OSError):
            for folder in Path(prefix).parents[:-1]:
                (self.root / folder).rmdir()

    def flush(self, keys: Iterable[str]) -> None:
        for key in keys:
            with open(self.root / key, "rb+") as file:
                os.fsync(file.fileno())
