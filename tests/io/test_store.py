"""What goes into a store comes out again, or is refused."""

import shutil
import warnings
from collections import Counter
from pathlib import Path

import dask.array
import fsspec
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
import zarr

import xgait
from tests.helpers import nothing_computes

TIMES = np.array(["2024-03-01T09:30:00.123456789", "NaT", "1969-12-31"], "M8[ns]")
both_formats = pytest.mark.parametrize("zarr_format", [2, 3])


def cohort():
    """A variable of each kind. The frozen stores hold exactly this, so it must not change."""
    flags = {"flag_values": [0, 1, 2], "flag_meanings": "not_computed ok empty"}
    strides = [[1.25, 1.5], [1.0, np.nan], [np.nan, np.nan]]
    return xr.Dataset(
        {
            "stride_time": (("subject", "stride"), strides, {"units": "seconds"}),
            "status": ("subject", np.array([1, 0, 2], np.int8), flags),
            "seed": ("subject", [2**63 - 1, 0, -1]),
            "start": ("subject", TIMES),
            "duration": ("subject", TIMES - TIMES[0]),
        },
        {"subject": ["007", "Zoë 歩", ""], "group": ("subject", ["a", "", "bb"]), "task": "walk"},
        {"history": "first\nsecond", "order": 1},
    )


def assert_holds(opened, expected):
    xr.testing.assert_identical(opened.compute(), expected.assign_attrs(xgait_format=1))


@both_formats
@pytest.mark.parametrize("lazy", [False, True])
def test_every_kind_of_variable_survives_without_a_warning(disk, tmp_path, zarr_format, lazy):
    pytest.importorskip("netCDF4")
    with warnings.catch_warnings(action="error"):
        disk.save(cohort().chunk(subject=(1, 2)) if lazy else cohort(), zarr_format=zarr_format)
        assert_holds(disk.open(), cohort())
        assert_holds(xr.open_zarr(disk.url), cohort())
        assert_holds(xr.open_zarr(disk.url, consolidated=False), cohort())
        disk.open().to_netcdf(tmp_path / "results.nc")
    assert_holds(xr.load_dataset(tmp_path / "results.nc"), cohort())
    assert disk.open().status.dtype == np.int8
    assert zarr.open_group(disk.url).metadata.zarr_format == zarr_format


@both_formats
def test_a_store_frozen_in_format_1_opens_whole(tmp_path, zarr_format):
    shutil.unpack_archive(Path(__file__).with_name(f"format1_zarr{zarr_format}.zip"), tmp_path)
    assert_holds(xgait.open_zarr(tmp_path), cohort())


@both_formats
def test_a_store_on_s3_is_overwritten_from_itself_and_holds_no_credentials(s3, zarr_format):
    small = cohort()[["stride_time"]].drop_vars(["group", "task"])
    s3.save(small, zarr_format=zarr_format)
    s3.save(s3.open().isel(subject=[2, 0]), overwrite=True)
    assert_holds(xr.open_zarr(s3.url, storage_options=s3.options), small.isel(subject=[2, 0]))
    assert ("zarr.json" in s3.files) == (zarr_format == 3)
    assert not any(b"dummy" in content for content in s3.files.values())


@pytest.mark.parametrize(
    "make",
    [
        lambda path: path,
        lambda path: f"file://{path}",
        lambda path: f"memory://{path}[1]",
        lambda path: fsspec.get_mapper(str(path)),
        lambda path: zarr.storage.LocalStore(path),
        lambda path: zarr.storage.MemoryStore(),
    ],
)
def test_each_kind_of_target_is_written_and_replaced(tmp_path, make):
    store = make(tmp_path / "new" / "results.zarr")
    xr.DataArray([1.0], name="speed[1]").gait.to_zarr(store)
    xr.DataArray([2.0, 3.0], dims="stride").gait.to_zarr(store, overwrite=True)
    assert_holds(xgait.open_zarr(store), xr.Dataset({"data": ("stride", [2.0, 3.0])}))


@both_formats
def test_dimensions_of_length_zero_survive(disk, zarr_format):
    nobody = cohort().isel(subject=slice(0))
    disk.save(nobody.chunk(), zarr_format=zarr_format)
    assert_holds(disk.open(), nobody)


@pytest.mark.parametrize("lazy", [False, True])
def test_quantities_are_saved_with_their_units(disk, lazy):
    strides = xr.DataArray(pint.Quantity([900.0, 950.0], "ms"), dims="stride", name="time")
    disk.save(strides.chunk() if lazy else strides)
    assert disk.open().time.attrs == {"units": "ms"}
    assert disk.open().time.values.tolist() == [900, 950]


