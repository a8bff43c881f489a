"""Save to Zarr without ever risking the data, and open what was saved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import xarray as xr
import zarr

from xgait.core import checks
from xgait.core.status import warn
from xgait.io.stores import layout
from xgait.io.stores.encoding import storable
from xgait.io.stores.places import Place, StoreLike, locate
from xgait.io.stores.secrets import hiding, secrets_in
from xgait.io.stores.views import Snapshot
from xgait.io.stores.write import write


def to_zarr(
    obj: xr.DataArray | xr.Dataset,
    store: StoreLike,
    *,
    overwrite: bool = False,
    storage_options: Mapping[str, Any] | None = None,
    progress: bool | None = None,
    zarr_format: Literal[2, 3] | None = None,
) -> None:
    """Compute and save to a Zarr store, which plain xarray reads too.

    All variables are computed together, so each input chunk is read once. The old store is removed
    only when the new one is whole: a write that fails or is killed loses nothing and can be run
    again, and ``obj`` may be lazily read from the store that it replaces.

    Parameters
    ----------
    obj
        The data. A DataArray without a name is saved as ``data``. Quantities are saved as numbers
        with a ``units`` attribute.
    store
        A path, an fsspec URL such as ``"s3://lab/results.zarr"``, or a Zarr store object.
    overwrite
        Whether to replace a store that exists. A folder that is not a store is never replaced, and
        other files inside a store are kept.
    storage_options
        Credentials and settings for a URL's file system. They are never saved.
    progress
        Whether to show a bar. None shows one for long work in a terminal or a notebook, unless the
        environment has ``XGAIT_PROGRESS=0``.
    zarr_format
        None is the format of the store that is replaced, or 3 for a new one.

    Raises
    ------
    FileExistsError
        If the target may not be replaced. Nothing has been computed by then.

    Examples
    --------
    >>> import xarray as xr, xgait, zarr
    >>> store = zarr.storage.MemoryStore()
    >>> xr.DataArray([1.0, 1.5], dims="stride", name="stride_time").gait.to_zarr(store)
    >>> (xgait.open_zarr(store) * 2).gait.to_zarr(store, overwrite=True)
    >>> xgait.open_zarr(store).stride_time.values
    array([2., 3.])
    """
    overwrite = checks.flag("overwrite", overwrite)
    progress = None if progress is None else checks.flag("progress", progress)
    version = None if zarr_format is None else checks.integer("zarr_format", zarr_format, 2, 3)
    dataset = storable(obj)
    with hiding(_secrets(store, storage_options)):
        write(dataset, locate(store, storage_options), overwrite, version, progress)


def open_zarr(store: StoreLike, *, storage_options: Mapping[str, Any] | None = None) -> xr.Dataset:
    """Open a Zarr store lazily, whether or not xgait wrote it.

    A store whose first write has not finished is refused. After an interrupted overwrite, this
    gives the old data or, with a warning, the new: never a mixture. If the store is overwritten
    later, computing from this Dataset raises; open it again.

    Parameters
    ----------
    store
        A path, an fsspec URL such as ``"s3://lab/results.zarr"``, or a Zarr store object.
    storage_options
        Credentials and settings for a URL's file system.

    Returns
    -------
    xarray.Dataset
        Backed by dask, in the chunks of the store.

    Examples
    --------
    >>> import xarray as xr, xgait, zarr
    >>> store = zarr.storage.MemoryStore()
    >>> xr.Dataset({"alpha": ("subject", [0.8])}, {"subject": ["007"]}).gait.to_zarr(store)
    >>> float(xgait.open_zarr(store).alpha.sel(subject="007"))
    0.8
    """
    secrets = _secrets(store, storage_options)
    with hiding(secrets):
        place = locate(store, storage_options)
        prefix, root = _whole_copy(place)
        view = Snapshot(place.store, prefix, place.name, secrets)
        group = zarr.open_group(view, mode="r", zarr_format=root.zarr_format)
        stamp = layout.stamp_key(group.array_keys())
        witness = stamp if stamp and place.read(prefix + stamp) else root.key
        dataset = xr.open_zarr(
            replace(view, witness=(witness, place.read(prefix + witness))),
            chunks={},
            decode_timedelta=xr.coders.CFTimedeltaCoder(decode_via_units=False),
            consolidated=group.metadata.consolidated_metadata is not None,
            zarr_format=root.zarr_format,
        )
    return dataset.drop_encoding()  # chunks and codecs of this store would not suit the next file


def _secrets(store: StoreLike, storage_options: Mapping[str, Any] | None) -> frozenset[str]:
    if isinstance(store, str):
        return secrets_in([store, storage_options])
    return secrets_in(getattr(getattr(store, "fs", None), "storage_options", None))


def _whole_copy(place: Place) -> tuple[str, layout.Root]:
    """The prefix under which the store is whole, and its root."""
    journal = layout.Journal.read(place)
    if journal is None and (root := layout.Root.read(place)):
        return "", root
    if journal and journal.replaces and (root := layout.Root.read(place, journal.draft)):
        warn(
            f"an overwrite of {place.name} was interrupted or is still finishing. These are the "
            f"new data, whole, from {journal.draft} inside it. To repair the store, save them "
            "with .gait.to_zarr(store, overwrite=True)"
        )
        return journal.draft, root
    if journal or (place.store.supports_listing and place.files(layout.WORK)):
        raise ValueError(
            f"{place.name} is incomplete: the write that began it was interrupted or is still "
            "running; run to_zarr again, which clears what is left"
        )
    raise FileNotFoundError(
        f"no Zarr store of a Dataset at {place.name}; check the path, which is the folder that "
        "holds zarr.json or .zgroup"
    )
