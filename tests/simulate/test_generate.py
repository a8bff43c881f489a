"""What all generators share: streams, labels, laziness and provenance."""

import pickle
from functools import partial

import numpy as np
import pint
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from tests.helpers import nothing_computes
from xgait import simulate

SIZE = {"subject": 19, "condition": ["a", "b"]}
VARIED = xr.DataArray(np.linspace(0.1, 0.45, 19), dims="subject")
GENERATORS = {
    "fgn": partial(simulate.fgn, VARIED, 983, SIZE),
    "arfima": partial(simulate.arfima, VARIED, 300, [0.5], [0.2], SIZE, sd=2),
    "cascade": partial(simulate.cascade, VARIED, 64, SIZE, random=True),
    "cohort": partial(simulate.cohort, 19, strides=100, min_strides=50),
    "pacing": partial(simulate.pacing, n=64, size={"subject": 9}, mean=1.1, sd=0.02, tolerance=0.1),
}
every_generator = pytest.mark.parametrize("name", GENERATORS)


def by_condition(values, labels, **attrs):
    return xr.DataArray(values, {"condition": list(labels)}, attrs=attrs)


def test_every_generator_is_held_to_these_tests():
    # A simulated acceleration is a Dataset along time, with like tests of its own.
    assert sorted([*GENERATORS, "acceleration"]) == sorted(simulate.__all__)


@every_generator
@pytest.mark.parametrize("chunks", ["auto", 1, {"subject": 7, "stride": 40}])
def test_values_have_the_same_bits_for_any_chunking(name, chunks):
    with nothing_computes():
        lazy = GENERATORS[name](seed=5, chunks=chunks)
    assert lazy.chunks is not None
    xr.testing.assert_equal(pickle.loads(pickle.dumps(lazy)).compute(), GENERATORS[name](seed=5))


@every_generator
def test_a_drawn_seed_is_recorded_and_repeats_the_call(name):
    first, second = GENERATORS[name](), GENERATORS[name]()
    assert not first.equals(second)
    xr.testing.assert_identical(GENERATORS[name](seed=first.attrs["seed"]), first)
    assert f": simulate.{name}(" in first.attrs["history"]
    assert getattr(simulate, name).__name__ == name


def test_lazy_results_of_different_calls_do_not_mix():
    calls = [(0.7, 1), (0.7, 2), (0.3, 1)]
    lazy, eager = (
        xr.concat([simulate.fgn(h, 20, SIZE, seed, chunks=chunks) for h, seed in calls], "call")
        for chunks in (10, None)
    )
    assert_array_equal(lazy, eager)


def test_a_single_series_can_be_lazy():
    lazy = simulate.fgn(0.7, 50, seed=0, dim="time", chunks="auto")
    assert lazy.chunksizes == {"time": (50,)}
    assert lazy.name is None
    assert_array_equal(lazy, simulate.fgn(0.7, 50, seed=0))


def test_a_huge_cohort_is_a_small_graph_of_small_chunks():
    with nothing_computes():
        lazy = simulate.fgn(0.8, 1000, {"subject": 200_000}, seed=0, chunks="auto")
    assert len(pickle.dumps(lazy.data)) < 100_000
    assert np.prod(lazy.data.chunksize) * 8 <= 2**25


def test_series_are_independent_across_positions_and_seeds():
    cubes = [simulate.fgn(0.5, 4000, {"a": 5, "b": 5}, seed) for seed in (0, 1)]
    correlation = np.corrcoef(np.reshape(cubes, (50, 4000)))
    assert_allclose(correlation, np.eye(50), atol=4.5 / 4000**0.5)


def test_a_series_keeps_its_stream_in_a_larger_or_reordered_design():
    small = simulate.fgn(0.7, 30, {"subject": 3, "trial": 2}, seed=0)
    large = simulate.fgn(0.7, 30, {"trial": 4, "subject": 9}, seed=0)
    xr.testing.assert_equal(large[:2, :3].transpose(*small.dims), small)


def test_parameters_are_matched_by_label():
    hurst, mean = by_condition([0.9, 0.2], "ba"), by_condition([1, 2, 3], "cab")
    found = simulate.fgn(hurst, 30, SIZE, seed=0, mean=mean)
    assert found.dims == ("subject", "condition", "stride")
    for label, (exponent, level) in {"a": (0.2, 2), "b": (0.9, 3)}.items():
        expected = simulate.fgn(exponent, 30, SIZE, seed=0, mean=level)
        xr.testing.assert_equal(found.sel(condition=label), expected.sel(condition=label))


def test_parameters_bring_their_dimensions_and_coordinates():
    hurst = by_condition([0.9, 0.2], "ab").assign_coords(cued=("condition", [False, True]))
    for size in ({"subject": 3}, {"subject": 3, "condition": 2}):
        found = simulate.fgn(hurst, 30, size)
        assert found.dims == ("subject", "condition", "stride")
        xr.testing.assert_equal(found.cued, hurst.cued)


def test_lazy_parameters_stay_lazy_and_are_checked_when_computed():
    with nothing_computes():
        good, bad = (simulate.fgn(h.chunk(subject=5), 30, seed=0) for h in (VARIED, VARIED + 1))
    assert_array_equal(good, simulate.fgn(VARIED, 30, seed=0))
    with pytest.raises(ValueError, match=r"hurst=1\.\d+ must be"):
        bad.compute()


def test_units_are_stated_or_come_from_the_parameters():
    assert simulate.fgn(0.5, 9).attrs["units"] == "1"
    assert simulate.fgn(0.5, 9, units="m").attrs["units"] == "m"
    assert simulate.fgn(0.5, 9, mean=by_condition([900], "a", units="ms")).attrs["units"] == "ms"
    registry = pint.get_application_registry()
    quantified = simulate.fgn(0.5, 9, mean=xr.DataArray(registry.Quantity([900.0], "ms")))
    assert quantified.data.units == registry.millisecond
    assert "units" not in quantified.attrs


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hurst": 1}, "hurst=1 must be a finite number above 0 and below 1"),
        ({"hurst": by_condition([0.5, np.nan], "ab")}, "hurst=nan"),
        ({"hurst": [0.3, 0.7]}, "name the dimension"),
        ({"hurst": by_condition([0.5], "a"), "size": SIZE}, "lacks 'b'"),
        ({"hurst": VARIED, "size": {"subject": 3}}, "19 entries along 'subject'"),
        ({"n": 0}, "n=0"),
        ({"sd": -1}, "sd=-1"),
        ({"size": 100}, "must name its dimensions"),
        ({"size": {"subject": "abc"}}, "list of labels"),
        ({"size": {"stride": 3}}, "pass another dim"),
        ({"chunks": {"subjects": 3}}, "chunks names 'subjects'"),
        ({"chunks": 0}, "chunks=0"),
        ({"units": "s", "sd": by_condition([20], "a", units="ms")}, "units disagree"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        simulate.fgn(**{"hurst": 0.5, "n": 10, **options})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"d": 0.5}, "d=0.5"),
        ({"ma": [np.nan]}, "must be finite numbers"),
        ({"ar": by_condition([0.1, 0.2], "ab")}, "all series share ar"),
        ({"truncate": 0}, "truncate=0"),
    ],
)
def test_bad_arfima_arguments_are_named(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        simulate.arfima(**{"d": 0.1, "n": 10, **options})
