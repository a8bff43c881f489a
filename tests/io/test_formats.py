"""Telling formats apart, and reading workbooks, Parquet files and DataFrames."""

import io
import sys
import zipfile
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from xgait.io.tables import unpacking
from xgait.io.tables.cells import Notation
from xgait.io.tables.formats import frame_table, read_tables, selection
from xgait.io.tables.table import Unreadable
from xgait.io.tables.text import TextFormat

openpyxl = pytest.importorskip("openpyxl")
pytest.importorskip("python_calamine")
pytest.importorskip("pyarrow")

STRIDES = [[1.052], [0.987], [1.1]]


def read(raw, name="walk", sheet=None, **form):
    return read_tables(raw, name, TextFormat(Notation(), **form), (), selection(sheet))


def only(raw, **arguments):
    [(_, table)] = read(raw, **arguments)
    return table


def headers(table):
    return [column.header for column in table.columns]


def values(table, position=-1, decimal=None):
    return Notation(decimal).read(table, position).values


def xlsx(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def ods(*rows):
    """A workbook in which each row is a value, and how often it repeats down and across."""
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{down}">'
        f'<table:table-cell table:number-columns-repeated="{across}" '
        + (f'office:value-type="float" office:value="{value}"' if value else "")
        + "/></table:table-row>"
        for value, down, across in rows
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><table:table table:name="Walk">'
            f"{body}</table:table></office:document-content>",
        )
    return file.getvalue()


def test_content_counts_for_more_than_the_suffix():
    assert_array_equal(values(only(xlsx(a=STRIDES), name="a.csv")), [1.052, 0.987, 1.1])
    for name in ("device.xls", "ascii.mat"):
        assert_array_equal(values(only(b"PAR1\t1.1\nPAR1\t1.2\n", name=name)), [1.1, 1.2])


def test_titles_units_and_row_names_are_told_from_data():
    rows = [['Lab "A",\nvisit 2'], [], [None, "id", "Dauer"], [None, None, "ms"]]
    table = only(xlsx(a=[*rows, [0, "007", 1052], [1, "010", 987]]))
    assert headers(table) == ["id", "Dauer (ms)"]
    assert list(table.lines) == [5, 6]
    assert table.columns[0].cells == ["007", "010"]
    assert_array_equal(values(table), [1052, 987])


@pytest.mark.parametrize("decimal", [None, ","])
@pytest.mark.parametrize("second", [0.987, "0,987"])
def test_a_cell_that_is_a_number_has_no_decimal_mark(second, decimal):
    table = only(xlsx(a=[["time (ms)"], [1.052], [second], [1.125]]))
    assert_array_equal(values(table, decimal=decimal), [1.052, 0.987, 1.125])


def test_durations_in_a_sheet_are_seconds():
    table = only(xlsx(a=[["time"], [timedelta(seconds=1.052)], [timedelta(seconds=2)]]))
    series = Notation().read(table, 0)
    assert (series.values.tolist(), series.unit) == ([1.052, 2], "s")


def test_an_empty_row_is_doubtful_unless_called_a_gap():
    raw = xlsx(a=[[1.1], [], [1.2], [1.3]])
    assert list(only(raw).doubtful_lines) == [2]
    assert_array_equal(values(only(raw, empty_rows="gap")), [1.1, np.nan, 1.2, 1.3])


@pytest.mark.parametrize("last", [["Mean", 1.1], ["d", date(2024, 5, 1)]])
def test_a_summary_or_a_date_among_numbers_is_refused_with_its_place(last):
    with pytest.raises(Unreadable, match=r"sheet 'walk': line 4.*skip_footer=1"):
        read(xlsx(walk=[["a", 1.0], ["b", 1.1], ["c", 1.2], last]))


