import numpy as np
import pytest
import xarray as xr
from scipy import stats
from scipy.io import loadmat

import xgait
from tests.helpers import statuses
from xgait.studies import mangalam2023

# With so few subjects, a mixed model is often singular.
pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")

QUICK = {"n_strides": 256, "n_surrogates": 4, "seed": 1}
STRIDES = xgait.simulate.cohort(6, {"pink": 0.9, "SPW": 0.8, "white": 0.5}, 300, seed=1)
PACED = {"subject": STRIDES.subject.values.tolist(), "condition": ["pink", "white"]}
CUES = xgait.simulate.fgn(0.5, 301, PACED, 2, mean=1.1, sd=0.02, dim="event").cumsum("event")
CUES.attrs = {"units": "s"}
LAGS = xgait.simulate.fgn(0.9, 301, PACED, 3, mean=-0.15, sd=0.02, units="s", dim="event")


def slow_alpha(values):
    """Equations 4 to 7 of the paper."""
    profile = np.cumsum(values - values.mean())
    sizes = [n for n in range(4, len(values), 4) if n < len(values) / 4]
    squares = []
    for n in sizes:
        boxes = profile[: len(values) // n * n].reshape(-1, n).T
        squares.append(np.polyfit(np.arange(n), boxes, 1, full=True)[1].sum() / boxes.size)
    return np.polyfit(np.log(sizes), np.log(squares) / 2, 1)[0]


@pytest.fixture(scope="module")
def result():
    backwards = CUES.isel(subject=slice(None, None, -1), condition=[1, 0])
    return mangalam2023(STRIDES, cues=backwards, footfalls=CUES + LAGS, **QUICK)


def test_each_series_is_measured_on_the_papers_boxes(result):
    walk, paced = {"subject": "S2", "condition": "pink"}, {"subject": "S2", "pacing": "pink"}
    found = result.sel(walk | paced)
    series = {"stride": STRIDES.sel(walk), "cue": CUES.sel(walk).diff("event")}
    for name, values in (series | {"asynchrony": LAGS.sel(walk)}).items():
        assert found[f"{name}_dfa_alpha"].item() == pytest.approx(slow_alpha(values.values[:256]))


def test_a_short_or_late_series_stays_in_with_boxes_below_its_own_quarter():
    strides = STRIDES.copy()
    strides[0, 0, 208:] = strides[1, 0, :20] = np.nan
    found = mangalam2023(strides, **QUICK).sel(condition="pink")
    expected = [slow_alpha(strides.values[0, 0, :208]), slow_alpha(strides.values[1, 0, 20:276])]
    np.testing.assert_allclose(found.stride_dfa_alpha[:2], expected)


def test_persistence_is_a_paired_test_against_shuffles(result):
    expected = stats.ttest_rel(result.stride_dfa_alpha, result.stride_shuffled_alpha)
    np.testing.assert_allclose(result.stride_persistence_t, expected.statistic)
    assert (result.stride_persistence_p < 0.01).values.tolist() == [True, True, False]


def test_the_models_effects_are_differences_from_self_paced_walking(result):
    for outcome, values in ("alpha", "stride_dfa_alpha"), ("t_mf", "stride_nonlinearity_t_mf"):
        pink, free, white = result[values].mean("subject").values
        effects = result.stride_model_estimate.sel(outcome=outcome)
        np.testing.assert_allclose(effects, [free, pink - free, white - free])


def test_the_mean_asynchrony_is_correlated_and_modelled(result):
    lags = LAGS.values[..., :256]
    means, sds = lags.mean(axis=-1), lags.std(axis=-1, ddof=1)
    expected = [stats.pearsonr(means[:, i], sds[:, i]).statistic for i in range(2)]
    np.testing.assert_allclose(result.asynchrony_correlation_r.sel(against="sd"), expected)
    effect = result.asynchrony_model_estimate.sel(pacing_term="pacing[white]")
    assert effect.item() == pytest.approx(np.diff(means.mean(axis=0)).item())


def test_a_late_step_costs_only_the_spectrum_unless_distances_are_asked_for():
    lags = LAGS.copy()
    lags[0, 0, 100] = 0.01
    times = {"cues": CUES, "footfalls": CUES + lags}
    rejected = mangalam2023(STRIDES, **times, **QUICK)
    absolute = mangalam2023(STRIDES, **times, **QUICK, mixed_sign="absolute")
    assert statuses(rejected, "asynchrony_nonlinearity_status") == ["mixed_sign"] + 11 * ["ok"]
    assert rejected.asynchrony_correlation_n.sel(pacing="pink").values.tolist() == [6, 6, 5]
    assert set(statuses(absolute, "asynchrony_nonlinearity_status")) == {"ok"}
    xr.testing.assert_equal(absolute.asynchrony_dfa_alpha, rejected.asynchrony_dfa_alpha)


def test_the_recorded_seed_repeats_a_run_on_lazy_quantified_data():
    import pint_xarray  # noqa: F401

    first = mangalam2023(STRIDES, **QUICK | {"seed": None})
    again = mangalam2023(STRIDES.chunk(subject=2).pint.quantify(), **QUICK | {"seed": first.seed})
    xr.testing.assert_equal(again.stride_model_t, first.stride_model_t)


def test_the_result_survives_zarr(result, tmp_path):
    result.gait.to_zarr(tmp_path / "result.zarr")
    xr.testing.assert_equal(xgait.open_zarr(tmp_path / "result.zarr").load(), result)


@pytest.mark.parametrize(
    ("strides", "options", "message"),
    [
        (STRIDES.assign_coords(condition=list("abc")), {}, "pass one of 'a', 'b', 'c'"),
        (STRIDES, {"reference": "free"}, "reference='free'"),
        (STRIDES, {"footfalls": CUES}, "pass cues too"),
        (STRIDES, {"cues": CUES.rename(event="stride")}, "DataArray of times"),
        (STRIDES, {"cues": CUES.isel(condition=[0])}, "lacks 'white'"),
        (STRIDES, {"mixed_sign": "shift"}, "'reject', 'absolute'"),
        (STRIDES, {"n_strides": 100}, "at least 129"),
        (STRIDES.where(STRIDES.stride != 9), {}, "usable stride series.*gaps='join'"),
    ],
)
def test_bad_input_is_explained(strides, options, message):
    with pytest.raises(ValueError, match=message):
        mangalam2023(strides, **QUICK | options)


def test_nine_recorded_walks_are_measured_false_contacts_and_all(data):
    folder = data / "nonan-cued-walking/ispgr2022"
    pattern = "{subject}_{condition}_StrideIntervals.mat"
    strides = xgait.read_strides(folder / "*.mat", pattern=pattern).stride_time
    found = mangalam2023(strides, n_surrogates=4, seed=1)
    assert found.stride_nonlinearity_t_mf.count() == 9
    for (subject, condition), alpha in found.stride_dfa_alpha.to_series().items():
        walk = loadmat(folder / pattern.format(subject=subject, condition=condition))["SI"]
        assert alpha == pytest.approx(slow_alpha(walk[:624, 1]))
