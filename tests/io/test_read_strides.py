"""From a folder of files to a labelled cube."""

import re

import fsspec
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat

import xgait
from xgait.io.cohorts.files import MAX_FILE_BYTES

pytestmark = pytest.mark.filterwarnings("error")

WALK = "1.2\n1.1\n"


@pytest.fixture
def folder(tmp_path):
    def write(files):
        root = tmp_path / "study [1]"
        for name in files:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(files[name] if isinstance(files, dict) else WALK)
        return root

    return write


def test_names_become_dimensions_and_absent_trials_are_empty(folder):
    root = folder({"S10_a.csv": "1.3\n1.0\n1.1\n", "S2_a.csv": WALK, "S2_007.csv": "0.9\n"})
    strides = xgait.read_strides(root, pattern="{subject}_{condition}.csv").stride_time
    assert strides.dims == ("subject", "condition", "stride")
    assert list(strides.subject) == ["S2", "S10"]
    assert list(strides.condition) == ["007", "a"]
    nan = np.nan
    assert_array_equal(strides, [[[0.9, nan, nan], [1.2, 1.1, nan]], [[nan] * 3, [1.3, 1, 1.1]]])


def test_folders_globs_lists_and_urls_agree_and_brackets_are_text(folder):
    root = folder(["a[1].csv", "a1.csv", ".hidden", "~$a1.csv"])
    both = [root / "a1.csv", str(root / "a[1].csv"), root / "a1.csv"]
    for paths in (root, root / "*.csv", root.parent / "**" / "a*.csv", both, f"file://{root}"):
        assert list(xgait.read_strides(paths).subject) == ["a1", "a[1]"]
    assert list(xgait.read_strides(root / "a[1]*").subject) == ["a[1]"]


def test_files_are_read_through_fsspec_and_their_place_is_not_recorded(tmp_path):
    memory = fsspec.filesystem("memory")
    memory.pipe(f"/{tmp_path.name}/S1.csv", WALK.encode())
    cube = xgait.read_strides(f"memory://{tmp_path.name}/*.csv", missing=9999)
    memory.rm(f"/{tmp_path.name}", recursive=True)
    assert_array_equal(cube.stride_time, [[1.2, 1.1]])
    assert "missing=9999" in cube.stride_time.history
    assert tmp_path.name not in str(cube.attrs)


def test_a_pattern_spans_folders_and_holds_a_repeated_field_to_one_label(folder):
    root = folder(["S1/S1 (1).csv", "S1/S1 (2).csv", "S1/S2 (3).csv"])
    with pytest.warns(UserWarning, match=r"1 of 3 files.*S2 \(3\).csv.*exclude="):
        cube = xgait.read_strides(root, pattern="{subject}/{subject} ({trial:d}).csv")
    assert list(cube.trial) == ["1", "2"]


def test_a_named_file_must_match_and_so_must_some_file(folder):
    root = folder(["S1_a.csv", "S2-a.csv"])
    with pytest.raises(ValueError, match=r"S2-a\.csv: its name does not match"):
        xgait.read_strides(root.iterdir(), pattern="{subject}_{condition}.csv")
    with pytest.raises(ValueError, match=r"matches none of S1_a\.csv"):
        xgait.read_strides(root, pattern="{subject}.txt")


def test_a_name_with_two_readings_needs_a_regular_expression(folder):
    root = folder(["S1_fast_walk.csv"])
    with pytest.raises(ValueError, match=r"reads as.*re\.compile"):
        xgait.read_strides(root, pattern="{subject}_{condition}.csv")
    pattern = re.compile(r"(?P<subject>[^_/]+)_(?P<condition>.+)\.csv")
    assert list(xgait.read_strides(root, pattern=pattern).condition) == ["fast_walk"]


def test_a_coordinate_cannot_have_two_values_for_one_subject(folder):
    root = folder(["1-40-a.csv", "1-41-b.csv"])
    with pytest.raises(ValueError, match="subject '1' the age '41', but another file gives '40'"):
        xgait.read_strides(root, pattern="{subject}-{age}-{walk}.csv", coords={"age": "subject"})


