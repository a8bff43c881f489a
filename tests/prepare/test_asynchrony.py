import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import xgait
from tests.helpers import nothing_computes, statuses

CUES = np.cumsum(1.1 + 0.02 * np.random.default_rng(0).normal(size=60))
LAGS = -0.15 + 0.02 * np.random.default_rng(1).normal(size=60)


def events(values, **attrs):
    return xr.DataArray(values, dims=("subject", "event")[-np.ndim(values) :], attrs=attrs)


@given(
    missed=st.sets(st.integers(1, 28), max_size=4), extra=st.sets(st.integers(30, 59), max_size=4)
)
def test_missed_and_extra_steps_shift_nothing(missed, extra):
    # The extra steps land nearer the cue than the true ones do.
    steps = [*np.delete(CUES + LAGS, list(missed)), *(CUES[list(extra)] + 0.05)]
    lags = events(np.sort(steps)).gait.asynchrony(CUES)
    expected = LAGS.copy()
    expected[list(missed)] = np.nan
    np.testing.assert_allclose(lags, expected)
    assert (lags.n_missed, lags.n_extra, lags.dims) == (len(missed), len(extra), ("stride",))


def test_steps_before_the_first_cue_and_after_the_last_are_left_out():
    lags = events(CUES + LAGS).gait.asynchrony(CUES[5:50])
    np.testing.assert_allclose(lags, LAGS[5:50])


def test_any_way_of_writing_times_gives_seconds():
    def elapsed(seconds):
        return (seconds * 1e9).astype("timedelta64[ns]")

    start, steps = np.datetime64("2024-05-01T09:00"), CUES + LAGS
    for footfalls, cues in [
        (events(1000 * steps, units="ms"), 1000 * CUES),
        (events(1000 * steps, units="ms"), events(CUES, units="s")),
        (events(elapsed(steps)), CUES),
        (events(start + elapsed(steps)), start + elapsed(CUES)),
    ]:
        lags = footfalls.gait.asynchrony(cues)
        np.testing.assert_allclose(lags, LAGS, atol=1e-6)
        assert lags.units == "s"
    with pytest.raises(TypeError, match="both be dates"):
        events(start + elapsed(steps)).gait.asynchrony(CUES)


def test_each_walker_meets_their_own_cues_lazily():
    mean = xr.DataArray([1.0, 1.3], {"subject": ["a", "b"]})
    cues = xgait.simulate.pacing("pink", 100, seed=0, mean=mean, sd=0.02, times=True)
    with nothing_computes():
        lags = (cues - 0.1).sel(subject=["b", "a"]).chunk(event=30).gait.asynchrony(cues)
    np.testing.assert_allclose(lags, -0.1)


def test_bad_series_are_flagged():
    steps = events([CUES, CUES[::-1], CUES * np.nan, CUES + 1000])
    with pytest.warns(xgait.FlaggedSeriesWarning):
        lags = steps.gait.asynchrony(CUES)
    assert statuses(lags, "asynchrony_status") == ["ok", "unordered", "empty", "undefined"]
    assert lags[1:].isnull().all()


def test_intervals_are_not_mistaken_for_times():
    with pytest.raises(ValueError, match="times=True"):
        events(CUES).gait.asynchrony(xr.DataArray(np.diff(CUES), dims="stride"))
