"""From ragged series in memory to a cube."""

import numpy as np
import pandas as pd
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import xgait
from tests.helpers import series

KEYS = st.tuples(st.sampled_from(["S10", "S2", "007"]), st.integers(0, 3))


@given(st.dictionaries(KEYS, st.lists(st.floats(allow_nan=False), max_size=6), min_size=1))
def test_each_series_is_found_under_its_labels_and_nothing_else_is(walks):
    cube = xgait.from_series(walks, dims=("subject", "trial"))
    assert list(cube.subject) == list(dict.fromkeys(subject for subject, _ in walks))
    assert cube.count() == sum(map(len, walks.values()))
    for (subject, trial), values in walks.items():
        assert_array_equal(cube.sel(subject=subject, trial=trial)[: len(values)], values)


def test_a_list_is_labelled_by_position():
    cube = xgait.from_series([[1, 2], [3]], "site", dim="time", units="K", name="air")
    assert (cube.dims, cube.name, cube.units) == (("site", "time"), "air", "K")
    assert_array_equal(cube.sel(site=1), [3, np.nan])


@pytest.mark.parametrize(
    "values",
    [[1, None, 3], np.ma.masked_equal([1, 9, 3], 9), pd.Series([1, pd.NA, 3], dtype="Int64")],
)
def test_missing_values_become_gaps(values):
    assert_array_equal(xgait.from_series([values]), [[1, np.nan, 3]])


def test_series_that_carry_units_are_converted():
    walks = [
        series([1200], "ms"),
        np.array([1200], "timedelta64[ms]"),
        pint.Quantity([0.02], "minute"),
    ]
    cube = xgait.from_series(walks)
    assert cube.units == "s"
    assert_allclose(cube, [[1.2]] * 3)


@pytest.mark.parametrize(
    ("unit", "target", "expected"),
    [("g", "m s-2", 9.80665), ("m.s-1", "km/h", 3.6), ("degC", "K", 274.15), ("1", "percent", 100)],
)
def test_units_are_read_as_the_field_writes_them(unit, target, expected):
    assert_allclose(xgait.from_series([series([1], unit)], units=target), [[expected]])


@pytest.mark.parametrize(
    ("walks", "options", "message"),
    [
        ({}, {}, "empty"),
        ("walks.csv", {}, "read_strides"),
        ({("S1", "a"): [1]}, {}, "one label for each of dims"),
        ({"S1": [1]}, {"dims": "stride"}, "distinct names"),
        ({"S1": [[1, 2]]}, {}, "'S1' has the shape"),
        ({"S1": ["1.1"]}, {}, "'S1' does not hold real numbers"),
        ([series([1], "s"), [1]], {}, "others have no unit"),
        ([series([1], "s"), series([1], "m")], {}, "cannot be converted"),
        ([series([1], "paces")], {"units": "m"}, "'paces' is not a unit"),
        ({(i,) * 5: [1] for i in range(100)}, {"dims": tuple("abcde")}, "over the limit"),
    ],
)
def test_bad_input_says_what_is_wrong(walks, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        xgait.from_series(walks, **options)
