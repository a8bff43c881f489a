import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter1d

import xgait
from tests.helpers import nothing_computes, ragged, statuses

TIME = np.arange(4600) / 100
CONTACTS = np.cumsum(np.random.default_rng(0).normal(1.1, 0.03, 40))
STRIDES = np.diff(CONTACTS)


def signal(values):
    return xr.DataArray(values, {"time": TIME})


def force(contacts=CONTACTS, noise=0.002, stance=0.68, dip=0.25):
    """Two humps to a contact, of about one body weight."""
    phase = ((TIME[:, None] - contacts) / stance).clip(0, 1)
    humps = np.where(phase < 1, np.sin(np.pi * phase) + dip * np.sin(3 * np.pi * phase), 0)
    return signal(humps.sum(axis=1) + noise * np.random.default_rng(1).normal(size=TIME.size))


def trunk():
    """A sharp peak at each step."""
    steps = np.interp(np.arange(79) / 2, np.arange(40), CONTACTS)
    return signal(np.exp(-(((TIME[:, None] - steps) / 0.08) ** 2)).sum(axis=1)) + 0.01 * force([])


def assert_true_strides(strikes, at_least, atol=0.005):
    """Each interval that is no gap is the true stride that starts there."""
    starts = strikes.values[:-1]
    strides = strikes.gait.intervals().values
    known = ~np.isnan(strides)
    nearest = abs(starts[known, None] - CONTACTS[:-1]).argmin(axis=1)
    assert_allclose(strides[known], STRIDES[nearest], atol=atol)
    assert known.sum() >= at_least


@pytest.mark.parametrize("noise", [0, 0.002])
def test_force_gives_each_contact_finer_than_a_sample(noise):
    strikes = force(noise=noise).gait.heel_strikes("force")
    assert_allclose(strikes.dropna("event"), CONTACTS, atol=0.02)
    assert_true_strides(strikes, 39, atol=0.002)
    assert (strikes.units, strikes.events_per_stride) == ("s", 1)


def test_peak_gives_the_top_of_a_heel_sensors_pulse():
    strikes = force(noise=0, stance=0.3, dip=0).gait.heel_strikes("peak")
    assert_allclose(strikes.dropna("event"), CONTACTS + 0.15, atol=0.001)


def test_peak_keeps_to_the_first_of_two_equal_humps():
    assert_true_strides(force(dip=0.4).gait.heel_strikes("peak"), 39, atol=0.01)


@given(power=st.integers(-9, 9), sign=st.sampled_from([-1, 1]), offset=st.floats(-1e3, 1e3))
def test_gain_sign_and_offset_change_nothing(power, sign, offset):
    raw = (force() + offset) * sign * 10.0**power
    for kind in "force", "peak":
        assert_allclose(raw.gait.heel_strikes(kind), force().gait.heel_strikes(kind), atol=1e-8)


def test_drift_fading_and_spikes_cost_no_stride():
    raw = force() * (1 - TIME / 100) + TIME / 25
    raw[[500, 2000]] = [-50, 50]
    assert_true_strides(raw.gait.heel_strikes("force"), 39)


def test_an_on_off_switch_works_either_way_up():
    for switch, options in (force() > 0.1, {}), (force(stance=0.3) > 0.1, {"inverted": True}):
        strikes = (1 - switch.astype(int)).gait.heel_strikes("force", **options)
        assert_allclose(strikes.dropna("event"), CONTACTS, atol=0.025)


@pytest.mark.parametrize("kind", ["force", "peak"])
@given(start=st.integers(500, 3500), length=st.integers(21, 300), fill=st.sampled_from([np.nan, 0]))
def test_a_dropout_never_makes_a_false_stride(kind, start, length, fill):
    raw = force(dip=0.4)
    raw[start : start + length] = fill
    strikes = raw.gait.heel_strikes(kind)
    assert_true_strides(strikes, 34, atol=0.01)
    assert strikes.gait.intervals().count() < 39


def test_a_sensor_that_wakes_in_stance_gives_no_strike_there():
    raw = force(noise=0).where(CONTACTS[2] + 0.2 < TIME, 0)
    assert_allclose(raw.gait.heel_strikes("force").dropna("event"), CONTACTS[3:], atol=0.02)


def test_a_lone_invalid_sample_costs_nothing_unless_it_touches_a_strike():
    for delay, strides in (0.3, 39), (0.01, 37):
        raw = force()
        raw[round(100 * (CONTACTS[9] + delay))] = np.nan
        assert raw.gait.heel_strikes("force").gait.intervals().count() == strides


@pytest.mark.parametrize("standing", [0, 0.5])
def test_a_pause_is_a_gap(standing):
    raw = force(np.delete(CONTACTS, range(10, 20)))
    raw += standing * ((CONTACTS[9] + 0.4 < TIME) & (CONTACTS[20] - 0.5 > TIME))
    assert_true_strides(raw.gait.heel_strikes("force"), 28)


def test_missed_and_false_strikes_are_gaps():
    raw = force(np.delete(CONTACTS, 10)) + force(CONTACTS[[25]] + 0.83, stance=0.12)
    strikes = raw.gait.heel_strikes("force")
    # Two strides go with the missed strike. Either of two close strikes could be the false one.
    assert_true_strides(strikes, 39 - 2 - 2)
    unmarked = raw.gait.heel_strikes("force", max_ratio=None)
    assert unmarked[:40].notnull().all()


