"""A series' result depends only on its own values, the arguments and the seed."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.contract.cases import assert_same
from tests.helpers import nothing_computes


def test_padding_changes_nothing(case, cube, expected):
    assert_same(case(cube.pad(stride=(5, 333))), expected)


def test_a_series_alone_and_unpadded_gives_the_same(case, cube, expected):
    for place in {"subject": 3, "condition": 1}, {"subject": 10, "condition": 0}:
        assert_same(case(cube[place].dropna("stride")), expected[place])


def test_the_order_of_series_changes_nothing(case, cube, expected):
    order = {"subject": np.random.default_rng(0).permutation(11)}
    assert_same(case(cube[order]), expected[order])


def test_dimension_order_and_memory_layout_change_nothing(case, cube, expected):
    turned = cube.transpose("stride", "condition", "subject")
    assert_same(case(turned), expected)
    assert_same(case(turned.copy(data=np.ascontiguousarray(turned))), expected)
    spaced = np.repeat(cube.values[..., ::-1], 2, axis=-1)[..., ::-2]
    spaced.flags.writeable = False
    assert_same(case(cube.copy(data=spaced)), expected)


@pytest.mark.parametrize(
    ("chunks", "scheduler"), [({"subject": 4}, "threads"), ({"stride": 150}, "synchronous")]
)
def test_lazy_input_computes_nothing_and_then_the_same(case, cube, expected, chunks, scheduler):
    with nothing_computes():
        lazy = case(cube.chunk(chunks))
    assert all(variable.chunks is not None for variable in lazy.data_vars.values())
    with dask.config.set(scheduler=scheduler):
        computed = lazy.compute()
    xr.testing.assert_equal(computed, expected)
    assert {name: lazy[name].dtype for name in lazy} == {n: expected[n].dtype for n in expected}


def test_the_function_is_the_accessor(case, cube, expected):
    method = getattr(cube.gait, case.name)
    assert method.__func__ is case.function
    assert method.__self__ is cube
    assert case.name in dir(cube.gait)
    assert "Parameters" in method.__doc__


def test_a_dataset_is_measured_variable_by_variable(case, cube, expected):
    dataset = xr.Dataset({"left": cube, "note": cube.astype(str), "mass": cube.age * 3.0})
    result = case(dataset)
    assert_same(result, expected.rename({name: f"left_{name}" for name in expected.data_vars}))


def test_a_drawn_seed_is_recorded_and_repeats_the_result(case, cube):
    if "seed" not in case.parameters:
        xr.testing.assert_identical(case(cube[:2]), case(cube[:2]))
        return
    drawn = case(cube[:2], seed=None)
    xr.testing.assert_identical(case(cube[:2], seed=drawn.attrs["seed"]), drawn)
    assert not case(cube[:2], seed=None).equals(drawn)


def test_a_gridded_field_works_under_groupby_and_sel(case):
    values = np.array([case.walk(seed, 730) for seed in range(6)]).T.reshape(730, 2, 3)
    coords = {"time": pd.date_range("2021", periods=730), "lat": [10.0, 20.0], "lon": [0, 1, 2]}
    field = xr.DataArray(values + 280, coords, attrs={"units": "K"})

    yearly = field.groupby("time.year").map(lambda year: case(year, dim="time"), shortcut=False)
    spot = case(field.sel(time="2022", lat=20.0, lon=1), dim="time")

    assert set(yearly.status.dims) == {"year", "lat", "lon"}
    assert_same(yearly.sel(year=2022, lat=20.0, lon=1), spot)
