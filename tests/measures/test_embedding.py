import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.stats import entropy

from tests.helpers import statuses
from tests.measures.state_spaces import embed, gait, henon, lorenz, nearest, signal

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")

GAINS = st.sampled_from([1, 9.81 / 256, 1e-9, 1e9 / 3])


def noise(shape):
    return np.random.default_rng(0).normal(size=shape)


def obvious_ami(labels, max_lag):
    curve = []
    for lag in range(max_lag + 1):
        joint = np.zeros((labels.max() + 1,) * 2)
        np.add.at(joint, (labels[: labels.size - lag], labels[lag:]), 1)
        curve.append(entropy(joint.sum(0)) + entropy(joint.sum(1)) - entropy(joint.ravel()))
    return np.array(curve) / np.log(2)


def test_ami_uses_scotts_bins_by_default():
    x = gait(3000)
    labels = np.digitize(x, np.histogram_bin_edges(x, "scott")[1:-1])
    np.testing.assert_allclose(signal(x).gait.embedding_delay().ami, obvious_ami(labels, 100))


@given(seed=st.integers(0, 999), n=st.integers(64, 900), bins=st.integers(2, 30), gain=GAINS)
def test_counts_on_bin_edges_fall_in_the_same_bin_in_any_unit(seed, n, bins, gain):
    counts = np.round(10 * gait(n, seed)).astype(int)
    labels = np.minimum((counts - counts.min()) * bins // np.ptp(counts), bins - 1)
    result = signal((2000 + counts) * gain).gait.embedding_delay(bins=bins, max_lag=20)
    np.testing.assert_allclose(result.ami, obvious_ami(labels, 20), atol=1e-11)


def test_ami_of_a_gaussian_process_follows_its_correlation():
    process = signal(lfilter([1], [1, -0.8], noise(400_000)))
    result = process.gait.embedding_delay(max_lag=5, bins=64)  # a histogram bias of 0.007 bits
    expected = -np.log2(1 - 0.8 ** (2 * np.arange(1, 6))) / 2
    np.testing.assert_allclose(result.ami[1:], expected, atol=0.02)


def test_a_wiggle_on_the_way_down_is_not_the_minimum():
    rhythm = np.sin(2 * np.pi * np.arange(4000) / 240.3)
    result = signal(rhythm + 0.5 * noise((20, 4000))).gait.embedding_delay()
    first_rise = (result.ami.diff("lag", label="lower") > 0).argmax("lag")
    assert first_rise.median() < 20
    assert (abs(result.delay - 60) <= 20).all()


def test_white_noise_needs_no_more_than_one_sample():
    assert (signal(noise((20, 2000))).gait.embedding_delay().delay == 1).all()


def test_a_curve_without_a_minimum_is_flagged_and_kept():
    result = signal(gait(5000, per_stride=400)).gait.embedding_delay(max_lag=10)
    assert statuses(result) == ["no_minimum"]
    assert result.delay.isnull()
    assert result.ami.notnull().all()


def test_channels_share_the_mean_of_their_curves():
    axes = xr.DataArray([gait(2000, seed) for seed in range(3)], dims=("axis", "time"))
    together = axes.gait.embedding_delay(channels="axis")
    np.testing.assert_allclose(together.ami, axes.gait.embedding_delay().ami.mean("axis"))
    assert axes.gait.divergence(channels="axis", samples_per_stride=40).delay == together.delay


@given(
    seed=st.integers(0, 999),
    n=st.integers(100, 600),
    delay=st.integers(1, 6),
    exclude=st.none() | st.integers(0, 20),
    size=st.sampled_from([3, 30, 10**5]),
    gain=GAINS,
)
def test_false_neighbours_equal_brute_force_in_any_unit(seed, n, delay, exclude, size, gain):
    counts = np.round(2000 + size * gait(n, seed, noise=0.3))
    shares = []
    for m in range(1, 6):
        states = embed(counts, m + 1, delay)
        others = nearest(states[:, :m], 2 * delay if exclude is None else exclude)
        squares = (states - states[others]) ** 2
        jumps = squares[:, m] > 15**2 * squares[:, :m].sum(axis=1)
        shares.append(np.mean(jumps | (squares.sum(axis=1) > 2**2 * counts.var(ddof=1))))
    result = signal(counts * gain).gait.embedding_dimension(
        delay=delay, max_dimension=5, exclude_samples=exclude
    )
    np.testing.assert_array_equal(result.fnn, shares)


def test_henon_needs_two_dimensions_and_lorenz_three():
    assert signal(henon(3000)).gait.embedding_dimension(delay=1, max_dimension=4).dimension == 2
    assert signal(lorenz(10_000)[0]).gait.embedding_dimension(max_dimension=4).dimension == 3


def test_noise_has_no_dimension_but_keeps_its_curve_and_delay():
    result = signal(noise(2000)).gait.embedding_dimension()
    assert statuses(result) == ["no_minimum"]
    assert result.dimension.isnull()
    assert result.delay == 1
    assert (result.fnn > 0.1).all()


def test_a_series_that_ends_before_the_search_does_is_too_short():
    result = signal(noise(100)).gait.embedding_dimension(delay=10)
    assert statuses(result) == ["too_short"]
    assert result.fnn.count() == 5  # 100 - 10m points, of the 42 that an exclusion of 20 needs


@pytest.mark.parametrize(
    ("method", "name", "value"),
    [
        ("embedding_delay", "max_lag", 1),
        ("embedding_delay", "bins", 1000),
        ("embedding_dimension", "delay", 1.5),
        ("embedding_dimension", "max_dimension", 0),
        ("embedding_dimension", "threshold", 5),
        ("embedding_dimension", "max_ratio", 0),
        ("embedding_dimension", "max_distance", -1),
        ("embedding_dimension", "exclude_samples", 0.5),
    ],
)
def test_bad_arguments_are_refused(method, name, value):
    with pytest.raises(ValueError, match=f"{name}={value}"):
        getattr(signal(gait(200)).gait, method)(**{name: value})
