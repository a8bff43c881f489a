"""The numbers of a mixed model, against R, a published table and closed forms."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import xgait

R = json.loads((Path(__file__).parent / "reference" / "mixed_model.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore::xgait.core.status.FlaggedSeriesWarning")
seeds = st.integers(0, 2**32)


def frozen(outcome):
    rows = pd.DataFrame(R["rows"]).set_index(["subject", "condition", "trial"]).to_xarray()
    between = rows[["group", "age"]].isel(condition=0, trial=0, drop=True)
    return rows[outcome].assign_coords(speed=rows.speed, **between.data_vars)


def draws(seed, n=8, repeats=2, sd_subject=3.0):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n, repeats)) + sd_subject * rng.normal(size=(n, 1))
    return xr.DataArray(values, dims=("subject", "trial"))


@pytest.mark.parametrize("model", R["models"], ids=lambda m: f"{m['fixed']}-{m['method']}")
def test_agrees_with_lmertest_on_unbalanced_data(model):
    result = frozen(model["outcome"]).gait.mixed_model(
        model["fixed"], repeats="trial", method=model["method"]
    )
    spelled = [term.replace("[", "").replace("]", "") for term in result.term.values[1:]]
    assert spelled == model["term"][1:]
    for name, expected in model["expected"].items():
        # R finds the degrees of freedom by numerical differentiation.
        tolerance = {"atol": 1e-3} if name == "df" else {"rtol": 1e-4, "atol": 1e-8}
        assert_allclose(result[name], np.array(expected, float), err_msg=name, **tolerance)


def test_gives_terriers_table_of_r_squared():
    effects, sd, n = np.array([0, -0.157, -0.114, -0.062, -0.018]), 0.03658, 109
    noise = draws(0, n, 5, sd_subject=0.5).values
    noise -= noise.mean(axis=0)
    # In a balanced design, REML's two variances sum to the pooled variance within conditions.
    noise *= sd / np.sqrt(noise.var(axis=0, ddof=1).mean())
    values = xr.DataArray(0.162 + effects + noise, dims=("subject", "signal"))
    result = values.gait.mixed_model("signal")

    assert_allclose(result.estimate, [0.162, *effects[1:]])
    found = [
        [result[f"r2_marginal{end}"], *result[f"r2_partial{end}"][1:]]
        for end in ("", "_low", "_high")
    ]
    published = [
        [0.72, 0.65, 0.49, 0.22, 0.02],
        [0.68, 0.61, 0.44, 0.17, 0.01],
        [0.75, 0.68, 0.54, 0.28, 0.05],
    ]
    recomputed = [
        [0.720, 0.649, 0.493, 0.223, 0.024],
        [0.688, 0.609, 0.441, 0.167, 0.005],
        [0.751, 0.687, 0.544, 0.283, 0.055],
    ]
    assert_allclose(found, published, atol=0.01)
    assert_allclose(found, recomputed, atol=1e-3)


@given(seeds, st.sampled_from([10.0, 1e3, 1e5]), st.sampled_from([0.8, 0.99]))
def test_two_complete_conditions_give_the_paired_t_test(seed, sd_subject, level):
    values = draws(seed, sd_subject=sd_subject)
    effect = values.gait.mixed_model("trial", level=level).sel(term="trial[1]")
    peer = stats.ttest_rel(values[:, 1].values, values[:, 0].values)
    assert_allclose(
        [effect.t, effect.df, effect.p, effect.low, effect.high],
        [peer.statistic, 7, peer.pvalue, *peer.confidence_interval(level)],
        rtol=1e-6,
    )


@given(seeds, st.integers(2, 30))
def test_trials_do_not_count_as_subjects(seed, trials):
    values = draws(seed, 9, trials, 10).assign_coords(group=("subject", list("aaaabbbbb")))
    effect = values.gait.mixed_model("group", repeats="trial").sel(term="group[b]")
    means = values.mean("trial").values
    peer = stats.ttest_ind(means[4:], means[:4])
    assert_allclose([effect.t, effect.df, effect.n], [peer.statistic, 7, 9], rtol=1e-6)


@given(seeds)
@example(17)
@example(45)
@example(52)
def test_no_other_variances_are_more_likely(seed):
    counts = np.array([12, 1, 1, 2, 1])  # so lopsided that the examples' likelihoods have two peaks
    values = draws(seed, 5, 12, 1).where(np.arange(12) < counts[:, None])
    result = values.gait.mixed_model([], repeats="trial", method="ml")
    y, owner = values.values[values.notnull()], np.repeat(range(5), counts)

    def loglik(ratio):
        shape = np.eye(y.size) + ratio * (owner[:, None] == owner)
        weights = np.linalg.solve(shape, np.ones(y.size))
        left = y - weights @ y / weights.sum()
        variance = left @ np.linalg.solve(shape, left) / y.size
        return -(y.size * (1 + np.log(2 * np.pi * variance)) + np.linalg.slogdet(shape)[1]) / 2

    assert_allclose(result.loglik, loglik((result.sd_subject / result.sd_residual).item() ** 2))
    assert result.loglik >= max(map(loglik, [0, *np.geomspace(1e-3, 1e3, 60)])) - 1e-9


@pytest.mark.parametrize("gain", [1e-9, 1e9])
def test_gains_offsets_and_the_order_of_dimensions_change_no_test(gain):
    values, fixed = frozen("alpha"), ["condition*group", "speed"]
    moved = ((values + 1e4) * gain).assign_coords(speed=(values.speed + 1e4) / gain).transpose()
    found, expected = (
        xgait.mixed_model(v, fixed).isel(term=slice(1, None)) for v in (moved, values)
    )
    for name in ("t", "df", "r2_partial", "r2_marginal_low", "r2_conditional"):
        assert_allclose(found[name], expected[name], rtol=1e-6)


@pytest.mark.parametrize("effect", [0, 1e-5, 1e3, 1e5, 1e9])
def test_r_squared_has_limits_for_effects_of_any_size(effect):
    values = draws(1)
    result = (values - values.mean("subject") + [0, effect]).gait.mixed_model("trial")
    assert 0 < result.r2_marginal_low <= result.r2_marginal_high <= 1
    if effect > 1:
        assert result.r2_marginal_low <= result.r2_marginal <= result.r2_marginal_high


def test_groups_of_gaitndd_differ_as_their_subject_means_do(data):
    files = sorted(
        [*(data / "gaitndd").glob("control*.ts*"), *(data / "gaitndd").glob("hunt*.ts*")]
    )
    feet = np.array([np.log(np.loadtxt(file, usecols=(1, 2)).std(axis=0)) for file in files])
    ill = np.array([file.name.startswith("hunt") for file in files])
    values = xr.DataArray(feet, {"ill": ("subject", ill)}, ("subject", "side"))
    effect = values.gait.mixed_model("ill", repeats="side").sel(term="ill[True]")
    peer = stats.ttest_ind(feet[ill].mean(axis=1), feet[~ill].mean(axis=1))
    assert_allclose([effect.t, effect.df], [peer.statistic, peer.df])
    assert effect.low > 0
