"""Each kind of figure shows the numbers that it claims to."""

from fractions import Fraction

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import xgait


def slope(line, scale=np.log10):
    x, y = scale(line.get_xydata()).T
    return (y[1] - y[0]) / (x[1] - x[0])


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_series_keeps_gaps_and_marks_a_value_between_two():
    values = [1.0, 1.1, np.nan, 1.2, np.nan, 1.0, 1.1]
    walk = xr.DataArray(values, dims="stride", name="stride time", attrs={"units": "s"})
    (ax,) = walk.gait.plot.series().axes
    assert_allclose(ax.lines[0].get_ydata(), values)
    assert np.flatnonzero(ax.lines[0].get_markevery()).tolist() == [3]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("stride", "stride time (s)")


def test_the_median_of_many_series_ends_before_short_walks_can_shift_it():
    walks = xr.DataArray(np.arange(5.0)[:, None] * np.ones(4), dims=("subject", "stride"))
    walks[:2, 2:] = np.nan
    (ax,) = xr.concat([walks, walks], "subject").gait.plot.series().axes
    assert_allclose(ax.lines[0].get_ydata(), [2, 2, np.nan, np.nan])
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {1, 3}


def test_dfa_draws_the_least_squares_line_over_the_series_own_scales(strides):
    result = strides[0, 0].where(strides.stride < 130).gait.dfa()
    (ax,) = result.gait.plot.dfa().axes
    points, line = ax.lines
    used = result.fluctuation.dropna("scale")
    fitted = np.polyfit(np.log10(used.scale), np.log10(used), 1)
    assert_allclose(points.get_ydata(), result.fluctuation)
    assert_allclose(line.get_xdata(), [4, 32])
    assert_allclose(line.get_ydata(), 10 ** np.polyval(fitted, np.log10([4, 32])))
    assert legend(ax) == [f"α = {fitted[0]:.2f}"]
    assert ax.get_ylabel().endswith("(s)") and ax.get_xlabel().endswith("(strides)")


@pytest.mark.parametrize(
    ("limit", "end"), [(None, 100), (1 / 9, 400 / 9), (Fraction(1, 8), 50), (64, 64)]
)
def test_binned_dfa_draws_its_line_between_the_midpoints(strides, limit, end):
    result = strides[0, 0].gait.dfa(bins=8, max_scale=limit)
    _, means, line = result.gait.plot.dfa().axes[0].lines
    midpoints = np.geomspace(4, end, 17)[1::2]
    assert_allclose(means.get_xdata(), midpoints)
    expected = 10 ** result.intercept.item() * midpoints[[0, -1]] ** result.alpha.item()
    assert_allclose(line.get_xydata(), np.column_stack([midpoints[[0, -1]], expected]))


def test_a_pooled_line_has_the_median_slope(scaling):
    points, line = scaling.gait.plot.dfa(hue="condition").axes[0].lines[2:]
    paced = scaling.sel(condition="paced")
    assert_allclose(points.get_ydata(), paced.fluctuation.median("subject"))
    assert_allclose(slope(line), paced.alpha.median())


def test_a_curve_cut_after_the_fit_is_refused(scaling):
    with pytest.raises(ValueError, match="cut, averaged or mixed after the fit"):
        scaling.sel(scale=slice(10, 50)).gait.plot.dfa()


@pytest.mark.parametrize("method", ["chhabra_jensen", "wavelet_leaders", "mfdfa"])
def test_spectrum_joins_the_points_in_the_order_of_q(strides, method):
    result = getattr(xgait, method)(strides[0, 0])
    (ax,) = result.gait.plot.spectrum().axes
    assert_allclose(ax.lines[0].get_xydata(), np.column_stack([result.alpha, result.f]))
    assert legend(ax) == [f"width = {result.width.item():#.2g}"]


