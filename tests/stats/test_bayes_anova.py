import json
from pathlib import Path

import numpy as np
import pint
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

import xgait
from tests.helpers import statuses
from xgait.stats import anova_integral
from xgait.stats.bayes_anova import _in_words

FROM_R = json.loads((Path(__file__).parent / "reference/bayes_anova.json").read_text())["studies"]


def study(*shape, seed=0, effect=0.8):
    """Subjects who differ in their mean, with an effect of ``a``."""
    rng = np.random.default_rng(seed)
    noise = xr.DataArray(rng.normal(size=shape), dims=("subject", "a", "b", "c")[: len(shape)])
    return noise + effect * noise.a + xr.DataArray(rng.normal(size=shape[0]), dims="subject")


@pytest.mark.parametrize("kind", ["random_slopes", "legacy"])
@pytest.mark.parametrize("name", FROM_R)
def test_bayes_factors_agree_with_r(name, kind):
    sizes, expected = FROM_R[name]["sizes"], FROM_R[name][kind]
    data = xr.DataArray(np.reshape(FROM_R[name]["values"], list(sizes.values())), dims=list(sizes))
    result = data.gait.bayes_anova(list(sizes)[1:], random_slopes=kind == "random_slopes")
    assert result.model.size == {1: 2, 2: 5, 3: 19}[data.ndim - 1]  # Dedekind's numbers, less one
    assert max(expected["error"]) < 0.01
    assert_allclose(result.bf10.sel(model=expected["model"]), expected["bf10"], rtol=0.03)


def log_bf_of_two_levels(values):
    """The model as a dense covariance matrix, integrated on a plain grid over its two g."""
    n = len(values)
    basis = np.linalg.svd(np.eye(2 * n) - 1 / (2 * n))[0][:, :-1]
    subjects = basis.T @ np.kron(np.eye(n), np.ones((2, 1)))
    contrast = basis.T @ np.tile([[1], [-1]], (n, 1)) / np.sqrt(2)
    y, log_g = basis.T @ values.ravel(), np.arange(-7, 24, 0.4)
    g = np.exp(log_g)

    def likelihood(covariance):
        squares = np.linalg.solve(covariance, y[:, None])[..., 0] @ y
        return np.linalg.det(covariance) ** -0.5 * squares ** (0.5 - n)

    def average(values, scale):
        return integrate.trapezoid(values * g * stats.invgamma.pdf(g, 0.5, 0, scale**2 / 2), log_g)

    null = np.eye(2 * n - 1) + g[:, None, None] * (subjects @ subjects.T)
    full = null[:, None] + g[:, None, None] * (contrast @ contrast.T)
    return np.log(average(average(likelihood(full), 0.5), 1) / average(likelihood(null), 1))


@pytest.mark.parametrize(("subjects", "effect"), [(2, 1), (4, 0), (5, 20)])
def test_quadrature_agrees_with_the_dense_model(subjects, effect):
    data = study(subjects, 2, effect=effect)
    found = data.gait.bayes_anova("a").log_bf10.sel(model="a")
    assert_allclose(found, log_bf_of_two_levels(data.values), atol=1e-6, rtol=0)


@pytest.mark.parametrize(
    ("shape", "effect"),
    [((2, 2, 2), 1), ((6, 2, 2), 1e6), ((4, 12, 2), 0), ((500, 2, 2), 0), ((200, 2, 2), 50)],
)
def test_error_covers_the_distance_to_finer_and_wider_grids(shape, effect, monkeypatch):
    data = study(*shape, effect=effect)
    result = data.gait.bayes_anova(["a", "b"])
    for name, value in {"_FINE": 0.45, "_TRUNCATION": 1e-12, "_NEGLIGIBLE": 120}.items():
        monkeypatch.setattr(anova_integral, name, value)
    closer = data.gait.bayes_anova(["a", "b"])
    assert (abs(result.log_bf10 - closer.log_bf10) <= result.error).all()
    assert result.error.max() < 1e-4


def test_a_factor_too_large_for_a_float_spoils_nothing_else():
    result = study(100, 2, 2, effect=1e4).gait.bayes_anova(["a", "b"], random_slopes=False)
    assert result.bf10.sel(model="a") == np.inf
    assert np.isfinite(result.log_bf10).all() and np.isfinite(result.log_bf_inclusion).all()
    assert result.evidence.sel(effect="a") == "decisive for"
    assert result.bf_inclusion.sel(effect="b") < 1
    assert_allclose(result.posterior.sum(), 1)


def test_inclusion_is_posterior_over_prior_odds():
    result = study(9, 2, 3).gait.bayes_anova(["a", "b"])
    assert list(result.model.values) == ["null", "a", "b", "a + b", "a + b + a:b"]
    assert list(result.effect.values) == ["a", "b", "a:b"]
    null, a, b, both, full = bf = result.bf10.values
    odds = [(a + both + full) / (null + b), (b + both + full) / (null + a), full / sum(bf[:4])]
    assert_allclose(result.bf_inclusion, np.divide(odds, [3 / 2, 3 / 2, 1 / 4]))
    assert_allclose(result.posterior, bf / bf.sum())


