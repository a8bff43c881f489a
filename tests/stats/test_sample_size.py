import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xgait


def test_four_trials_of_100_strides_need_14_subjects_and_not_the_papers_12():
    assert xgait.sample_size(trials=4, strides=100, trial_sd="kuznetsov2017").item() == 14


@pytest.mark.parametrize(
    ("design", "peer_name", "sd"),
    [("within", "TTestPower", 2**0.5), ("between", "TTestIndPower", 1)],
)
def test_sample_sizes_agree_with_statsmodels(design, peer_name, sd):
    peer = getattr(pytest.importorskip("statsmodels.stats.power"), peer_name)()
    powers, effects = [0.8, 0.95], [0.2, 0.5, 0.8]
    result = xgait.sample_size(
        powers, effect=effects, design=design, trial_sd=1, subject_sd=0, error_sd=0
    )
    expected = [[peer.solve_power(d / sd, alpha=0.05, power=p) for d in effects] for p in powers]
    assert result.dims == ("power", "effect")
    assert result.dtype.kind == "i"
    np.testing.assert_array_equal(result, np.ceil(expected))


@given(
    target=st.floats(0.01, 0.99),
    effect=st.floats(0.08, 3),
    design=st.sampled_from(["within", "between"]),
    method=st.sampled_from(["exact", "simulate"]),
)
def test_the_sample_size_reaches_the_power_and_no_smaller_one_does(target, effect, design, method):
    plan = {"design": design, "method": method, "trial_sd": 0.1, "replications": 200}
    needed = xgait.sample_size(target, effect=[effect, -4], **plan).sel(effect=effect).item()
    curve = xgait.power(effect, subjects=range(2, needed + 1), **plan).values
    assert curve[-1] >= target
    assert (curve[:-1] < target).all()


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize(
    ("effect", "message"),
    [(0, "effect=0; with no effect"), (1e-4, "100,000 subjects at effect=0.0001; .*max_subjects")],
)
def test_a_power_out_of_reach_names_the_cell(effect, message, method):
    with pytest.raises(ValueError, match=f"power of 0.8 cannot be reached .*{message}"):
        xgait.sample_size(effect=[0.1, effect], trial_sd=0.1, method=method)


def test_max_subjects_is_itself_tried():
    plan = {"trials": 4, "trial_sd": 0.16}
    assert xgait.sample_size(**plan, max_subjects=14).item() == 14
    with pytest.raises(ValueError, match="up to 13 subjects"):
        xgait.sample_size(**plan, max_subjects=13)


@pytest.mark.parametrize("power", [0, 1, 80])
def test_a_power_is_a_fraction(power):
    with pytest.raises(ValueError, match="above 0 and below 1"):
        xgait.sample_size(power, trial_sd=0.1)
