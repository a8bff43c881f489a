import numpy as np
import pytest
import scipy.stats
import xarray as xr

import xgait
from tests.helpers import nothing_computes
from tests.measures.test_dfa import slow_fluctuation

pacing = xgait.simulate.pacing


@pytest.fixture(scope="module")
def walkers():
    strides = xgait.simulate.cohort(3, seed=0).sel(condition="self_paced")
    return strides.gait.variability()


@pytest.fixture(scope="module")
def cues(walkers):
    return pacing(mean=walkers["mean"], sd=walkers.sd, seed=1)


def test_each_signal_is_in_the_papers_range_on_the_papers_scales(cues):
    scales = np.arange(4, 156, 4)
    for signal, target in zip(cues[0].values, [1, 0.5, 0.5, 0.5], strict=True):
        curve = [slow_fluctuation(signal, size) for size in scales]
        assert abs(np.polyfit(np.log(scales), np.log(curve), 1)[0] - target) < 0.004
    assert (abs(cues.gait.dfa().alpha - [1, 0.5, 0.5, 0.5]) < 0.004).all()


def test_each_walker_gets_their_own_mean_sd_and_signal(cues, walkers):
    assert (cues.dims, cues.units) == (("subject", "condition", "stride"), "s")
    np.testing.assert_allclose(cues.mean("stride") / walkers["mean"].variable, 1)
    np.testing.assert_allclose(cues.std("stride", ddof=1) / walkers.sd.variable, 1)
    assert abs(np.corrcoef(cues[0, 2], cues[1, 2])[0, 1]) < 0.2


def test_the_signals_have_their_distributions(cues):
    pink, shuffled, gaussian, uniform = cues[0].values
    np.testing.assert_allclose(np.sort(shuffled), np.sort(pink))
    assert scipy.stats.kurtosis(gaussian) == pytest.approx(0, abs=0.6)
    assert scipy.stats.kurtosis(uniform) == pytest.approx(-1.2, abs=0.15)


def test_times_start_at_zero_and_are_the_same_when_lazy():
    options = {"n": 100, "size": {"subject": 2}, "seed": 3, "mean": 1.1, "sd": 0.02}
    with nothing_computes():
        times = pacing(**options, times=True, chunks=1)
    assert (times.isel(event=0) == 0).all()
    np.testing.assert_allclose(times.diff("event"), pacing(**options))
    xr.testing.assert_equal(
        pacing("uniform", **options), pacing(**options).sel(condition="uniform", drop=True)
    )


def test_a_failed_search_and_impossible_intervals_say_so():
    with pytest.raises(RuntimeError, match=r"none of 10 pink signals.*max_tries"):
        pacing(mean=1.1, sd=0.02, tolerance=1e-9, max_tries=10)
    with pytest.raises(ValueError, match="below zero"):
        pacing("pink", mean=1.1, sd=20)
