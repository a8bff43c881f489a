"""No refusal, failure or kill loses data."""

import itertools
import json
import signal
import subprocess
import sys
import traceback
import warnings
from pathlib import Path

import dask
import numpy as np
import pytest
import xarray as xr
import zarr

import xgait
from tests.helpers import nothing_computes
from xgait.io.stores import places as store_places

OLD = xr.Dataset({"a": ("x", [1.0, 2.0]), "old": 0}, attrs={"xgait_format": 1})
NEW = xr.Dataset({"a": ("x", [3.0, 4.0, 5.0]), "new": 1}, attrs={"xgait_format": 1})


def reopened(site):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "an overwrite of")
        return site.open()


def assert_tidy(site):
    assert {key.split("/")[0] for key in site.files if "/" in key} == set(site.open().variables)


def through(function, dataset=NEW):
    """The Dataset, made lazy, with ``function`` applied to the chunk of ``a``."""
    return dataset.assign(a=("x", dataset.a.chunk().data.map_blocks(function, meta=np.empty(0))))


def test_an_existing_store_is_refused_before_computing(site):
    site.save(OLD)
    with nothing_computes(), pytest.raises(FileExistsError, match="overwrite=True"):
        site.save(NEW.chunk())
    assert site.open().identical(OLD)


@pytest.mark.parametrize("file", ["thesis.tex", "zarr.json", "2024/walks.zarr/.zgroup"])
def test_a_folder_that_is_not_a_store_is_never_replaced(site, file):
    site.files[file] = b"{}"
    with nothing_computes(), pytest.raises(FileExistsError, match="never replaced"):
        site.save(NEW.chunk(), overwrite=True)
    assert dict(site.files) == {file: b"{}"}


def test_a_file_is_never_replaced(disk):
    Path(disk.url).write_text("notes")
    with pytest.raises(FileExistsError, match="never replaced"):
        disk.save(NEW, overwrite=True)
    assert Path(disk.url).read_text() == "notes"


def test_other_files_inside_a_store_are_kept(site):
    site.save(OLD)
    others = {"notes.txt": b"1", "old/notes.txt": b"2", "raw/0": b"3"}
    site.files.update(others)
    site.save(NEW, overwrite=True, zarr_format=2)
    assert site.open().identical(NEW)
    assert {key: site.files[key] for key in others} == others
    with pytest.raises(FileExistsError, match=r"'raw/0' .* in the way"):
        site.save(NEW.rename(a="raw"), overwrite=True)


def test_a_store_that_holds_another_is_refused(disk):
    disk.save(OLD)
    NEW.gait.to_zarr(f"{disk.url}/inner.zarr")
    with pytest.raises(FileExistsError, match="another group"):
        disk.save(NEW, overwrite=True)


def test_a_link_to_a_store_stays_a_link(disk, tmp_path):
    disk.save(OLD)
    (tmp_path / "latest").symlink_to(disk.url)
    NEW.gait.to_zarr(tmp_path / "latest", overwrite=True)
    assert disk.open().identical(NEW)


def test_a_file_system_without_hard_links_works(disk, monkeypatch):
    def refuse(*paths):
        raise PermissionError("no links here")

    disk.save(OLD)
    monkeypatch.setattr(store_places, "link", refuse)
    disk.save(NEW, overwrite=True)
    assert disk.open().identical(NEW)


def test_a_newer_format_is_neither_opened_nor_replaced(disk):
    zarr.create_group(disk.url, attributes={"xgait_format": 2})
    with pytest.raises(ValueError, match=r"xgait_format=2.*upgrade xgait"):
        disk.open()
    with pytest.raises(ValueError, match="upgrade xgait"):
        disk.save(NEW, overwrite=True)


def test_a_missing_store_is_named_and_not_created(site):
    with pytest.raises(FileNotFoundError, match=r"no Zarr store .*results\.zarr"):
        site.open()
    assert not Path(site.url).exists()


@pytest.mark.parametrize("by_xgait", [True, False])
def test_a_dataset_opened_before_an_overwrite_raises_rather_than_mix(disk, by_xgait):
    if by_xgait:
        disk.save(OLD)
    else:
        OLD.drop_attrs().to_zarr(disk.url, zarr_format=2)
    stale = disk.open()
    disk.save(stale.isel(x=[1, 0]), overwrite=True)
    assert disk.open().a.values.tolist() == [2, 1]
    with pytest.raises(OSError, match="open it again"):
        stale.compute()


def test_a_failed_computation_leaves_no_trace(site):
    with pytest.raises(ZeroDivisionError, match=r"Nothing in .* was replaced"):
        site.save(through(lambda _: 1 / 0))
    assert not list(site.files)
    site.save(OLD)
    before = dict(site.files)
    with pytest.raises(ZeroDivisionError):
        site.save(through(lambda _: 1 / 0), overwrite=True)
    assert dict(site.files) == before


def test_a_store_that_appears_during_the_computation_is_not_replaced(disk):
    def rival(block):
        with dask.config.set(scheduler="synchronous"):
            disk.save(OLD)
        return block

    with pytest.raises(OSError, match=r"one program at a time|overwrite=True"):
        disk.save(through(rival))
    assert disk.open().identical(OLD)


def test_a_cluster_writes_to_shared_storage_and_is_caught_where_it_cannot(disk, capsys):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(processes=False, protocol="tcp", **settings):
        disk.save(OLD)
        disk.save(disk.open() + 1, overwrite=True, progress=True)
        assert disk.open().a.values.tolist() == [2, 3]
        assert "computing" in capsys.readouterr().err
        with pytest.raises(ZeroDivisionError):
            disk.save(through(lambda _: 1 / 0), overwrite=True, progress=True)
        with pytest.raises(OSError, match="storage that every worker shares"):
            NEW.chunk().gait.to_zarr(zarr.storage.MemoryStore())


