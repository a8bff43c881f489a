import re
from pathlib import Path

import pytest
import xarray as xr

PAGE = Path(__file__).parents[2] / "docs" / "reading.md"


@pytest.mark.filterwarnings("ignore:.*jump")
def test_the_manuals_calls_load_every_public_data_set(data, monkeypatch):
    (code,) = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S)
    monkeypatch.chdir(data)
    scope = {}
    exec(code, scope)
    subjects = {k: v.sizes["subject"] for k, v in scope.items() if isinstance(v, xr.Dataset)}
    assert subjects == {
        "cohort": 64,
        "adults": 15,
        "children": 50,
        "treadmill": 17,
        "cued": 3,
        "switches": 8,
        "insoles": 4,
        "chest": 8,
        "back": 2,
        **dict.fromkeys(["geneactiv", "xsens", "plate", "contacts"], 1),
    }
