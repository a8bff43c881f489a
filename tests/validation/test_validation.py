"""The command behind docs/validation.md runs, and the page cites tests that exist."""

import re

import numpy as np
import pytest
import xarray as xr

from tests.validation import recorded, simulated
from tests.validation.page import PAGE, ROOT, markdown, with_tables

TEXT = PAGE.read_text("utf-8")


def test_every_test_that_the_page_names_exists():
    named = re.findall(r"`([\w/]+\.py)::(\w+)`", TEXT)
    assert len(named) == TEXT.count("::") > 0
    for file, test in named:
        assert f"\ndef {test}(" in (ROOT / "tests" / file).read_text("utf-8"), f"{file}::{test}"


@pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")
@pytest.mark.parametrize("table", simulated.TABLES)
def test_a_small_run_has_the_rows_and_columns_of_the_page(table):
    rows = table(count=2)
    rewritten = with_tables(TEXT, {table.__name__: rows})
    assert markdown(rows) in rewritten
    assert markdown(rows).splitlines()[0] in TEXT
    assert len(rewritten.splitlines()) == len(TEXT.splitlines())


def test_the_table_of_events_is_current(data):
    pytest.importorskip("wfdb")
    assert markdown(recorded.events(data)) in TEXT


def test_only_the_text_between_the_markers_is_replaced():
    page = "before\n<!-- begin a -->\nold\n<!-- end a -->\nafter"
    expected = page.replace("old\n", "\n| n |\n| --- |\n| 1 |\n\n")
    assert with_tables(page, {"a": [{"n": 1}]}) == expected
    with pytest.raises(ValueError, match="'b'"):
        with_tables(page, {"b": [{"n": 1}]})


def test_a_cell_counts_flagged_series_apart():
    values = xr.DataArray([1, np.nan, 2, 6], dims="subject")
    assert simulated.cell(values, lambda kept: f"{kept.mean()}") == "3.0 [25.0%]"


def test_strikes_are_scored_as_found_missed_or_extra():
    reference = np.array([1, 2, 3, np.nan, 5, 6])
    found = np.array([0, 1.01, 2.03, np.nan, 3.4, 4, 5, 6, 9])
    count, extra, errors, stride_errors = recorded.match(found, reference)
    assert (count, extra) == (5, 1)
    np.testing.assert_allclose(errors, [0.01, 0.03, np.nan, np.nan, 0, 0])
    np.testing.assert_allclose(stride_errors, [0.02, np.nan, np.nan, np.nan, 0])
