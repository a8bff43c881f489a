import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import series, statuses


@given(n=st.integers(2, 200), offset=st.sampled_from([-3.0, 1.1, 1e8]))
def test_results_equal_exact_arithmetic(n, offset):
    values = offset + np.random.default_rng(n).normal(size=n) / 50
    result = series(values).gait.variability()
    mean, sd = statistics.mean(values.tolist()), statistics.stdev(values.tolist())
    expected = [mean, sd, 100 * sd / abs(mean), np.sqrt(np.mean(values**2))]
    np.testing.assert_allclose(
        result[["mean", "sd", "cv", "rms"]].to_dataarray(), expected, rtol=1e-9
    )


def test_a_zero_mean_has_no_cv_but_keeps_its_sd():
    with pytest.warns(UserWarning, match="1 undefined"):
        result = series([-1.0, 0.0, 1.0]).gait.variability()
    assert statuses(result) == ["undefined"]
    assert np.isnan(result.cv)
    assert result.sd == 1


@pytest.mark.parametrize(("units", "spread"), [("ms", "ms"), ("degC", "delta_degC"), ("C", "C")])
def test_each_result_has_its_own_unit(units, spread):
    result = series([1.0, 2.0], units).gait.variability()
    assert [result[name].units for name in ("mean", "sd", "cv")] == [units, spread, "percent"]
