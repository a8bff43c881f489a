"""Measure every stride series of a cohort lazily, save the results to Zarr, and read them back.

With no arguments the cohort is synthetic. Otherwise give a folder, a glob or files, one per walk.
"""

import argparse
import re
import sys
from functools import partial
from pathlib import Path

import xarray as xr

import xgait

NUMBERED_FILES = re.compile(r"(?P<subject>[^/]*\d[^/]*)\.\w+")
COLUMNS = {
    "n": "strides",
    "mean": "mean",
    "cv": "CV (%)",
    "dfa_alpha": "DFA alpha",
    "arfima_d": "ARFIMA d",
    "chhabra_jensen_width": "CJ width",
    "ergodicity_breaking_exponent": "E_B exponent",
}


def load(options: argparse.Namespace) -> xr.DataArray:
    if not options.paths:
        print("Synthetic cohort: these numbers describe no real person.")
        return xgait.simulate.cohort(seed=1)
    column = int(options.column) if (options.column or "").isdigit() else options.column
    read = partial(xgait.read_strides, options.paths, columns=column)
    try:
        cube = read(pattern=options.pattern)
    except ValueError:
        if options.pattern or not any(Path(path).is_dir() for path in options.paths):
            raise
        # A folder often holds notes and a subject table too. The reader names what it leaves out.
        cube = read(pattern=NUMBERED_FILES)
    if "stride_time" not in cube:
        raise ValueError(f"choose one of {list(cube.data_vars)} with --column")
    return cube.stride_time


def report(results: xr.Dataset) -> None:
    units = results["mean"].attrs["units"]
    names = COLUMNS if units == "1" else COLUMNS | {"mean": f"mean ({units})"}
    table = results[list(names)].to_dataframe()[list(names)].rename(columns=names)
    table = table[table.strides > 0]
    print(f"\n{len(table)} series measured. The first few:\n")
    print(table.head(6).to_string(float_format="{:.3g}".format))

    print("\nMedians:\n")
    factors = [name for name in table.index.names if name != "subject"]
    groups = table.groupby(factors) if factors else table.groupby(lambda _: "all")
    print(groups.median().head(12).to_string(float_format="{:.3g}".format))

    flags = results.gait.problems().query("status != 'empty'")
    for (variable, reason), count in flags.groupby(["variable", "reason"]).size().items():
        print(f"\n{variable}, {count} series: {reason}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*")
    parser.add_argument("--pattern", help="labels in the file names: {subject}_{condition}.csv")
    parser.add_argument("--column", help="header or 0-based position of the stride times")
    parser.add_argument("--output", type=Path, default=Path("results.zarr"))
    options = parser.parse_args()

    try:
        strides = load(options)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    results = strides.chunk().gait.drop_outliers().gait.summary()
    results.gait.to_zarr(options.output, overwrite=True)

    report(xgait.open_zarr(options.output).load())
    print(f"\nSaved to {options.output}")


if __name__ == "__main__":
    main()
