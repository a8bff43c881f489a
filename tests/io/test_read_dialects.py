"""However a file was saved, it gives the same numbers, or a message that settles the doubt."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import xgait

pytestmark = pytest.mark.filterwarnings("error")

SECONDS = [1.052, 0.987, 1.1]
MILLISECONDS = [1052, 987, 1100]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("dialects") / "walk.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return xgait.read_strides(path, **options).isel(subject=0)

    return read


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("1.052\n0.987\n1.1", None),
        ("1,052\n0,987\n1,1\n", None),
        ("1.052,0.987,1.1\n", None),
        ("1,052;0,987;1,1;\n", None),
        ("1.052,\n0.987,\n1.1,\n", None),
        ("1 1,052\n2 0,987\n3 1,1\n", None),
        ("1.052\n\n0.987\n\n1.1\n\n", None),
        ("t,x\r\r\n1,1.052\r\r\n2,0.987\r\r\n3,1.1\r\r\n", None),
        ("t,x\n1,1.052\n\n2,0.987\n3,1.1\n,\n", None),
        ("sep=;\nNr;Dauer [Sek.]\n1;1,052\n2;0,987\n3;1,1\n", "s"),
        ("Gait lab, Graz\nSubject,12\nRate,100\n\nn,T (S)\n1,1.052\n2,0.987\n3,1.1\n", "s"),
        ("Report\nframe,stride_time\n1,1.052\n2,0.987\n3,1.1\n", None),
        ("n,time\n-,s\n1,1.052\n2,0.987\n3,1.1\n", "s"),
        ('n,time_s\n1,"1,052"\n2,"0,987"\n3,"1,1"\n', "s"),
        ("Dauer, s\n1,052\n0,987\n1,1\n", "s"),
        ("1.052 s\n0.987 s\n1.1 s\n", "s"),
        ("１．０５２\n0.987\n1.1\n", None),
        ("# n time (s)\n1 1.052\n2 0.987\n3 1.1\n# end\n", "s"),
        ("clock (s)  stride time (s)\n1  1.052\n2  0.987\n3  1.1\n", "s"),
        ("   1.0520000e+00\n   9.8700000e-01\n   1.1000000e+00\n", None),
        ('"","t","x"\n"1",5,1.052\n"2",6,0.987\n"3",7,1.1\n', None),
        ('"t" "x"\n"1" 5 1.052\n"2" 6 0.987\n"3" 7 1.1\n', None),
        (",0\n0,1.052\n1,0.987\n2,1.1\n", None),
        ("at,side,x\n10:00:01,L,1.052\n10:00:02,L,0.987\n10:00:03,L,1.1\n", None),
        ('x,note\n1.052,"turned,\nthen stopped"\n0.987\n1.1,\n', None),
    ],
)
def test_every_dialect_gives_the_same_series(read, text, unit):
    strides = read(text).stride_time
    assert_array_equal(strides, SECONDS)
    assert strides.attrs.get("units") == unit


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1,1052\n2,987\n3,1100\n", {}),
        ("lane,time\n1,1052\n2,987\n1,1100\n", {"columns": "time"}),
        ("1.052\n987\n1.100\n", {"decimal": ","}),
        ('"1,052"\n987\n"1,100"\n', {"decimal": "."}),
        ("1;1.052,0\n2;987,0\n3;1.100,0\n", {}),
        ("1\u202f052\n987\n1\u202f100\n", {}),
    ],
)
def test_whole_numbers_are_not_taken_for_fractions(read, text, options):
    assert_array_equal(read(text, **options).stride_time, MILLISECONDS)


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        *(("Größe", name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("Długość", "cp1250"),
        ("Время шага", "cp1251"),
        ("歩行時間", "cp932"),
    ],
)
def test_a_header_is_found_in_any_encoding(read, header, encoding):
    text = f"{header} (ms)\tn\r\n1052\t1\r\n987\t2\r\n1100\t3\r\n"
    strides = read(text.encode(encoding), columns=header.upper(), units="s").stride_time
    assert_array_equal(strides, SECONDS)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1,1.052\n2,\n3,1.1\n", {}),
        ('1.052\n""\n1.1\n', {}),
        ("1.052\nNA\n1.1\n", {}),
        ("1.052\n9999.0\n1.1\n", {"missing": 9999}),
        ("1.052\nlost\n1.1\n", {"missing": [-1, "Lost"]}),
        ("1.052\n\n1.1\n", {"empty_rows": "gap"}),
        ("x (ms)\n1052\n9999\n1100\n", {"missing": "9999", "units": "s"}),
    ],
)
def test_a_missing_value_is_a_gap(read, text, options):
    assert_array_equal(read(text, **options).stride_time, [1.052, np.nan, 1.1])


@pytest.mark.parametrize("text", ["1.052\n\n0.987\n1.1\n", "1,1.052\n,\n2,0.987\n3,1.1\n"])
def test_an_empty_row_that_could_be_a_stride_is_not_skipped_silently(read, text):
    with pytest.warns(UserWarning, match=r"walk.csv \(line 2\).*empty_rows="):
        assert_array_equal(read(text).stride_time, SECONDS)
    assert_array_equal(read(text, empty_rows="skip").stride_time, SECONDS)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1.0\n1.2\noops\n1.1\n1.0\n1.2\n1.1\n", {}, "line 3.*'oops'.*missing='oops'"),
        ("1.0\n1_2\n1.1\n1.0\n1.2\n", {}, "line 2.*'1_2'"),
        ("1.O5\n1.2\n1.1\n", {}, "line 1.*skip_rows=1"),
        ("about 1.05\n1.2\n1.1\n", {}, "line 1.*skip_rows=1"),
        ("#DIV/0!\n1.2\n1.1\n", {}, "line 1.*skip_rows=1"),
        ("T (ms)\noops\n1200\n1100\n", {}, "line 2.*'oops'"),
        ("Subject,12\n1,1.2\n2,1.1\n", {"columns": 1}, "line 1.*skip_rows=1"),
        ("1,1.2\n2,1.1\nMean,1.15\n", {"columns": 1}, "line 3.*skip_footer=1"),
        ("L,1.2\nR,1.1\nMean,1.15\n", {}, "line 3.*skip_footer=1"),
        ("0\n1.2\n1.1\n", {}, "line 1.*skip_rows=1 or skip_rows=0"),
        ("1,1.2\n2,1.1\n3", {}, "line 3.*cut short"),
        ("1.200\n1.100\n" * 3 + "1.0", {}, "line 7.*cut short"),
        ('1,"1.2"\n2,"1.1"\n3,"1.', {}, "line 3.*cut short"),
        ("1 1.2 5\n2 5\n3 1.1 5\n", {"columns": 1}, "line 2: 2 cells"),
        ("n,x\n1,1,052\n2,0,987\n", {"columns": "x"}, "line 1.*2 names for 3 columns"),
        ("1052,1081\n1040,1075\n", {}, "line 1.*delimiter=',' or decimal=','"),
        ("walk 1,1052\nwalk 2,1987\n", {}, "delimiter=','"),
        ("T (ms)\n1.052\n1.100\n", {}, "line 2.*decimal='.' or decimal=','"),
        ("1;1.05\n2;1,06\n", {}, "line 2.*points and commas"),
        ("1.1 s\n987 ms\n", {}, "line 2.*not in s"),
        ("1.2,1.3\n1.1,1.2\n", {}, "cannot tell which.*columns="),
        ("n,x\n1,\n2,\n3,\n", {}, "counter or clock"),
        ("1,1.2\n2,1.1\n3,1.0\n,1.1\n", {}, "line 4.*skip_footer=1"),
        ("t,x\n5.2,1.2\n6.3,1.1\n,1.15\n", {"columns": "x"}, "line 4.*skip_footer=1"),
        ("n,x\n1,1.2\n,1.2\n", {}, "line 3.*skip_footer=1"),
        ("1\n2\n3\n", {}, "counter or clock"),
        ("5.1\n6.2\n7.2\n8.3\n9.4\n", {}, "counter or clock"),
        ("x,X \n1.2,1.3\n", {"columns": "x (s)"}, "no column"),
        ("x (s),x (%)\n1.2,60\n", {"columns": "x"}, "could be column 0.*or column 1"),
        (",l,r\n0,1.2,1.3\n1,1.1,1.2\n", {"columns": 1}, "'l' if the row names count"),
        ("1.2\n1.1\n", {"columns": 1}, "no column 1.*counts from 0"),
        ("x (m)\n1.2\n1.1\n", {"columns": 0, "units": "s"}, "'m' cannot be converted to 's'"),
        ("", {}, "no rows of numbers.*exclude="),
        ("n,x\n", {}, "no rows of numbers"),
        (b"\x1f\x8b\x08\x00", {}, "not delimited text"),
        ("1.2\n1.1\n".encode("utf-16")[:-1], {}, "cut short"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_place_and_the_remedy(read, text, options, message):
    with pytest.raises(ValueError, match=f"walk.csv: .*{message}"):
        read(text, **options)


def test_skipping_lines_settles_settings_and_summaries(read):
    text = "Subject,12\n1,1.052\n2,0.987\n3,1.1\nMean,1.05\n\n"
    assert_array_equal(read(text, skip_rows=1, skip_footer=1).stride_time, SECONDS)


def test_opening_rows_without_a_value_do_not_hide_the_header(read):
    strides = read("side,T (ms)\nL,\nL,\nL,1052\nL,987\n", units="s").stride_time
    assert_array_equal(strides, [np.nan, np.nan, 1.052, 0.987])


def test_a_remark_of_two_lines_is_not_an_empty_row(read):
    text = 'x,note\n1.052,"turned,\nthen stopped"\n0.987,\n1.1,\n'
    assert_array_equal(read(text, empty_rows="gap").stride_time, SECONDS)


def test_named_columns_become_variables_with_their_own_units(read):
    cube = read("Stride,Stride (L),Speed [m/s],speed_m_s\n1,1.2,1.4,1.4\n2,1.1,1.3,1.3\n")
    units = {name: variable.attrs.get("units") for name, variable in cube.items()}
    assert units == {"stride_l": None, "speed": "m s-1", "speed_m_s": None}


def test_a_lone_length_is_not_called_a_time(read):
    assert list(read("Stride length (cm)\n140\n138\n")) == ["stride_length"]


@given(
    values=st.lists(st.floats(0.3, 3) | st.just(np.nan), max_size=30),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", ",,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Étude 3\n\n", "# rate: 100\n"]),
    index=st.booleans(),
)
def test_what_pandas_writes_comes_back_exactly(
    read, values, marks, encoding, line_end, title, index
):
    values = [1.25, *values, 0.75]
    frame = pd.DataFrame({"n": range(len(values)), "Durée (s)": values})
    text = title + frame.to_csv(sep=marks[0], decimal=marks[1], index=index, lineterminator="\n")
    assert_array_equal(read(text.replace("\n", line_end).encode(encoding)).stride_time, values)


@given(seed=st.integers(0, 2**32), delimiter=st.sampled_from([" ", "\t", ",", "   "]))
def test_what_numpy_writes_comes_back_exactly(read, seed, delimiter):
    values = np.random.default_rng(seed).normal(size=(20, 3))
    np.savetxt(text := io.StringIO(), values, delimiter=delimiter, header=delimiter.join("abc"))
    assert_array_equal(read(text.getvalue())[["a", "b", "c"]].to_dataarray().T, values)


@given(st.lists(st.text('019.,;\t "#-ex', max_size=7), max_size=6))
def test_no_text_crashes_the_reader(read, lines):
    try:
        cube = read("\n".join(lines), empty_rows="gap")
    except ValueError as error:
        assert str(error).startswith("cannot read 1 file")
    else:
        assert all(variable.dtype == np.float64 for variable in cube.values())
