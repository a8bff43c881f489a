"""MATLAB files. In the samples a dict is a struct, a tuple a struct array and a list a cell."""

import io
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose

from xgait.io.tables.cells import Notation
from xgait.io.tables.formats import read_tables, selection
from xgait.io.tables.table import Unreadable
from xgait.io.tables.text import TextFormat

h5py = pytest.importorskip("h5py")

SLOW, FAST = np.array([[1.2, 1.3, 1.1]]), np.array([[0.9], [0.8]])
MATRIX = np.array([[1, 10], [2, 20], [3, 30]])
SAVED_BY_MATLAB = Path(scipy.io.__file__).parent / "matlab" / "tests" / "data"


def version5(**variables):
    def convert(value):
        if isinstance(value, dict):
            return {name: convert(field) for name, field in value.items()}
        if isinstance(value, tuple):
            rows = [tuple(convert(record).values()) for record in value]
            return np.array(rows, dtype=[(name, object) for name in value[0]])
        if isinstance(value, list):
            return np.fromiter(map(convert, value), object)
        return value

    file = io.BytesIO()
    scipy.io.savemat(file, convert(variables), do_compression=True)
    return file.getvalue()


def version73(**variables):
    def refer(values):
        pool = root.require_group("#refs#")
        references = [write(pool, str(len(pool)), value).ref for value in values]
        return np.array(references, dtype=h5py.ref_dtype)[:, None]

    def write(parent, name, value):
        if isinstance(value, dict | tuple):
            item, kind = parent.create_group(name), "struct"
            fields = list(value if isinstance(value, dict) else value[0])
            letters = np.fromiter((np.array(list(f), "S1") for f in fields), object)
            item.attrs.create("MATLAB_fields", letters, dtype=h5py.vlen_dtype("S1"))
            for field in fields:
                if isinstance(value, dict):
                    write(item, field, value[field])
                else:
                    item[field] = refer([record[field] for record in value])
        elif isinstance(value, list):
            item, kind = parent.create_dataset(name, data=refer(value)), "cell"
        elif isinstance(value, str):
            codes = np.array([[ord(letter)] for letter in value], np.uint16)
            item, kind = parent.create_dataset(name, data=codes), "char"
        else:
            stored = np.atleast_2d(value).T if np.size(value) else np.zeros(2, np.uint64)
            item, kind = parent.create_dataset(name, data=stored), "double"
            if not np.size(value):
                item.attrs["MATLAB_empty"] = 1
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        for name, value in variables.items():
            write(root, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(512) + file.getvalue()[512:]


@pytest.fixture(params=[version5, version73])
def save(request):
    return request.param


def tables(raw, variable=None, headers=()):
    return read_tables(raw, "a.mat", TextFormat(Notation()), headers, selection(None, variable))


def read(raw, variable=None, headers=()):
    """The cells of each table, by column, under its labels."""
    found = tables(raw, variable, headers)
    cells = {" ".join(labels.values()): [list(c.cells) for c in t.columns] for labels, t in found}
    assert len(cells) == len(found)
    return cells


def test_the_only_array_needs_no_name_and_keeps_its_orientation(save):
    assert read(save(walk=MATRIX, rate=100, note="calm")) == {"": [[1, 2, 3], [10, 20, 30]]}


def test_vectors_of_either_orientation_are_series_and_empty_ones_are_absent(save):
    raw = save(walk_slow=SLOW, walk_fast=FAST, walk_none=np.empty((0, 0)), rest=MATRIX)
    assert read(raw, "walk_{pace}") == {"slow": [[1.2, 1.3, 1.1]], "fast": [[0.9, 0.8]]}


def test_a_row_beside_matrices_of_its_width_is_a_row(save):
    assert read(save(T1=MATRIX, T2=np.array([[99, 99]])), "T{trial}")["2"] == [[99], [99]]


@pytest.mark.parametrize("variable", [None, "walk", "slow.time"])
def test_without_a_fitting_name_the_arrays_are_listed(save, variable):
    with pytest.raises(Unreadable, match=r"has .*'slow'"):
        read(save(fast=FAST, slow=SLOW), variable)


def test_a_struct_of_vectors_is_a_table_in_the_order_of_its_fields(save):
    raw = save(walk={"time": SLOW, "rate": 100, "side": ["L", "R", "L"], "length": 2 * SLOW.T})
    [(_, table)] = tables(raw)
    assert [column.header for column in table.columns] == ["time", "side", "length"]
    assert read(raw, "walk") == {"": [[1.2, 1.3, 1.1], ["L", "R", "L"], [2.4, 2.6, 2.2]]}


@pytest.mark.parametrize("other", [FAST, MATRIX])
def test_headers_settle_a_struct_of_unlike_arrays(save, other):
    raw = save(walk={"time": SLOW, "other": other})
    assert read(raw, "walk", ["Time"]) == {"": [[1.2, 1.3, 1.1]]}
    with pytest.raises(Unreadable, match=r"equally long.*'walk\.time', 'walk\.other'"):
        read(raw, "walk")


def test_cells_count_from_one(save):
    raw = save(trials=[SLOW, FAST])
    assert read(raw, "trials.{trial}") == {"1": [[1.2, 1.3, 1.1]], "2": [[0.9, 0.8]]}
    with pytest.raises(Unreadable, match=r"2 elements.*'trials\.1'"):
        read(raw, "trials")


def test_a_matrix_of_cells_is_indexed_by_row_and_then_column():
    cells = np.fromiter((np.array([n, n]) for n in range(6)), object).reshape(2, 3)
    assert read(version5(c=cells), "c.{row}.{column}")["2 1"] == [[3, 3]]


def test_one_bout_is_indexed_like_several(save):
    raw = save(d={"a": {"bouts": {"t": FAST}}, "b": {"bouts": ({"t": SLOW}, {"t": 2 * FAST})}})
    expected = {"a 1": [[0.9, 0.8]], "b 1": [[1.2, 1.3, 1.1]], "b 2": [[1.8, 1.6]]}
    assert read(raw, "d.{test}.bouts.{bout}.t") == expected
    assert read(raw, "d.{test}.bouts.{bout:d}") == expected
    assert read(raw, "d.{test}.bouts.{bout}", ["t"]) == expected
    assert [labels["test"] for labels, _ in tables(raw, "d.{test}.bouts.{}.t")] == ["a", "b", "b"]
    with pytest.raises(Unreadable, match=r"'d\.b\.bouts' has 2 elements"):
        read(raw, "d.{test}.bouts.t")
    with pytest.raises(Unreadable, match="fits both"):
        read(raw, "d.{test}.bouts.{bout}")


def test_a_field_that_fits_names_is_no_index(save):
    assert read(save(d={"t": SLOW, "fast": {"t": FAST}}), "d.{pace}.t") == {"fast": [[0.9, 0.8]]}


@pytest.mark.parametrize(
    ("array", "message"), [(np.ones((2, 3, 4)), "2 × 3 × 4"), (SLOW * 1j, "complex")]
)
def test_an_array_that_is_no_table_is_refused(save, array, message):
    with pytest.raises(Unreadable, match=message):
        read(save(x=array))


def edited(raw, edit):
    file = io.BytesIO(raw)
    with h5py.File(file, "r+") as root:
        edit(root)
    return file.getvalue()


def test_a_matlab_table_is_not_passed_over_for_the_array_beside_it():
    raw = edited(
        version73(T=MATRIX, x=SLOW),
        lambda f: f["T"].attrs.create("MATLAB_class", np.bytes_("table")),
    )
    for variable in (None, "T", "T.time"):
        with pytest.raises(Unreadable, match="table2struct"):
            read(raw, variable)


def test_a_truncated_file_is_refused(save):
    raw = save(a=SLOW, b=MATRIX)
    for length in (10, 60, 140, len(raw) - 1):
        with pytest.raises(Unreadable, match="cut short"):
            read(raw[:length], "a")


def test_a_small_file_that_declares_a_vast_array_is_refused():
    def add_vast(root):
        vast = root.create_dataset("x", (1, 2**28), "f8", compression="gzip")
        vast.attrs["MATLAB_class"] = np.bytes_("double")

    packed = zlib.compress(struct.pack("=II", 14, 2**31))
    for raw in (
        version5() + struct.pack("=II", 15, len(packed)) + packed,
        edited(version73(), add_vast),
    ):
        with pytest.raises(Unreadable, match="2,048 MiB"):
            read(raw)


@pytest.mark.skipif(not SAVED_BY_MATLAB.is_dir(), reason="scipy is installed without its tests")
@pytest.mark.parametrize("name", ["hdf5_7.4_GLNX86", "double_6.1_SOL2", "double_4.2c_SOL2"])
def test_files_that_matlab_itself_saved(name):
    found = read((SAVED_BY_MATLAB / f"test{name}.mat").read_bytes())
    assert_allclose(found[""], [np.linspace(0, 2 * np.pi, 9)])


def test_real_trials_and_bouts(data):
    trials = read((data / "dingwell-treadmill/YH02.mat").read_bytes(), "SPD{speed}TR{trial}")
    assert trials["1 1"] == [[9999]] * 4
    length, time, speed, _ = trials["3 2"]
    assert_allclose(np.divide(length, time), speed)

    raw = (data / "mobilise-d-lab/HA/001/data.mat").read_bytes()
    bouts = "data.TimeMeasure1.{test}.{trial}.Standards.INDIP.ContinuousWalkingPeriod.{bout}"
    contacts = read(raw, f"{bouts}.InitialContact_Event")
    assert {"Test5 Trial1 1", "Test11 Trial1 6"} <= set(contacts)
    assert read(raw, bouts, ["InitialContact_Event"]).keys() == contacts.keys()