def test_matched_inclusion_compares_models_that_differ_in_one_effect():
    result = study(9, 2, 3).gait.bayes_anova(["a", "b"], inclusion="matched")
    null, a, b, both, full = result.bf10.values
    expected = [(a + both) / (null + b), (b + both) / (null + a), full / both]
    assert_allclose(result.bf_inclusion, expected)


def test_evidence_follows_wilsons_intervals():
    expected = {
        0.0099: "decisive against",
        1 / 100: "very strong against",
        1 / 30: "strong against",
        1 / 10: "substantial against",
        1 / 3: "anecdotal against",
        1: "none",
        2.99: "anecdotal for",
        3: "substantial for",
        10: "strong for",
        30: "very strong for",
        100: "decisive for",
    }
    assert list(_in_words(xr.DataArray(list(expected))).values) == list(expected.values())


@settings(max_examples=6)
@given(st.integers(0, 999), st.integers(2, 12), st.sampled_from([1e-200, -1e-9, 1e9, 1e200]))
def test_gain_offset_and_order_do_not_matter(seed, subjects, gain):
    data = study(subjects, 2, 3, seed=seed)
    moved = (gain * (data + 50)).roll(subject=1, b=1).transpose()
    expected = data.gait.bayes_anova(["a", "b"]).bf_inclusion
    assert_allclose(moved.gait.bayes_anova(["b", "a"]).bf_inclusion[[1, 0, 2]], expected, rtol=1e-8)


def test_the_same_call_gives_the_same_answer():
    data = study(6, 3)
    xr.testing.assert_equal(data.gait.bayes_anova("a"), xgait.bayes_anova(data.chunk(), "a"))


def test_trials_are_kept_or_averaged_but_are_never_subjects():
    data = study(7, 2, 3).rename(b="trial")
    each, pooled = data.gait.bayes_anova("a"), data.gait.bayes_anova("a", repeats="trial")
    xr.testing.assert_allclose(each.isel(trial=1), data.isel(trial=1).gait.bayes_anova("a"))
    xr.testing.assert_allclose(pooled, data.mean("trial").gait.bayes_anova("a"))
    assert (each.n == 7).all() and pooled.n == 7


def test_a_subject_with_a_missing_cell_is_dropped():
    data = study(7, 2, 2)
    data[0, 1, 0] = np.nan
    result = data.gait.bayes_anova(["a", "b"])
    assert result.n == 6
    xr.testing.assert_equal(result, data[1:].gait.bayes_anova(["a", "b"]))


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("engine", ["zarr", "netcdf4"])
def test_flags_and_odd_labels_survive_saving(engine, tmp_path):
    name = "速度 ('m/s') [1+1]"
    data = study(5, 2, 2, 2).rename(a=name)
    data[..., 1] = 3.0
    with pytest.warns(Warning, match="constant"):
        result = data.gait.bayes_anova([name, "b"])
    assert statuses(result) == ["ok", "constant"]
    assert (result.evidence[1] == "undefined").all() and result.bf10[1].isnull().all()
    assert list(result.effect.values) == [name, "b", f"{name}:b"]
    (result.to_zarr if engine == "zarr" else result.to_netcdf)(tmp_path / "result")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "result", engine=engine), result)


def test_quantities_give_dimensionless_quantities():
    data = study(6, 2)
    result = data.copy(data=pint.Quantity(data.values, "s")).gait.bayes_anova("a")
    assert result.bf10.data.dimensionless
    assert_allclose(result.bf10.data.magnitude, data.gait.bayes_anova("a").bf10)


DATA = study(4, 2, 2).assign_coords(group=("subject", list("xxyy")))


@pytest.mark.parametrize(
    ("data", "within", "options", "message"),
    [
        (DATA[:1], "a", {}, "at least two subjects"),
        (DATA[:, :1], "a", {}, "needs two levels"),
        (DATA * 0, "a", {}, "no variance"),
        (DATA.mean("a") + 0.1 * DATA.a, "a", {}, "no residual variance"),
        (DATA, "group", {}, "between subjects"),
        (DATA, "speed", {}, "neither a dimension"),
        (DATA, ["a", "a"], {}, "different dimensions"),
        (DATA, [], {}, "1 to 3"),
        (DATA.expand_dims(c=2, d=2), list("abcd"), {}, "1 to 3"),
        (DATA.rename(a="null"), "null", {}, "rename that factor"),
        (DATA.rename(b="evidence"), "a", {}, "rename it first"),
        (DATA, "a", {"repeats": "a"}, "has a role"),
        (DATA, "a", {"inclusion": "best"}, "not an option"),
    ],
)
def test_an_impossible_analysis_names_the_cause(data, within, options, message):
    with pytest.raises(ValueError, match=message):
        data.gait.bayes_anova(within, **options)


def test_thirty_subjects_in_four_conditions_come_out_to_one_percent():
    noise = np.random.default_rng(1).normal(0, 0.05, (30, 2, 3))
    values = noise[..., :2] + noise[..., 2:] + [0.85, 0.80]
    alpha = xr.DataArray(values, dims=("subject", "mode", "surface"))
    assert alpha.gait.bayes_anova(["mode", "surface"]).error.max() < 0.01
