"""Measure the tables of docs/validation.md and rewrite them there: python -m tests.validation"""

import os
import warnings
from pathlib import Path

import xgait
from tests.validation import recorded, simulated
from tests.validation.page import PAGE, markdown, with_tables


def measured():
    for table in simulated.TABLES:
        yield table.__name__, table()
    if data := os.environ.get("XGAIT_TEST_DATA"):
        yield "events", recorded.events(Path(data))
    else:
        print("The table of events stays as it is: XGAIT_TEST_DATA names no folder of recordings.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", xgait.FlaggedSeriesWarning)  # the tables count them
    tables = {}
    for name, rows in measured():
        print(markdown(rows), flush=True)
        tables[name] = rows
    PAGE.write_text(with_tables(PAGE.read_text("utf-8"), tables), "utf-8")