def test_files_in_different_units_are_converted(folder):
    root = folder({"a.csv": "Dauer (ms)\n1200\n1100\n", "b.csv": f"time [s]\n{WALK}"})
    strides = xgait.read_strides(root).stride_time
    assert strides.units == "s"
    assert_array_equal(strides, [[1.2, 1.1]] * 2)
    assert_allclose(xgait.read_strides(root, units="ms").stride_time, [[1200, 1100]] * 2)


def test_a_unit_is_never_lent_to_a_file_that_states_none(folder):
    root = folder({"a.csv": "Dauer (ms)\n1200\n1100\n", "b.csv": WALK})
    with pytest.raises(ValueError, match=r"b\.csv: states no unit.*units="):
        xgait.read_strides(root)
    assert_array_equal(xgait.read_strides(root, units="s").stride_time, [[1.2, 1.1]] * 2)


def test_all_bad_files_are_reported_at_once(folder):
    files = {"a.csv": WALK, "a.txt": WALK, "b.csv": WALK, "c.csv": "", "d.csv": "1.1\nx\n1.2\n"}
    root = folder({**files, "e.csv": "l,r\n1.2,1.1\n1.1,1.0\n", "f.csv": ""})
    with (root / "f.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(ValueError, match="cannot read 5 files") as error:
        xgait.read_strides(root)
    for fault in ("a.txt: has the same", "c.csv: holds no", "d.csv: line 2", "e.csv: holds 'l'"):
        assert fault in str(error.value)
    assert "over the limit of 64 MiB" in str(error.value)


def test_labels_that_span_too_large_a_cube_are_refused(folder):
    root = folder(["-".join([str(i)] * 6) for i in range(40)])
    with pytest.raises(ValueError, match=r"4,096,000,000 values.*coords="):
        xgait.read_strides(root, pattern="{a}-{b}-{c}-{d}-{e}-{f}")


@pytest.mark.parametrize("name", ["absent.csv", "*.txt", "absent/*.csv"])
def test_finding_no_file_is_an_error(folder, name):
    with pytest.raises(FileNotFoundError, match="found no file"):
        xgait.read_strides(folder(["a.csv"]) / name)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("pattern", "{subject.csv"),
        ("pattern", "{stride}.csv"),
        ("columns", {"x": -1}),
        ("columns", {"subject": 0}),
        ("columns", [0, 1]),
        ("units", {"speed": "m/s"}),
        ("units", 1),
        ("coords", {"age": "walker"}),
        ("dims", "stride"),
        ("dims", {"walk": -1}),
        ("across", 1),
        ("order", True),
        ("header", "yes"),
        ("subjects", {"a": 40}),
        ("progress", "yes"),
        ("missing", [None]),
        ("delimiter", ";;"),
        ("decimal", ";"),
        ("encoding", "ansi-ish"),
        ("skip_rows", -1),
        ("empty_rows", "drop"),
    ],
)
def test_a_bad_argument_is_named(folder, name, value):
    with pytest.raises((TypeError, ValueError), match=f"^{name}"):
        xgait.read_strides(folder(["a.csv"]), **{name: value})


def assert_holds(series, path, column, delimiter=None):
    expected = np.loadtxt(path, delimiter=delimiter, ndmin=2)[:, column]
    assert_array_equal(series.dropna("stride"), expected)


def test_the_children_load_from_their_folder_with_their_ages(data):
    root = data / "gait-maturation-db"
    with pytest.warns(UserWarning, match=r"variable_table\.txt"):
        cube = xgait.read_strides(root, pattern="{subject}-{age}.txt", coords={"age": "subject"})
    assert list(cube.subject) == [str(number) for number in range(1, 51)]
    for subject, age in zip(cube.subject.values, cube.age.values, strict=True):
        assert_holds(cube.stride_time.sel(subject=subject), root / f"{subject}-{age:.0f}.txt", 1)


