import numpy as np
import pint_xarray  # noqa: F401
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import xgait
from tests.contract.cases import cohort, walk
from tests.helpers import nothing_computes, ragged, series, statuses

METHODS = ["iaaft", "shuffle", "phase"]
# Powers of 2 and of odd primes, mixed and large factors, primes, and twice a prime.
LENGTHS = [*range(16, 70), 243, 619, 622, 624, 625, 983, 1001, 1024, 1966, 2049, 3375, 4100]


def amplitudes(values):
    return np.abs(np.fft.rfft(values))[..., 1:]


def one_round(values, original):
    phases = np.exp(1j * np.angle(np.fft.rfft(values)))
    filtered = np.fft.irfft(np.abs(np.fft.rfft(original)) * phases, len(original))
    if len(original) > 1024:  # so crowded that some values come close enough to count as tied
        mean = original.mean()
        filtered = np.rint((filtered - mean) / np.linalg.norm(original - mean) * 2**31)
    return np.sort(original)[filtered.argsort(kind="stable").argsort()]


def plain_iaaft(start, original):
    while not np.array_equal(start, adjusted := one_round(start, original)):
        start = adjusted
    return start


def test_iaaft_equals_the_plain_algorithm_from_the_same_shuffle():
    rows = [walk(n, n) for n in LENGTHS]
    starts, found = (
        ragged(rows).gait.surrogates(2, method=method, seed=1).values
        for method in ("shuffle", "iaaft")
    )
    for row, start, surrogate in zip(rows, starts[:, 1], found[:, 1], strict=True):
        np.testing.assert_array_equal(surrogate[: row.size], plain_iaaft(start[: row.size], row))
        assert np.isnan(surrogate[row.size :]).all()


@pytest.mark.parametrize("hurst", [0.5, 0.9])
def test_iaaft_keeps_the_amplitudes_to_one_percent(hurst):
    original = xgait.simulate.fgn(hurst, 624, seed=2, mean=1.1, sd=0.02)
    wanted, found = amplitudes(original), amplitudes(original.gait.surrogates(32, seed=1))
    assert np.linalg.norm(found - wanted, axis=1).max() < 0.01 * np.linalg.norm(wanted)


@given(st.lists(st.integers(-3, 40), min_size=16, max_size=90).filter(lambda x: len(set(x)) > 1))
def test_iaaft_and_shuffles_keep_the_values_exactly(values):
    for method in "iaaft", "shuffle":
        found = series(values).gait.surrogates(3, method=method, seed=1)
        np.testing.assert_array_equal(np.sort(found), [sorted(values)] * 3)


def test_random_phases_keep_the_mean_and_the_amplitudes():
    rows = [walk(n, n) for n in LENGTHS]
    found = ragged(rows).gait.surrogates(9, method="phase", seed=1).values
    for row, own in zip(rows, found, strict=True):
        spectra = np.abs(np.fft.rfft(own[:, : row.size]))
        np.testing.assert_allclose(spectra, [np.abs(np.fft.rfft(row))] * 9, rtol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_surrogates_favour_no_position_and_no_phase(method):
    original = series(walk(0, 64))
    found = original.gait.surrogates(2000, method=method, seed=1).values
    assert len(np.unique(found, axis=0)) == 2000
    assert np.abs(found.mean(0) - original.values.mean()).max() < 4 * found.std() / 2000**0.5


@pytest.mark.parametrize("method", METHODS)
def test_a_surrogate_depends_only_on_its_series_its_number_and_the_seed(method):
    def make(cube, n=11, seed=3):
        return cube.gait.surrogates(n, method=method, seed=seed)

    cube = cohort()[:4]
    expected = make(cube)
    assert expected.dims == ("subject", "condition", "surrogate", "stride")
    xr.testing.assert_equal(make(cube, 2), expected[:, :, :2])
    xr.testing.assert_equal(make(cube[2, 1].dropna("stride")), expected[2, 1].dropna("stride"))
    xr.testing.assert_equal(make(cube.pad(stride=(3, 9)))[..., :400], expected)
    xr.testing.assert_equal(make(cube.T).transpose(*expected.dims), expected)
    assert not make(cube, seed=4).equals(expected)
    with nothing_computes():
        lazy = make(cube.chunk(subject=3, stride=100))
    xr.testing.assert_identical(lazy.compute(), expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("gain", [1e-9, 1 / 300, 1e9])
def test_ties_do_not_make_the_result_depend_on_the_unit(method, gain):
    # Few levels and round lengths: ties abound, and whole frequencies cancel exactly.
    rng = np.random.default_rng(0)
    rows = [rng.integers(330, 332 + row % 3, n) for row, n in enumerate([16, 24, 45, 120] * 6)]
    ticks = ragged([*rows, np.tile([330, 331, 333, 331], 16)])
    expected = ticks.gait.surrogates(8, method=method, seed=1)
    clock = (ticks.fillna(0).cumsum("stride") * gain).pad(stride=(1, 0), constant_values=0)
    for scaled in ticks * gain, clock.diff("stride").where(ticks.notnull()):
        found = scaled.gait.surrogates(8, method=method, seed=1)
        np.testing.assert_allclose(found / gain, expected, rtol=1e-10)


def test_bad_series_are_blank_and_flagged_once():
    gappy = np.r_[walk(1, 20), np.nan, walk(2, 20)]
    cube = ragged([walk(0, 30), [], gappy, np.ones(30), walk(3, 15), np.r_[walk(4, 30), np.inf]])
    with pytest.warns(xgait.FlaggedSeriesWarning, match="surrogates flagged 5 of 6") as caught:
        found = cube.gait.surrogates(2, seed=1)
    assert len(caught) == 1
    flags = ["ok", "empty", "gaps", "constant", "too_short", "non_finite"]
    assert statuses(found, "surrogates_status") == flags
    assert found[1:].isnull().all()
    joined = cube[2].gait.surrogates(2, seed=1, gaps="join")
    xr.testing.assert_equal(joined[:, :40], cube[2].dropna("stride").gait.surrogates(2, seed=1))


def test_labels_units_and_the_drawn_seed_are_kept():
    cube = cohort()[:2].assign_coords(stride=np.arange(400))
    found = cube.gait.surrogates(2)
    assert (found.name, found.units) == ("stride_time", "s")
    assert set(found.coords) == {"subject", "condition", "age", "surrogate", "surrogates_status"}
    seed = found.attrs["seed"]
    xr.testing.assert_identical(cube.gait.surrogates(2, seed=seed), found)
    assert cube.pint.quantify().gait.surrogates(2).pint.units == "second"
    dataset = xr.Dataset({"left": cube, "mass": cube.age}).gait.surrogates(2, seed=seed)
    np.testing.assert_array_equal(dataset.left, found)
    assert statuses(dataset, "left_surrogates_status") == ["ok"] * 4
    assert dataset.mass.dims == ("subject",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": 0}, "n=0 must be a whole number of at least 1"),
        ({"method": "aaft"}, "method='aaft'.*'iaaft', 'shuffle', 'phase'"),
        ({"gaps": "fill"}, "gaps='fill'"),
        ({"dim": "time"}, "no dimension 'time'"),
    ],
)
def test_bad_arguments_raise(options, message):
    with pytest.raises(ValueError, match=message):
        series(walk(0)).gait.surrogates(**{"n": 2, **options})


def test_surrogates_of_surrogates_need_a_new_name():
    with pytest.raises(ValueError, match=r"'surrogate'.*rename"):
        series(walk(0)).gait.surrogates(2).gait.surrogates(2)
