import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import xgait
from tests.helpers import nothing_computes, ragged, series, statuses

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


def noise(shape, seed=0):
    return 1.1 + 0.03 * np.random.default_rng(seed).normal(size=shape)


def path(values, integrate=True):
    values = np.asarray(values, np.longdouble)
    return np.cumsum(values - values.mean()) if integrate else values


def slow_eb(stretches, lag=4):
    squares = np.array([np.mean((y[lag:] - y[:-lag]) ** 2) for y in stretches])
    return float(squares.var(ddof=1) / squares.mean() ** 2)


def gaussian_eb(t, lag, integrate):
    """(2/M)(1 + 2 Σ (1 - k/M) r(k)²), with r the autocorrelation of the displacements."""
    m = t - lag
    k = np.arange(1, m)
    r = np.maximum(0, 1 - k / lag) if integrate else -0.5 * (k == lag)
    return 2 / m * (1 + 2 * np.sum((1 - k / m) * r**2))


def assert_curve(result, lengths, eb, lag=4):
    found = result.eb.dropna("length")
    assert found.length.values.tolist() == list(lengths)
    np.testing.assert_allclose(found, eb, rtol=1e-9)
    slope, intercept = np.polyfit(np.log(lag / np.array(lengths)), np.log(eb), 1)
    assert result.exponent.item() == pytest.approx(slope, abs=1e-8)
    assert result.prefactor.item() == pytest.approx(np.exp(intercept), rel=1e-8)
    assert result.n_lengths == len(lengths)


