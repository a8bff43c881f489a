import numpy as np
import pytest

import xgait

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_the_wilson_example_finds_its_effect_and_can_be_run_twice(run, tmp_path):
    first = run("wilson2023.py")
    assert "Synthetic" in first
    assert run("wilson2023.py") == first
    evidence = xgait.open_zarr(tmp_path / "wilson2023.zarr").anova_bf_inclusion
    assert evidence.sel(outcome="alpha", effect="surface") > 100


def test_the_wilson_example_reads_files_and_names_a_short_one(run, tmp_path):
    generator = np.random.default_rng(0)
    for subject, mode, surface in np.ndindex(4, 2, 2):
        n = 200 if (subject, mode, surface) == (3, 1, 0) else 300
        path = tmp_path / f"S{subject}_mode{mode}_surface{surface}.csv"
        np.savetxt(path, generator.normal(1, 0.02, n))
    printed = run("wilson2023.py", tmp_path / "*.csv", "--strides", 300)
    assert "S3 mode1 surface0 too few values" in " ".join(printed.split())


def test_the_mangalam_example_recovers_its_planted_asynchrony(run, tmp_path):
    assert "Synthetic" in run("mangalam2023.py")
    result = xgait.open_zarr(tmp_path / "mangalam2023.zarr").load()
    assert result.asynchrony_variability_mean.mean() == pytest.approx(-0.15, abs=0.01)


def test_the_mangalam_example_can_be_run_twice_on_recorded_walks(run, data):
    files = data / "nonan-cued-walking/ispgr2022/*.mat"
    arguments = files, "--pattern", "{subject}_{condition}_StrideIntervals.mat", "--drop-outliers"
    first = run("mangalam2023.py", *arguments)
    assert "condition[white]" in first
    assert "Synthetic" not in first
    assert run("mangalam2023.py", *arguments) == first
