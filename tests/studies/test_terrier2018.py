import numpy as np
import pytest
import xarray as xr

import xgait
from xgait.studies import terrier2018

HYBRIDS = ["constant", "anti-correlated", "random", "correlated"]
N = 100

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


@pytest.fixture(scope="module")
def walks():
    size = {"subject": list("ABCD"), "session": [1, 2]}
    walks = xgait.simulate.acceleration(N + 10, size, seed=1, hurst=0.9).acceleration
    # Two steps that leave almost no mark, so that one walk has untimed strides.
    walks[0, 0, 4000:4110] = walks[0, 0].mean()
    return walks


@pytest.fixture(scope="module")
def study(walks):
    return terrier2018(walks, repeats="session", n_strides=N, seed=0)


def test_only_the_long_term_exponent_follows_the_structure_of_stride_times(study):
    means = study.table_mean.sel(signal=HYBRIDS)
    assert (means.sel(measure="long_term").diff("signal") > 0).all()
    short_term = means.sel(measure="short_term").drop_sel(signal="constant")
    assert short_term.max() < 1.05 * short_term.min()


def test_hybrids_have_the_strides_mean_and_sd_of_the_original_even_around_a_gap(study):
    assert study.included.all()
    times = study.stride_time
    original = times.sel(signal="original", drop=True)
    assert original[0, 0, : N - 10].isnull().any()
    assert (times.isnull() == original.isnull()).all()
    assert abs(times.sum("stride") - original.sum("stride")).max() < 1e-9
    sd = times.std("stride")
    assert sd.sel(signal="constant").max() < 1e-12
    assert abs(sd.drop_sel(signal="constant") - original.std("stride")).max() < 1e-12
    assert (study.divergence_n == N * 100).all()
    np.testing.assert_allclose(original.mean("stride"), 1.1, rtol=0.01)


def test_the_original_is_measured_unaltered(walks, study):
    direct = walks[1].gait.resample_strides(n_strides=N).gait.divergence()
    original = study.sel(subject="B", signal="original")
    np.testing.assert_allclose(original.divergence_long_term, direct.long_term, rtol=1e-9)
    np.testing.assert_allclose(original.divergence_short_term, direct.short_term, rtol=1e-9)


def test_a_balanced_model_estimates_the_differences_from_the_original(study):
    means = study.divergence_long_term.mean(["subject", "session"])
    model = study.sel(exponent="long_term", term=[f"signal[{name}]" for name in HYBRIDS])
    expected = means.sel(signal=HYBRIDS) - means.sel(signal="original")
    np.testing.assert_allclose(model.model_estimate, expected)
    assert (model.model_n, model.model_n_observations) == (4, 40)


def test_excluded_walks_are_named_and_kept_out_of_the_statistics():
    labels = {"subject": ["good", "also good", "variable", "paced", "short"]}
    cv = xr.DataArray([2, 2, 7, 2, 2], labels)
    hurst = xr.DataArray([0.9, 0.9, 0.6, 0.1, 0.9], labels)
    walks = xgait.simulate.acceleration(N + 10, seed=1, cv=cv, hurst=hurst).acceleration
    walks[-1, 5000:] = np.nan
    with pytest.warns(xgait.FlaggedSeriesWarning, match="3 of 5 walks were excluded") as caught:
        study = terrier2018(walks.chunk(subject=2), n_strides=N, max_cv=5, seed=0)
    assert len(caught) == 1
    assert study.exclusion.values.tolist() == [
        "",
        "",
        "CV above 5%",
        "DFA exponent below 0.5",
        "no unbroken stretch of 100 strides",
    ]
    assert study.divergence_long_term.count() == 10
    assert (study.model_n_observations == 10).all()


def test_the_result_survives_zarr(study, tmp_path):
    study.gait.to_zarr(tmp_path / "study.zarr")
    xr.testing.assert_equal(xgait.open_zarr(tmp_path / "study.zarr").load(), study)
    assert all({"units", "long_name"} <= set(array.attrs) for array in study.values())


def test_bad_input_names_the_way_out(walks):
    with pytest.raises(ValueError, match=r"no unbroken stretch of 250 strides: 8.*n_strides"):
        terrier2018(walks)
    with pytest.raises(TypeError, match="vertical acceleration alone"):
        terrier2018(walks.to_dataset())
    with pytest.raises(ValueError, match="no dimension 'subject'"):
        terrier2018(walks[0])


def test_chest_recordings_give_the_papers_order(data):
    files = data / "uci-chest-accelerometer" / "*.csv"
    chest = xgait.read_signals(files, rate=52, columns={"vertical": 2}).vertical
    steady = chest.sel(subject=["1", "2", "4", "5", "7", "9"], time=slice(130, 320))
    study = terrier2018(steady, n_strides=140, seed=0)
    assert (study.table_mean.sel(measure="long_term", signal=HYBRIDS).diff("signal") > 0).all()
    short_term, long_term = study.model_r2_marginal.values
    assert long_term > short_term
    # Table 1, to within two standard errors of a mean of five walks at its largest SD.
    alpha = study.table_mean.sel(measure="alpha", signal=HYBRIDS[1:])
    np.testing.assert_allclose(alpha, [0.22, 0.48, 0.86], atol=2 * 0.14 / np.sqrt(5))


def test_the_example_can_be_run_twice(run):
    first = run("terrier2018.py", "--strides", 60)
    assert "Synthetic" in first
    assert "anti-correlated" in first
    assert run("terrier2018.py", "--strides", 60) == first