def lose_storage_after(changes, patch, place):
    """Let so many files change, and fail every change after that, the cleaning up too."""
    count = itertools.count()

    def spend():
        if next(count) >= changes:
            raise ConnectionError("the storage is gone")

    def one_by_one(method):
        def changed(self, *arguments):
            *prefix, keys = arguments
            for key in keys:
                spend()
                method(self, *prefix, [key])

        return changed

    def at_once(method):
        return lambda *arguments: spend() or method(*arguments)

    for name in ("copy", "delete"):
        patch.setattr(place, name, one_by_one(getattr(place, name)))
    for name in ("write", "delete_folder"):
        patch.setattr(place, name, at_once(getattr(place, name)))


def interrupted_writes(site, prepare, **arguments):
    """Save NEW with a failure at each change in turn, until one gets through."""
    place = type(store_places.locate(site.url, site.options))
    # S3 is slow, so there it is one failure in each step of the protocol.
    for changes in (1, 3, 5, 10, 14, 15, 99) if site.options else itertools.count():
        prepare()
        with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* is complete, but")
            lose_storage_after(changes, patch, place)
            try:
                site.save(NEW, **arguments)
            except ConnectionError:
                pass
            else:
                return
        yield


@pytest.mark.parametrize(("where", "zarr_format"), [("disk", 2), ("disk", 3), ("s3", 3)])
def test_an_overwrite_that_fails_at_any_step_leaves_whole_data(request, where, zarr_format):
    site, outcomes = request.getfixturevalue(where), []

    def rerun():
        site.save(OLD, overwrite=True, zarr_format=zarr_format)

    for _ in interrupted_writes(site, rerun, overwrite=True):
        found = reopened(site).compute()
        outcomes.append("old" if found.identical(OLD) else found.identical(NEW) and "new")
        try:
            plain = xr.open_zarr(site.url, storage_options=site.options, consolidated=True)
        except (FileNotFoundError, ValueError):
            continue
        assert plain.equals(OLD) or plain.equals(NEW)
    assert [outcome for outcome, _ in itertools.groupby(outcomes)] == ["old", "new"]
    rerun()
    assert_tidy(site)


def test_a_first_write_that_fails_at_any_step_is_refused_until_a_rerun(site):
    failures = 0
    for _ in interrupted_writes(site, lambda: None):
        failures += 1
        with pytest.raises(ValueError, match=r"incomplete.*run to_zarr again"):
            site.open()
    assert failures >= 3
    assert site.open().identical(NEW)


KILLED_WRITER = """
import json, os, signal, sys
import xgait
from xgait.io.stores import places as store_places

def die(*arguments):
    os.kill(os.getpid(), signal.SIGKILL)

url, options, moment = json.loads(sys.argv[1])
data = xgait.open_zarr(url, storage_options=options) + 10
if moment == "computing":
    data["a"] = "x", data.a.data.map_blocks(die, meta=data.a.data._meta)
else:
    place = type(store_places.locate(url, options))
    copy = place.copy
    place.copy = lambda self, prefix, keys: die(copy(self, prefix, [next(keys)]))
data.gait.to_zarr(url, storage_options=options, overwrite=True)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGKILL")
@pytest.mark.parametrize(
    ("where", "moment"), [("disk", "computing"), ("disk", "copying"), ("s3", "copying")]
)
def test_a_writer_killed_while_replacing_its_own_input_loses_nothing(request, where, moment):
    site = request.getfixturevalue(where)
    site.save(OLD)
    command = [sys.executable, "-c", KILLED_WRITER, json.dumps([site.url, site.options, moment])]
    writer = subprocess.run(command, cwd=Path(xgait.__file__).parents[1], timeout=120)
    assert writer.returncode == -signal.SIGKILL
    if moment == "computing":
        survivor, expected = site.open(), OLD
    else:
        with pytest.warns(UserWarning, match=r"interrupted.*overwrite=True"):
            survivor, expected = site.open(), OLD + 10
    site.save(survivor, overwrite=True)
    assert site.open().equals(expected)
    assert_tidy(site)


def printed(error):
    return "".join(traceback.format_exception(error.value, limit=0))


@pytest.mark.parametrize(
    "url", ["memory://ann:hunter2/x@lab/{}.zarr", "memory://lab/{}.zarr?sp=r&sig=hunter2"]
)
def test_credentials_in_a_url_stay_out_of_errors(url, tmp_path):
    url = url.format(tmp_path.name)
    with pytest.raises(FileNotFoundError, match=r"\*\*\*") as missing:
        xgait.open_zarr(url)
    OLD.gait.to_zarr(url)
    with pytest.raises(FileExistsError) as taken:
        NEW.gait.to_zarr(url)
    assert "hunter2" not in printed(missing) + printed(taken)


def test_credentials_quoted_by_another_library_stay_out_of_errors(s3, monkeypatch):
    async def deny(*arguments, **options):
        raise PermissionError("denied") from ValueError(f"bad signature for {s3.options}")

    s3.save(OLD)
    opened = s3.open()
    monkeypatch.setattr(zarr.storage.FsspecStore, "get", deny)
    for action in (s3.open, opened.compute, lambda: s3.save(NEW, overwrite=True)):
        with pytest.raises(PermissionError, match="denied") as error:
            action()
        assert "dummy" not in printed(error)


def test_a_missing_cloud_package_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "s3fs", None)
    with pytest.raises(ImportError, match=r'pip install s3fs.*pip install "\.\[cloud\]"'):
        store_places.locate("s3://lab/results.zarr", None)
