"""The manual keeps up with the package."""

import inspect
import re
from pathlib import Path

import pytest

import xgait
from xgait.accessor import GaitAccessor

DOCS = Path(__file__).parents[1] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def public_names(module):
    for name in module.__all__:
        member = getattr(module, name)
        if inspect.ismodule(member):
            yield from public_names(member)
        else:
            yield f"{module.__name__}.{name}"


@pytest.fixture(scope="module")
def documented():
    return set(re.findall(r"^\.\. auto\w+:: ([\w.]+)", page("api.md"), re.M))


def test_the_reference_lists_every_public_name_and_no_other(documented):
    assert documented == {*public_names(xgait), "xgait.accessor.GaitAccessor"}


def test_the_accessor_has_the_documented_functions_that_take_an_object(documented):
    functions = [name for name in xgait.__all__ if inspect.isfunction(getattr(xgait, name))]
    bound = {
        name for name in functions if "obj" in inspect.signature(getattr(xgait, name)).parameters
    }
    assert {name for name in vars(GaitAccessor) if not name.startswith("_")} == bound | {"plot"}
    assert {f"xgait.{name}" for name in bound} <= documented


def test_the_data_model_lists_every_status():
    rows = re.findall(r"^\| (\d+) \| `(\w+)` \|", page("data-model.md"), re.M)
    assert rows == [(str(status.value), status.name.lower()) for status in xgait.Status]


@pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")
@pytest.mark.parametrize("page", ["README.md", "docs/index.md", "docs/large-cohorts.md"])
def test_a_pages_opening_code_runs_on_the_files_that_it_names(page, tmp_path, monkeypatch):
    text = (Path(__file__).parents[1] / page).read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    cohort = xgait.simulate.cohort(4, {"free": 0.8, "cued": 0.5}, 300, seed=0)
    cohort.gait.to_zarr("strides.zarr")
    Path("walks").mkdir()
    for (subject, condition), walk in cohort.to_series().groupby(["subject", "condition"]):
        walk.to_csv(f"walks/{subject}_{condition}.csv", index=False)

    scope = {"xgait": xgait}
    exec(re.search(r"```python\n(.*?)```", text, re.S)[1], scope)
    assert scope["strides"].shape == (4, 2, 300)
