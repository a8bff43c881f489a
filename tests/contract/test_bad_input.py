"""A bad argument raises at the call. A bad series gets NaN and a status."""

import warnings

import numpy as np
import pytest
import xarray as xr

import xgait
from tests.contract.cases import LENGTH, assert_same
from tests.helpers import nothing_computes, ragged, statuses

# These measure constant and very short series, which have a mean and an SD but no exponent.
DESCRIPTIVE = ("variability", "summary")


def spoiled(case, value):
    values = case.walk(0)
    values[100] = value
    return values


def troubled(case):
    rows = [
        case.walk(1),
        [],
        spoiled(case, np.nan),
        spoiled(case, np.inf),
        spoiled(case, -np.inf),
        [1.1],
    ]
    return ragged([*rows, np.full(LENGTH, 1.1), np.diff(1.1 * np.arange(LENGTH)), case.walk(2, 15)])


def test_bad_series_are_flagged_and_the_rest_measured(case):
    cube = troubled(case)
    result = case(cube)
    flags = ["empty", "gaps", "non_finite", "non_finite", "too_short"]
    last = ["ok"] * 3 if case.name in DESCRIPTIVE else ["constant", "constant", "too_short"]
    assert statuses(result)[1:] == flags + last
    assert result.n.values.tolist() == [400, 0, 399, 400, 400, 1, 400, 399, 15]
    assert_same(result.isel(subject=0), case(cube[0]))
    flagged = result.isel(subject=slice(1, 6 if case.name in DESCRIPTIVE else None))
    for name, variable in flagged.data_vars.items():
        assert variable.dtype.kind != "f" or variable.isnull().all(), name


def test_flags_warn_once_with_counts_at_the_callers_line(case):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case.loud(troubled(case)[:5])
    assert [warning.category for warning in caught] == [xgait.FlaggedSeriesWarning]
    assert "1 empty" in str(caught[0].message)
    assert "2 non_finite" in str(caught[0].message)
    assert caught[0].filename.endswith("cases.py")


def test_problems_lists_flagged_series_by_label(case):
    cube = troubled(case)[:3].assign_coords(subject=["a", "b", "c"])
    table = case(cube.chunk()).gait.problems().query("variable == 'status' and subject != 'a'")
    assert table[["subject", "status"]].values.tolist() == [["b", "empty"], ["c", "gaps"]]


def test_joining_closes_a_gap(case):
    gappy = ragged([spoiled(case, np.nan)])
    assert_same(case(gappy, gaps="join"), case(gappy.dropna("stride")))


def test_every_length_gives_a_number_or_a_flag(case):
    lengths = [*range(70), 97, 127, 128, 129, 255, 256, 257]
    result = case(ragged([case.walk(n, n) if n else [] for n in lengths]))
    assert "not_computed" not in statuses(result)
    for name, variable in result.data_vars.items():
        assert not np.isinf(variable).any(), name
        own = [
            other for other in result if other.endswith("_status") and name.startswith(other[:-6])
        ]
        if variable.dims == ("subject",):
            assert variable[result[own[0] if own else "status"] == 1].notnull().all(), name
    if case.name not in DESCRIPTIVE:
        assert "ok" not in statuses(result)[:16]


@pytest.mark.parametrize("lazy", [False, True])
def test_dimensions_of_length_zero(case, cube, lazy):
    cube = cube.chunk() if lazy else cube
    assert case(cube.isel(subject=slice(0))).compute().status.shape == (0, 2)
    assert set(statuses(case(cube.isel(stride=slice(0))).compute())) == {"empty"}


def test_bad_arguments_raise_before_anything_computes(case, cube):
    lazy = cube.chunk()
    with nothing_computes():
        with pytest.raises(ValueError, match=r"no dimension 'step' in \(subject, .*dim='stride'"):
            case(lazy, dim="step")
        with pytest.raises(ValueError, match=r"gaps='fill'.*'reject', 'join'"):
            case(lazy, gaps="fill")
        with pytest.raises(TypeError, match="colour"):
            case(lazy, colour="red")


def test_text_is_refused(case, cube):
    text = cube.astype(str)
    with pytest.raises(TypeError, match=r"'stride_time' holds text.*astype"):
        case.function(text, *case.arguments(cube), **{"dim": "stride", **case.options})
    with pytest.raises(TypeError, match="no numeric variable"):
        case.function(text.to_dataset(), *case.arguments(cube), **{"dim": "stride", **case.options})


def test_a_label_named_like_a_result_is_refused(case, cube):
    with pytest.raises(ValueError, match=r"coordinate 'status'.*rename"):
        case(cube.rename(age="status"))


def test_the_input_is_not_modified(case, cube):
    before = cube.copy(deep=True)
    case(cube)
    xr.testing.assert_identical(cube, before)
