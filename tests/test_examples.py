import re

import pytest

import xgait


def test_the_main_job_can_be_run_twice(run):
    first = run("main_job.py")
    assert "Synthetic" in first
    assert "DFA alpha" in first
    assert run("main_job.py") == first


def test_the_large_cohort_goes_from_store_to_store(run, tmp_path):
    assert "600 series" in run("large_cohort.py", "--subjects", 300)
    alpha = xgait.open_zarr(tmp_path / "large_results.zarr").dfa_alpha.mean("subject")
    assert alpha.values == pytest.approx([0.8, 0.4], abs=0.04)
    assert "Synthetic" not in run("large_cohort.py", "synthetic_strides.zarr")


def test_the_gridded_field_shows_its_planted_gradient(run):
    rows = dict(re.findall(r"^ ?(-?\d+) +([\d.]+)$", run("gridded_field.py"), re.M))
    assert [float(rows[lat]) for lat in ("-75", "0")] == pytest.approx([0.57, 0.85], abs=0.03)


@pytest.mark.filterwarnings("ignore:left out 2 of 52 files")
def test_the_main_job_measures_all_fifty_children(run, data, tmp_path):
    assert "50 series measured" in run("main_job.py", data / "gait-maturation-db")
    results = xgait.open_zarr(tmp_path / "results.zarr")
    assert results.dfa_alpha.count() == 50
    assert 0.9 < results["mean"].mean() < 1.05
