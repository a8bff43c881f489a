"""From raw accelerometer counts to divergence exponents."""

import numpy as np
import pytest
import xarray as xr

import xgait

STEADY = ["1", "2", "4", "5", "7", "9"]


@pytest.fixture(scope="module")
def exponents(data):
    files = [data / "uci-chest-accelerometer" / f"{name}.csv" for name in STEADY]
    counts = [np.loadtxt(file, delimiter=",", usecols=2)[130 * 52 : 320 * 52] for file in files]
    coords = {"subject": STEADY, "time": np.arange(190 * 52) / 52}
    signal = xr.DataArray(counts, coords)

    events = signal.gait.heel_strikes("acceleration")
    strides = events.gait.intervals().gait.variability(gaps="join")
    d = xr.DataArray([-0.4, 0, 0.4], {"noise": ["anti-correlated", "random", "correlated"]})
    noise = xgait.simulate.arfima(d, 250, size={"subject": STEADY}, seed=0)
    noise = (noise - noise.mean("stride")) / noise.std("stride")
    noise = noise.reindex(noise=["constant", *d.noise.values], fill_value=0)
    hybrids = signal.gait.retime(events, strides["mean"] + strides.sd * noise)
    return hybrids.gait.resample_strides(n_strides=140).gait.divergence()


def test_the_long_term_exponent_follows_the_structure_of_stride_times(exponents):
    assert (exponents.status == 1).all()
    assert (exponents.long_term.mean("subject").diff("noise") > 0).all()


def test_the_short_term_exponent_hardly_moves(exponents):
    means = exponents.short_term.mean("subject")
    varying = means.drop_sel(noise="constant")
    assert varying.max() < 1.1 * varying.min()
    # Terrier and Reynard's constant hybrids also lie below the others, by 18%.
    assert 0.7 < means.sel(noise="constant") / varying.mean() < 1


@pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")
@pytest.mark.parametrize("stride_time", [0.9, 1.1, 1.6, 2.2])
def test_a_limp_gives_its_true_stride_time_or_none(stride_time):
    asymmetry = xr.DataArray([0, 0.2, 0.3, 0.4, 0.49], dims="limp")
    walks = xgait.simulate.acceleration(40, seed=0, stride_time=stride_time, asymmetry=asymmetry)
    strides = walks.acceleration.gait.heel_strikes("acceleration").gait.intervals()
    assert (strides[:2].count("stride") == 40).all()
    assert not (abs(strides / stride_time - 1) > 0.2).any()


@pytest.mark.parametrize(("start", "dtype"), [(0, float), (36e3, float), (1.7e9, float), (0, "f4")])
def test_a_metronome_gets_no_exponent_from_the_rounding_of_its_times(start, dtype):
    beats = xr.DataArray((start + 1.1 * np.arange(301)).astype(dtype), dims="event")
    with pytest.warns(xgait.FlaggedSeriesWarning, match="constant"):
        assert beats.gait.intervals().gait.dfa().alpha.isnull()
    jittered = (beats + np.random.default_rng(0).normal(0, 0.001, 301)).astype(dtype)
    assert jittered.gait.intervals().gait.dfa().status == 1
