"""Bars show where someone is watching, and nowhere else."""

import sys

import pytest
import xarray as xr

from xgait.core import progress


@pytest.mark.parametrize(
    ("terminal", "variable", "argument", "shown"),
    [
        (True, "", None, True),
        (False, "", None, False),
        (True, "0", None, False),
        (True, "", False, False),
        (False, "0", True, True),
    ],
)
def test_who_sees_a_bar(disk, capsys, monkeypatch, terminal, variable, argument, shown):
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("XGAIT_PROGRESS", variable)
    disk.save(xr.DataArray([1.0]).chunk(), progress=argument)
    assert list(progress.track("ab", "reading", argument)) == ["a", "b"]
    output = capsys.readouterr()
    assert ("computing" in output.err, "reading" in output.err) == (shown, shown)
    assert (bool(output.err), output.out) == (shown, "")


def test_work_that_ends_within_the_delay_shows_nothing(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 3600)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.delenv("XGAIT_PROGRESS", raising=False)
    assert list(progress.track("ab", "reading")) == ["a", "b"]
    assert capsys.readouterr().err == ""
