"""Signals in tables: their clock, several files on one clock, long text and lazy reads."""

import pickle

import fsspec
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import xgait

pytestmark = pytest.mark.filterwarnings("error")

LONG = 6000  # rows, which is well past the two ends that the careful parser sees
WAVE = np.sin(np.arange(LONG) / 7).round(4)


def write(path, times, header="time (s),force (N)", values=WAVE):
    path.write_text("\n".join([header, *map("{},{}".format, times, values), ""]))
    return path


def read(path, **arguments):
    return xgait.read_signals(path, **arguments).squeeze("subject", drop=True)


@pytest.mark.parametrize(
    ("header", "times", "arguments"),
    [
        ("Time (s)", (np.arange(600) / 60).round(3), {}),
        ("Time (s)", (np.arange(600) / 60).round(2), {}),
        ("Zeit [ms]", (np.arange(600) / 0.06).round(), {"time": "zeit"}),
        ("time", (np.arange(600) / 0.06).round(), {"units": {"time": "ms"}}),
        ("time", np.arange(600), {"units": {"time": "samples"}, "rate": 60}),
        ("time", np.zeros(600), {"time": False, "rate": 60}),
        ("time", [f"00:00:{n / 60:06.3f}" for n in range(600)], {}),
        ("timestamp", [f"2024-03-01T14:05:{n / 60:06.3f}+01:00" for n in range(600)], {}),
    ],
)
def test_any_form_of_clock_gives_the_true_rate(tmp_path, header, times, arguments):
    signals = read(write(tmp_path / "a.csv", times, f"{header},force (N)"), **arguments)
    assert list(signals) == ["force"]
    assert_array_equal(signals.time, np.arange(600) / 60)
    assert_array_equal(signals.force, WAVE[:600])
    assert (signals.force.units, signals.time.units) == ("N", "s")


def test_a_dataframe_can_have_its_dates_in_the_index():
    dates = pd.date_range("2024-03-01 23:59:59", periods=200, freq="10ms", name="time")
    signals = xgait.read_signals(pd.DataFrame({"acc": WAVE[:200]}, dates))
    assert_allclose(signals.time, np.arange(200) / 100)
    assert signals.start_date == np.datetime64("2024-03-01T23:59:59")


@pytest.mark.parametrize("lazy", [False, True])
def test_a_clock_jump_becomes_missing_samples(tmp_path, lazy):
    kept = np.delete(np.arange(LONG), [100, *range(4000, 4030)])
    path = write(tmp_path / "a.csv", (kept / 60).round(4), values=WAVE[kept])
    with pytest.warns(UserWarning, match=r"jumps forward in a.csv \(0.517 s in all"):
        force = read(path, lazy=lazy).force
    assert_array_equal(force, np.where(np.isin(np.arange(LONG), kept), WAVE, np.nan))
    assert_array_equal(force.time, np.arange(LONG) / 60)


