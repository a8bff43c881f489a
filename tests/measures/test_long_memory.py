import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, special

from tests.helpers import ragged, series, statuses
from tests.measures.test_arfima import simulate, slow_likelihood
from tests.measures.test_arfima_exact import dense_at

pytestmark = pytest.mark.filterwarnings("ignore::xgait.core.status.FlaggedSeriesWarning")

METHODS = ["exact", "whittle"]


def slow_peak(likelihood, x, p, q, fractional, start=None):
    """The highest log-likelihood of one model, by a general optimiser. It holds d at 0 for ARMA."""
    bounds = [(-0.49, 0.49) if fractional else (0, 0), *[(-0.9, 0.9)] * (p + q)]
    start = np.zeros(len(bounds)) if start is None else start
    return -optimize.minimize(
        lambda point: -likelihood(x, p, point)[0], start, bounds=bounds, tol=1e-13
    ).fun


@pytest.mark.parametrize(
    ("method", "likelihood"), [("exact", dense_at), ("whittle", slow_likelihood)]
)
@pytest.mark.parametrize(("max_p", "max_q"), [(1, 0), (0, 1)])
def test_weights_match_those_of_slow_fits(method, likelihood, max_p, max_q):
    x = 1.1 + 0.02 * simulate(0.25, [-0.3], n=100)[0]
    models = list(np.ndindex(2, max_p + 1, max_q + 1))
    loglik = np.array([slow_peak(likelihood, x, p, q, fractional) for fractional, p, q in models])
    for criterion, charge in ("bic", np.log(100)), ("aic", 2):
        result = series(x).gait.long_memory(
            max_p=max_p, max_q=max_q, criterion=criterion, method=method
        )
        expected = special.softmax(loglik - charge * np.sum(models, axis=1) / 2)
        assert_allclose(result.weight, expected, rtol=1e-6)
        assert_allclose(result.arfima_weight, expected[2:].sum(), rtol=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_each_label_names_its_own_model(method):
    x = series(simulate(0.2, [0.6, -0.5], n=1000)[0])
    result = x.gait.long_memory(max_q=1, method=method)
    best = x.gait.arfima(p=2, method=method)
    assert result.weight.idxmax() == "ARFIMA(2,d,0)"
    assert result.d == best.d
    for p, q in (0, 1), (1, 1), (2, 1):
        odds = result.weight.sel(model=f"ARFIMA({p},d,{q})") / result.weight.max()
        bic = x.gait.arfima(p=p, q=q, method=method).bic
        assert_allclose(-2 * np.log(odds), bic - best.bic, atol=1e-6)


def test_an_arma_search_reaches_the_peak_of_a_mixed_model():
    x = simulate(0.0, [0.6, -0.5], [0.7, 0.3], n=1000)[0]
    weight = series(x).gait.long_memory(method="whittle").weight
    full = slow_peak(slow_likelihood, x, 2, 2, False, [0, 0.6, -0.5, 0.7, 0.3])
    smaller = slow_peak(slow_likelihood, x, 2, 1, False, [0, 0.6, -0.5, 0.7])
    odds = weight.sel(model="ARMA(2,2)") / weight.sel(model="ARMA(2,1)")
    assert_allclose(np.log(odds), full - smaller - np.log(1000) / 2, atol=1e-6)


@pytest.mark.parametrize(("method", "size"), [("exact", 8), ("whittle", 60)])
def test_long_memory_is_told_from_short(method, size):
    long = series(simulate(0.35, size=size)).gait.long_memory(method=method)
    short = series(simulate(0.0, [0.5], size=size)).gait.long_memory(method=method)
    assert long.detected.mean(skipna=False) >= 0.75
    assert short.detected.mean(skipna=False) <= 0.02
    assert_allclose(long.d.median(), 0.35, atol=0.03)


def test_detection_needs_a_decisive_weight_and_may_have_either_sign():
    cube = series(np.vstack([simulate(d, n=300, size=30) for d in (0.25, -0.3)]))
    result = cube.gait.long_memory(max_p=1, max_q=1, method="whittle")
    assert ((result.arfima_weight > 0.5) & (result.arfima_weight < 0.9)).sum() > 5
    assert_array_equal(result.detected, result.arfima_weight >= 0.9)
    assert set(np.sign(result.d[result.detected == 1].dropna("subject").values)) == {-1, 1}


@pytest.mark.parametrize("method", METHODS)
def test_an_overfitted_model_on_a_bound_still_takes_part(method):
    cube = series(simulate(0.2, n=200, size=20))
    overfitted = statuses(cube.gait.arfima(p=1, q=1, method=method))
    result = cube.gait.long_memory(max_p=1, max_q=1, method=method)
    assert ("at_bound", "ok") in zip(overfitted, statuses(result), strict=True)
    assert (result.weight > 0).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_clipped_d_is_withheld_but_the_verdict_stands(method):
    x = simulate(-0.4)[0].cumsum()  # d = 0.6
    result = ragged([x, x[:15]]).gait.long_memory(max_p=0, max_q=0, method=method)
    assert statuses(result) == ["at_bound", "too_short"]
    assert result.d.isnull().all()
    assert_array_equal(result.detected, [1, np.nan])
    assert_allclose(result.weight, [[0, 1], [np.nan, np.nan]], atol=1e-9)


@settings(max_examples=15)
@given(seed=st.integers(0, 2**32), method=st.sampled_from(METHODS), exponent=st.floats(-9, 9))
def test_gain_offset_padding_and_neighbours_change_nothing(seed, method, exponent):
    rng = np.random.default_rng(seed)
    rows = [x[: rng.integers(48, 121)] for x in simulate(0.2, n=120, size=2, seed=seed)]
    together = ragged(rows).gait.long_memory(method=method)
    alone = series(rows[0]).gait.long_memory(method=method)
    moved = ((ragged(rows) + 50) * 10.0**exponent).gait.long_memory(method=method)
    for name in alone:
        assert_array_equal(together[name][0], alone[name])
        assert_allclose(moved[name], together[name], rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_p": 9}, "max_p=9.*0 to 8"),
        ({"max_q": -1}, "max_q=-1"),
        ({"criterion": "BIC"}, "'bic', 'aic'"),
        ({"method": "css"}, "'whittle', 'exact'"),
    ],
)
def test_bad_arguments_say_what_would_do(options, message):
    with pytest.raises(ValueError, match=message):
        series(np.arange(100.0)).gait.long_memory(**options)
