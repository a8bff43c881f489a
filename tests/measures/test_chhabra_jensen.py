import functools
import pickle

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import xgait
from tests.helpers import ragged, series, statuses
from xgait.measures.chhabra_jensen import plan

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")

Q = np.arange(-5, 6)


def strides(n, seed=0, cv=0.02):
    return 1.1 * np.exp(cv * np.random.default_rng(seed).normal(size=n))


def cascade(p, levels=12):
    return functools.reduce(np.kron, [[p, 1 - p]] * levels)


def slope_and_r(x, y):
    x, y = x - x.mean(), y - y.mean()
    return x @ y / (x @ x), x @ y / np.sqrt((x @ x) * (y @ y))


def slow_spectrum(values, q=Q, scales=None, min_r=0.975):
    """The paper's equations, in extended precision."""
    values = np.asarray(values, np.longdouble)
    scales = scales or [2**k for k in range(2, 30) if 2**k < values.size / 8]
    log_n = np.log(np.array(scales, np.longdouble))
    sums = [values[: values.size // n * n].reshape(-1, n).sum(axis=1) for n in scales]
    shares = [bins / bins.sum() for bins in sums]
    spectrum = []
    for moment in q:
        masses = [share**moment / np.sum(share**moment) for share in shares]
        pairs = zip(masses, shares, strict=True)
        alpha, r_alpha = slope_and_r(log_n, np.array([mu @ np.log(p) for mu, p in pairs]))
        f, r_f = slope_and_r(log_n, np.array([mu @ np.log(mu) for mu in masses]))
        spectrum.append((alpha, f) if min(r_alpha, r_f) >= min_r else (np.nan, np.nan))
    return np.array(spectrum, np.longdouble).T


def assert_spectrum(result, alpha, f):
    np.testing.assert_allclose(result.alpha, alpha.astype(float), rtol=0, atol=1e-11)
    np.testing.assert_allclose(result.f, f.astype(float), rtol=0, atol=1e-11)
    assert result.n_q == np.isfinite(alpha).sum()


@pytest.mark.parametrize("p", [0.3, 0.45, 0.2])
@pytest.mark.parametrize("q", [Q, np.arange(-200, 201, 8), np.linspace(-3, 7, 101), [-2.5, 0.3, 9]])
def test_binomial_cascade_meets_its_closed_form(p, q):
    u = 1 / (1 + ((1 - p) / p) ** np.asarray(q, float))
    v = 1 / (1 + (p / (1 - p)) ** np.asarray(q, float))
    alpha, f = -(u * np.log2(p) + v * np.log2(1 - p)), -(u * np.log2(u) + v * np.log2(v))
    result = series(cascade(p)).gait.chhabra_jensen(q=q)
    assert_spectrum(result, alpha, f)
    assert result.width.item() == pytest.approx(np.ptp(alpha), abs=1e-11)


@pytest.mark.parametrize("q", [Q, [-3, -1, 1, 3]])
def test_a_cascade_is_symmetric_with_or_without_zero(q):
    assert abs(series(cascade(0.3)).gait.chhabra_jensen(q=q).asymmetry) < 1e-12


@given(
    n=st.integers(129, 700),
    seed=st.integers(0, 999),
    cv=st.sampled_from([0.01, 0.1, 1.0]),
    q=st.lists(st.integers(-24, 24), min_size=2, max_size=12, unique=True),
    step=st.sampled_from([0.1, 0.5, 1, 3]),
    scales=st.sampled_from([None, [3, 6, 7, 21, 40], [1, 2, 5, 30]]),
)
def test_agrees_with_the_slow_version(n, seed, cv, q, step, scales):
    values, q = strides(n, seed, cv), step * np.sort(q)
    result = series(values).gait.chhabra_jensen(q=q, scales=scales, min_r=-1)
    assert_spectrum(result, *slow_spectrum(values, q, scales, min_r=-1))


@pytest.mark.parametrize("cv", [0.02, 1e-4])
def test_a_narrow_spectrum_keeps_its_relative_accuracy(cv):
    values = strides(1000, cv=cv)
    alpha, f = slow_spectrum(values)
    result = series(values).gait.chhabra_jensen()
    assert result.width.item() == pytest.approx(float(np.ptp(alpha)), rel=1e-9, abs=0)
    asymmetry = float(2 * alpha[f.argmax()] - alpha.min() - alpha.max())
    assert result.asymmetry.item() == pytest.approx(asymmetry, abs=1e-9 * result.width.item())


def test_real_strides_agree_with_the_slow_version_over_wide_q(data):
    file = data / "nonan-cued-walking/ispgr2022/s206_selfpaced.csv"
    values, q = np.loadtxt(file, delimiter=",", encoding="utf-8-sig")[:, 1], np.arange(-200, 201)
    alpha, f = slow_spectrum(values, q)
    result = series(values).gait.chhabra_jensen(q=q)
    assert_spectrum(result, alpha, f)
    assert result.width.item() == pytest.approx(float(np.nanmax(alpha) - np.nanmin(alpha)))


def test_moments_that_scale_poorly_are_left_out_of_the_width():
    values, q = strides(600, 3, cv=1.0), np.arange(-20, 21)
    alpha, f = slow_spectrum(values, q)
    assert 2 <= np.isfinite(alpha).sum() < q.size
    result = series(values).gait.chhabra_jensen(q=q)
    assert_spectrum(result, alpha, f)
    assert result.width.item() == pytest.approx(float(np.nanmax(alpha) - np.nanmin(alpha)))


def test_one_retained_moment_is_no_scaling():
    values, options = strides(1024, cv=1.0), {"q": [0, 30], "min_r": 0.99}
    assert np.isfinite(slow_spectrum(values, **options)[0]).sum() == 1
    result = series(values).gait.chhabra_jensen(**options)
    assert (statuses(result), result.n_q.item()) == (["no_scaling"], 1)
    assert result.alpha.isnull().all() and result.width.isnull()


def test_negative_series_work_and_mixed_signs_and_zeros_are_flagged():
    values = np.tile(strides(301), (4, 1))
    values[1] *= -1
    values[2, -1], values[3, 7] = -1, 0
    result = series(values).gait.chhabra_jensen()
    assert statuses(result) == ["ok", "ok", "mixed_sign", "mixed_sign"]
    xr.testing.assert_equal(result.isel(subject=0), result.isel(subject=1))
    assert result.alpha[2:].isnull().all()


@pytest.mark.parametrize(
    ("options", "n_scales"),
    [
        ({}, [0, 3, 3, 4]),
        ({"max_scale": 0.25}, [4, 4, 5, 5]),
        ({"max_scale": 20}, [3, 3, 3, 3]),
        ({"scales": [4, 9, 129, 257]}, [0, 3, 3, 4]),
    ],
)
def test_scales_follow_each_series_own_length(options, n_scales):
    result = ragged([strides(n) for n in (128, 129, 256, 257)]).gait.chhabra_jensen(**options)
    assert result.n_scales.values.tolist() == n_scales
    assert statuses(result) == ["ok" if count else "too_short" for count in n_scales]


@given(st.lists(st.integers(100, 1200), min_size=2, max_size=12))
def test_neighbours_and_padding_change_no_bit(counts):
    rows = [strides(n, seed) * (-1) ** seed for seed, n in enumerate(counts)]
    options = {"q": [-7, -1, 0, 0.5, 1, 1.5, 4]}
    together = ragged(rows).gait.chhabra_jensen(**options)
    for index in 0, -1:
        alone = series(rows[index]).gait.chhabra_jensen(**options)
        xr.testing.assert_equal(together.isel(subject=index), alone)


def test_a_plan_can_be_sent_to_a_worker():
    sent = pickle.loads(pickle.dumps(plan(500, q=Q, scales=None, max_scale=None, min_r=0.975)))
    assert sent.min_length == 129
    assert_spectrum(
        sent.apply(series(strides(500)), "stride", "reject"), *slow_spectrum(strides(500))
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"q": [2]}, "at least 2 distinct"),
        ({"q": [0, np.inf]}, "finite"),
        ({"scales": [0, 4]}, "at least 1"),
        ({"scales": [4, 8, 600]}, "no series has more than 300"),
        ({"max_scale": 8}, "at least 16"),
        ({"min_r": 97.5}, "at most 1"),
    ],
)
def test_bad_arguments_raise(options, message):
    with pytest.raises(ValueError, match=message):
        xgait.chhabra_jensen(series(strides(300)), **options)
