import tracemalloc
from importlib import import_module

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import xgait
from tests.contract.cases import cohort, walk
from tests.helpers import ragged, series, statuses

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


def assert_equals_composition(cube, measure, **options):
    result = cube.gait.nonlinearity(measure=measure, n_surrogates=19, seed=5, **options)
    spectrum = getattr(xgait, measure)
    width = spectrum(cube, **options).width
    widths = spectrum(cube.gait.surrogates(19, seed=5), **options).width
    good = (result.status == 1).values
    assert good.any()
    np.testing.assert_array_equal(good, width.notnull() & (widths.count("surrogate") > 1))
    for row in np.flatnonzero(good):
        own, others = width.values[row], widths[row].dropna("surrogate").values
        found = result.isel(subject=row)
        assert (found.width, found.n_surrogates_used) == (own, others.size)
        assert found.p == (1 + np.sum(others >= own)) / (1 + others.size)
        mean, sd = others.mean(), others.std(ddof=1)
        expected = [mean, sd, (own - mean) / sd, -stats.ttest_1samp(others, own).statistic]
        names = ["surrogate_mean", "surrogate_sd", "z", "t_mf"]
        np.testing.assert_allclose([found[name] for name in names], expected, rtol=1e-10)
    return result


@pytest.mark.parametrize("measure", ["chhabra_jensen", "wavelet_leaders", "mfdfa"])
def test_it_equals_surrogates_and_spectrum_composed_by_hand(measure):
    cube = ragged([walk(0, 600), walk(1, 571), walk(2, 600)])
    assert_equals_composition(cube, measure, q=[-3, 0, 1, 3])


def test_flagged_surrogates_are_left_out_and_counted():
    cube = xgait.simulate.cascade(0.3, 256, {"subject": 24}, seed=1, random=True)
    result = assert_equals_composition(cube, "chhabra_jensen", q=[2, 3], min_r=0.98)
    used = result.n_surrogates_used[result.status == 1]
    assert ((used > 1) & (used < 19)).any()


def test_a_series_that_the_spectrum_flags_keeps_that_status():
    result = ragged([walk(0) - 1.1, walk(1, 100), walk(2)]).gait.nonlinearity(seed=1)
    assert statuses(result) == ["mixed_sign", "too_short", "ok"]
    assert result.n_surrogates_used.values.tolist() == [0, 0, 32]


def test_surrogates_without_spread_are_undefined():
    # Every surrogate of one spike is that spike somewhere else, and the scales divide the length.
    result = series(np.r_[2.0, np.ones(511)]).gait.nonlinearity(seed=1, min_r=-1)
    assert statuses(result) == ["undefined"]
    assert result.n_surrogates_used == 32
    assert np.isnan([result.t_mf, result.z, result.p]).all()


def test_the_rank_test_keeps_its_level_and_the_published_rule_does_not():
    linear = xgait.simulate.fgn(0.8, 624, {"subject": 300}, seed=1, mean=1.1, sd=0.02)
    result = linear.gait.nonlinearity(n_surrogates=39, seed=1)
    for rejected, rate in (
        (result.p <= 0.05, 0.05),
        (result.t_mf > 1.98, stats.t.sf(1.98 / 40**0.5, 38)),
    ):
        low, high = stats.binom.interval(0.99, 300, rate)
        assert low <= rejected.sum() <= high


def test_a_cascade_is_detected():
    cascades = xgait.simulate.cascade(0.3, 1024, {"subject": 20}, seed=1, random=True)
    assert (cascades.gait.nonlinearity(seed=1).p <= 0.05).sum() >= 18


def test_batches_bound_the_memory_and_change_nothing(monkeypatch):
    cube = cohort()[0]
    expected = cube.gait.nonlinearity(n_surrogates=500, seed=1)
    monkeypatch.setattr(import_module("xgait.measures.nonlinearity"), "_BATCH_VALUES", 400 * 24)
    tracemalloc.start()
    try:
        result = cube.gait.nonlinearity(n_surrogates=500, seed=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    xr.testing.assert_identical(result, expected)
    assert peak < 500 * cube[0].nbytes


def test_the_spectrums_options_are_recorded_with_their_defaults():
    attrs = series(walk(0)).gait.nonlinearity(q=range(-2, 3), seed=1).attrs
    assert (attrs["xgait_method"], attrs["measure"]) == ("nonlinearity", "chhabra_jensen")
    assert (attrs["q"], attrs["min_r"], attrs["scales"]) == ([-2, -1, 0, 1, 2], 0.975, "None")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"measure": "dfa"}, ValueError, "measure='dfa'.*'mfdfa'"),
        ({"n_surrogates": 1}, ValueError, "n_surrogates=1.*at least 2"),
        ({"wavelet": "db3"}, TypeError, "'wavelet'.*options of chhabra_jensen are 'q'"),
        ({"min_r": 2}, ValueError, "min_r=2"),
    ],
)
def test_bad_arguments_raise(options, error, message):
    with pytest.raises(error, match=message):
        series(walk(0)).gait.nonlinearity(**options)
