import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import statuses

TIME = np.arange(12_000) / 100


def signals(values):
    return xr.DataArray(values, {"time": TIME}, ("subject", "time")[-np.ndim(values) :])


@given(frequency=st.floats(1.1, 3.3), overtone=st.floats(0, 1.3))
def test_the_step_frequency_is_found_beside_overtones_noise_and_a_limp(frequency, overtone):
    phase = 2 * np.pi * frequency * TIME
    noise = np.random.default_rng(0).normal(size=TIME.size)
    walk = 2000 + np.sin(phase) + overtone * np.sin(2 * phase) + 0.4 * np.sin(phase / 2) + noise / 2
    result = signals(walk).gait.cadence()
    assert result.step_frequency == pytest.approx(frequency, rel=1e-3)
    assert result.step_frequency.units == "Hz"


def test_a_changing_cadence_gives_its_mean_not_its_mode():
    frequency = np.where(TIME < 80, 1.8, 1.95)
    walk = signals(np.sin(2 * np.pi * np.cumsum(frequency) / 100))
    assert walk.gait.cadence().step_frequency == pytest.approx(frequency.mean(), rel=3e-3)


@pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")
def test_noise_and_drift_have_no_cadence():
    noise = np.random.default_rng(1).normal(size=(20, TIME.size))
    assert set(statuses(signals([*noise, *noise.cumsum(axis=1)]).gait.cadence())) == {"no_gait"}


def test_a_band_is_two_frequencies():
    with pytest.raises(ValueError, match=r"band=\(1, 2, 3\)"):
        signals(TIME).gait.cadence(band=(1, 2, 3))
