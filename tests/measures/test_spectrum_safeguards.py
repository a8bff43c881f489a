"""What keeps a width from misleading: flat runs are flagged, and unequal lengths warn."""

import warnings

import numpy as np
import pytest
import xarray as xr

import xgait
from tests.helpers import ragged, series, statuses

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


@pytest.fixture(params=[xgait.mfdfa, xgait.wavelet_leaders], ids=lambda function: function.__name__)
def spectrum(request):
    return request.param


def strides(n, seed=0):
    return 1.1 + 0.02 * np.random.default_rng(seed).normal(size=n)


RUNS = {
    "at the mean": np.full(40, 1.1),
    "off the mean": np.full(40, 1.13),
    "with a little noise": 1.1 + (strides(40) - 1.1) / 100,
    "but for one tick of the clock": 1.1 + (np.arange(40) % 11 == 5) / 1000,
    "interpolated": np.linspace(1.1, 1.11, 40),
    "for a third of the walk": 1.1 + (strides(330) - 1.1) / 100,
}


@pytest.mark.parametrize("run", RUNS)
def test_a_flat_run_is_flagged_wherever_it_lies(spectrum, run):
    rows = np.tile(strides(1000), (20, 1))
    for number, row in enumerate(rows[1:]):
        row[31 * number :][: RUNS[run].size] = RUNS[run]
    result = spectrum(series(rows))
    assert statuses(result) == ["ok"] + ["flat_runs"] * 19
    assert (result.n_flat > 0).values.tolist() == [False] + [True] * 19
    assert result.width[1:].isnull().all()


def test_the_count_of_flat_stretches_does_not_depend_on_the_neighbours(spectrum):
    rows = [strides(500 + 11 * number, number) for number in range(12)]
    for number, row in enumerate(rows):
        row[200:260] = 1.1 + (row[200:260] - 1.1) / (4 + number)
    together = spectrum(ragged(rows)).n_flat.values.tolist()
    assert together == [spectrum(series(row)).n_flat.item() for row in rows]
    assert len(set(together)) > 2


@pytest.mark.parametrize("weight", [0.2, 0.3, 0.4])
def test_the_quiet_parts_of_a_cascade_are_not_flat_runs(spectrum, weight):
    cascades = xgait.simulate.cascade(weight, 2048, {"subject": 100}, seed=2, random=True)
    assert statuses(spectrum(cascades)).count("flat_runs") <= 2


@pytest.mark.filterwarnings("ignore:the series have from")
def test_real_quantised_strides_are_measured(spectrum, data):
    cube = ragged([np.loadtxt(file)[:, 1] for file in sorted((data / "gaitndd").glob("*.ts"))])
    result = spectrum(cube)
    long_enough = result.n >= (92 if spectrum is xgait.mfdfa else 248)
    assert long_enough.sum() > 25
    assert (result.status[long_enough] == 1).all()


def length_warnings(spectrum, obj):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        spectrum(obj)
    return [warning for warning in caught if "truncate" in str(warning.message)]


def test_very_different_lengths_warn_once_at_the_callers_line(spectrum):
    cube = ragged([strides(983), strides(1527)])
    for obj in cube, xr.Dataset({"left": cube, "right": cube}):
        (warning,) = length_warnings(spectrum, obj)
        assert "983 to 1527" in str(warning.message)
        assert warning.filename == __file__


def test_ordinary_cohorts_flagged_series_and_lazy_input_do_not_warn(spectrum):
    assert not length_warnings(spectrum, ragged([strides(750), strides(1000)]))
    assert not length_warnings(spectrum, ragged([np.ones(300), strides(20), strides(1000)]))
    assert not length_warnings(spectrum, ragged([strides(983), strides(1527)]).chunk())
