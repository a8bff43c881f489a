"""The Zarr stores that xarray is given: a folder of another store, and one that notices change."""

from __future__ import annotations

import asyncio
import builtins
from collections.abc import AsyncIterator, Iterable
from dataclasses import dataclass

from zarr.abc.store import ByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype

from xgait.io.stores.secrets import hiding


@dataclass(repr=False, eq=False)
class Subfolder(Store):
    """The keys under a prefix, as a store of their own.

    Zarr's ``path`` argument would not do, since it turns every parent folder into a group.
    """

    parent: Store
    prefix: str

    supports_writes = supports_deletes = supports_listing = True
    supports_partial_writes = False

    def __post_init__(self) -> None:
        super().__init__()

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        return await self.parent.get(self.prefix + key, prototype, byte_range)

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> builtins.list[Buffer | None]:
        return await asyncio.gather(*(self.get(key, prototype, part) for key, part in key_ranges))

    async def exists(self, key: str) -> bool:
        return await self.parent.exists(self.prefix + key)

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()
        await self.parent.set(self.prefix + key, value)

    async def delete(self, key: str) -> None:
        self._check_writable()
        await self.parent.delete(self.prefix + key)

    def list(self) -> AsyncIterator[str]:
        return self.list_prefix("")

    async def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        async for key in self.parent.list_prefix(self.prefix + prefix):
            yield key.removeprefix(self.prefix)

    def list_dir(self, prefix: str) -> AsyncIterator[str]:
        return self.parent.list_dir((self.prefix + prefix).rstrip("/"))


@dataclass(repr=False, eq=False)
class Snapshot(Subfolder):
    """A store to read, which raises once it has been replaced.

    A lazy Dataset holds labels and shapes from the time it was opened. Without this it would put
    them on the chunks of whatever is in the store later.
    """

    name: str = "the store"
    secrets: frozenset[str] = frozenset()
    witness: tuple[str, bytes | None] | None = None
    """A key that any overwrite changes, and its content at opening."""

    def __post_init__(self) -> None:
        Store.__init__(self, read_only=True)

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        with hiding(self.secrets):
            found = await super().get(key, prototype, byte_range)
            if self.witness is not None:
                # An overwrite removes the witness before any chunk, so it is checked afterwards.
                now = await super().get(self.witness[0], prototype)
                if (None if now is None else now.to_bytes()) != self.witness[1]:
                    raise OSError(
                        f"{self.name} has been overwritten or removed since it was opened; "
                        "open it again with xgait.open_zarr"
                    )
        return found
