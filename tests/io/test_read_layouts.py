"""Long and wide tables give the cube that a file for each trial would."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import nan
from numpy.testing import assert_array_equal

import xgait

pytestmark = pytest.mark.filterwarnings("error")

WALKS = [[1.2, 1.1, 1.3], [0.9, 1.0, nan]]
LONG, WIDE = {"dims": "subject"}, {"across": "subject"}
ROWS = {"dims": {"subject": 0}, "across": "stride"}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("layouts") / "walks.csv"

    def read(text, **options):
        path.write_text(text.replace("/", "\n") + "\n")
        return xgait.read_strides(path, **options)

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("subject,x/007,1.2/007,1.1/007,1.3/12,0.9/12,1.0", LONG),
        ("Subject;x/12;0,9/007 ;1,2/12;1,0/007;1,1/007;1,3", LONG),
        ("subject,stride,x/12,2,1.0/007,3,1.3/007,1,1.2/12,1,0.9/007,2,1.1", LONG),
        ("subject,Nr,x/007,1,1.2/12,2,0.9/007,3,1.1/12,4,1.0/007,5,1.3", LONG),
        ("subject,stride,x/007,1,1.2/007,2,1.1/007,3,1.3/12,7,0.9/12,8,1.0", LONG),
        ("subject,t,x/007,5,1.2/007,6.1,1.1/007,7.4,1.3/12,2,0.9/12,3,1.0", LONG),
        ("subject,x,t/007,1.3,9.5/007,1.1,7/007,1.2,5/12,0.9,2/12,1,3", {**LONG, "order": "t"}),
        ('"subject" "x"/"1" "007" 1.2/"2" "007" 1.1/"3" "007" 1.3/"4" 12 0.9/"5" 12 1', LONG),
        ("Subject,12/subject,x/007,1.2/007,1.1/007,1.3/12,0.9/12,1.0", LONG),
        ("007,1.2/007,1.1/007,1.3/12,0.9/12,1.0", {"dims": {"subject": 0}}),
        ("007,12/1.2,0.9/1.1,1.0/1.3,", WIDE),
        ("Lab report/007,12/1.2,0.9/1.1,1.0/1.3,", WIDE),
        ("stride,12,007/3,,1.3/1,0.9,1.2/2,1.0,1.1", WIDE),
        ("stride,007,12/-,-,-/1,1.2,0.9/2,1.1,1.0/3,1.3,", WIDE),
        (",007,12/0,1.2,0.9/1,1.1,1.0/2,1.3,", WIDE),
        ("007 (ms),12 [s]/1200,0.9/1100,1.0/1300,NA", WIDE),
        ("007,12/1200,900/1100,1000/1300,", {**WIDE, "header": True, "units": "ms"}),
        ("a,b,c/1.2,5,0.9/1.1,5,1.0/1.3,5,", {**WIDE, "columns": {"007": "a", "12": 2}}),
        ("007,1.2,1.1,1.3/12,0.9,1.0,", ROWS),
        ("id,1,2,3/007,1.2,1.1,1.3/12,0.9,1.0,", ROWS),
        ("subject,S9,S10,S11/007,1.2,1.1,1.3/12,0.9,1.0,", {**LONG, "across": "stride"}),
    ],
)
def test_every_layout_gives_the_same_cube(read, text, options):
    strides = read(text, **options).stride_time
    assert strides.dims == ("subject", "stride")
    assert list(strides.subject) == ["007", "12"]
    assert_array_equal(strides / (1000 if "units" in options else 1), WALKS)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("subject,x/a,1.2/b,1.1", {}, "both 'a' and 'b'.*dims="),
        ("subject,trial,x/a,1,1.2/a,2,1.1", {**LONG, "columns": "x"}, "both '1' and '2'"),
        ("subject,Nr,x/a,1,1.2/a,2,1.1/a,1,1.0", LONG, "lines 2 and 4.*1 twice.*dims="),
        ("subject,x/a,1.2/,1.1/b,1.0", LONG, "line 3.*no subject"),
        ("subject,Nr,x/a,1,1.2/a,,1.2/b,1,1.0/b,2,1.1", LONG, "line 3.*empty beside a value"),
        ("who,x/a,1.2/a,1.1", LONG, "no column 'subject'.*dims="),
        ("stride,x/1,1.2/2,1.1/3,1.0/900000,1.1", {}, "line 5.*jumps to 900000"),
        ("1,1.2/2,1.1/4,1.0/3,1.1", {}, "line 4.*goes back.*order=0"),
        ("1,1.2/2,1.1/3,1.0/1,1.1/2,1.2", {"columns": 1}, "1 twice"),
        ("0.8,1.2/1.3,1.0/1.4,1.1", WIDE, "line 1.*header=True or header=False"),
        ("stride,007,S2", WIDE, "line 1.*header="),
        ("subject,x/007,1.2/S2,1.1", {"dims": ["subject", "pace"]}, "no column 'pace'"),
        ("a,a/1.3,1.0/1.2,1.1", WIDE, "2 columns have the header 'a'"),
        ("a,b,Mean/1.3,1.1,1.2/1.1,1.1,1.1", WIDE, "'Mean'.*summary"),
        ("a,b,note/1.3,1.1,x/1.1,1.1,y", WIDE, "'note'.*words"),
        ("id,age,s1,s2/a,40,1.1,1.2", ROWS, "must be strides.*coords="),
        ("a,1.2,1.1/a,1.0,1.1", ROWS, "lines 1 and 2 have the same labels"),
        (
            "subject,group,x/a,old,1.2/a,young,1.1",
            {**LONG, "coords": {"group": "subject"}},
            "'young', but another row gives 'old'",
        ),
    ],
)
def test_a_doubtful_table_is_refused_with_the_place_and_the_remedy(read, text, options, message):
    with pytest.raises(ValueError, match=f"walks.csv: .*{message}"):
        read(text, **options)


@pytest.mark.parametrize("header", ["stride,x/", ""])
def test_a_skipped_stride_number_is_a_gap(read, header):
    text = header + "1,1.2/2,1.1/4,1.3/5,1.0"
    with pytest.warns(UserWarning, match="skipped in walks.csv.*order=False"):
        assert_array_equal(read(text).stride_time, [[1.2, 1.1, nan, 1.3, 1.0]])
    assert_array_equal(read(text, order=0).stride_time, [[1.2, 1.1, nan, 1.3, 1.0]])
    assert_array_equal(read(text, order=False).stride_time, [[1.2, 1.1, 1.3, 1.0]])


def test_a_clock_that_goes_back_is_not_read_as_it_stands(read):
    rows = [f"{10 + 1.1 * i:.1f},{1 + i % 3 / 10}" for i in range(20)]
    text = "/".join(rows[10:] + rows[:10])
    with pytest.raises(ValueError, match=r"line 11.*goes back"):
        read(text, columns=1)
    assert_array_equal(read(text, order=0).stride_time[0], [1 + i % 3 / 10 for i in range(20)])


def test_sides_that_share_their_stride_numbers_stay_paired(read):
    cube = read("side,stride,x/L,1,1.2/L,2,1.1/L,3,1.3/R,2,1.0/R,3,0.9", dims="side")
    assert_array_equal(cube.stride_time, [[1.2, 1.1, 1.3], [nan, 1.0, 0.9]])


def test_stride_times_headed_stride_are_not_stride_numbers(read):
    cube = read("Stride,Length/1052,141.5/987,139.5/1100,140.5", columns="Length")
    assert_array_equal(cube.stride_time, [[141.5, 139.5, 140.5]])


def test_a_wide_table_without_a_header_is_labelled_by_position(read):
    cube = read("1.2,0.9/1.1,1.0/1.3,", across="trial", header=False)
    assert list(cube.trial) == ["0", "1"]
    assert_array_equal(cube.stride_time, WALKS)


def test_a_first_walk_that_rises_by_chance_is_not_taken_for_a_clock(read):
    assert list(read("a,b/1.0,1.1/1.1,1.0/1.2,1.1", **WIDE).subject) == ["a", "b"]


def test_the_end_of_a_label_is_not_a_unit(read):
    strides = read("S1_m,S2_s/1.2,0.9/1.1,1.0", **WIDE).stride_time
    assert list(strides.subject) == ["S1_m", "S2_s"]
    assert "units" not in strides.attrs


def test_labels_that_look_alike_are_pointed_out(read):
    with pytest.warns(UserWarning, match=r"'S1', 's1', 'S1\.'"):
        read("subject,x/S1,1.2/s1,1.1/S1.,1.0", **LONG)


def test_columns_that_describe_a_subject_become_coordinates(read):
    text = "subject,age,site,x/a,40,01,1.2/a,40,01,1.1/b,,02,0.9"
    cube = read(text, **LONG, coords={"age": "subject", "site": "subject"})
    assert list(cube) == ["stride_time"]
    assert_array_equal(cube.age, [40, nan])
    assert list(cube.site) == ["01", "02"]


@pytest.mark.parametrize("pattern", ["{subject}.csv", None])
def test_names_label_columns_and_headers_combine(tmp_path, pattern):
    (tmp_path / "S1.csv").write_text("pace,L,R\nslow,1.3,1.4\nfast,0.9,0.8\nslow,1.2,1.1\n")
    (tmp_path / "S2.csv").write_text("pace,R,L\nslow,1.5,1.6\n")
    strides = xgait.read_strides(tmp_path, pattern=pattern, dims="pace", across="side").stride_time
    assert strides.dims == ("subject", "pace", "side", "stride")
    assert_array_equal(strides.sel(pace="slow", side="R"), [[1.4, 1.1], [1.5, nan]])


def test_long_tables_are_pooled_unless_they_share_a_trial(tmp_path):
    for name, label in (("graz", "a"), ("omaha", "b"), ("omaha copy", "b")):
        (tmp_path / f"{name}.csv").write_text(f"subject,x\n{label},1.2\n{label},1.1\n")
    assert list(xgait.read_strides(tmp_path, **LONG, exclude="*copy*").subject) == ["a", "b"]
    with pytest.raises(ValueError, match=r"omaha\.csv: has the same labels \('b',\) as omaha copy"):
        xgait.read_strides(tmp_path, **LONG)


def test_labels_of_a_long_table_that_span_too_large_a_cube_are_refused():
    frame = pd.DataFrame(dict.fromkeys("abcdef", range(40)) | {"x": 1.1})
    with pytest.raises(ValueError, match=r"over the limit.*coords="):
        xgait.read_strides(frame, dims=list("abcdef"))


def test_a_fault_in_a_dataframe_has_its_row():
    frame = pd.DataFrame({"subject": ["a", None], "x": [1.2, 1.1]})
    with pytest.raises(ValueError, match=r"DataFrame: line 2.*no subject"):
        xgait.read_strides(frame, **LONG)
    with pytest.raises(ValueError, match="skip_rows=1 is for files"):
        xgait.read_strides(frame, skip_rows=1)


def test_sheets_of_a_workbook_hold_long_tables(tmp_path):
    pytest.importorskip("openpyxl")
    pytest.importorskip("python_calamine")
    frame = pd.DataFrame({"subject": ["007"] * 3 + [12] * 2, "x": [1.2, 1.1, 1.3, 0.9, 1.0]})
    frame.to_excel(tmp_path / "walks.xlsx", sheet_name="slow", index=False)
    strides = xgait.read_strides(tmp_path / "walks.xlsx", sheet="{pace}", **LONG).stride_time
    assert_array_equal(strides.sel(pace="slow", subject=["007", "12"]), WALKS)


@settings(max_examples=15)
@given(seed=st.integers(0, 2**32), in_memory=st.booleans())
def test_any_cube_comes_back_from_shuffled_long_and_wide_tables(read, seed, in_memory):
    rng = np.random.default_rng(seed)
    labels = [["1", "02", "S3"], ["fast", "slow"], range(1, 9)]
    cube = rng.uniform(0.8, 1.4, (3, 2, 8))
    cube[..., 1:-1][rng.random((3, 2, 6)) < 0.2] = nan
    index = pd.MultiIndex.from_product(labels, names=["subject", "pace", "stride"])
    long = pd.Series(cube.ravel(), index, name="x").dropna()
    for table, options in (
        (long.to_frame(), {"dims": ["subject", "pace"]}),
        (long.unstack("pace"), {"dims": "subject", "across": "pace"}),
        (long.unstack("subject"), {"dims": "pace", "across": "subject"}),
    ):
        table = table.sample(frac=1, random_state=rng)
        source, reader = (table, xgait.read_strides) if in_memory else (table.to_csv(), read)
        strides = reader(source, order="stride", **options).stride_time
        assert_array_equal(strides.transpose("subject", "pace", "stride"), cube)


def test_files_of_a_single_row_are_labelled_by_their_names(tmp_path):
    (tmp_path / "walk_007.csv").write_text("1.2,1.1,1.3\n")
    (tmp_path / "walk_12.csv").write_text("0.9,1.0,NaN\n")
    assert_array_equal(
        xgait.read_strides(tmp_path, pattern="walk_{subject}.csv").stride_time, WALKS
    )


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("side", ["L", "R"]),
        ("foot", [0, 1]),
        ("Context", ["Left", "Right"]),
        ("bout", [1, 2]),
        ("Trial No", [1, 2]),
        ("trial_id", ["a", "b"]),
        ("ID", [7, 9]),
    ],
)
def test_a_label_column_left_out_of_dims_is_refused(header, labels):
    table = pd.DataFrame({"subject": "A", header: labels * 2, "stride_time": [1.0, 1.2, 1.1, 1.3]})
    with pytest.raises(ValueError, match=rf"\('{header}'\).*dims=.*order=False"):
        xgait.read_strides(table, dims="subject")
    apart = xgait.read_strides(table, dims=["subject", header]).stride_time
    assert apart.values.tolist() == [[[1.0, 1.1], [1.2, 1.3]]]
    joined = xgait.read_strides(table, dims="subject", columns="stride_time", order=False)
    assert joined.stride_time.values.tolist() == [[1.0, 1.2, 1.1, 1.3]]


def test_counters_constant_labels_and_measurements_are_no_mixture():
    times = [1.0, 1.2, 1.1, 1.3]
    table = pd.DataFrame({"ID": [1, 2, 3, 4], "side": "L", "left_foot": times, "time": times})
    assert xgait.read_strides(table, columns="time").stride_time.values.tolist() == times
