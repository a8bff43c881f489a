"""Gait events in tables."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import xgait

pytestmark = pytest.mark.filterwarnings("error")

STEPS = pd.DataFrame({"time": [0.2, 0.7, 1.3, 1.8, 2.4, 3.0], "foot": list("LRLRLR")})


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("0.5\n1.6\nNaN\n3.8\n4.9\n", {}),
        ("0.5,1.6,NaN,3.8,4.9\n", {}),
        ("Nr;Time (ms)\n1;500\n2;1600\n3;\n4;3800\n5;4900\n", {}),
        ("500\n1600\n9999\n3800\n4900\n", {"units": "ms", "missing": 9999}),
        ("frame\n50\n160\nNA\n380\n490\n", {"rate": 100}),
    ],
)
def test_times_come_in_seconds_and_a_missing_one_stays_a_gap(tmp_path, text, arguments):
    (tmp_path / "S1.csv").write_text(text)
    times = xgait.read_events(tmp_path, **arguments).event_time.sel(subject="S1")
    assert_array_equal(times, [0.5, 1.6, np.nan, 3.8, 4.9])
    assert_allclose(times.gait.intervals(), [1.1, np.nan, np.nan, 1.1])


def test_both_feet_are_split_by_side_or_marked_as_steps():
    by_side = xgait.read_events(STEPS, dims={"side": "foot"}).event_time
    assert_allclose(by_side.gait.intervals(), [[1.1, 1.1], [1.1, 1.2]])
    steps = xgait.read_events(STEPS, events_per_stride=2).event_time
    assert_allclose(steps.gait.intervals(), [1.1, 1.1])


def test_a_runners_strides_are_read_once_they_are_declared():
    times = xgait.read_events(STEPS[["time"]], events_per_stride=1).event_time
    assert_allclose(times.gait.intervals(), np.diff(STEPS.time))


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (STEPS, {}, r"\('foot'\) tells both feet apart"),
        (STEPS.assign(time=STEPS.time * 2), {"events_per_stride": 1}, "tells both feet apart"),
        (STEPS.assign(foot=[0, 1] * 3), {"dims": ()}, "tells both feet apart"),
        (STEPS[["time"]], {}, "0.6 s apart, like the steps of both feet"),
        (STEPS, {"dims": "foot", "events_per_stride": 2}, "split by side"),
        (pd.DataFrame({"time": [1, 2, 8, 9], "bout": [1, 1, 2, 2]}), {}, "tell bouts"),
        (pd.DataFrame({"time": [1, 2, 3, 4], "what": ["HS", "TO"] * 2}), {}, "kinds of event"),
        (pd.DataFrame({"time": [500, 1600, 2700]}), {}, "has no unit.*units='ms'"),
        (pd.DataFrame({"time": [0.5, 1.6, 2.7]}), {"rate": 100}, "unlike frames"),
        (pd.DataFrame({"on": [1, 2], "off": [1.6, 2.6]}), {}, "cannot tell which"),
    ],
)
def test_events_that_may_not_be_one_foots_strides_are_refused(table, arguments, message):
    with pytest.raises(ValueError, match=message):
        xgait.read_events(table, **arguments)


def test_dates_keep_their_intervals_across_midnight():
    dates = pd.date_range("2024-03-01 23:59:58", periods=4, freq="1100ms")
    times = xgait.read_events(pd.DataFrame({"time": dates})).event_time
    assert_allclose(times.gait.intervals(), 1.1, atol=1e-6)


def test_mobilise_contacts_are_those_of_each_bout_and_side(data):
    path = data / "mobilise-d-lab/MS/001/data.mat"
    times = xgait.read_events(
        path,
        variable="data.TimeMeasure1.{test}.{trial}.Standards.INDIP.ContinuousWalkingPeriod.{bout}",
        columns="InitialContact_Event",
        dims={"side": "InitialContact_LeftRight"},
    ).event_time.sel(test="Test11", trial="Trial1", side="Left")
    trial = scipy.io.loadmat(path, simplify_cells=True)["data"]["TimeMeasure1"]["Test11"]["Trial1"]
    for found, bout in zip(
        times, trial["Standards"]["INDIP"]["ContinuousWalkingPeriod"], strict=True
    ):
        left = bout["InitialContact_Event"][bout["InitialContact_LeftRight"] == "Left"]
        assert_array_equal(found[: left.size], left)
        assert found[left.size :].isnull().all()


def test_gaitpy_contacts_in_unix_milliseconds(data):
    path = data / "gaitpy-lumbar/demo_gait_features.csv"
    times = xgait.read_events(
        path, columns="IC", units="ms", dims={"bout": "bout_number"}, events_per_stride=2
    ).event_time
    expected = pd.read_csv(path).query("bout_number == 2").IC / 1000
    assert_array_equal(times.sel(bout="2").dropna("event"), expected)


@pytest.mark.parametrize("kinds", [["Foot Strike", "Foot Off"], [1, 2]])
def test_kinds_of_event_stay_apart_when_sides_are_named(kinds):
    times = [0.0, 0.7, 1.1, 1.8, 0.5, 1.2, 1.7, 2.4]
    table = pd.DataFrame({"side": list("LLLLRRRR"), "event": kinds * 4, "time": times})
    with pytest.raises(ValueError, match=r"\('event'\) may tell kinds.*pool='event'"):
        xgait.read_events(table, dims="side")
    apart = xgait.read_events(table, dims={"side": "side", "kind": "event"}).event_time
    assert_array_equal(apart.sel(kind=str(kinds[0])), [[0.0, 1.1], [0.5, 1.7]])
    pooled = xgait.read_events(table, dims="side", pool="event").event_time
    assert_array_equal(pooled, [times[:4], times[4:]])


@pytest.mark.parametrize(
    ("header", "row", "arguments"),
    [
        ("", "{}", {}),
        ("time\n", "{}", {}),
        ("time\n", "2024-03-01 {}", {}),
        ("", "2024-03-01T{}+01:00", {}),
        ("side,time\n", "L,2024-03-01 {}", {"dims": "side"}),
        ("Nr;Uhrzeit\n", "1;{}", {"columns": "Uhrzeit"}),
    ],
)
def test_text_of_clock_times_or_dates_is_read(tmp_path, header, row, arguments):
    rows = map(row.format, ["10:00:01.1", "10:00:02.2", "10:00:03.4"])
    (tmp_path / "S1.csv").write_text(header + "\n".join(rows) + "\n")
    times = xgait.read_events(tmp_path, **arguments).event_time.squeeze()
    assert_allclose(times.gait.intervals(), [1.1, 1.2], atol=1e-6)


def test_a_counter_beside_clock_times_is_not_taken_for_them():
    table = pd.DataFrame({"Nr": [1, 2], "Uhrzeit": ["10:00:01.1", "10:00:02.2"]})
    with pytest.raises(ValueError, match="cannot tell which"):
        xgait.read_events(table)
