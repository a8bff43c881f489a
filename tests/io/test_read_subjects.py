"""A table of subjects joins the cube as coordinates."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import xgait

pytestmark = pytest.mark.filterwarnings("error")

STRIDES = pd.DataFrame({"007": [1.2, 1.1], "12": [0.9, 1.0]})
PEOPLE = pd.DataFrame({"ID": ["12", "007"], "Height (m)": [1.8, 1.65], "Site": ["02", "01"]})


@pytest.fixture
def join(tmp_path):
    def join(subjects, **options):
        if isinstance(subjects, str):
            (tmp_path / "people.csv").write_text(subjects)
            subjects = tmp_path / "people.csv"
        return xgait.read_strides(STRIDES, across="subject", subjects=subjects, **options)

    return join


def assert_describes(cube):
    assert_array_equal(cube.stride_time.height, [1.65, 1.8])
    assert cube.height.units == "m"
    assert list(cube.site) == ["01", "02"]


@pytest.mark.parametrize(
    "subjects",
    [
        PEOPLE,
        PEOPLE.set_index("ID"),
        PEOPLE.set_index("ID").rename_axis(None),
        PEOPLE.to_csv(index=False),
        PEOPLE.to_csv(),
        "sep=;\nStudy 3;;\n\n" + PEOPLE.to_csv(index=False, sep=";", decimal=","),
        "height_m site Subject\n1.8 02 12\n1.65 01 007\n",
    ],
    ids=range(7),
)
def test_rows_are_matched_by_label_and_codes_stay_text(join, subjects):
    assert_describes(join(subjects))


def test_a_workbook_describes_subjects(join, tmp_path):
    pytest.importorskip("openpyxl")
    pytest.importorskip("python_calamine")
    PEOPLE.to_excel(tmp_path / "people.xlsx", index=False)
    assert_describes(join(tmp_path / "people.xlsx"))


def test_a_table_needs_no_numbers_and_may_have_blanks(join):
    assert list(join("id,group\n007,old\n12,\n").group) == ["old", ""]
    with pytest.warns(UserWarning, match=r"blanked 1 value\(s\) of 'age'"):
        assert_array_equal(join("id,age\n007,9999\n12,40\n", missing=9999).age, [np.nan, 40])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,age\n7,70\n12,40\n", "no row for '007', and its rows '7' match nobody"),
        ("id,age\n007,70\n12,40\n12,41\n", "people.csv.*'12' more than once"),
        ("id,age\n007,70\n12,40\n,55\n", "line 4 has no subject"),
        ("id,age\n007,70\n12,40\n13,lost\n", "line 4.*missing='lost'"),
        ("id,age,sex\n007,70,f\n12,m\n", "line 3: 2 cells for 3 headers"),
        ("id,Age,age\n007,70,70\n12,40,40\n", "no name of its own"),
        ("id,stride time\n007,1.1\n12,1.0\n", "'stride_time' that differs"),
        (",code,age\n1,007,70\n2,12,40\n", "may number the rows"),
        ("", "no header"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(join, text, message):
    with pytest.raises(ValueError, match=f"^subjects=.*{message}"):
        join(text)


def test_rows_without_strides_are_reported(join):
    with pytest.warns(UserWarning, match="without any data: 13"):
        assert_array_equal(join("id,age\n13,20\n007,70\n12,40\n").age, [70, 40])


def test_the_children_get_their_published_groups(data):
    root = data / "gait-maturation-db"
    cube = xgait.read_strides(
        root / "*-*.txt",
        pattern="{subject}-{age}.txt",
        coords={"age": "subject"},
        subjects=root / "variable_table.txt",
    )
    published = {"Young": 11, "Middle": 20, "Old": 12, "": 7}
    assert cube.group.to_series().value_counts().to_dict() == published
    assert_array_equal(cube.age_months, cube.age.astype(int))
    assert "units" not in cube.speed_m_sec.attrs


def test_the_gaitndd_table_joins_despite_a_space_for_a_tab(data):
    root = data / "gaitndd"
    cube = xgait.read_strides(
        root / "*.ts", columns=1, subjects=root / "subject-description.txt", missing="MISSING"
    )
    patient = cube.sel(subject="hunt20")
    assert (patient.age_yrs, patient.height, patient.duration_severity) == (33, 1.57, 9)
    assert patient.gaitspeed.isnull()