def test_pandas_types_and_numpy_attributes_become_plain(disk):
    table = pd.DataFrame({"group": pd.Categorical(["a", "b"]), "site": ["x", "y"]}).to_xarray()
    disk.save(table.assign_attrs(q=np.arange(2), options={"order": np.int8(1), "bins": None}))
    assert disk.open().group.values.tolist() == ["a", "b"]
    assert disk.open().attrs == {
        "q": [0, 1],
        "options": {"order": 1, "bins": None},
        "xgait_format": 1,
    }


@both_formats
def test_a_plain_store_opens_and_its_encoding_does_not_round_later_values(disk, zarr_format):
    packing = {"a": {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -1, "chunks": 2}}
    plain = xr.Dataset({"a": ("x", [0.5, 1.0, 1.5])})
    plain.to_zarr(disk.url, encoding=packing, consolidated=False, zarr_format=zarr_format)
    with warnings.catch_warnings(action="error"):
        xr.testing.assert_identical(disk.open(), plain)
    source = xr.open_dataset(disk.url, engine="zarr", consolidated=False)
    source["b"] = source.a.copy(data=[0.1, 0.2, 0.3])
    disk.save(source, overwrite=True)
    assert_holds(disk.open(), plain.assign(b=("x", [0.1, 0.2, 0.3])))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.rename(seed="left/right"), "'left/right' cannot name a folder"),
        (lambda d: d.rename(seed=".."), "cannot name a folder"),
        (lambda d: d.rename(seed=7), "must be text"),
        (lambda d: d.rename(group="age group"), "'age_group'"),
        (lambda d: d.stack(row=["subject", "stride"]), r"reset_index\('row'\)"),
        (lambda d: d.assign_attrs(source=Path("a")), "'source' of the Dataset .* str"),
        (lambda d: d.assign_attrs(codes={1: "a"}), "a key that is not text"),
        (lambda d: d.seed.assign_attrs(day=TIMES[0]), "'day' of 'seed'"),
        (lambda d: d.seed.assign_attrs(scale_factor=2), "would change its values"),
        (lambda d: d.assign(note=("subject", ["a", None, "b"])), "'note' holds .*fillna"),
        (lambda d: d.assign(t=pd.date_range("2024", periods=2, tz="UTC")), "time zone"),
        (lambda d: d.subject, "also names one of its coordinates"),
        (lambda d: d.seed.values, "expected an xarray"),
    ],
)
def test_what_would_not_come_back_is_refused_before_any_write(disk, spoil, message):
    with pytest.raises((TypeError, ValueError), match=message):
        xgait.to_zarr(spoil(cohort()), disk.url)
    assert not Path(disk.url).exists()


@pytest.mark.parametrize(
    "argument",
    [{"overwrite": "no"}, {"zarr_format": 4}, {"progress": "yes"}, {"storage_options": {"a": 1}}],
)
def test_a_bad_argument_is_named(disk, argument):
    with pytest.raises((TypeError, ValueError), match=next(iter(argument))):
        cohort().gait.to_zarr(disk.url, **argument)


def test_saving_leaves_its_input_alone_and_opening_computes_nothing(disk):
    saved = cohort().chunk(subject=1)
    disk.save(saved)
    xr.testing.assert_identical(saved, cohort())
    assert saved.chunksizes["subject"] == (1, 1, 1)
    with nothing_computes():
        assert disk.open().group.chunks is not None


def test_all_variables_come_from_one_reading_of_each_chunk(disk):
    reads = Counter()

    def read(block, block_id):
        reads[block_id] += 1
        return block

    values = np.random.default_rng(0).normal(1, 0.1, (6, 64))
    data = dask.array.from_array(values, (2, -1)).map_blocks(read, meta=values[:0, :0])
    strides = xr.DataArray(data, dims=("subject", "stride"))
    pace = xr.where(strides.mean("stride") > 1, "slow", "fast").astype(object)
    disk.save(strides.gait.variability().assign(strides=strides).assign_coords(pace=pace))
    assert reads == {(0, 0): 1, (1, 0): 1, (2, 0): 1}
    np.testing.assert_allclose(disk.open()["mean"], values.mean(axis=1))


def test_small_chunks_are_joined_and_series_stay_whole(disk):
    disk.save(xr.DataArray(dask.array.arange(600.0, chunks=3), dims="subject", name="data"))
    assert disk.open().data.chunks == ((600,),)
    disk.save(xr.DataArray(np.ones((1024, 1100)), dims=("stride", "subject")), overwrite=True)
    assert disk.open().data.chunks == ((1024,), (512, 512, 76))


def test_uneven_chunks_that_span_several_objects_keep_their_values(disk):
    values = np.arange(1200 * 1024.0).reshape(1200, 1024)
    disk.save(xr.DataArray(values).chunk(dim_0=(100, 400, 399, 301)))
    assert disk.open().data.chunks[0] == (400, 400, 400)
    np.testing.assert_array_equal(disk.open().data, values)
