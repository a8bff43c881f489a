import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from xgait import datasets

TABLE = "subject-description.txt"
SUBJECTS = (
    "\tGROUP\tAGE\tHEIGHT\tWeight\tgender\tSpeed\tSeverity\n"
    "als1\tsubjects\t61\t1.7\tMISSING\tm\t0.9\t12\n"
    "hunt20\thunt\t41\t1.6\t55\tf\tMISSING 7\n"
    "park2\tpark\t71\t1.8\t80\tm\t1.1\t2.5\n"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A made-up database, in which stride s has the value 100 s + c in column c."""
    folder = tmp_path / "database"
    folder.mkdir()
    for subject, length in {"hunt20": 2, "park2": 3, "als1": 2}.items():
        record = 100.0 * np.arange(length)[:, None] + np.arange(13)
        if subject == "park2":
            record[1, 11:] *= -1
        np.savetxt(folder / f"{subject}.ts", record, delimiter="\t")
    (folder / TABLE).write_bytes(SUBJECTS.encode())
    sums = {f.name: [hashlib.sha256(f.read_bytes()).hexdigest()] for f in sorted(folder.iterdir())}
    monkeypatch.setattr(datasets, "_checksums", lambda: sums)
    return folder


@pytest.fixture
def mirror(folder, tmp_path, monkeypatch):
    pytest.importorskip("pooch")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    requests = []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.path)

    with HTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        url, cache = f"http://127.0.0.1:{server.server_port}", tmp_path / "cache"
        fetch = partial(datasets.gaitndd, url=url, cache=cache)
        yield SimpleNamespace(fetch=fetch, requests=requests, kept=cache / "gaitndd")
        server.shutdown()
        thread.join()


def test_each_column_becomes_its_variable_and_side(folder):
    second = datasets.gaitndd(folder).sel(subject="als1").isel(stride=1)
    assert list(second.side.values) == ["left", "right"]
    assert second.elapsed_time == 100
    assert {name: (v.values.tolist(), v.units) for name, v in second.items()} == {
        "stride_time": ([101, 102], "s"),
        "swing_time": ([103, 104], "s"),
        "swing_percent": ([105, 106], "percent"),
        "stance_time": ([107, 108], "s"),
        "stance_percent": ([109, 110], "percent"),
        "double_support_time": (111, "s"),
        "double_support_percent": (112, "percent"),
    }


def test_the_subject_table_is_read_despite_its_flaws(folder):
    cohort = datasets.gaitndd(folder).sel(subject=["als1", "hunt20", "park2"])
    assert list(cohort.group.values) == ["als", "hunt", "park"]
    assert list(cohort.gender.values) == ["m", "f", "m"]
    assert_array_equal(cohort.weight, [np.nan, 55, 80])
    assert_array_equal(cohort.speed, [0.9, np.nan, 1.1])
    assert_array_equal(cohort.time_since_diagnosis, [12, np.nan, np.nan])
    assert_array_equal(cohort.functional_capacity, [np.nan, 7, np.nan])
    assert_array_equal(cohort.hoehn_yahr, [np.nan, np.nan, 2.5])


def test_impossible_values_are_masked_unless_asked_for(folder):
    masked, published = datasets.gaitndd(folder), datasets.gaitndd(folder, mask_invalid=False)
    assert_array_equal(masked.stride_time.sel(subject="hunt20").count("stride"), [2, 0])
    assert masked.double_support_time.sel(subject="hunt20").count() == 0
    assert_array_equal(masked.double_support_time.sel(subject="park2"), [11, np.nan, 211])
    assert_array_equal(published.double_support_time.sel(subject="park2"), [11, -111, 211])


def test_a_folder_must_be_whole_and_unaltered_but_for_line_ends(folder):
    original, file = datasets.gaitndd(folder), folder / "park2.ts"
    file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    xr.testing.assert_identical(datasets.gaitndd(folder), original)
    file.write_bytes(file.read_bytes().partition(b"\r")[0])
    with pytest.raises(ValueError, match=r"checksum is wrong for 'park2\.ts'"):
        datasets.gaitndd(folder)
    file.unlink()
    with pytest.raises(FileNotFoundError, match=r"lacks 'park2\.ts'"):
        datasets.gaitndd(folder)


def test_a_folder_and_a_download_exclude_each_other(folder):
    with pytest.raises(ValueError, match="not both"):
        datasets.gaitndd(folder, cache=folder)


def test_a_download_fetches_only_what_the_cache_lacks(folder, mirror):
    xr.testing.assert_identical(mirror.fetch(), datasets.gaitndd(folder))
    mirror.requests.clear()
    (mirror.kept / "als1.ts").write_text("damaged")
    xr.testing.assert_identical(mirror.fetch(), datasets.gaitndd(folder))
    assert mirror.requests == ["/als1.ts"]


def test_a_download_with_the_wrong_checksum_is_not_kept(folder, mirror):
    (folder / "als1.ts").write_text("1\t2\n")
    with pytest.raises(ValueError, match=r"als1\.ts does not have its checksum"):
        mirror.fetch()
    assert not (mirror.kept / "als1.ts").exists()


def test_a_failed_download_says_what_else_to_do(folder, mirror):
    (folder / "als1.ts").unlink()
    with pytest.raises(OSError, match=r"could not download als1\.ts.*path="):
        mirror.fetch()


def test_the_mirrored_subject_table_is_accepted_and_declared(mirror):
    datasets._checksums()[TABLE].insert(0, "0" * 64)
    assert "not as published" in mirror.fetch().subject_table


def test_the_real_cohort_has_its_documented_shape(data):
    cohort = datasets.gaitndd(data / "gaitndd")
    sizes = cohort.group.to_series().value_counts().to_dict()
    assert sizes == {"control": 16, "hunt": 20, "park": 15, "als": 13}
    left = cohort.stride_time.sel(side="left")
    assert (left.count("stride").min(), left.count("stride").max()) == (122, 310)
    assert abs(cohort.swing_time + cohort.stance_time - cohort.stride_time).max() < 2e-4
    means = left.gait.drop_outliers().gait.variability()["mean"].groupby("group").mean()
    expected = {"control": 1.09, "hunt": 1.14, "park": 1.12, "als": 1.36}
    assert means.to_series().to_dict() == pytest.approx(expected, abs=0.006)
    assert "Attribution" in cohort.license
