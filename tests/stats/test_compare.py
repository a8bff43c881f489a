import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pint
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.helpers import statuses
from xgait.core.status import FlaggedSeriesWarning

R = json.loads((Path(__file__).parent / "reference" / "t_tests.json").read_text())


def conditions(values, levels="ABCD"):
    values = np.asarray(values)
    dims = ("subject", "condition", "trial")[: values.ndim]
    return xr.DataArray(values, {"condition": list(levels)[: values.shape[1]]}, dims)


def groups(**members):
    labels = [name for name, values in members.items() for _ in values]
    return xr.DataArray(
        np.concatenate(list(members.values())), {"group": ("subject", labels)}, "subject"
    )


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(0.8, 0.1, shape)


def assert_agrees_with_scipy(found, test, level=0.95):
    expected = [test.statistic, test.df, test.pvalue, *test.confidence_interval(level)]
    np.testing.assert_allclose(
        found[["t", "df", "p", "low", "high"]].to_dataarray(), expected, 1e-9
    )


@pytest.mark.parametrize("case", R["cases"])
def test_tests_and_bayes_factors_agree_with_r(case):
    if case["paired"]:
        obj, factor = conditions(np.c_[case["first"], case["second"]]), "condition"
    else:
        obj, factor = groups(A=case["first"], B=case["second"]), "group"
    result = obj.gait.compare(factor, prior_scale=case["scale"])
    found = {name: result[name].item() for name in case["expected"]}
    assert found == pytest.approx(case["expected"], rel=1e-5, abs=0)


def test_holms_correction_agrees_with_r():
    result = conditions(R["holm"]["values"]).gait.compare("condition")
    np.testing.assert_allclose(result.p_holm, R["holm"]["p"], 1e-10)


@given(st.integers(0, 999), st.integers(5, 40), st.floats(0.5, 0.999), st.integers(-9, 9))
def test_paired_tests_use_each_pairs_complete_subjects_as_scipy_does(seed, n, level, power):
    values = noise(n, 3, seed=seed) * 10.0**power
    values[0, 0] = values[1, 2] = np.nan
    result = conditions(values).gait.compare("condition", level=level)
    assert result.n.values.tolist() == [n - 1, n - 2, n - 1]
    for pair, (a, b) in enumerate(combinations(values.T, 2)):
        found = result.isel(pair=pair)
        assert_agrees_with_scipy(found, stats.ttest_rel(a, b, nan_policy="omit"), level)
        assert found.effect_size == pytest.approx(np.nanmean(a - b) / np.nanstd(a - b, ddof=1))


@given(st.integers(0, 999), st.integers(2, 30), st.integers(2, 30))
def test_groups_get_welchs_test_in_any_order_of_subjects(seed, n_a, n_b):
    a, b = noise(n_a, seed=seed), 3 * noise(n_b, seed=seed + 1)
    obj = groups(A=[*a, np.nan], B=b, **{"": [5.0]})
    order = [0, *np.random.default_rng(seed).permutation(np.arange(1, obj.size))]
    found = obj[order].gait.compare("group").sel(pair="A - B")
    assert_agrees_with_scipy(found, stats.ttest_ind(a, b, equal_var=False))
    assert (found.n, found.n_first, found.n_second) == (n_a + n_b, n_a, n_b)
    student = stats.ttest_ind(a, b).statistic
    assert found.effect_size == pytest.approx(student * np.sqrt(1 / n_a + 1 / n_b))


@pytest.mark.parametrize(("m", "prior_odds"), [(2, 1), (3, 0.587401), (4, 0.414214)])
def test_westfalls_prior_odds_depend_on_the_number_of_levels(m, prior_odds):
    result = conditions(noise(8, m)).gait.compare("condition")
    np.testing.assert_allclose(result.posterior_odds / result.bf10, prior_odds, atol=1e-6)


def test_overwhelming_evidence_keeps_a_finite_logarithm():
    result = conditions(noise(2000, 2) + np.array([1, 0])).gait.compare("condition")
    assert result.bf10 == np.inf
    assert 710 < result.log_bf10 < np.inf


def test_trials_are_tested_apart_or_averaged_but_never_counted_as_subjects():
    values = noise(7, 2, 3)
    values[0, 0, 0] = np.nan
    apart = conditions(values).gait.compare("condition").squeeze("pair")
    assert apart.n.values.tolist() == [6, 7, 7]
    assert_agrees_with_scipy(apart.isel(trial=2), stats.ttest_rel(*values[..., 2].T))
    averaged = conditions(values).T.chunk().gait.compare("condition", repeats="trial").squeeze()
    assert averaged.n == 7
    assert_agrees_with_scipy(averaged, stats.ttest_rel(*np.nanmean(values, 2).T))


def test_an_untestable_pair_is_flagged_and_still_counts_in_holms_family():
    obj = groups(A=noise(6), lone=[0.7], B=noise(6, seed=1) + 0.3)
    with pytest.warns(FlaggedSeriesWarning, match="2 too_short"):
        result = obj.gait.compare("group")
    assert statuses(result) == ["too_short", "ok", "too_short"]
    assert result.gait.problems().pair.tolist() == ["A - lone", "lone - B"]
    assert result.n.values.tolist() == [7, 12, 7]
    np.testing.assert_allclose(result.p_holm, [np.nan, 3 * result.p[1], np.nan])


def test_labels_stay_text_and_show_the_direction():
    levels = ["1/0 [x]", 'it\'s "歩行"', "pre - post"]
    result = conditions(noise(5, 3) + np.array([0, 10, 30]), levels).gait.compare("condition")
    table = result.to_dataframe()
    assert table.index[1] == "1/0 [x] - (pre - post)"
    assert list(zip(table["first"], table["second"], strict=True)) == list(combinations(levels, 2))
    assert table.difference.round().tolist() == [-10, -30, -20]


@pytest.mark.parametrize("factor", ["condition", "group"])
def test_only_the_difference_and_its_limits_have_the_unit_of_the_data(factor):
    obj = conditions(noise(6, 2)).assign_coords(group=("subject", list("xxxyyy")))
    plain = obj.assign_attrs(units="ms").gait.compare(factor)
    assert [name for name in plain if plain[name].units == "ms"] == ["difference", "low", "high"]
    quantified = obj.copy(data=pint.Quantity(obj.values, "ms")).gait.compare(factor)
    assert quantified.difference.data.units == "millisecond"
    np.testing.assert_array_equal(quantified.p_holm.data.m_as(""), plain.p_holm)


@pytest.mark.parametrize(
    ("obj", "factor", "options", "message"),
    [
        (conditions(noise(1, 2)), "condition", {}, "at least 2 subjects.*found 1"),
        (conditions(noise(5, 1)), "condition", {}, "needs two levels"),
        (conditions(noise(5, 1) + np.array([0, 0.1])), "condition", {}, "no variance.*same diff"),
        (groups(A=[0.1] * 3, B=[0.7] * 3), "group", {}, "no variance.*constant"),
        (conditions(noise(5, 2)), "speed", {}, "possible factors are"),
        (conditions(noise(5, 2)), "condition", {"level": 95}, "level=95"),
        (conditions(noise(5, 2)), "condition", {"prior_scale": 0}, "prior_scale=0"),
        (conditions(noise(5, 2)), "condition", {"repeats": "condition"}, "has a role"),
        (conditions(noise(5, 2)).expand_dims("pair"), "condition", {}, "rename it first"),
    ],
)
def test_an_impossible_comparison_names_its_cause(obj, factor, options, message):
    with pytest.raises(ValueError, match=message):
        obj.gait.compare(factor, **options)
