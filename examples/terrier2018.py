"""Terrier and Reynard (2018): the long-term divergence exponent follows the timing of strides.

With no arguments the walks are synthetic. Otherwise give files of trunk acceleration, one per walk.
"""

import argparse
import sys
from pathlib import Path

import xarray as xr

import xgait


def load(options: argparse.Namespace) -> xr.DataArray:
    if not options.paths:
        print("Synthetic walks: these numbers describe no real person.")
        print("They share one waveform, so even small effects explain most of the variance.")
        size = {"subject": 4, "session": 2}
        return xgait.simulate.acceleration(options.strides + 10, size, seed=1).acceleration
    column = int(options.column) if options.column.isdigit() else options.column
    signals = xgait.read_signals(
        options.paths, pattern=options.pattern, columns={"vertical": column}, rate=options.rate
    )
    return signals.vertical.sel(time=slice(options.start, options.stop))


def report(study: xr.Dataset) -> None:
    print(f"\n{int(study.included.sum())} of {study.included.size} walks included.")
    for walk, reason in study.exclusion.to_series().items():
        if reason:
            print(f"  {walk}: {reason}")

    print("\nMeans over walks:\n")
    print(study.table_mean.to_pandas().T.to_string(float_format="{:.3f}".format, na_rep="-"))

    print("\nVariance that the kind of signal explains (marginal R²):\n")
    for exponent, r2 in study.model_r2_marginal.to_series().items():
        print(f"  {exponent}: {r2:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*")
    parser.add_argument("--pattern", help="labels in the file names: {subject}_{session}.csv")
    parser.add_argument(
        "--column", default="vertical", help="header or 0-based position of the vertical axis"
    )
    parser.add_argument("--rate", type=float, help="in Hz, if the files have no clock")
    parser.add_argument("--start", type=float, help="where steady walking starts, in seconds")
    parser.add_argument("--stop", type=float, help="where it stops, in seconds")
    parser.add_argument("--strides", type=int, default=250, help="how many to analyse in a walk")
    parser.add_argument("--output", type=Path, default=Path("terrier2018.zarr"))
    options = parser.parse_args()

    try:
        walks = load(options)
        repeats = [dim for dim in walks.dims if dim not in ("subject", "time")]
        study = xgait.studies.terrier2018(walks, repeats=repeats, n_strides=options.strides, seed=0)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    study.gait.to_zarr(options.output, overwrite=True)

    report(study)
    print(f"\nSaved to {options.output}")


if __name__ == "__main__":
    main()
