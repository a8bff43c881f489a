"""The formats of devices: small files made here, and public recordings against another read."""

import fsspec
import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import xgait


def stride_time(signal, kind):
    return signal.gait.heel_strikes(kind).gait.intervals().median("stride")


def write_c3d(path, first_frame, events=()):
    """Three seconds in which a marker's height and a channel both equal the time."""
    c3d = pytest.importorskip("ezc3d").c3d()
    for group, rate, label in (("POINT", 100, "LHEE"), ("ANALOG", 200, "Fz")):
        c3d["parameters"][group]["RATE"]["value"] = [rate]
        c3d["parameters"][group]["LABELS"]["value"] = [label]
    c3d["header"]["points"]["first_frame"] = first_frame
    c3d["data"]["points"] = np.ones((4, 1, 300))
    c3d["data"]["points"][2, 0] = (first_frame + np.arange(300)) / 100
    c3d["data"]["analogs"] = (2 * first_frame + np.arange(600)).reshape(1, 1, -1) / 200
    for time, side in events:
        c3d.add_event(list(divmod(time, 60)), context=side, label="Foot Strike")
    c3d.write(str(path))
    return path


@pytest.mark.parametrize("column", ["LHEE_z", "Fz"])
def test_cropped_c3d_files_keep_the_clock_of_their_capture(tmp_path, column):
    write_c3d(tmp_path / "a.c3d", 120)
    write_c3d(tmp_path / "b.c3d", 44)
    for signal in xgait.read_signals(tmp_path, columns=column)[column]:
        known = signal.dropna("time")
        assert known.size in (300, 600)
        assert_allclose(known, known.time, atol=1e-6)


def test_c3d_events_are_sorted_and_count_their_minutes(tmp_path):
    events = [(60.6, "Left"), (60.05, "Right"), (59.5, "Left"), (61.7, "Left")]
    times = xgait.read_events(write_c3d(tmp_path / "a.c3d", 5900, events)).event_time
    assert_allclose(times.sel(side="Left").squeeze(), [59.5, 60.6, 61.7], rtol=1e-15)


def test_bad_c3d_files_are_refused(tmp_path):
    whole = write_c3d(tmp_path / "whole.c3d", 0).read_bytes()
    (tmp_path / "frames.c3d").write_bytes(whole[:-2000])
    (tmp_path / "parameters.c3d").write_bytes(whole[:1100])
    (tmp_path / "text.c3d").write_text("1,2,3\n" * 500)
    with pytest.raises(ValueError, match=r"(?s)3 files.*frames.c3d.*cut short.*not a C3D"):
        xgait.read_signals(tmp_path, columns="Fz")
    with pytest.raises(ValueError, match="several rates"):
        xgait.read_signals(tmp_path / "whole.c3d")
    with pytest.raises(ValueError, match="holds no events"):
        xgait.read_events(tmp_path / "whole.c3d")


def test_a_wfdb_record_is_read_through_a_url(tmp_path):
    pytest.importorskip("wfdb")
    folder, memory = f"memory://{tmp_path.name}", fsspec.filesystem("memory")
    memory.pipe(f"{folder}/r.hea", b"r 1 250 4\nr.dat 16 10(2)/N 16 0 0 0 0 heel\n")
    lazy = xgait.read_signals(f"{folder}/r.hea", lazy=True).heel
    with pytest.raises(ValueError, match=r"needs 'r\.dat'"):
        lazy.compute()
    memory.pipe(f"{folder}/r.dat", np.array([2, 12], "<i2").tobytes())
    with pytest.raises(ValueError, match="not a whole WFDB record"):
        lazy.compute()
    memory.pipe(f"{folder}/r.dat", np.array([2, 12, -32768, 52], "<i2").tobytes())
    assert_array_equal(lazy, [[0, 1, np.nan, 5]])
    assert (lazy.units, lazy.time[1]) == ("N", 1 / 250)


def test_the_xsens_clock_runs_on_when_it_wraps(tmp_path):
    rows = [f"{n}, {(2**32 - 25_000 + 10_000 * n) % 2**32}, {n / 4}," for n in range(6)]
    (tmp_path / "a.csv").write_text("\n".join(["PacketCounter,SampleTimeFine,Acc_X,", *rows, ""]))
    acceleration = xgait.read_signals(tmp_path).acc_x.squeeze()
    assert_allclose(np.diff(acceleration.time), 0.01)
    assert_array_equal(acceleration, np.arange(6) / 4)


