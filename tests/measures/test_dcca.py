import numpy as np
import pint_xarray
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from tests.contract.cases import assert_same
from tests.helpers import nothing_computes, ragged, series, statuses

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


def by_polyfit(x, y, size, order):
    """Rho and beta at one scale."""
    time = np.linspace(-1, 1, size)
    left = []
    for values in x, y:
        boxes = np.cumsum(values - values.mean())[: values.size // size * size].reshape(-1, size).T
        left.append(boxes - np.vander(time, order + 1) @ np.polyfit(time, boxes, order))
    (xx, xy), (_, yy) = np.tensordot(left, left, [(1, 2), (1, 2)])
    return xy / np.sqrt(xx * yy), xy / xx


def related(n, seed=0):
    x, noise = np.random.default_rng(seed).uniform(-0.03, 0.03, size=(2, n))
    return 1.1 + x, 1.4 + 0.5 * x + noise


@pytest.fixture
def pair():
    x, y = zip(*(related(200, seed) for seed in range(3)), strict=True)
    labels = {"subject": ["a", "b", "c"]}
    return series(x).assign_coords(labels), series(y, "m").assign_coords(labels)


@given(st.lists(st.integers(24, 200), min_size=1, max_size=10), st.integers(0, 3))
def test_results_are_those_of_fitting_each_box(lengths, order):
    xs, ys = zip(*(related(n, n) for n in lengths), strict=True)
    scales = [5, 12, 50]
    result = ragged(xs).gait.dcca(ragged(ys), scales=scales, order=order)
    expected = [
        [by_polyfit(x, y, size, order) if size <= x.size else (np.nan, np.nan) for size in scales]
        for x, y in zip(xs, ys, strict=True)
    ]
    np.testing.assert_allclose(np.dstack([result.rho, result.beta]), expected, atol=1e-10)


@pytest.mark.parametrize("order", [1, 2])
def test_fathon_agrees(order):
    fathon = pytest.importorskip("fathon")
    x, y = related(503)
    result = series(x).gait.dcca(series(y), order=order)
    peer = fathon.DCCA(np.cumsum(x - x.mean()), np.cumsum(y - y.mean()))
    np.testing.assert_allclose(result.rho, peer.computeRho(result.scale.values, order)[1], 1e-9)


def test_beta_is_the_slope_of_other_on_obj_whatever_the_offset():
    x = series(related(50_000)[0].cumsum())
    result = x.gait.dcca(1e6 - 3 * x, scales=[4, 64, 4096])
    np.testing.assert_allclose(result.beta, -3, 1e-7)
    np.testing.assert_allclose(result.rho, -1, 1e-7)
    assert (result.rho >= -1).all()


@pytest.mark.parametrize(
    ("own", "others", "slope"),
    [
        ("s", "m", "m/s"),
        ("s", "ms", "ms/s"),
        ("s", "s", "1"),
        (None, "m", "m"),
        ("s", None, "1/s"),
        ("m/s", "degC", "(delta_degC)/(m/s)"),
    ],
)
def test_beta_is_in_the_unit_of_other_over_that_of_obj(own, others, slope):
    x, y = related(100)
    result = series(x, own).gait.dcca(series(y, others))
    assert (result.beta.units, result.rho.units) == (slope, "1")


def test_other_alone_makes_the_result_lazy_or_quantified(pair):
    x, y = pair
    with nothing_computes():
        lazy = x.gait.dcca(y.chunk(subject=2, stride=70))
    assert lazy.rho.chunks is not None
    assert_same(lazy.compute(), x.gait.dcca(y))
    assert x.gait.dcca(y.pint.quantify()).beta.data.units == pint_xarray.unit_registry.Unit("m/s")


def test_other_is_matched_by_label_and_broadcast(pair):
    x, y = pair
    expected = x.gait.dcca(y)
    xr.testing.assert_equal(x.gait.dcca(y[::-1].T), expected)
    xr.testing.assert_equal(x[1].gait.dcca(y), expected.isel(subject=1))
    xr.testing.assert_equal(x.gait.dcca(y[2]).isel(subject=2), expected.isel(subject=2))
    x, y = (side.assign_coords(stride=np.arange(200)) for side in pair)
    xr.testing.assert_equal(x.gait.dcca(y[:, ::-1]), expected)


def test_a_dataset_takes_a_name_an_array_or_a_dataset(pair):
    x, y = pair
    expected = x.gait.dcca(y)
    expected = expected.rename({name: f"time_{name}" for name in expected})
    times = xr.Dataset({"time": x})
    assert_same(times.assign(length=y).gait.dcca("length"), expected)
    assert_same(times.gait.dcca(y), expected)
    assert_same(times.gait.dcca(xr.Dataset({"time": y})), expected)


@pytest.mark.parametrize("gaps", ["reject", "join"])
def test_series_that_start_or_end_apart_are_flagged(pair, gaps):
    x, y = pair
    y[0, -1] = x[1, 0] = np.nan
    result = x.gait.dcca(y, gaps=gaps)
    assert statuses(result) == ["unpaired", "unpaired", "ok"]
    assert result.rho[:2].isnull().all()


@pytest.fixture
def walks(pair):
    """Outliers at different strides of subject a, and at the first stride of subject b."""
    x, y = pair
    x[0, 20] = y[0, 150] = x[1, 0] = 9
    return xr.Dataset({"time": x, "length": y})


def test_series_closed_up_separately_are_refused(walks):
    with pytest.raises(ValueError, match=r"close_up=False.*gaps='join'"):
        walks.gait.drop_outliers().gait.dcca("length")
    with pytest.raises(ValueError, match="do not pair"):
        walks.time.gait.dcca(walks.length.gait.drop_outliers())
    closed = walks.gait.drop_outliers()
    with pytest.raises(ValueError, match="do not pair"):
        closed.time.gait.dcca(closed.length, gaps="join")


def test_outliers_left_as_gaps_are_dropped_from_both_series(walks):
    gappy = walks.gait.drop_outliers(close_up=False)
    result = gappy.gait.dcca("length", scales=[10], gaps="join")
    for subject, lost in enumerate([[20, 150], [0], []]):
        x, y = (np.delete(walks[name][subject].values, lost) for name in ("time", "length"))
        assert result.time_rho[subject].item() == pytest.approx(by_polyfit(x, y, 10, 1)[0])
    assert gappy.time.gait.dcca(gappy.length, scales=[10], gaps="join").rho[0] == result.time_rho[0]


def test_a_side_that_detrending_empties_is_flagged():
    x, ramp = series(related(100)[0]), series(0.1 * np.arange(100))
    assert statuses(x.gait.dcca(ramp, order=2)) == ["no_scaling"]
    assert statuses(ramp.gait.dcca(x, order=2)) == ["no_scaling"]
    assert statuses(x.gait.dcca(0 * x + 1)) == ["constant"]
    assert statuses(x.gait.dcca(x, scales=[101])) == ["too_short"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x, y: x.gait.dcca(y.values), "must be a DataArray"),
        (lambda x, y: x.gait.dcca("length"), "must be a DataArray"),
        (lambda x, y: x.gait.dcca(y[:, 1:]), "199 entries along 'stride'"),
        (lambda x, y: x.gait.dcca(y[:2]), "lacks 'c'"),
        (lambda x, y: x.gait.dcca(y.rename(stride="step")), "other has no dimension 'stride'"),
        (lambda x, y: x.gait.dcca(y, scales=[3], order=2), "scales holds 3"),
        (lambda x, y: xr.Dataset({"x": x}).gait.dcca("y"), "other='y' is not an option"),
        (lambda x, y: xr.Dataset({"x": x}).gait.dcca("x"), "the only series"),
        (lambda x, y: xr.Dataset({"x": x}).gait.dcca(xr.Dataset({"y": y})), "other lacks 'x'"),
    ],
)
def test_bad_arguments_are_named(pair, call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(*pair)


def test_closing_up_is_remembered_through_stacking_and_a_second_pass(walks):
    stacked = walks.gait.drop_outliers().to_dataarray("kind")
    twice = walks.time.gait.drop_outliers().gait.drop_outliers(close_up=False)
    for x, y in (stacked.sel(kind="time"), stacked.sel(kind="length")), (twice, walks.length):
        with pytest.raises(ValueError, match="do not pair"):
            x.gait.dcca(y, gaps="join")
