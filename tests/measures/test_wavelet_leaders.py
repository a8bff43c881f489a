import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

import xgait
from tests.benchmarks.races.spectra import pymultifracs_zeta
from tests.helpers import ragged, series, statuses

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")

Q = np.arange(-5.0, 6)


def strides(n, seed=0):
    return 1.1 + 0.02 * np.random.default_rng(seed).normal(size=n)


def slow_leaders(signal, wavelet, first):
    """The leaders of each level. Coefficients that touch an end are cut off."""
    inset = pywt.Wavelet(wavelet).dec_len // 2 - 1
    smooth, peaks, leaders = signal, None, {}
    for level in range(1, 20):
        count = (smooth.size - 2 * inset) // 2
        if count < 8:
            return leaders
        smooth, detail = (part[inset : inset + count] for part in pywt.dwt(smooth, wavelet, "zero"))
        own = np.abs(detail) / 2 ** (level / 2)
        children = 0 if peaks is None else peaks[inset : inset + 2 * count].reshape(-1, 2).max(1)
        peaks = np.maximum(own, children)
        if level >= first:
            leaders[level] = np.array([peaks[k : k + 3].max() for k in range(count - 2)])


def slow_spectrum(values, q=Q, wavelet="bior1.5", first=3, integrate=True):
    centred = values - values.mean()
    leaders = slow_leaders(np.cumsum(centred) if integrate else centred, wavelet, first)
    sums = {name: [] for name in ("zeta", "alpha", "f", "c1", "c2")}
    for level in leaders.values():
        powers = level ** q[:, None]
        weights = powers / powers.sum(axis=1, keepdims=True)
        sums["zeta"].append(np.log2(powers.mean(axis=1)))
        sums["alpha"].append(weights @ np.log2(level))
        sums["f"].append(np.sum(weights * np.log2(weights * level.size), axis=1))
        sums["c1"].append(np.log2(level).mean())
        sums["c2"].append(np.log(level).var(ddof=1) / np.log(2))
    found = {name: np.polyfit(list(leaders), points, 1)[0] for name, points in sums.items()}
    return {**found, "f": found["f"] + 1, "n_levels": len(leaders)}


def assert_matches(result, expected):
    for name, value in expected.items():
        np.testing.assert_allclose(result[name], value, rtol=0, atol=1e-9, err_msg=name)


@given(
    seed=st.integers(0, 1000),
    n=st.integers(300, 1500),
    wavelet=st.sampled_from(["haar", "db3", "sym4", "bior1.5", "rbio2.2"]),
    first=st.integers(1, 3),
    integrate=st.booleans(),
    quarters=st.sets(st.integers(-32, 32), min_size=2, max_size=9),
)
def test_it_matches_the_slow_version(seed, n, wavelet, first, integrate, quarters):
    values, q = strides(n, seed), np.sort(list(quarters)) / 4
    result = series(values).gait.wavelet_leaders(
        q=q, wavelet=wavelet, levels=(first, 20), integrate=integrate
    )
    assert_matches(result, slow_spectrum(values, q, wavelet, first, integrate))


def test_every_discrete_wavelet_works():
    values = strides(1000)
    for name in pywt.wavelist(kind="discrete"):
        result = series(values).gait.wavelet_leaders(wavelet=name, levels=(2, 20))
        assert_matches(result, slow_spectrum(values, wavelet=name, first=2))


def test_width_and_asymmetry_use_the_extremes_where_alpha_is_not_monotone():
    cube = series(strides((20, 983)))
    result = cube.gait.wavelet_leaders()
    assert 0 < np.count_nonzero(result.n_reversals) < 20
    for row, values in enumerate(cube.values):
        slow = slow_spectrum(values)
        h, peak = slow["alpha"], slow["alpha"][slow["f"].argmax()]
        left, right = peak - h.min(), h.max() - peak
        summary = {"width": left + right, "asymmetry": left - right}
        assert_matches(result.isel(subject=row), {**summary, "n_reversals": np.sum(np.diff(h) > 0)})


@pytest.mark.parametrize("hurst", [0.3, 0.5, 0.7, 0.9])
def test_it_recovers_the_hurst_exponent_of_long_noise(hurst):
    result = xgait.simulate.fgn(hurst, 2**15, {"subject": 16}, seed=1).gait.wavelet_leaders()
    assert result.c1.mean().item() == pytest.approx(hurst, abs=0.05)
    assert result.c2.mean().item() == pytest.approx(0, abs=0.02)


def test_a_cascade_has_its_known_spectrum():
    # Long beside its coarsest level, since the leaders leave out the ends, where its extremes lie.
    result = xgait.simulate.cascade(0.3, 2**18).gait.wavelet_leaders(wavelet="db3", levels=(4, 8))
    share = 0.3**Q / (0.3**Q + 0.7**Q)
    alpha = -share * np.log2(0.3) - (1 - share) * np.log2(0.7)
    f = -share * np.log2(share) - (1 - share) * np.log2(1 - share)
    np.testing.assert_allclose(result.alpha, alpha, atol=0.05)
    np.testing.assert_allclose(result.f, f, atol=0.1)
    assert result.width.item() == pytest.approx(np.ptp(alpha), abs=0.01)


def test_it_agrees_with_pymultifracs():
    pytest.importorskip("pymultifracs")
    values = strides((3, 2000))
    result = series(values).gait.wavelet_leaders(wavelet="db3", levels=range(3, 7))
    np.testing.assert_allclose(result.zeta, pymultifracs_zeta(values, Q, (3, 6)), atol=1e-8)


def test_each_series_uses_the_levels_at_which_it_has_six_leaders():
    with pytest.warns(UserWarning, match="truncate"):
        result = ragged([strides(n) for n in (247, 248, 983, 1527)]).gait.wavelet_leaders()
    assert statuses(result) == ["too_short", "ok", "ok", "ok"]
    assert result.n_levels.values.tolist() == [0, 2, 3, 4]


@pytest.mark.parametrize("wavelet", ["db3", "sym4"])
def test_a_trend_that_the_wavelet_cannot_see_has_no_scaling(wavelet):
    ramp = series(np.linspace(1, 2, 1000))
    assert statuses(ramp.gait.wavelet_leaders(wavelet=wavelet)) == ["no_scaling"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wavelet": "morl"}, "not the name of a discrete wavelet"),
        ({"levels": [1, 3, 5]}, "must be consecutive"),
        ({"levels": (0, 3)}, "at least 1"),
        ({"levels": (5, 8)}, "need 1016 values.*more than 500"),
    ],
)
def test_bad_arguments_name_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        series(strides(500)).gait.wavelet_leaders(**options)
