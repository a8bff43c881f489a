import signal
import threading
import time

import dask.array
import numpy as np
import pytest
import xarray as xr

from xgait.core import labels, mapping


def row_sums(values):
    return [values.sum(axis=1)]


def lazy_sums(shape, chunks, seconds):
    variable = xr.Variable(("subject", "trial", "stride"), dask.array.zeros(shape, chunks=chunks))
    return mapping.map_series(row_sums, [(variable, ["stride"])], [({}, float)], seconds=seconds)[0]


def test_joining_a_chunked_core_dimension_keeps_chunks_small():
    sums = lazy_sums((200_000, 4, 1000), (-1, -1, 10), seconds=1e-6)
    assert np.prod(sums.data.chunksize) * 8000 <= 2**25


def test_slow_work_is_split_even_when_its_bytes_are_few():
    assert lazy_sums((100, 2, 50), -1, seconds=1.0).data.npartitions >= 40


@pytest.mark.parametrize(("seconds", "expected"), [(1e-9, 1), (1.0, 2)])
def test_threads_are_used_when_there_is_enough_work(monkeypatch, seconds, expected):
    monkeypatch.setattr(mapping, "available_cores", lambda: 2)
    meeting, threads = threading.Barrier(expected, timeout=30), set()

    def meet(values):
        threads.add(threading.get_ident())
        meeting.wait()
        return row_sums(values)

    variable = xr.Variable(("subject", "stride"), np.ones((16, 3)))
    (sums,) = mapping.map_series(meet, [(variable, ["stride"])], [({}, float)], seconds=seconds)
    assert len(threads) == expected
    assert (sums == 3).all()


def test_an_argument_is_matched_by_label_not_by_position():
    data = xr.DataArray([0, 0], {"subject": ["b", "a"]})
    delay = xr.DataArray([1, 2, 3], {"subject": ["a", "b", "c"]})
    assert labels.aligned("delay", delay, data).values.tolist() == [2, 1]
    assert labels.aligned("delay", delay, data[0]) == 2
    with pytest.raises(ValueError, match=r"delay must have each 'subject'.*lacks 'a'"):
        labels.aligned("delay", delay[1:], data)
    with pytest.raises(ValueError, match="no such dimension"):
        labels.aligned("delay", delay.rename(subject="side"), data)


def slow_job(function):
    variable = xr.Variable(("subject", "stride"), np.ones((400, 3)))
    return mapping.map_series(function, [(variable, ["stride"])], [({}, float)], seconds=1.0)


@pytest.mark.parametrize(
    ("terminal", "switch", "shown"), [(True, "", True), (False, "", False), (True, "0", False)]
)
def test_long_work_in_memory_shows_a_bar_on_a_terminal(
    monkeypatch, capsys, terminal, switch, shown
):
    monkeypatch.setattr("xgait.core.progress._DELAY_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    monkeypatch.setenv("XGAIT_PROGRESS", switch)
    slow_job(row_sums)
    assert ("computing" in capsys.readouterr().err) == shown


def test_an_interrupt_abandons_the_remaining_work():
    calls = []

    def interrupted(values):
        calls.append(len(values))
        if len(calls) == 5:
            signal.raise_signal(signal.SIGINT)
        time.sleep(0.01)
        return row_sums(values)

    with pytest.raises(KeyboardInterrupt):
        slow_job(interrupted)
    assert sum(calls) < 100