def test_a_jump_of_the_clock_is_a_gap_however_plausible_the_stride():
    raw = force().assign_coords(time=TIME + 0.1 * (CONTACTS[9] + 0.5 < TIME))
    with pytest.warns(UserWarning, match="jumps 1 time"):
        strikes = raw.gait.heel_strikes("force")
    assert_allclose(strikes[:41], [*CONTACTS[:10], np.nan, *CONTACTS[10:] + 0.1], atol=0.02)


def test_dates_and_a_rate_tell_the_same_time():
    dates = np.datetime64("2024-05-01") + np.arange(TIME.size) * np.timedelta64(10, "ms")
    expected = force().gait.heel_strikes("force")
    assert_allclose(force().assign_coords(time=dates).gait.heel_strikes("force"), expected)
    assert_allclose(force().drop_vars("time").gait.heel_strikes("force", rate=100), expected)


@pytest.mark.parametrize("hole", [slice(0), slice(2000, 2100), slice(2050, 2100)])
def test_steps_give_the_same_strides_by_either_road(hole):
    raw = trunk()
    raw[hole] = np.nan
    steps = raw.gait.heel_strikes("acceleration")
    strides = raw.gait.heel_strikes("acceleration", per="stride")
    assert (steps.events_per_stride, strides.events_per_stride) == (2, 1)
    assert_array_equal(steps.gait.intervals(), strides.gait.intervals())
    assert strides.gait.intervals().count() >= 34
    assert STRIDES.min() - 0.02 < strides.gait.intervals().min()
    assert strides.gait.intervals().max() < STRIDES.max() + 0.02


@pytest.mark.parametrize("kind", ["force", "peak", "acceleration"])
def test_noise_and_bad_series_give_a_status_and_no_events(kind):
    white = np.random.default_rng(2).normal(size=3000)
    noises = [white, white.cumsum(), gaussian_filter1d(white, 5), gaussian_filter1d(white, 20)]
    cube = ragged([*noises, [], white[:50], np.ones(500), [*white, np.inf]])
    with pytest.warns(xgait.FlaggedSeriesWarning, match="4 no_gait"):
        strikes = cube.gait.heel_strikes(kind, dim="stride", rate=100)
    flags = ["no_gait"] * 4 + ["empty", "too_short", "constant", "non_finite"]
    assert statuses(strikes, "heel_strikes_status") == flags
    assert strikes.isnull().all()


@pytest.mark.parametrize(("kind", "make"), [("force", force), ("acceleration", trunk)])
def test_padding_neighbours_and_chunks_change_nothing(kind, make):
    cube = xr.concat([make().where(make().time < 30), make()], "subject").T
    with nothing_computes():
        lazy = cube.chunk(subject=1, time=999).to_dataset(name="left").gait.heel_strikes(kind)
    assert_array_equal(lazy.left, cube.gait.heel_strikes(kind))
    assert statuses(lazy, "left_heel_strikes_status") == ["ok", "ok"]
    alone = make()[:3000].gait.heel_strikes(kind)
    assert_array_equal(lazy.left[0, : alone.size], alone)
    late = make()[:3000].pad(time=(77, 0)).gait.heel_strikes(kind, rate=100)
    assert_allclose(late[: alone.size] - 0.77, alone)


def test_dimensions_of_length_zero():
    nobody = force().expand_dims(subject=1)[:0]
    assert nobody.gait.heel_strikes("force").gait.intervals().sizes["subject"] == 0
    never = force()[:0].chunk().gait.heel_strikes("force")
    assert statuses(never, "heel_strikes_status") == ["empty"]


def test_bad_arguments_raise():
    with pytest.raises(ValueError, match=r"kind='emg'.*'force'"):
        force().gait.heel_strikes("emg")
    with pytest.raises(ValueError, match="both feet"):
        force().gait.heel_strikes("force", per="step")
    with pytest.raises(ValueError, match="inverted is for"):
        force().gait.heel_strikes("acceleration", inverted=True)


def format_212(path):
    """WFDB packs two 12-bit samples into three bytes, and marks an invalid one with -2048."""
    first, shared, last = np.fromfile(path, np.uint8).astype(int).reshape(-1, 3).T
    samples = np.stack([first | (shared & 15) << 8, last | (shared >> 4) << 8], axis=1).ravel()
    return np.where(samples == 2048, np.nan, (samples ^ 2048) - 2048)


@pytest.mark.parametrize("group", ["control", "hunt", "park", "als"])
@pytest.mark.parametrize("number", [1, 2])
def test_gaitndd_matches_its_tables(data, group, number):
    record = data / "gaitndd" / f"{group}{number}"
    ends, strides = np.loadtxt(record.with_suffix(".ts"))[:, :2].T
    raw = xr.DataArray(format_212(record.with_suffix(".let")), dims="time")
    strikes = raw.gait.heel_strikes("force", rate=300).values
    nearest = np.nanargmin(abs(strikes[:, None] - ends), axis=0)
    assert np.mean(abs(strikes[nearest] - ends) < 0.05) >= 0.98
    assert np.nanmedian(abs(strikes[nearest] - strikes[nearest - 1] - strides)) < 0.005


@pytest.mark.parametrize(
    ("name", "crossings"),
    [("GaCo01", [96, 98]), ("GaPt03", [79, 80]), ("SiCo01", [94, 94]), ("SiPt02", [109, 108])],
)
def test_gaitpdb_matches_the_crossings_of_50_newtons(data, name, crossings):
    table = np.loadtxt(data / "gaitpdb" / f"{name}_01.txt", usecols=(0, 17, 18))
    feet = xr.DataArray(table[:, 1:], {"time": table[:, 0]}, ("time", "foot"))
    assert_allclose(feet.gait.heel_strikes("force").count("event"), crossings, atol=2)
