"""How a mixed model reads a design, and what it says of one that it cannot fit."""

import numpy as np
import pint
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from tests.helpers import statuses
from xgait.core.status import FlaggedSeriesWarning

FREE, CUED = "free walk", 'cued ["节拍"] + 1'


@pytest.fixture
def cube():
    rng = np.random.default_rng(0)
    return xr.DataArray(
        rng.normal(size=(8, 2, 3)) + 3 * rng.normal(size=(8, 1, 1)),
        dims=("subject", "condition", "trial"),
        coords={
            "condition": [FREE, CUED],
            "trial": [1, 2, 3],
            "group": ("subject", list("bbbbaaaa")),
            "age": ("subject", rng.integers(50, 80, 8), {"units": "year"}),
        },
        attrs={"units": "s"},
    )


def terms(result):
    return result.term.values.tolist()


@pytest.mark.parametrize(
    "fixed",
    [
        "condition * age",
        ["condition", "age", ("condition", "age")],
        ["condition:age", "condition", "age", "age:condition"],
    ],
)
def test_each_spelling_of_an_interaction_gives_the_same_terms(cube, fixed):
    result = cube.gait.mixed_model(fixed)
    assert terms(result) == ["intercept", f"condition[{CUED}]", "age", f"condition[{CUED}]:age"]
    assert result.per.values.tolist() == ["", "", "year", "year"]


def test_a_name_is_never_split(cube):
    result = cube.rename(condition="group*age").gait.mixed_model("group*age")
    assert terms(result) == ["intercept", f"group*age[{CUED}]"]


def test_numeric_labels_are_numbers_unless_named_categorical(cube):
    means = cube.mean(["subject", "condition"]).values
    slope = cube.gait.mixed_model("trial", repeats="condition")
    assert_allclose(slope.estimate, np.polyfit([1, 2, 3], means, 1)[::-1])
    levels = cube.gait.mixed_model("trial", repeats="condition", categorical="trial", reference=3)
    assert terms(levels) == ["intercept", "trial[1]", "trial[2]"]
    assert_allclose(levels.estimate[1:], means[:2] - means[2])


@pytest.mark.parametrize("reference", ["a", {"group": "a"}])
def test_a_reference_moves_only_its_own_factor(cube, reference):
    result = cube.gait.mixed_model(["group", "condition"], reference=reference, repeats="trial")
    assert terms(result) == ["intercept", "group[b]", f"condition[{CUED}]"]
    assert_allclose(result.estimate[1], cube[:4].mean() - cube[4:].mean())
    assert result.attrs["reference_levels"] == '{"group": "a", "condition": "free walk"}'


def test_an_unnamed_dimension_gets_a_model_at_each_position(cube):
    result = cube.chunk(subject=2).gait.mixed_model("condition")
    assert_allclose(result.estimate[:, 1], (cube[:, 1] - cube[:, 0]).mean("subject"))
    assert result.n_observations.values.tolist() == [16, 16, 16]
    assert result.to_dataframe().index.size == 6


@pytest.mark.parametrize("missing", [None, "", np.nan])
def test_a_missing_value_or_label_drops_only_its_observations(cube, missing):
    cube[1, 0, 0] = np.nan
    expected = cube[1:].gait.mixed_model("condition*group", repeats="trial")
    cube["group"] = ("subject", np.array([missing, *"bbbaaaa"], object))
    result = cube.gait.mixed_model("condition*group", repeats="trial")
    assert (result.n, result.n_observations) == (7, 41)
    xr.testing.assert_allclose(result, expected)


def test_results_carry_their_own_units(cube):
    result = cube.gait.mixed_model("condition")
    assert [result[name].units for name in ("estimate", "sd_subject", "t")] == ["s", "s", "1"]
    quantified = cube.copy(data=pint.Quantity(cube.values, "ms")).gait.mixed_model("condition")
    assert_allclose(quantified.se.data.m_as("ms"), result.se)


def test_a_singular_fit_says_why_and_keeps_its_estimates(cube):
    level = cube - cube.mean(["condition", "trial"])
    with pytest.warns(FlaggedSeriesWarning) as caught:
        result = level.gait.mixed_model("condition", repeats="trial")
    assert "singular fit: subjects differ no more" in str(caught[0].message)
    assert (statuses(result), result.sd_subject) == (["at_bound"], 0)
    assert_allclose(result.estimate[1], (cube[:, 1] - cube[:, 0]).mean())


def test_one_model_that_cannot_be_fitted_does_not_stop_the_others(cube):
    cube[..., 0] = 1.0
    with pytest.warns(FlaggedSeriesWarning, match="1 constant"):
        result = cube.gait.mixed_model("condition")
    assert statuses(result) == ["constant", "ok", "ok"]
    assert result.estimate[0].isnull().all()


@pytest.mark.parametrize(
    ("change", "fixed", "message"),
    [
        (lambda c: c[:1], "condition", "at least two subjects"),
        (lambda c: c[:4], "group", r"'group' has only \('b'\)"),
        (lambda c: c[:, 0], "condition", "'condition' has only"),
        (lambda c: c * 0, "condition", "no variance"),
        (lambda c: c * 0 + c.age, "condition", "no variance"),
        (lambda c: c, "group", "observed repeatedly"),
        (lambda c: c[3:5], ["group", "condition"], "confounded with the subjects"),
        (lambda c: c.where(c.group == "a"), "group*condition", "level 'b' of 'group' has no obs"),
        (
            lambda c: c.where((c.group == "b") | (c.condition == FREE)),
            "group*condition",
            "combination of levels never occurs",
        ),
        (
            lambda c: c.assign_coords(site=c.group),
            ["condition", "group", "age", "site"],
            r"'site\[a\]' is confounded with \('group\[a\]'\)",
        ),
        (lambda c: c.assign_coords(age=c.age * np.inf), "age", "includes an infinity"),
        (lambda c: c.rename(age="intercept"), "intercept", "both be labelled"),
    ],
)
def test_data_that_cannot_be_fitted_name_the_cause(cube, change, fixed, message):
    with pytest.raises(ValueError, match=message):
        change(cube).gait.mixed_model(fixed)


@pytest.mark.parametrize(
    ("fixed", "options", "message"),
    [
        ("condition + age", {}, "neither a dimension nor a coordinate"),
        ("subject", {}, "random intercept"),
        (["age", "age:condition"], {}, "add 'condition'"),
        (["age", ("age", "age")], {}, "different names"),
        ("condition", {"reference": "run"}, "must be a level"),
        ("trial", {"reference": {"trial": 2}}, "only if categorical"),
        (["group", "site"], {"reference": "a"}, "say which"),
        ("condition", {"categorical": "age"}, "not in fixed"),
        ("condition", {"repeats": "condition"}, "has a role already"),
        ("condition", {"method": "ols"}, "not an option"),
        ("condition", {"level": 95}, "below 1"),
    ],
)
def test_a_bad_argument_names_the_way_out(cube, fixed, options, message):
    with pytest.raises(ValueError, match=message):
        cube.assign_coords(site=("subject", list("acacacac"))).gait.mixed_model(fixed, **options)