def test_sheets_are_chosen_by_name_position_or_pattern():
    raw = xlsx(notes=[["none"]], T01=[[1.1], [1.2]], T02=[[0.9], [1.3]], T03=[])
    assert values(only(raw, sheet="T02"))[0] == values(only(raw, sheet=2))[0] == 0.9
    found = [(labels, values(table)[0]) for labels, table in read(raw, sheet="T{trial}")]
    assert found == [({"trial": "01"}, 1.1), ({"trial": "02"}, 0.9)]
    for sheet in (None, "walk", 4):
        with pytest.raises(Unreadable, match="'notes', 'T01', 'T02'"):
            read(raw, sheet=sheet)


def test_a_pattern_of_sheets_cannot_label_a_text_file():
    with pytest.raises(Unreadable, match="sheet= cannot tell its trial"):
        read(b"1.1\n1.2\n", sheet="{trial}")


@pytest.mark.parametrize("arguments", [("{", None), (1.5, None), (None, 3), ("{a}", "{b}")])
def test_a_bad_selection_names_its_argument(arguments):
    with pytest.raises((TypeError, ValueError), match=r"sheet=|variable="):
        selection(*arguments)


def test_ods_repeats_are_unfolded():
    raw = ods((1.1, 2, 1), (1.2, 1, 1), (None, 1_000_000, 1024))
    assert_array_equal(values(only(raw)), [1.1, 1.1, 1.2])


def test_xls_is_read(data):
    table = only((data / "gaitpdb" / "demographics.xls").read_bytes())
    assert (headers(table)[0], len(table.lines)) == ("ID", 166)


def test_a_stray_far_cell_is_refused_before_it_fills_the_memory():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["CV300000"] = 1
    book.save(file)
    for raw in (file.getvalue(), ods((1, 300_000, 100))):
        with pytest.raises(Unreadable, match="span 30,000,000 cells"):
            read(raw)


@pytest.fixture(params=["xlsx", "parquet"])
def packed(request):
    frame = pd.DataFrame({"time": np.ones(200)})
    raw = frame.to_parquet() if request.param == "parquet" else xlsx(a=frame.values.tolist())
    return raw, f"walk.{request.param}"


def test_a_truncated_file_is_refused(packed):
    raw, name = packed
    for length in (0, 3, len(raw) // 2, len(raw) - 5):
        with pytest.raises(Unreadable, match="cut short"):
            read(raw[:length], name)


def test_the_unpacked_size_is_limited(packed, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(Unreadable, match="over the limit"):
        read(*packed)


def test_a_missing_library_comes_with_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match=r"pip install python-calamine.*\[io\]"):
        read(xlsx(a=STRIDES))


@pytest.mark.parametrize("table_of", [frame_table, lambda frame: only(frame.to_parquet())])
def test_a_frame_keeps_its_index_labels_gaps_and_units(table_of):
    durations = pd.to_timedelta([1052, None], unit="ms")
    frame = pd.DataFrame(
        {
            "subject": ["007", "010"],
            "id": [2**53 + 1, 2],
            "side": pd.Categorical(["left", None]),
            "steps": pd.array([2, None], dtype="Int64"),
            "stride": durations,
            "swing_ms": durations,
        }
    )
    table = table_of(frame.set_index("subject"))
    assert headers(table) == ["subject", "id", "side", "steps", "stride (s)", "swing_ms"]
    labels = [column.cells for column in table.columns[:3]]
    assert labels == [["007", "010"], ["9007199254740993", "2"], ["left", ""]]
    for position, first in ((3, 2), (4, 1.052), (5, 1052)):
        assert_array_equal(values(table, position), [first, np.nan])


def test_the_numbers_that_pandas_gives_rows_and_columns_are_no_data():
    assert headers(frame_table(pd.DataFrame(STRIDES, index=[4, 5, 9]))) == [""]


def test_parquet_refuses_lists_and_lines_to_skip():
    with pytest.raises(Unreadable, match="'strides' holds lists"):
        read(pd.DataFrame({"age": [70], "strides": [[1.1, 1.2]]}).to_parquet())
    with pytest.raises(Unreadable, match="skip_rows="):
        read(pd.DataFrame({"time": [1.1, 1.2]}).to_parquet(), skip_rows=1)