@pytest.mark.parametrize(
    ("header", "times", "arguments", "message"),
    [
        ("time", [0, 0.01, 0.02, 0.01], {}, "line 5: the clock goes back by 0.01 s"),
        ("time", [0, 0.01, "", 0.03], {}, "line 4: has no time"),
        ("time", [0, 0.01, 0.02, 0.03, 1.7e9], {}, "line 6: the clock jumps by 1.7e"),
        ("time", [0, 10, 20, 30], {}, "has no unit, and as seconds gives 0.1 Hz"),
        ("time", np.arange(500) // 50, {}, "too coarse|off a steady"),
        ("time", np.r_[np.arange(50) / 100, 0.5 + np.arange(50) / 80], {}, "off a steady"),
        ("time", [0, 0.01, 0.02], {"rate": 50}, "sampled at 100 Hz, but rate= says 50 Hz"),
        ("time", ["01/02/2024 10:00:00.01"] * 3, {}, "line 2.*is not a time like"),
        ("other", [0, 0.01, 0.02], {}, "states no sampling rate; pass rate="),
    ],
)
def test_a_doubtful_clock_is_refused(tmp_path, header, times, arguments, message):
    with pytest.raises(ValueError, match=f"a.csv: .*({message})"):
        read(write(tmp_path / "a.csv", times, f"{header},force"), **arguments)


def test_files_of_other_rates_and_bad_files_are_listed_together(tmp_path):
    for name, rate in {"a": 100, "b": 120, "c": 100.5}.items():
        write(tmp_path / f"{name}.csv", np.arange(300) / rate)
    (tmp_path / "d.csv").write_text("nothing\n")
    with pytest.raises(ValueError, match=r"(?s)3 files.*b.csv: .*120 Hz.*c.csv.*100.5 Hz.*d.csv"):
        xgait.read_signals(tmp_path)
    nominal = xgait.read_signals(tmp_path, rate=100, exclude=["b.csv", "d.csv"])
    assert_array_equal(nominal.time, np.arange(300) / 100)


def test_files_keep_their_own_start(tmp_path):
    write(tmp_path / "a.csv", np.arange(30, 130) / 100)
    write(tmp_path / "b.csv", np.arange(10, 60) / 100)
    force = xgait.read_signals(tmp_path).force
    assert_array_equal(force.sel(subject="a").dropna("time").time, np.arange(30, 130) / 100)
    assert_array_equal(force.sel(subject="b", time=slice(0.1, 0.59)), WAVE[:50])


@pytest.mark.parametrize("start", [0.005, 86400])
def test_starts_that_do_not_line_up_need_an_origin(tmp_path, start):
    write(tmp_path / "a.csv", np.arange(100) / 100)
    write(tmp_path / "b.csv", (start + np.arange(100) / 100).round(3))
    with pytest.raises(ValueError, match="origin='first_sample'"):
        xgait.read_signals(tmp_path)
    signals = xgait.read_signals(tmp_path, origin="first_sample")
    assert_array_equal(signals.force, [WAVE[:100]] * 2)
    assert_array_equal(signals.time_offset, [0, start])


@pytest.mark.parametrize(
    "options",
    [
        {"index": False},
        {"index": True},
        {"index": False, "sep": ";", "decimal": ",", "encoding": "utf-16"},
        {"index": False, "sep": " ", "na_rep": "NA", "lineterminator": "\r\n"},
        {"index": False, "sep": "\t", "quoting": 1, "na_rep": "-999"},
    ],
)
def test_long_text_gives_the_numbers_that_were_saved(tmp_path, options):
    values = np.where(np.arange(LONG) == 3000, np.nan, WAVE)
    table = pd.DataFrame({"time": np.arange(LONG) / 100, "phase": "walk", "acc": values})
    table.to_csv(tmp_path / "a.csv", **options)
    signals = read(tmp_path / "a.csv", missing=-999)
    assert_array_equal(signals.acc, values)
    assert_array_equal(signals.time, table.time)


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (4000, "39.98,oops", "line 4000, column 1 .*'oops' is not a number"),
        (4000, "39.98,True", "line 4000, column 1 .*'True' is not a number"),
        (4000, "39.98", "line 4000: 1 cells"),
        (4000, "39.98,0,5", "line 4000: 3 cells"),
        (LONG + 1, "59.9", f"line {LONG + 1}: .*cut short"),
    ],
)
def test_a_fault_deep_in_long_text_is_found_by_its_line(tmp_path, line, text, message):
    path = write(tmp_path / "a.csv", np.arange(LONG) / 100)
    lines = path.read_text().splitlines()
    lines[line - 1] = text
    path.write_text("\n".join(lines))
    with pytest.raises(ValueError, match=message):
        read(path)


