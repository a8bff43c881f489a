"""Write a store so that a whole copy of the data exists at every moment, without a rename.

1. Write a draft under ``.xgait-write/``, and count its chunks.
2. Write the journal. From this one small write on, the draft stands in for the old store.
3. Delete the old store, its root metadata first, so that no reader can open a mixture.
4. Copy the draft into place, its root metadata last.
5. Delete the journal, and then the drafts.
"""

from __future__ import annotations

import math
import secrets
import warnings
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress

import xarray as xr

from xgait.core.progress import compute, track
from xgait.core.status import warn
from xgait.io.stores import layout
from xgait.io.stores.chunks import Shape, evenly_chunked
from xgait.io.stores.places import Place
from xgait.io.stores.views import Subfolder


def write(
    dataset: xr.Dataset,
    place: Place,
    overwrite: bool,
    zarr_format: int | None,
    progress: bool | None,
) -> None:
    store = place.store
    if store.read_only or not (store.supports_deletes and store.supports_listing):
        raise ValueError(
            f"{place.name} cannot be written safely: that takes a store that can write, list and "
            "delete; pass a folder or a URL"
        )
    arrays = {str(name) for name in dataset.variables}
    old = layout.survey(place, arrays, overwrite)
    zarr_format = zarr_format or (old.root.zarr_format if old.root else 3)
    # A name of its own keeps out the late writes of an earlier run's workers.
    draft = f"{layout.WORK}{secrets.token_hex(8)}/"
    try:
        keys = _write_draft(dataset, place, draft, zarr_format, progress)
        old = layout.survey(place, arrays, overwrite)  # hours may have passed
        if old.root:
            place.flush(draft + key for key in keys)
    except BaseException as error:
        with suppress(Exception):  # the next write clears what is left
            place.delete_folder(draft)
        error.add_note(f"Nothing in {place.name} was replaced.")
        raise

    journal = layout.Journal(draft, sorted(arrays | old.arrays), replaces=old.root is not None)
    try:
        _publish(place, journal, old.files, keys, progress)
    except BaseException as error:
        error.add_note(f"The write to {place.name} stopped part-way. Run it again.")
        if journal.replaces:
            error.add_note(
                "No data are lost: xgait.open_zarr gives the old or the new, whole. Anything that "
                "was opened lazily from this store must be opened again first."
            )
        raise
    try:
        place.delete_folder(layout.WORK)
    except Exception as error:
        warn(
            f"{place.name} is complete, but {type(error).__name__} kept its folder {layout.WORK} "
            "from being removed; that folder can be deleted"
        )


def _write_draft(
    dataset: xr.Dataset, place: Place, draft: str, zarr_format: int, progress: bool | None
) -> list[str]:
    """Write a whole store under the prefix ``draft``, and return its keys."""
    dataset, chunks = evenly_chunked(dataset)
    store = Subfolder(place.store, draft)
    with warnings.catch_warnings():
        # Format 3 lets a reader ignore consolidated metadata, and xarray warns if there is none.
        warnings.filterwarnings("ignore", "Consolidated metadata is currently not part")
        writes = dataset.to_zarr(  # type: ignore[call-overload]
            store,
            mode="w-",
            zarr_format=zarr_format,
            encoding={name: {"chunks": shape} for name, shape in chunks.items() if shape},
            write_empty_chunks=True,  # so that a missing chunk is a lost chunk
            consolidated=True,
            compute=False,
        )
    if stamp := layout.stamp_key(chunks):
        place.write(draft + stamp, secrets.token_hex(16).encode())
    compute(writes, "computing", progress)
    keys = [key.removeprefix(draft) for key in place.files(draft)]
    _refuse_holes(dataset, chunks, keys, place)
    return [key for key in keys if not key.endswith(".partial")]  # left by a worker that died


def _refuse_holes(
    dataset: xr.Dataset, chunks: Mapping[str, Shape], keys: list[str], place: Place
) -> None:
    found = Counter(key.partition("/")[0] for key in keys if layout.is_chunk(key))
    described = {key.partition("/")[0] for key in keys if key.endswith(("/zarr.json", "/.zarray"))}
    for name, shape in chunks.items():
        sizes = dataset.variables[name].shape
        expected = math.prod(-(-size // step) for size, step in zip(sizes, shape, strict=True))
        if found[name] != expected or name not in described:
            raise OSError(
                f"{name!r} did not reach {place.name} whole ({found[name]} of {expected} chunks); "
                "write to storage that every worker shares, and from one program at a time"
            )


def _publish(
    place: Place, journal: layout.Journal, old: list[str], new: list[str], progress: bool | None
) -> None:
    journal.write(place)
    place.flush([layout.JOURNAL])
    old_signs, old_data = _signs_and_data(old)
    new_signs, new_data = _signs_and_data(new)
    place.delete(old_signs)
    place.delete(track(old_data, "removing the old store", progress, unit="file"))
    place.copy(journal.draft, track(new_data, "moving into place", progress, unit="file"))
    if layout.Journal.read(place) != journal:
        raise OSError(f"another program is writing to {place.name}; write from one at a time")
    for key in new_signs:
        place.copy(journal.draft, [key])
    place.delete([layout.JOURNAL])


def _signs_and_data(keys: list[str]) -> tuple[list[str], list[str]]:
    """Part the files that readers take as the sign of a whole store from the rest."""
    signs = [key for key in keys if key.endswith(f"/{layout.STAMP}")]
    signs += [key for key in layout.ROOT_FILES if key in keys]
    return signs, [key for key in keys if key not in signs]