def test_gaitndd_records(data):
    pytest.importorskip("wfdb")
    left = xgait.read_signals(data / "gaitndd/control*.hea").left_foot.sel(subject="control2")
    # Format 212 packs two 12-bit samples into three bytes.
    a, b, c = np.fromfile(data / "gaitndd/control2.let", np.uint8).reshape(-1, 3).T.astype(int)
    counts = (np.c_[a + (b & 15) * 256, c + (b >> 4) * 256].ravel() + 2048) % 4096 - 2048
    assert_allclose(left, np.where(counts == -2048, np.nan, counts / 3000))
    assert "units" not in left.attrs
    published = np.median(np.loadtxt(data / "gaitndd/control2.ts")[:, 1])
    assert stride_time(left, "force") == pytest.approx(published, abs=0.01)


def test_gaitpdb_forces(data):
    left = xgait.read_signals(
        data / "gaitpdb/*.txt", pattern="{subject}_01.txt", time=0, columns={"left": 17}, units="N"
    ).left.sel(subject="SiCo01")
    time, force = np.loadtxt(data / "gaitpdb/SiCo01_01.txt", usecols=(0, 17)).T
    assert_array_equal(left, force)
    assert_allclose(left.time, time, atol=2e-4)
    crossings = time[1:][(force[1:] > 50) & (force[:-1] <= 50)]
    assert stride_time(left, "force") == pytest.approx(np.median(np.diff(crossings)), abs=0.01)


def test_uci_chest_accelerations(data):
    folder = data / "uci-chest-accelerometer"
    y = xgait.read_signals(folder / "*.csv", rate=52, columns={"y": 2}).y.sel(subject="4")
    assert_array_equal(y.dropna("time"), np.loadtxt(folder / "4.csv", delimiter=",")[:, 2])
    assert 2 / 2.0 < stride_time(y, "acceleration") < 2 / 1.7


def test_mobilise_accelerations(data):
    path = data / "mobilise-d-lab/HA/001/data.mat"
    vertical = xgait.read_signals(
        path,
        variable="data.TimeMeasure1.{test}.{trial}.SU.LowerBack.Acc",
        columns={"vertical": 0},
        rate=100,
        lazy=True,
    ).vertical.sel(test="Test5", trial="Trial2")
    trial = scipy.io.loadmat(path, simplify_cells=True)["data"]["TimeMeasure1"]["Test5"]["Trial2"]
    assert_array_equal(vertical.compute().dropna("time"), trial["SU"]["LowerBack"]["Acc"][:, 0])
    contacts = trial["Standards"]["INDIP"]["ContinuousWalkingPeriod"]["InitialContact_Event"]
    strikes = vertical.gait.heel_strikes("acceleration").values
    assert np.median(np.nanmin(abs(strikes - contacts[:, None]), axis=1)) < 0.1


def test_geneactiv_export(data):
    path = data / "gaitpy-lumbar/demo_data.csv"
    with pytest.warns(UserWarning, match="jumps forward"):
        y = xgait.read_signals(path).y.squeeze()
    rows = pd.read_csv(path, skiprows=100, header=None)
    dates = pd.to_datetime(rows[0], format="%Y-%m-%d %H:%M:%S:%f")
    assert_array_equal(y.dropna("time"), rows[2])
    assert_allclose(y.dropna("time").time, (dates - dates[0]).dt.total_seconds())
    assert (y.units, y.start_date.values) == ("g", dates[0])
    theirs = pd.read_csv(path.with_name("demo_gait_features.csv")).stride_duration.median()
    assert stride_time(y, "acceleration") == pytest.approx(theirs, abs=0.05)


def test_xsens_export(data):
    (path,) = (data / "xsens-dot").glob("*.csv")
    z = xgait.read_signals(path).freeacc_z.squeeze()
    rows = pd.read_csv(path, skiprows=11)
    assert_array_equal(z, rows.FreeAcc_Z)
    assert_allclose(z.time, rows.SampleTimeFine / 1e6, rtol=0, atol=1e-6)
    assert z.units == "m s-2"


def test_c3d_strikes_fall_where_the_force_plates_are_loaded(data):
    ezc3d = pytest.importorskip("ezc3d")
    path = data / "c3d-gaitalytics/treadmill_events.c3d"
    plates = xgait.read_signals(path, columns={"Left": "Force.Fz1", "Right": "Force.Fz2"}).squeeze()
    assert_array_equal(plates.Right, ezc3d.c3d(str(path))["data"]["analogs"][0, 8])
    strikes = xgait.read_events(path).event_time.sel(kind="Foot Strike").squeeze()
    for side, force in plates.items():
        found = force.gait.heel_strikes("force").values
        errors = np.nanmin(abs(found - strikes.sel(side=side).values[:, None]), axis=1)
        assert np.median(errors) < 0.03


def test_c3d_model_outputs_have_their_own_units(data):
    path = data / "c3d-gaitalytics/treadmill_events.c3d"
    signals = xgait.read_signals(path, columns=["LHEE_z", "LKneeAngles_x"])
    assert [signal.units for signal in signals.values()] == ["mm", "degree"]
