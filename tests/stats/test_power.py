import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import xgait

PAPER = {"trial_sd": "kuznetsov2017"}
DESIGNS = ["within", "between"]
# The SD of a difference is 1, so the noncentrality is effect · √subjects.
UNIT = {"subject_sd": 0, "error_sd": 0, "trial_sd": 0.5**0.5}


@pytest.mark.parametrize(
    ("design", "effect", "subjects", "trials", "strides", "expected"),
    [
        ("within", 0.1, 25, 2, 100, [0.8215, 0.5011]),
        ("within", 0.1, 12, 4, 100, [0.7377, 0.4371]),
        ("between", 0.1, 25, 4, 100, [0.8183, 0.6348]),
        ("within", 0.1, 8, 4, 200, [0.8270, 0.3640]),
        ("within", 0.1, 20, 1, 200, [0.8082, 0.3030]),
        ("within", 0.23, 6, 1, 200, [0.8484, 0.3429]),
    ],
)
def test_the_papers_designs_near_80_percent_only_with_the_smaller_error_sd(
    design, effect, subjects, trials, strides, expected
):
    plan = {"design": design, "subjects": subjects, "trials": trials, "strides": strides}
    result = xgait.power(effect, error_sd=[0.018, 0.18], **plan, **PAPER)
    np.testing.assert_allclose(result, expected, atol=5e-5)


@pytest.mark.parametrize("design", DESIGNS)
def test_exact_power_agrees_with_statsmodels(design):
    peer = pytest.importorskip("statsmodels.stats.power")
    subjects = np.array([3, 10, 30])
    result = xgait.power(
        0.06, subjects=subjects, trials=3, trial_sd=0.12, design=design, significance=0.01
    )
    variance, covariance = 0.0081 + (0.12**2 + 0.018**2) / 3, 0.0072
    test, sd = {
        "within": (peer.TTestPower(), np.sqrt(2 * variance - 2 * covariance)),
        "between": (peer.TTestIndPower(), np.sqrt(variance)),
    }[design]
    np.testing.assert_allclose(result, test.power(0.06 / sd, subjects, 0.01), atol=1e-9)


@pytest.mark.parametrize("significance", [0.5, 0.05, 1e-3, 1e-6, 1e-12])
def test_far_tails_follow_the_closed_form_for_two_degrees_of_freedom(significance):
    shift = np.append(0, np.geomspace(0.01, 1e8, 80))
    result = xgait.power(shift / 3**0.5, subjects=3, significance=significance, **UNIT)
    missed = (1 - significance) * np.exp(-(shift**2) * significance * (2 - significance) / 2)
    np.testing.assert_allclose(result, 1 - missed, atol=1e-9)


@pytest.mark.parametrize(("subjects", "shift"), [(2, 39), (2, 41), (6, 45), (200, 5), (5000, 7)])
def test_exact_power_is_the_integral_over_the_sample_sd(subjects, shift):
    df = subjects - 1
    critical, sample_sd = stats.t.isf(5e-8, df), stats.chi(df, scale=df**-0.5)
    sds = np.linspace(sample_sd.ppf(1e-15), min(sample_sd.isf(1e-15), (shift + 9) / critical), 4001)
    significant = stats.norm.sf(critical * sds - shift) + stats.norm.sf(critical * sds + shift)
    expected = integrate.simpson(significant * sample_sd.pdf(sds), x=sds)
    result = xgait.power(shift / subjects**0.5, subjects=subjects, significance=1e-7, **UNIT)
    assert result.item() == pytest.approx(expected, abs=1e-9)


def test_nan_from_scipy_in_a_far_tail_does_not_reach_the_result(monkeypatch):
    plan = {"effect": [1, 2, 3], "subjects": 30, **UNIT}
    expected, sf = xgait.power(**plan), stats.nct.sf
    monkeypatch.setattr(
        stats.nct, "sf", lambda x, df, nc: np.where((nc < -5) | (nc > 9), np.nan, sf(x, df, nc))
    )
    np.testing.assert_allclose(xgait.power(**plan), expected, atol=1e-9)


@pytest.mark.parametrize("design", DESIGNS)
def test_simulated_power_is_within_binomial_error_of_exact(design):
    plan = {
        "effect": [0, 0.1, -0.2],
        "subjects": [2, 5, 14],
        "trials": [1, 3],
        "correlation": [-0.5, 8 / 9],
        "error_sd": [0.018, 0.18],
        "significance": [0.01, 0.05],
        "trial_sd": 0.12,
        "design": design,
    }
    exact = xgait.power(**plan)
    simulated = xgait.power(**plan, method="simulate", replications=40_000)
    assert (abs(simulated - exact) <= 4 * np.sqrt(exact * (1 - exact) / 40_000)).all()


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize("design", DESIGNS)
def test_a_cell_does_not_depend_on_the_rest_of_the_grid(method, design):
    options = {"method": method, "design": design}
    # So many subject SDs that the simulation takes them in several batches.
    sds = np.linspace(0, 0.2, 120)
    grid = xgait.power(
        [0.2, 0.1], subjects=[4, 3], trials=[3, 2], subject_sd=sds, trial_sd=0.1, **options
    )
    for cell in ({"trials": 2, "subject_sd": sds[5]}, {"trials": 3, "subject_sd": sds[-1]}):
        alone = xgait.power(0.1, subjects=3, trial_sd=0.1, **cell, **options)
        xr.testing.assert_equal(grid.sel(effect=0.1, subjects=3, **cell), alone)


