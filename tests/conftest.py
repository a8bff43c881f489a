import os
import runpy
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

EXAMPLES = Path(__file__).parents[1] / "examples"

# Seeded, so that a failure repeats; no deadline, since a first call compiles.
settings.register_profile(
    "xgait",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("xgait")


@pytest.fixture(scope="session")
def data():
    """The folder of public gait recordings."""
    folder = os.environ.get("XGAIT_TEST_DATA")
    if not folder:
        pytest.skip("set XGAIT_TEST_DATA to the folder of public gait recordings")
    return Path(folder)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run an example in an empty folder, and return what it prints."""

    def run(name, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return capsys.readouterr().out

    return run
