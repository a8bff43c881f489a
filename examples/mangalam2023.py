"""Run the analysis of Mangalam et al. (2023): walking freely, and to irregular metronomes.

With no arguments the cohort is synthetic, with cues and footfalls. Otherwise give files of stride
times, one per walk.
"""

import argparse
import sys
from pathlib import Path

import pandas as pd
import xarray as xr

import xgait


def synthetic_study() -> xr.Dataset:
    print("Synthetic cohort: these numbers describe no real person.")
    print("Each walker steps about 150 ms before the cue, with a persistent but linear error.")
    free = xgait.simulate.cohort(6, {"self_paced": 0.85}, 624, seed=1).reset_coords(drop=True)
    own = free.squeeze("condition", drop=True).gait.variability()
    cues = xgait.simulate.pacing(
        ["pink", "shuffled"], mean=own["mean"], sd=own.sd, times=True, seed=2
    )
    size = {dim: cues[dim].values.tolist() for dim in ("subject", "condition")}
    errors = xgait.simulate.fgn(
        0.85, 625, size, seed=3, mean=-0.15, sd=0.02, units="s", dim="event"
    )
    footfalls = cues + errors
    paced = footfalls.gait.intervals().reset_coords(drop=True)
    strides = xr.concat([free, paced], "condition")
    return xgait.studies.mangalam2023(strides, cues=cues, footfalls=footfalls, seed=4)


def recorded_study(options: argparse.Namespace) -> xr.Dataset:
    strides = xgait.read_strides(options.paths, pattern=options.pattern).stride_time
    if options.drop_outliers:
        strides = strides.gait.drop_outliers(robust=True)
    return xgait.studies.mangalam2023(strides, reference=options.reference, seed=4)


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}:\n\n{table.to_string(float_format='{:.3g}'.format)}")


def report(result: xr.Dataset) -> None:
    columns = {
        "variability_mean": "mean",
        "ergodicity_breaking_exponent": "E_B exponent",
        "dfa_alpha": "alpha",
        "shuffled_alpha": "shuffled",
        "persistence_p": "p",
        "nonlinearity_t_mf": "t_MF",
    }
    for series in ("stride", "cue", "asynchrony"):
        if f"{series}_dfa_alpha" in result:
            names = {f"{series}_{name}": header for name, header in columns.items()}
            means = result[list(names)].mean("subject").to_dataframe()
            show(f"Means of the {series} series", means[list(names)].rename(columns=names))

    names = {f"stride_model_{name}": name for name in ("estimate", "se", "df", "p")}
    model = result[list(names)].to_dataframe()[list(names)].rename(columns=names)
    show("Strides against self-paced walking", model)
    if "asynchrony_correlation_r" in result:
        show("Correlations of the mean asynchrony", result.asynchrony_correlation_r.to_pandas())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*")
    parser.add_argument("--pattern", default="{subject}_{condition}.csv")
    parser.add_argument("--reference", help="the label of the self-paced condition")
    parser.add_argument("--drop-outliers", action="store_true", help="the paper drops none")
    parser.add_argument("--output", type=Path, default=Path("mangalam2023.zarr"))
    options = parser.parse_args()

    try:
        result = recorded_study(options) if options.paths else synthetic_study()
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    result.gait.to_zarr(options.output, overwrite=True)
    report(result)
    print(f"\nSaved to {options.output}")


if __name__ == "__main__":
    main()
