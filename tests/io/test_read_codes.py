"""Cells that are not what they seem: codes for missing values, and labels."""

import numpy as np
import pandas as pd
import pytest

import xgait


def test_a_stride_counter_passes_through_the_missing_code():
    strides = 1100 + np.random.default_rng(0).integers(-30, 30, 1100)
    strides[5] = 999
    frame = pd.DataFrame({"stride": np.arange(1, 1101), "ms": strides})
    read = xgait.read_strides(frame, columns="ms", missing=999).stride_time
    np.testing.assert_array_equal(read.squeeze(), np.where(strides == 999, np.nan, strides))


def test_a_clock_passes_through_the_missing_code():
    force = np.sin(np.arange(10_000.0))
    force[7] = 9999
    frame = pd.DataFrame({"time (ms)": np.arange(10_000), "force": force})
    read = xgait.read_signals(frame, missing=9999).force.squeeze()
    assert read.size == 10_000
    assert np.flatnonzero(read.isnull()).tolist() == [7]


def test_a_number_in_a_file_name_that_describes_the_subject_is_a_number(tmp_path):
    for name in "007-41", "12-9":
        (tmp_path / f"{name}.txt").write_text("1.1\n1.2\n1.0\n")
    cube = xgait.read_strides(tmp_path, pattern="{subject}-{age}.txt", coords={"age": "subject"})
    assert cube.age.to_series().to_dict() == {"007": 41, "12": 9}


def test_labels_that_differ_by_an_invisible_character_are_pointed_out():
    frame = pd.DataFrame({"subject": ["S1"] * 3 + ["S\t1"] * 3, "ms": [1100, 1120, 1090] * 2})
    with pytest.warns(UserWarning, match="look alike"):
        xgait.read_strides(frame, dims="subject")
