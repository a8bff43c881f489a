"""Run the analysis of Wilson et al. (2023): walking and running, on a treadmill and overground.

With no arguments the cohort is synthetic. Otherwise give files of stride times, one per trial.
"""

import argparse
import sys
from pathlib import Path

import xarray as xr

import xgait


def load(options: argparse.Namespace) -> xr.DataArray:
    if options.paths:
        return xgait.read_strides(options.paths, pattern=options.pattern).stride_time
    print("Synthetic cohort: these numbers describe no real person.")
    print("Strides are more persistent overground, and the two modes do not differ.")
    print("Persistence also lowers the SD and widens W, though no series is multifractal.")
    hurst = xr.DataArray([0.7, 0.85], {"surface": ["treadmill", "overground"]})
    size = {"subject": [f"S{i}" for i in range(1, 25)], "mode": ["walking", "running"]}
    return xgait.simulate.fgn(hurst, 1600, size, seed=1, mean=1.0, sd=0.02, units="s")


def report(result: xr.Dataset) -> None:
    columns = {
        "dfa_n": "strides",
        "variability_sd": "SD",
        "dfa_alpha": "alpha",
        "wavelet_leaders_width": "W",
        "wavelet_leaders_asymmetry": "W_asym",
        "equal_length_width": "W, equal length",
    }
    means = result[list(columns)].where(result.dfa_alpha.notnull()).mean("subject")
    table = means.to_dataframe(["mode", "surface"])[list(columns)].rename(columns=columns)
    print(f"\nMeans:\n\n{table.to_string(float_format='{:.4g}'.format)}")

    evidence = result.anova_bf_inclusion.to_pandas().assign(subjects=result.anova_n.values)
    print(f"\nInclusion Bayes factors:\n\n{evidence.to_string(float_format='{:.3g}'.format)}")

    # A series that is too short reaches the measures empty, so only the cut knows the cause.
    flags = result.gait.problems().query("variable == 'truncate_status' or status != 'empty'")
    flags = flags.drop_duplicates(["subject", "mode", "surface"])
    if len(flags):
        print(f"\nFlagged:\n\n{flags[['subject', 'mode', 'surface', 'reason']].to_string()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*")
    parser.add_argument("--pattern", default="{subject}_{mode}_{surface}.csv")
    parser.add_argument("--strides", type=int, help="one length, in place of 983 and 1,527")
    parser.add_argument("--output", type=Path, default=Path("wilson2023.zarr"))
    options = parser.parse_args()

    try:
        result = xgait.studies.wilson2023(load(options), n_strides=options.strides)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    result.gait.to_zarr(options.output, overwrite=True)
    report(result)
    print(f"\nSaved to {options.output}")


if __name__ == "__main__":
    main()