def test_the_recorded_seed_repeats_a_simulation_and_another_does_not():
    plan = {"subjects": range(3, 12), "trial_sd": 0.1, "method": "simulate"}
    drawn = xgait.power(**plan, seed=None)
    xr.testing.assert_identical(drawn, xgait.power(**plan, seed=drawn.attrs["seed"]))
    assert not drawn.equals(xgait.power(**plan))


@given(
    effect=st.floats(0, 2),
    subjects=st.integers(2, 10_000),
    trials=st.integers(1, 20),
    significance=st.floats(1e-6, 0.5),
    design=st.sampled_from(DESIGNS),
)
def test_power_starts_at_the_level_and_rises_with_effect_subjects_and_trials(
    effect, subjects, trials, significance, design
):
    result = xgait.power(
        [0, -effect - 0.001, effect + 0.01],
        subjects=[subjects, subjects + 1],
        trials=[trials, trials + 1],
        trial_sd=0.1,
        significance=significance,
        design=design,
    )
    np.testing.assert_allclose(result.sel(effect=0), significance, rtol=1e-7)
    assert all((result[1:].diff(dim) > -1e-12).all() for dim in result.dims)
    assert (result <= 1).all()


def test_sequences_become_dimensions_in_their_own_order_and_numbers_become_coordinates(tmp_path):
    result = xgait.power(subjects=(20, 10), trials=[2], strides=np.array([200, 100, 150]), **PAPER)
    assert result.sizes == {"subjects": 2, "trials": 1, "strides": 3}
    assert result.subjects.values.tolist() == [20, 10]
    assert result.trial_sd.values.tolist() == [0.10, 0.16, 0.12]
    assert result.effect.item() == 0.1
    assert {"power", "trial_sd"} <= set(result.to_dataframe())
    result.to_netcdf(tmp_path / "power.nc")
    xr.testing.assert_equal(xr.load_dataarray(tmp_path / "power.nc"), result)


def test_the_simulated_trial_sd_is_that_of_a_plain_dfa_on_noise_drawn_another_way():
    scales, lags = [4, 8, 16], abs(np.subtract.outer(np.arange(64), np.arange(64)))
    result = xgait.power(subjects=9, strides=64, hurst=[0.3, 0.9], dfa_options={"scales": scales})
    for hurst in (0.3, 0.9):
        rise = 2 * hurst
        covariance = ((lags + 1) ** rise - 2 * lags**rise + abs(lags - 1) ** rise) / 2
        noise = (
            np.random.default_rng(1).normal(size=(10_000, 64)) @ np.linalg.cholesky(covariance).T
        )
        squares = []
        for scale in scales:
            boxes, line = noise.cumsum(axis=1).reshape(-1, scale), np.vander(np.arange(scale), 2)
            residuals = boxes - boxes @ line @ np.linalg.pinv(line)
            squares.append((residuals.reshape(-1, 64) ** 2).mean(axis=1))
        alpha = np.polyfit(np.log(scales), np.log(squares) / 2, 1)[0]
        # Each SD has a standard error of 0.7%, so this is three of their difference's.
        assert result.trial_sd.sel(hurst=hurst).item() == pytest.approx(alpha.std(), rel=0.03)


def test_each_length_has_its_own_trial_sd_which_is_the_one_used():
    result = xgait.power(subjects=10, strides=[50, 210])
    short, long = result.trial_sd.values
    assert short > long == xgait.power(subjects=10, strides=210).trial_sd
    np.testing.assert_array_equal(result, xgait.power(subjects=10, trial_sd=[short, long]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"subjects": 1}, "subjects=1 must be a whole number from 2"),
        ({"subjects": [5, 7.5]}, "subjects=7.5 must be a whole number"),
        ({"subjects": []}, "one or more distinct"),
        ({"subjects": [5, 5]}, "distinct"),
        ({"subjects": [[5, 6]]}, "flat sequence"),
        ({"trials": [2, True]}, "trials=True"),
        ({"effect": np.nan}, "effect=nan must be a finite number"),
        ({"correlation": 1.1}, "at most 1"),
        ({"error_sd": -0.1}, "at least 0"),
        ({"significance": 5}, "below 1"),
        ({"design": "paired"}, "'within', 'between'"),
        ({"method": "simulated"}, "'exact', 'simulate'"),
        ({"replications": 1}, "at least 100"),
        ({"strides": None}, "pass strides"),
        ({"strides": 20}, "strides=20 is too short"),
        ({"hurst": 1.0}, "hurst=1.0"),
        ({"dfa_options": {"ordre": 2}}, "ordre"),
        ({"dfa_options": 2}, "must be a dict"),
        ({"trial_sd": "paper"}, "'kuznetsov2017'"),
        ({"strides": [100, 120], **PAPER}, "no SD for strides=120, only for 100, 150, 200"),
        ({"hurst": 0.7, **PAPER}, "would override"),
        ({"trial_sd": 0.1, "strides": [100, 200]}, "the same power"),
        ({"trial_sd": 0, "error_sd": 0, "correlation": 1}, "no variance"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        xgait.power(**{"subjects": 10, "strides": 100, **arguments})
