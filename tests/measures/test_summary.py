import dask.array
import numpy as np
import pytest
import xarray as xr

import xgait
from tests.contract.cases import cohort

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


def test_each_column_is_its_measures_own_result():
    cube = cohort()
    result = cube.gait.summary(dfa={"order": 2})
    np.testing.assert_array_equal(result.cv, cube.gait.variability().cv)
    np.testing.assert_array_equal(result.dfa_alpha, cube.gait.dfa(order=2).alpha)
    np.testing.assert_array_equal(result.arfima_d, cube.gait.arfima().d)
    np.testing.assert_array_equal(result.chhabra_jensen_width, cube.gait.chhabra_jensen().width)
    exponent = cube.gait.ergodicity_breaking().exponent
    np.testing.assert_array_equal(result.ergodicity_breaking_exponent, exponent)
    assert set(result.dims) == {"subject", "condition"}
    assert (result.attrs["dfa_order"], result.attrs["arfima_p"]) == (2, 0)


def test_each_chunk_is_read_once(tmp_path):
    reads = []

    def read(block):
        reads.append(block.shape)
        return block

    cube = cohort()
    source = dask.array.from_array(cube.values, (4, 2, 100)).map_blocks(read, meta=np.empty(0))
    cube.copy(data=source).gait.drop_outliers().gait.summary().gait.to_zarr(tmp_path / "a.zarr")
    assert len(reads) == 3 * 4


def test_one_drawn_seed_serves_a_whole_dataset():
    dataset = xr.Dataset({"a": cohort(), "b": cohort()})
    result = dataset.gait.summary(ergodicity_breaking={"seed": None})
    shuffled = "ergodicity_breaking_exponent_shuffled"
    np.testing.assert_array_equal(result[f"a_{shuffled}"], result[f"b_{shuffled}"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measures": ["fda"]}, "'fda' is not an option.*'dfa'"),
        ({"measures": ["dfa"], "arfima": {"p": 1}}, "'arfima' is not among"),
        ({"dfa": 2}, "must be a dict"),
        ({"dfa": {"oder": 2}}, "oder.*'order'"),
        ({"ergodicity_breaking": {"ensemble": "subject"}}, "by itself"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        cohort().gait.summary(**options)


def test_controls_are_more_persistent_than_people_with_huntingtons(data):
    def cleaned_alpha(group):
        files = sorted((data / "gaitndd").glob(f"{group}*.ts"))
        strides = xgait.read_strides(files, columns={"stride_time": 1}).stride_time
        result = strides.gait.drop_outliers().gait.summary()
        assert (result.dfa_status == 1).all()
        return result.dfa_alpha

    controls, patients = cleaned_alpha("control"), cleaned_alpha("hunt")
    assert (controls.size, patients.size) == (16, 20)
    assert controls.mean() > patients.mean() + 0.1


def test_an_option_for_each_subject_is_matched_by_label():
    cube = cohort()[:2, 0]
    delay = xr.DataArray([7, 2], {"subject": ["S1", "S0"]})
    options = {"delay": delay, "samples_per_stride": 10}
    result = cube.gait.summary(measures=["divergence"], divergence=options)
    assert result.divergence_delay.values.tolist() == [2, 7]