def test_an_empty_line_in_a_long_column_can_be_a_missing_sample(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("\n".join(map(str, [*WAVE, "", *WAVE, ""])))
    with pytest.warns(UserWarning, match=f"line {LONG + 1}"):
        read(path, rate=50)
    assert_array_equal(read(path, rate=50, empty_rows="gap").signal, np.r_[WAVE, np.nan, WAVE])


def test_a_lazy_read_equals_one_in_memory(tmp_path):
    write(tmp_path / "S2_fast.csv", np.arange(5, 50) / 100, "time (s),force (g)")
    write(tmp_path / "S1_slow.csv", np.arange(LONG) / 100, "time (s),force (m/s2)")
    arguments = {
        "pattern": "{subject}_{pace}.csv",
        "subjects": pd.DataFrame({"subject": ["S2", "S1"], "age": [70, 30]}),
    }
    lazy = xgait.read_signals(tmp_path, lazy=True, **arguments)
    assert lazy.force.chunks == ((1, 1), (1, 1), (LONG,))
    computed = pickle.loads(pickle.dumps(lazy)).compute()
    xr.testing.assert_identical(computed, xgait.read_signals(tmp_path, **arguments))
    assert_allclose(computed.force.sel(subject="S2", pace="fast")[5:50], WAVE[:45] * 9.80665)
    assert_array_equal(computed.age, [30, 70])


def test_a_lazy_read_parses_a_file_only_when_its_samples_are_needed(tmp_path):
    write(tmp_path / "a.csv", np.arange(LONG) / 100)
    write(tmp_path / "b.csv", np.arange(LONG) / 100, values=[*WAVE[:4000], "oops", *WAVE[4001:]])
    force = xgait.read_signals(tmp_path, lazy=True).force
    assert_array_equal(force.sel(subject="a"), WAVE)
    with pytest.raises(ValueError, match=r"b\.csv: line 4002"):
        force.compute()
    write(tmp_path / "a.csv", np.arange(10) / 100)
    with pytest.raises(ValueError, match="does not have the 6,000 samples"):
        force.sel(subject="a").compute()


def test_a_url_is_read_like_a_path(tmp_path):
    url = f"memory://{tmp_path.name}/a.csv"
    with fsspec.open(url, "w") as file:
        file.write("acc\n0.5\n0.25\n0.75\n")
    assert_array_equal(read(url, rate=50, lazy=True).acc, [0.5, 0.25, 0.75])


def test_a_sensor_that_is_silent_at_both_ends_is_still_read(tmp_path):
    late = np.where(abs(np.arange(LONG) - 4000) < 100, WAVE, np.nan)
    pd.DataFrame({"left": WAVE, "right": late}).assign(up=WAVE).to_csv(tmp_path / "a.csv")
    assert_array_equal(read(tmp_path / "a.csv", rate=100).right, late)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("people", ["ABA", "121"])
def test_two_people_are_not_joined_into_one_signal(tmp_path, people, lazy):
    path = write(
        tmp_path / "S1.csv", np.repeat(list(people), 3 * LONG), "subject,force", [1] * 10**5
    )
    with pytest.raises(ValueError, match=r"S1.csv.*tells people apart.*pool='subject'"):
        read(path, columns="force", rate=100, lazy=lazy)
    assert read(path, columns="force", rate=100, lazy=lazy, pool="subject").force.sum() == 9 * LONG


@pytest.mark.parametrize("arguments", [{}, {"time": False, "rate": 100}])
def test_a_long_table_of_both_feet_is_refused_for_what_it_is(arguments):
    table = pd.DataFrame({"time": np.arange(40) // 2 / 100, "side": ["L", "R"] * 20, "force": 1.0})
    with pytest.raises(ValueError, match="tells both feet apart"):
        xgait.read_signals(table, **arguments)


def test_a_foot_switch_and_the_phases_of_one_recording_are_no_mixture():
    rows = np.arange(400)
    table = pd.DataFrame({"time": rows / 100, "left_foot": rows // 50 % 2, "bout": rows // 200})
    assert_array_equal(xgait.read_signals(table).left_foot, table.left_foot)
