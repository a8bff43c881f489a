import numpy as np
import pytest
import xarray as xr
from scipy import stats

import xgait
from tests.helpers import statuses
from xgait.studies import wilson2023

MODES, SURFACES = ["walking", "running"], ["treadmill", "overground"]
MANY = 400  # length moves W by about a quarter of its SD, which takes hundreds of subjects to show


def cohort(hurst=(0.75, 0.75), subjects=8, n=1600):
    by_mode = xr.DataArray(list(hurst), {"mode": MODES})
    size = {"subject": [f"S{i}" for i in range(subjects)], "surface": SURFACES}
    return xgait.simulate.fgn(by_mode, n, size, seed=1, mean=1.0, sd=0.02, units="s")


@pytest.fixture(scope="module")
def null():
    with pytest.warns(UserWarning, match=r"\[983, 1527\] strides.*n_strides=983") as caught:
        result = wilson2023(cohort(subjects=MANY))
    assert len(caught) == 1
    return result


def test_a_planted_effect_is_found_on_its_own_factor_only():
    result = wilson2023(cohort((0.7, 0.9)), n_strides=983).sel(outcome="alpha")
    assert result.anova_bf_inclusion.sel(effect="mode") > 100
    assert result.anova_bf_inclusion.sel(effect=["surface", "mode:surface"]).max() < 3
    assert result.dfa_alpha.mean(["subject", "surface"]).values == pytest.approx(
        [0.7, 0.9], abs=0.03
    )
    assert result.post_hoc_bf10.sel(pair="walking treadmill - running treadmill") > 10


def test_nothing_is_found_where_nothing_was_planted():
    assert wilson2023(cohort(), n_strides=983).anova_bf_inclusion.max() < 3


def test_the_papers_lengths_feign_an_effect_on_width_that_equal_lengths_remove(null):
    assert null.dfa_n.max(["subject", "surface"]).values.tolist() == [983, 1527]
    assert (null.equal_length_n == 983).all()
    mode = null.anova_bf_inclusion.sel(effect="mode")
    assert mode.sel(outcome="width") > 3 > mode.sel(outcome="width_equal_length")


def test_the_first_strides_give_the_sd_and_its_post_hoc_effect(null):
    treadmill = cohort(subjects=MANY).sel(surface="treadmill")
    walking = treadmill.sel(mode="walking").values[:, :983].std(axis=1, ddof=1)
    running = treadmill.sel(mode="running").values[:, :1527].std(axis=1, ddof=1)
    sd = null.variability_sd.sel(surface="treadmill").transpose("mode", "subject")
    np.testing.assert_allclose(sd, [walking, running])
    assert sd.attrs["units"] == "s"
    effect = null.post_hoc_effect_size.sel(
        outcome="sd", pair="walking treadmill - running treadmill"
    )
    assert effect.item() == pytest.approx(stats.ttest_rel(walking, running).statistic / MANY**0.5)


def test_a_short_series_is_reported_and_its_subject_leaves_the_anova():
    strides = cohort(n=1000)
    strides.loc["S2", "overground", "running"][900:] = np.nan
    with pytest.warns(xgait.FlaggedSeriesWarning, match="1 too_short"):
        result = wilson2023(strides, n_strides=983)
    flagged = result.gait.problems().query("status == 'too_short'")
    assert flagged[["subject", "mode", "surface"]].values.tolist() == [
        ["S2", "running", "overground"]
    ]
    assert (result.anova_n == 7).all()


def test_gaps_are_flagged_unless_joined():
    strides = cohort(n=400)
    strides[0, 0, 0, 50] = np.nan
    with pytest.warns(xgait.FlaggedSeriesWarning, match="1 gaps"):
        wilson2023(strides, n_strides=300)
    assert set(statuses(wilson2023(strides, n_strides=300, gaps="join"), "dfa_status")) == {"ok"}


@pytest.mark.filterwarnings("ignore:the levels")
def test_other_names_laziness_and_units_change_no_number():
    import pint_xarray  # noqa: F401

    strides, lengths = cohort(n=400), {"running": 400, "walking": 300}
    other = (1000 * strides).assign_attrs(units="ms").rename(subject="id", mode="a", surface="b")
    other = other.transpose().chunk(id=3).pint.quantify()
    np.testing.assert_allclose(
        wilson2023(other, n_strides=lengths, subject="id", mode="a", surface="b").anova_bf10,
        wilson2023(strides, n_strides=lengths).anova_bf10,
        rtol=1e-6,
    )


def test_the_result_survives_zarr(null, tmp_path):
    null.gait.to_zarr(tmp_path / "result.zarr")
    xr.testing.assert_equal(xgait.open_zarr(tmp_path / "result.zarr").load(), null)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda x: x.assign_coords(mode=["slow", "fast"]), {}, "'slow', 'fast'.*n_strides=983"),
        (lambda x: x, {"n_strides": {"walking": 300}}, "no length is set for 'running'"),
        (lambda x: x, {"n_strides": 100}, "at least 248"),
        (lambda x: x, {}, r"\[983, 1527\] that n_strides sets, but found 0.*too few values"),
        (lambda x: x.rename(surface="ground"), {}, "no dimension 'surface'"),
        (lambda x: x.rename(stride="event"), {}, "intervals"),
        (lambda x: x, {"surface": "mode"}, "different dimensions"),
        (lambda x: x.to_dataset(name="stride_time"), {}, "cube.stride_time"),
    ],
)
def test_bad_input_is_explained(change, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        wilson2023(change(cohort(n=400)), **options)
