"""Kuznetsov and Rhea (2017): how many subjects and trials DFA of short walks needs.

With no arguments the walks are synthetic. Otherwise give files of stride times, one per walk.
"""

import argparse
import sys
from pathlib import Path

import xarray as xr

import xgait


def load(options: argparse.Namespace) -> xr.DataArray:
    if not options.paths:
        print("Synthetic cohort: these numbers describe no real person.")
        return xgait.simulate.cohort(15, {"paced": 0.85, "free": 0.75}, strides=1200, seed=1)
    column = int(options.column) if (options.column or "").isdigit() else options.column
    cube = xgait.read_strides(
        options.paths,
        pattern=options.pattern,
        variable=options.variable,
        columns=column,
        missing=options.missing,
    )
    if "stride_time" not in cube:
        raise ValueError(f"choose one of {list(cube.data_vars)} with --column")
    return cube.stride_time


def report(study: xr.Dataset) -> None:
    print(
        f"\nSubjects (per group) for 80% power to find a difference of {study.effect} in alpha:\n"
    )
    print(study.sample_size.to_series().unstack("planned_trials").to_string())

    # Subsets near the whole cohort's size only repeat its verdict.
    half = study.sizes["subject"] / 2
    chosen = study.isel(pair=0).sel(subjects=half, method="nearest")
    print(f"\nPower with {chosen.subjects.item()} subjects, for {chosen.pair.item()}:\n")
    power = chosen[["predicted_power", "observed_power"]].reset_coords(drop=True)
    table = power.to_dataframe(["strides", "trials"]).dropna()
    print(table.to_string(float_format="{:.2f}".format))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*")
    parser.add_argument("--pattern", help="labels in the file names: {subject}_{condition}.csv")
    parser.add_argument(
        "--variable", help="labels in MATLAB arrays' names: SPD{condition}TR{trial}"
    )
    parser.add_argument("--column", help="header or 0-based position of the stride times")
    parser.add_argument("--missing", type=float, help="the code for a missing value")
    parser.add_argument("--effect", type=float, default=0.1, help="expected difference in alpha")
    parser.add_argument("--output", type=Path, default=Path("kuznetsov2017.zarr"))
    options = parser.parse_args()

    try:
        walks = load(options)
        repeats = [dim for dim in walks.dims if dim not in ("subject", "condition", "stride")]
        study = xgait.studies.kuznetsov2017(walks, repeats=repeats, effect=options.effect, seed=0)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    study.gait.to_zarr(options.output, overwrite=True)

    report(study)
    print(f"\nSaved to {options.output}")


if __name__ == "__main__":
    main()
