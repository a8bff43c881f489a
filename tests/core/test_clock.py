import numpy as np
import pint_xarray  # noqa: F401
import pytest
import xarray as xr

from tests.helpers import nothing_computes
from xgait.core.clock import on_clock


def signal(times, **attrs):
    return xr.DataArray(np.arange(len(times)), {"time": ("time", times, attrs)}, "time")


@pytest.mark.parametrize("rate", [52, 60, 80, 100, 300])
def test_every_way_of_writing_a_clock_gives_its_rate(rate):
    seconds = 5 + np.arange(6000) / rate
    elapsed = (seconds * 1e9).astype("timedelta64[ns]")
    for written, start in [
        (signal(seconds), 5),
        (signal(seconds.round(2 if rate <= 100 else 3)), 5),
        (signal(seconds * 1000, units="ms"), 5),
        (signal(seconds * 1000, units="ms").pint.quantify(), 5),
        (signal(elapsed), 5),
        (signal(np.datetime64("2024-01-01") + elapsed), 0),
    ]:
        same, clock = on_clock(written, "time", None)
        assert same is written
        assert clock.rate == pytest.approx(rate, rel=1e-4)
        np.testing.assert_allclose(clock.times, seconds - 5 + start, atol=0.006)


@pytest.mark.parametrize("lost", [1, 26])
def test_a_jump_is_reported_and_becomes_a_gap(lost):
    times = np.delete(np.arange(1000) / 50, range(300, 300 + lost))
    with pytest.warns(UserWarning, match="before sample 300"), nothing_computes():
        gappy, clock = on_clock(signal(times).chunk(), "time", None)
    assert np.flatnonzero(gappy.isnull()).tolist() == [300]
    assert clock.rate == 50
    np.testing.assert_allclose(np.delete(clock.times, 300), times)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0, 0.01, 0.02, 0.015, 0.03], "from 0.02 s to 0.015 s at sample 3"),
        ([0, 0.01, np.nan, 0.03], "at sample 2"),
        (np.arange(100), "pass rate= in Hz if it counts samples"),
        (np.cumsum([0.01] * 500 + [0.013] * 500), "not evenly spaced"),
    ],
)
def test_a_clock_that_cannot_be_trusted_is_refused_unless_a_rate_is_given(times, message):
    with pytest.raises(ValueError, match=message):
        on_clock(signal(times), "time", None)
    assert on_clock(signal(times), "time", 100)[1].times[3] == 0.03