def test_spectra_that_their_lengths_shift_are_centered(strides):
    ragged = strides[0].where(strides.stride < xr.DataArray([300, 400], dims="condition"))
    result = ragged.gait.chhabra_jensen()
    (ax,) = result.gait.plot.spectrum().axes
    assert_allclose(ax.lines[1].get_xdata(), result.alpha[1] - result.alpha[1].sel(q=0))
    assert "peak" in ax.get_xlabel()
    assert_allclose(
        result.gait.plot.spectrum(centered=False).axes[0].lines[1].get_ydata(), result.f[1]
    )


@pytest.mark.parametrize("ensemble", [None, "subject"])
def test_ergodicity_draws_the_power_laws_of_the_series_and_its_shuffle(strides, ensemble):
    walks = strides[:, 0] if ensemble else strides[0, 0]
    result = walks.gait.ergodicity_breaking(ensemble=ensemble)
    lines = result.gait.plot.ergodicity().axes[0].lines
    for line, suffix in (lines[1], ""), (lines[3], "_shuffled"):
        prefactor, exponent = (result[name + suffix].item() for name in ("prefactor", "exponent"))
        assert_allclose(line.get_ydata(), prefactor * (4 / line.get_xdata()) ** exponent)
    assert len(result.gait.plot.ergodicity(shuffled=False).axes[0].lines) == 2


def test_divergence_draws_each_fit_over_its_window_without_lag_zero():
    signal = xgait.simulate.acceleration(30, seed=1).acceleration
    result = signal.gait.divergence(samples_per_stride=110, delay=10, long=(1, 3), max_lag=4)
    _, short, long = result.gait.plot.divergence().axes[0].lines
    for line, first, last in (short, 1, 55), (long, 110, 330):
        window, ends = result.curve[first : last + 1], np.array([first, last]) / 110
        assert_allclose(line.get_xdata(), ends)
        assert_allclose(line.get_ydata(), np.polyval(np.polyfit(window.lag, window, 1), ends))


def test_conditions_joins_each_subject_and_gives_t_intervals(scaling):
    alpha = scaling.alpha.copy()
    alpha[0, 1] = np.nan
    (ax,) = alpha.T.gait.plot.conditions(level=0.9).axes
    joins, _, means = ax.lines
    assert_allclose(joins.get_ydata().reshape(6, 3)[:, :2], alpha)
    assert_allclose(means.get_ydata(), alpha.mean("subject"))
    expected = stats.ttest_1samp(alpha[1:, 1].values, 0).confidence_interval(0.9)
    assert_allclose(ax.collections[0].get_segments()[1][:, 1], expected)
    assert legend(ax) == ["n = 6, 5"]
    assert "missing: 1 of 12" in ax.texts[0].get_text().replace("\n", " ")


def test_groups_are_not_joined_and_repeats_count_once(scaling):
    alpha = scaling.alpha.assign_coords(group=("subject", list("babbaa")))
    (ax,) = alpha.gait.plot.conditions("group", repeats="condition").axes
    points, means = ax.lines
    assert points.get_linestyle() == "None"
    assert [label.get_text() for label in ax.get_xticklabels()] == ["b", "a"]
    assert_allclose(means.get_ydata(), [alpha[[0, 2, 3]].mean(), alpha[[1, 4, 5]].mean()])
    assert legend(ax) == ["n = 3"]


def test_power_is_drawn_in_order_and_never_averaged():
    plan = xgait.power([0.05, 0.1], subjects=[20, 5, 10], trials=[1, 4], trial_sd=0.1)
    target, _, four = plan.gait.plot.power(col="effect").axes[1].lines
    assert_allclose(target.get_ydata(), 0.8)
    assert_allclose(four.get_ydata(), plan.sel(effect=0.1, trials=4, subjects=[5, 10, 20]))
    with pytest.raises(ValueError, match="also varies along 'effect', 'trials'"):
        plan.gait.plot.power()


def test_observed_power_is_drawn_too(scaling):
    result = scaling.alpha.gait.observed_power("condition", [2, 3], seed=1)
    (line,) = result.gait.plot.power(target=None).axes[0].lines
    assert_allclose(line.get_xydata(), np.column_stack([[2, 3], result.power[0]]))
