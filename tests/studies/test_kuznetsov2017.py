from itertools import combinations

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import xgait
from xgait.studies import kuznetsov2017

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


@pytest.fixture(scope="module")
def walks():
    return xgait.simulate.cohort(10, {"paced": 0.9, "free": 0.7}, strides=350, trials=2, seed=0)


@pytest.fixture(scope="module")
def study(walks):
    return kuznetsov2017(walks, repeats="trial", seed=0)


@pytest.mark.parametrize(
    ("design", "subjects", "trials", "strides"),
    [
        ("within", 25, 2, 100),
        ("between", 25, 4, 100),
        ("within", 8, 4, 200),
        ("within", 20, 1, 200),
    ],
)
def test_the_papers_designs_have_about_80_percent_power(study, design, subjects, trials, strides):
    table = study.planned_power.sel(design=design, strides=strides)
    assert 0.8 <= table.sel(planned_subjects=subjects, planned_trials=trials) < 0.85


def test_trials_are_adjacent_windows_that_never_span_two_walks(walks, study):
    first, second = walks[3, 1]
    pieces = [first[:100], first[100:200], first[200:300], second[:100]]
    alphas = [piece.gait.dfa().alpha.item() for piece in pieces]
    found = study.alpha.sel(strides=100, trials=[1, 2, 4]).isel(subject=3, condition=1)
    np.testing.assert_allclose(found, [np.mean(alphas[:count]) for count in (1, 2, 4)])


def test_too_few_windows_give_nothing_rather_than_a_mean_of_fewer(study):
    assert study.alpha_n.isel(condition=0).transpose("strides", "trials").values.tolist() == [
        [10, 10, 10, 10],
        [10, 10, 10, 0],
        [10, 10, 0, 0],
    ]
    assert study.observed_power.sel(strides=200, trials=4).isnull().all()


def test_observed_power_matches_a_count_over_all_subsets(study):
    assert study.subjects.values.tolist() == [3, 4, 5, 6, 7, 8]
    cell = study.sel(strides=150, trials=2, subjects=5)
    paced, free = cell.alpha.transpose("condition", "subject").values
    subsets = np.array(list(combinations(range(10), 5)))
    share = np.mean(stats.ttest_rel(paced[subsets], free[subsets], axis=1).pvalue < 0.05)
    assert cell.observed_power.item() == pytest.approx(share, abs=3 * 0.5 / np.sqrt(1000))


def test_the_predicted_sd_adds_the_papers_variances(study):
    expected = np.sqrt(0.09**2 + (0.12**2 + 0.018**2) / 4)
    assert study.predicted_sd.sel(strides=150, trials=4) == pytest.approx(expected)


def test_groups_get_the_between_subjects_model(walks):
    free = walks.isel(condition=1, trial=0, stride=slice(120), drop=True)
    groups = free.assign_coords(group=("subject", ["old", "young"] * 5))
    study = kuznetsov2017(groups.chunk(), "group", seed=0)
    planned = study.planned_power.sel(design="between", planned_subjects=3, planned_trials=1)
    np.testing.assert_allclose(study.predicted_power.sel(subjects=3, trials=1), planned)
    cell = study.sel(strides=100, trials=1)
    assert cell.alpha_mean.sel(level="old") == pytest.approx(cell.alpha.values[::2].mean())


def test_a_walk_with_a_gap_is_flagged_and_left_out_unless_joined(walks):
    gappy = walks.isel(trial=0).copy()
    gappy[0, 0, 320] = np.nan
    with pytest.warns(xgait.FlaggedSeriesWarning, match=r"whole_status \(1 gaps\)"):
        assert kuznetsov2017(gappy, seed=0).observed_n.max() == 9
    assert kuznetsov2017(gappy, gaps="join", seed=0).observed_n.max() == 10


def test_the_result_survives_zarr(study, tmp_path):
    study.gait.to_zarr(tmp_path / "study.zarr")
    xr.testing.assert_equal(xgait.open_zarr(tmp_path / "study.zarr").load(), study)
    assert all({"units", "long_name"} <= set(array.attrs) for array in study.values())


def test_bad_input_names_the_way_out(walks):
    with pytest.raises(ValueError, match=r"needs 5 subjects.*found 4"):
        kuznetsov2017(walks[:4])
    with pytest.raises(ValueError, match="100 strides"):
        kuznetsov2017(walks[..., :90])
    with pytest.raises(TypeError, match="one stride series"):
        kuznetsov2017(walks.to_dataset())


def test_the_example_can_be_run_twice(run):
    first = run("kuznetsov2017.py")
    assert "Synthetic" in first
    assert "observed_power" in first
    assert run("kuznetsov2017.py") == first


def test_the_example_runs_on_treadmill_walks(run, data, tmp_path):
    layout = ["--variable", "SPD{condition}TR{trial}", "--column", 1, "--missing", 9999]
    run("kuznetsov2017.py", data / "dingwell-treadmill" / "*.mat", *layout)
    study = xgait.open_zarr(tmp_path / "kuznetsov2017.zarr").load()
    assert study.whole_alpha.count() == 166
    assert (study.observed_n.sel(trials=1) == 17).all()
    assert study.observed_power.sel(trials=1).notnull().all()
