"""Initial contacts from trunk acceleration, against known strikes and reference systems."""

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tests.helpers import series
from xgait import simulate
from xgait.kernels.trunk_strikes import trunk_strikes


def walk(n=40, seed=0, **options):
    made = simulate.acceleration(n, seed=seed, **options)
    return made.acceleration.values, made.strikes.values


def seconds(signal, rate=100):
    return trunk_strikes(signal, rate) / rate


def misses(found, reference):
    """How far each reference contact is from the nearest one found."""
    return np.abs(found[:, None] - reference).min(axis=0)


@given(
    seed=st.integers(0, 1000),
    rate=st.sampled_from([30, 52, 100, 128.5, 1000]),
    stride_time=st.floats(0.6, 2.6),
    asymmetry=st.floats(-0.2, 0.2),
)
def test_every_step_is_found_at_any_rate_pace_and_limp(seed, rate, stride_time, asymmetry):
    signal, strikes = walk(20, seed, rate=rate, stride_time=stride_time, asymmetry=asymmetry)
    # The whole waveform stretches with the pace, and with it the distance from its rise to contact.
    assert_allclose(seconds(signal, rate), strikes, atol=max(0.02 * stride_time, 0.5 / rate))


def test_strides_are_timed_finer_than_a_sample_and_keep_their_persistence():
    signal, strikes = walk(400, rate=50)
    found, true = np.diff(seconds(signal, 50)[::2]), np.diff(strikes[::2])
    assert np.std(found - true) < 0.2 / 50
    alpha = series([found, true]).gait.dfa().alpha.values
    assert alpha[0] == pytest.approx(alpha[1], abs=0.02)


@given(exponent=st.floats(-9, 9), offset=st.floats(-3000, 3000))
def test_gain_offset_and_sign_change_nothing(exponent, offset):
    signal, _ = walk(10)
    altered = (signal + offset) * 10**exponent
    assert_allclose(seconds(altered), seconds(signal), atol=1e-8)
    assert_array_equal(seconds(-altered), seconds(altered))


def test_twin_peaks_of_changing_height_do_not_make_the_timing_hop():
    rng = np.random.default_rng(0)
    strikes = np.cumsum(rng.normal(0.55, 0.01, 100))
    since = np.arange(0, strikes[-1] + 0.4, 0.01)[:, None] - strikes
    signal = np.exp(-0.5 * ((since - 0.08) / 0.09) ** 2).sum(axis=1)
    for delay in (0.03, 0.13):
        signal += np.exp(-0.5 * ((since - delay) / 0.02) ** 2) @ rng.uniform(0.7, 1.3, 100)
    assert_allclose(np.diff(seconds(signal)), np.diff(strikes), atol=0.015)


def test_a_run_straight_after_a_walk_is_followed():
    walking, strikes = walk(30, stride_time=1.2)
    # A spring-mass runner: half a sine of force in each contact, and free fall between.
    step, contact = 0.35, 0.23
    since = np.arange(0, 60 * step, 0.01) % step
    running = 9.81 * np.pi / 2 * step / contact * np.sin(np.pi * np.minimum(since / contact, 1))
    landings = walking.size / 100 + step * np.arange(60)
    found = seconds(np.r_[walking, running])
    assert found.size == strikes.size + landings.size
    assert misses(found, np.r_[strikes, landings]).max() < 0.06


def test_short_bouts_are_found_among_long_standing():
    signal = np.random.default_rng(0).normal(9.81, 0.1, 60_000)
    expected = []
    for start, stride_time in [(5000, 1.0), (30_000, 1.6), (50_000, 1.2)]:
        bout, strikes = walk(4, start, stride_time=stride_time)
        signal[start : start + bout.size] = bout
        expected.extend(start / 100 + strikes)
    assert_allclose(seconds(signal), expected, atol=0.03)


@pytest.mark.parametrize("slope", [0, 1, 2], ids=["white", "pink", "brown"])
def test_noise_has_no_steps(slope):
    spectrum = np.fft.rfft(np.random.default_rng(slope).normal(size=60_000))
    noise = np.fft.irfft(spectrum / np.arange(1, spectrum.size + 1) ** (slope / 2))
    assert seconds(noise).size == 0


@pytest.mark.parametrize("hertz", [0, 0.25, 5, 10], ids=["still", "breath", "tremor", "vibration"])
def test_rhythms_outside_the_pace_of_gait_have_no_steps(hertz):
    assert seconds(9.81 + np.sin(2 * np.pi * hertz * np.arange(3000) / 100)).size == 0


@given(size=st.integers(0, 800), start=st.integers(0, 100))
def test_any_excerpt_gives_rising_positions_inside_it(size, start):
    found = trunk_strikes(walk(10)[0][start : start + size], 100)
    assert (np.diff(found) > 0).all()
    assert ((found >= 0) & (found <= size - 1)).all()


@pytest.mark.parametrize("person", ["HA", "MS"])
def test_straight_walks_agree_with_motion_capture(data, person):
    file = scipy.io.loadmat(data / "mobilise-d-lab" / person / "001/data.mat", simplify_cells=True)
    for trial in file["data"]["TimeMeasure1"]["Test5"].values():
        bout = trial["Standards"]["Stereophoto"]["ContinuousWalkingPeriod"]
        contacts = bout["InitialContact_Event"]
        found = seconds(trial["SU"]["LowerBack"]["Acc"][:, 0])
        during = found[(found > contacts[0] - 0.1) & (found < contacts[-1] + 0.1)]
        assert_allclose(during, contacts, atol=0.1)


@pytest.mark.parametrize("person", [1, 2, 5, 9])
def test_steady_walking_in_raw_counts_has_no_missed_or_extra_step(data, person):
    counts = np.loadtxt(data / f"uci-chest-accelerometer/{person}.csv", delimiter=",", usecols=2)
    found = seconds(counts, 52)
    steps = np.diff(found[(found > 130) & (found < 320)])
    assert 1.7 < steps.size / 190 < 2.0
    assert_allclose(steps, np.median(steps), rtol=0.5)
