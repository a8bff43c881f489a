"""Results carry true units, a CF status and a record of the call."""

import numpy as np
import pint
import pint_xarray
import pytest
import xarray as xr

import xgait
from tests.contract.cases import assert_same
from tests.helpers import nothing_computes

POWERS = {"1": 0, "percent": 0, "s": 1, "s^2": 2}


@pytest.mark.parametrize("gain", [1e-9, 1e9])
def test_results_scale_with_the_gain_as_their_units_say(case, cube, expected, gain):
    result = case((cube * gain).assign_attrs(units="s"))
    for name, variable in expected.data_vars.items():
        if "reference_units" not in variable.attrs:
            scaled = result[name] / gain ** POWERS.get(variable.attrs["units"], 0)
            np.testing.assert_allclose(scaled, variable, rtol=1e-6, atol=1e-7, err_msg=name)


@pytest.mark.parametrize("dtype", ["float32", "int32", "uint16", ">f8"])
def test_other_number_types_are_measured_in_float64(case, cube, dtype):
    narrow = (cube[:2, :, :290] * 1e4).astype(dtype)
    assert_same(case(narrow), case(narrow.astype(float)))


def test_timedeltas_are_measured_in_seconds(case, cube):
    nanoseconds = np.round(cube[:2] * 1e9)
    result = case(nanoseconds.astype("timedelta64[ns]").drop_attrs())
    seconds = case((nanoseconds / 1e9).assign_attrs(units="s"))
    assert_same(result, seconds)
    assert [result[name].units for name in result] == [seconds[name].units for name in seconds]


@pytest.mark.parametrize(
    "prepare",
    [
        lambda cube: cube.pint.quantify(),
        lambda cube: cube.pint.quantify().chunk(subject=6),
        lambda cube: cube.drop_vars("age").chunk(subject=6).pint.quantify(),
    ],
    ids=["in memory", "units inside chunks", "units around chunks"],
)
def test_quantified_in_is_quantified_out(case, cube, expected, prepare):
    with nothing_computes():
        result = case(prepare(cube))
    result = result.compute()
    for name, variable in expected.data_vars.items():
        if variable.dtype.kind == "f":
            assert isinstance(result[name].data, pint.Quantity)
            assert result[name].data.units == pint_xarray.unit_registry.Unit(variable.units)
    assert_same(result.pint.dequantify(), expected)


def test_every_variable_is_described_and_inherits_nothing(case, cube):
    result = case(cube[:1].assign_attrs(units="furlong", sensor="left heel"))
    for name in {*result.variables} - {*cube.coords}:
        assert result[name].attrs["long_name"]
        assert "sensor" not in result[name].attrs
        assert result[name].dtype.kind in "OUT" or result[name].attrs["units"]
    assert result.n.units == "1"
    xr.testing.assert_identical(result.age, cube.age[:1])


def test_status_is_a_cf_flag_with_fixed_codes(expected):
    attrs = expected.status.attrs
    meanings = dict(zip(attrs["flag_values"], attrs["flag_meanings"].split(), strict=True))
    released = (
        "not_computed ok empty too_short constant gaps non_finite mixed_sign no_scaling "
        "not_converged at_bound undefined flat_runs no_matches no_minimum unordered no_gait "
        "unpaired"
    )
    assert dict(enumerate(released.split())).items() <= meanings.items()


def test_the_call_is_recorded(case, cube):
    attrs = case(cube[:1].assign_attrs(history="recorded in the lab")).attrs
    named = {name for name, p in case.parameters.items() if p.kind is not p.VAR_KEYWORD}
    assert named - {"obj"} <= set(attrs)
    assert (attrs["xgait_method"], attrs["xgait_version"]) == (case.name, xgait.__version__)
    first, second = attrs["history"].splitlines()
    assert first == "recorded in the lab"
    assert f"{case.name}(" in second


def test_results_survive_zarr_and_netcdf(expected, tmp_path):
    expected.gait.to_zarr(tmp_path / "result.zarr")
    expected.to_netcdf(tmp_path / "result.nc")
    stored = xgait.open_zarr(tmp_path / "result.zarr").load()
    for reopened in stored, xr.load_dataset(tmp_path / "result.nc"):
        assert_same(reopened, expected)
        for name, value in expected.attrs.items():
            np.testing.assert_array_equal(reopened.attrs[name], value)
        assert [reopened[name].units for name in expected] == [v.units for v in expected.values()]