def test_gaitndd_loads_with_its_groups(data):
    cube = xgait.read_strides(
        data / "gaitndd" / "*.ts",
        pattern="{subject:{group}{:d}}.ts",
        coords={"group": "subject"},
        columns={"left": 1, "right": 2},
    )
    sizes = cube.group.to_series().value_counts().to_dict()
    assert sizes == {"control": 16, "hunt": 20, "park": 15, "als": 13}
    for subject in cube.subject.values:
        assert_holds(cube.right.sel(subject=subject), data / "gaitndd" / f"{subject}.ts", 2)


@pytest.mark.parametrize(
    ("glob", "count", "delimiter"),
    [("gaitdb/*.txt", 15, None), ("nonan*/asb2023/*.csv", 6, ","), ("nonan*/*/s2*.csv", 3, ",")],
)
def test_public_recordings_load_without_options(data, glob, count, delimiter):
    strides = xgait.read_strides(data / glob).stride_time
    assert strides.sizes["subject"] == count
    for path in data.glob(glob):
        assert_holds(strides.sel(subject=path.stem), path, -1, delimiter)


def test_a_long_read_can_show_a_bar_and_is_quiet_in_a_pipe(folder, capsys):
    root = folder(["a.csv", "b.csv"])
    xgait.read_strides(root)
    assert capsys.readouterr().err == ""
    xgait.read_strides(root, progress=True)
    assert "0/2" in capsys.readouterr().err


@pytest.mark.parametrize("options", [{}, {"dims": "walk"}])
def test_a_key_is_kept_out_of_the_errors_of_a_file_system(options):
    class Locked(fsspec.AbstractFileSystem):
        def __init__(self, token):
            raise PermissionError(f"the token {token} has expired")

    fsspec.register_implementation("locked", Locked, clobber=True)
    with pytest.raises(PermissionError, match=r"^the token \*\*\* has expired$"):
        xgait.read_strides("locked://walks", storage_options={"token": "hunter22"}, **options)


def test_the_treadmill_trials_load_in_one_call(data):
    root = data / "dingwell-treadmill"
    cube = xgait.read_strides(
        root / "*.mat",
        variable="SPD{speed}TR{trial}",
        columns={"stride_length": 0, "stride_time": 1},
        missing=9999,
    )
    assert cube.stride_time.shape[:3] == (17, 5, 2)
    assert cube.stride_time.notnull().any("stride").sum() == 166
    walk = cube.stride_time.sel(subject="YH03", speed="4", trial="2").dropna("stride")
    assert_array_equal(walk, loadmat(root / "YH03.mat")["SPD4TR2"][:, 1])


def test_the_cued_walks_load_in_one_call(data):
    root = data / "nonan-cued-walking" / "ispgr2022"
    cube = xgait.read_strides(root / "*.mat", pattern="{subject}_{cue}_StrideIntervals.mat")
    for path in root.glob("*.mat"):
        subject, cue, _ = path.stem.split("_")
        walk = cube.stride_time.sel(subject=subject, cue=cue).dropna("stride")
        assert_array_equal(walk, loadmat(path)["SI"][:, 1])


def test_a_row_of_numbers_in_a_workbook_is_not_read_in_a_notation(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append([1.052, 1.061, 0.998, 1.1])
    book.save(tmp_path / "S1.xlsx")
    strides = xgait.read_strides(tmp_path / "S1.xlsx", decimal=",").stride_time
    assert strides.values.ravel().tolist() == [1.052, 1.061, 0.998, 1.1]


def test_labels_in_a_guessed_code_page_are_not_trusted_in_silence(tmp_path):
    rows = [f"{name},1.{digit}" for name in ("Иван", "Ольга") for digit in (1, 3, 2, 4)]
    file = tmp_path / "walks.csv"
    file.write_bytes("\n".join(["subject,time", *rows]).encode("cp1251"))
    with pytest.warns(UserWarning, match="pass encoding="):
        assert xgait.read_strides(file, dims="subject").sizes["subject"] == 2
    named = xgait.read_strides(file, dims="subject", encoding="cp1251")
    assert named.subject.values.tolist() == ["Иван", "Ольга"]
