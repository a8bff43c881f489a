import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from tests.contract.cases import cohort
from tests.helpers import nothing_computes, ragged, series, statuses

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")
nan = np.nan


@given(
    spans=st.lists(st.tuples(st.integers(0, 5), st.integers(0, 30)), min_size=1, max_size=4),
    size=st.integers(1, 10),
    step=st.integers(1, 12),
)
def test_windows_and_cuts_count_from_each_series_own_start(spans, size, step):
    rows = [np.arange(1.0, n + 1) for _, n in spans]
    cube = ragged([[nan] * lead + list(row) for (lead, _), row in zip(spans, rows, strict=True)])
    cube = cube.pad(stride=(0, 10))
    windows, cut = cube.gait.windows(size, step), cube.gait.truncate(size)
    for row, own, first in zip(rows, windows, cut, strict=True):
        for start, window in zip(windows.window_start.values, own, strict=True):
            expected = row[start : start + size]
            np.testing.assert_array_equal(window, expected if expected.size == size else nan)
        np.testing.assert_array_equal(first, row[:size] if row.size >= size else nan)


def test_a_measure_runs_per_window():
    cube = cohort()
    with nothing_computes():
        result = cube.chunk(stride=70).gait.windows(100).gait.dfa()
    second = cube.isel(stride=slice(100, 200)).gait.dfa()
    np.testing.assert_array_equal(result.alpha.sel(window=1), second.alpha)
    assert result.fluctuation.units == "s"


def test_a_window_that_ends_in_a_gap_does_not_pass_for_a_short_one():
    gappy = series([1, 2, nan, 4, nan, 6, 7, 8, 9])
    np.testing.assert_array_equal(gappy.gait.windows(3), [[nan] * 3, [4, nan, 6], [7, 8, 9]])
    np.testing.assert_array_equal(gappy.gait.windows(3, gaps="join")[:2], [[1, 2, 4], [6, 7, 8]])


def test_truncate_says_why_a_series_became_empty():
    cube = ragged([[1, 2, 3, 4], [1, 2], [], [1, 2, nan, 4], [1, nan, 3, 4]])
    with pytest.warns(UserWarning, match="1 too_short"):
        cut = cube.gait.truncate(n=3)
    assert statuses(cut, "truncate_status") == ["ok", "too_short", "empty", "gaps", "ok"]
    np.testing.assert_array_equal(cube.gait.truncate(n=3, gaps="join")[3], [1, 2, 4])


def test_the_shortest_series_is_found_lazily_and_across_variables():
    dataset = xr.Dataset({"a": ragged([[1, 2, 3, 4], []]), "b": ragged([[5, 6, 7, 8], [1, 2]])})
    eager = dataset.gait.truncate()
    np.testing.assert_array_equal(eager.a, [[1, 2], [nan, nan]])
    with nothing_computes():
        lazy = dataset.chunk(subject=1).gait.truncate()
    xr.testing.assert_equal(lazy.compute().dropna("stride", how="all"), eager)


def test_nothing_but_empty_series_stays_empty():
    assert statuses(ragged([[nan], []]).gait.truncate(), "truncate_status") == ["empty"] * 2


def test_a_window_must_fit():
    with pytest.raises(ValueError, match=r"size=9 .* from 1 to 3"):
        series([1, 2, 3]).gait.windows(9)


def test_a_series_that_truncate_emptied_is_reported_once_with_its_real_cause(recwarn):
    result = ragged([[1, 2, 3, 4], [1, 2], []]).gait.truncate(n=3).gait.variability()
    assert len(recwarn) == 1
    assert statuses(result) == ["ok", "empty", "empty"]
    rows = result.gait.problems()[["subject", "variable", "status"]].values.tolist()
    assert rows == [[1, "truncate_status", "too_short"], [2, "truncate_status", "empty"]]


def test_a_second_truncation_warns_too():
    with pytest.warns(UserWarning, match="2 too_short"):
        ragged([[1, 2, 3], [1, 2, 3]]).gait.truncate(n=2).gait.truncate(n=3)