@given(st.integers(90, 900), st.integers(1, 6), st.booleans(), st.integers(0, 999))
def test_epochs_agree_with_the_slow_version(n, lag, integrate, seed):
    values = noise(n, seed)
    ladder = [round(max(10, np.ceil(2.5 * lag)) * 2 ** (k / 4)) for k in range(40)]
    lengths, y = [t for t in ladder if t <= n / 4], path(values, integrate)
    eb = [slow_eb(y[: n // t * t].reshape(-1, t), lag) for t in lengths]
    result = series(values).gait.ergodicity_breaking(lag=lag, integrate=integrate)
    assert_curve(result, lengths, eb, lag)


def test_a_long_offset_walk_keeps_its_accuracy():
    values = 1e4 + np.random.default_rng(0).normal(size=300_000).cumsum()
    lengths = [10, 1000, 150_000]
    eb = [slow_eb(path(values).reshape(-1, t)) for t in lengths]
    assert_curve(series(values).gait.ergodicity_breaking(lengths=lengths), lengths, eb)


@pytest.mark.parametrize(("integrate", "at_624"), [(True, 0.00885796), (False, 0.00482830)])
def test_white_noise_meets_the_closed_forms(integrate, at_624):
    lengths, members = [40, 156, 624], 10_000
    expected = [gaussian_eb(t, 4, integrate) for t in lengths]
    assert expected[-1] == pytest.approx(at_624, abs=1e-8)
    values, options = noise((members, 624)), {"integrate": integrate, "lengths": lengths}
    # A variance from K members has a relative error of about √(2/K), or more for skewed δ².
    tolerance = 4 * np.sqrt(2 / members)
    for result in (
        series(values).gait.ergodicity_breaking(ensemble="subject", **options),
        series(values.ravel()).gait.ergodicity_breaking(**options),
    ):
        np.testing.assert_allclose(result.eb, expected, rtol=tolerance)
        np.testing.assert_allclose(result.eb_shuffled, expected, rtol=tolerance)


def test_persistence_slows_the_decay_and_shuffling_restores_it():
    frequency = np.fft.rfftfreq(624)
    spectrum = np.fft.rfft(noise((400, 624))) / np.sqrt(np.maximum(frequency, frequency[1]))
    pink = series(np.fft.irfft(spectrum)).gait.ergodicity_breaking().mean()
    white = series(noise((400, 624), 1)).gait.ergodicity_breaking().mean()
    assert pink.exponent < white.exponent - 0.2
    assert pink.exponent_shuffled.item() == pytest.approx(white.exponent.item(), abs=0.06)


@pytest.mark.parametrize("ensemble", [None, "subject"])
def test_the_seed_changes_only_the_baseline(ensemble):
    cube = series(noise((5, 200)))
    first, second = (cube.gait.ergodicity_breaking(ensemble=ensemble, seed=s) for s in (0, 1))
    xr.testing.assert_equal(first.eb, second.eb)
    assert (first.eb_shuffled != second.eb_shuffled).all()


@given(st.lists(st.integers(40, 700), min_size=2, max_size=12))
def test_neighbours_and_padding_change_no_bit(counts):
    rows = [noise(n, seed) for seed, n in enumerate(counts)]
    together = ragged(rows).gait.ergodicity_breaking()
    assert statuses(together) == ["ok" if n >= 56 else "too_short" for n in counts]
    for index in 0, -1:
        alone = series(rows[index]).gait.ergodicity_breaking()
        xr.testing.assert_equal(together.isel(subject=index).sel(length=alone.length), alone)


@pytest.mark.parametrize("cycle", [[1.1, 1.3], [1.1, 0.9, 1.3, 1.7], [1.1, 0.9, 1.3, 1.7, 0.8]])
def test_stretches_that_do_not_differ_have_no_exponent(cycle):
    values = np.tile(cycle, 100)
    assert statuses(series(values).gait.ergodicity_breaking()) == ["no_scaling"]
    copies = series([values, values + 0.7, values + 1.9])
    assert statuses(copies.gait.ergodicity_breaking(ensemble="subject")) == ["no_scaling"]


@pytest.mark.parametrize(
    ("lengths", "used"),
    [(None, [10, 12, 14, 17, 20, 24, 28, 34, 40, 48]), ([10, 30, 80, 100], [10, 30, 80])],
)
def test_each_length_uses_the_members_that_reach_it(lengths, used):
    rows = [noise(n, n) for n in (20, 33, 50, 90, 120)]
    stretches = [[path(row)[:t] for row in rows if row.size >= t] for t in used]
    result = ragged(rows).gait.ergodicity_breaking(ensemble="subject", lengths=lengths)
    assert_curve(result, used, list(map(slow_eb, stretches)))
    assert result.ensemble_size.sel(length=used).values.tolist() == list(map(len, stretches))
    assert (result.n_members, result.n) == (5, 313)


def test_flagged_members_are_left_out_with_a_warning():
    rows = [noise(100, seed) for seed in range(4)]
    gappy = np.where(np.arange(300) == 9, np.nan, noise(300))
    with pytest.warns(xgait.FlaggedSeriesWarning, match=r"3 of 7 members out \(1 empty, 1 const"):
        result = ragged([gappy, *rows, np.ones(50), []]).gait.ergodicity_breaking(
            ensemble="subject"
        )
    expected = ragged(rows).gait.ergodicity_breaking(ensemble="subject")
    xr.testing.assert_equal(result.sel(length=expected.length), expected)


def test_an_ensemble_without_two_members_says_why():
    values = noise((4, 3, 60))
    values[0], values[1, 1:], values[2, 1:, 5] = np.nan, np.nan, np.nan
    cube = xr.DataArray(values, dims=("condition", "subject", "stride"))
    result = cube.gait.ergodicity_breaking(ensemble="subject")
    assert statuses(result) == ["empty", "too_short", "gaps", "ok"]
    assert result.n_members.values.tolist() == [0, 1, 1, 3]
    assert result.exponent.notnull().values.tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("shape", "expected"), [((2, 0, 60), ["empty"] * 2), ((1, 3, 0), ["empty"]), ((0, 3, 60), [])]
)
@pytest.mark.parametrize("lazy", [False, True])
def test_ensembles_with_a_dimension_of_no_length(shape, expected, lazy):
    cube = xr.DataArray(noise(shape), dims=("condition", "subject", "stride"))
    cube = cube.chunk() if lazy else cube
    assert statuses(cube.gait.ergodicity_breaking(ensemble="subject")) == expected


def test_an_ensemble_is_lazy_and_blind_to_chunks_and_order():
    cube = xr.DataArray(
        noise((21, 2, 150)),
        {"condition": ["walk", "run"], "age": ("subject", np.arange(21))},
        ("subject", "condition", "stride"),
    )
    cube[::4, :, 90:] = np.nan
    expected = cube.gait.ergodicity_breaking(ensemble="subject")
    assert set(expected.coords) == {"condition", "length"}
    mixed = cube.isel(subject=np.random.default_rng(0).permutation(21)).T
    with nothing_computes():
        lazy = mixed.chunk(subject=5, condition=1, stride=40).gait.ergodicity_breaking(
            ensemble="subject"
        )
    xr.testing.assert_identical(lazy.compute(), expected)


def test_each_variable_of_a_dataset_forms_its_own_ensemble():
    dataset = xr.Dataset({"left": series(noise((6, 80))), "right": series(noise((6, 80), 1))})
    result = dataset.gait.ergodicity_breaking(ensemble="subject")
    assert (
        result.right_exponent == dataset.right.gait.ergodicity_breaking(ensemble="subject").exponent
    )
    with pytest.raises(ValueError, match="'cue' has no dimension 'subject'"):
        dataset.assign(cue=series(noise(80))).gait.ergodicity_breaking(ensemble="subject")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lag": 0}, "lag=0"),
        ({"lengths": [4, 10]}, "at least 5 with lag=4"),
        ({"lengths": [10]}, "at least 2 distinct"),
        ({"lengths": [10, 51]}, "lengths up to 50"),
        ({"ensemble": "trial"}, "one of 'subject', or None"),
        ({"ensemble": "stride"}, "other than 'stride'"),
    ],
)
def test_bad_arguments_raise(options, message):
    with pytest.raises(ValueError, match=message):
        xgait.ergodicity_breaking(series(noise((3, 100))), **options)
