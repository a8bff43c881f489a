"""Summarise a cohort that is never in memory at once, from one Zarr store to another.

With no arguments it first writes a synthetic cohort. Otherwise give a store with ``stride_time``.
"""

import argparse
import time

import xgait


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", nargs="?", help="a path or a URL")
    parser.add_argument("--subjects", type=int, default=20_000, help="of the synthetic cohort")
    parser.add_argument("--output", default="large_results.zarr")
    options = parser.parse_args()

    store = options.store
    if store is None:
        print("Synthetic cohort: these numbers describe no real person.")
        store = "synthetic_strides.zarr"
        cohort = xgait.simulate.cohort(options.subjects, seed=1, chunks={"subject": 2000})
        cohort.gait.to_zarr(store, overwrite=True)

    start = time.perf_counter()
    strides = xgait.open_zarr(store).stride_time
    strides.gait.drop_outliers().gait.summary().gait.to_zarr(options.output, overwrite=True)
    seconds = time.perf_counter() - start

    alpha = xgait.open_zarr(options.output).dfa_alpha
    print(f"{alpha.size:,} series ({strides.nbytes / 1e6:,.0f} MB) in {seconds:.0f} s. Mean alpha:")
    means = alpha.mean("subject").compute()
    print(means.to_series().round(3).to_string() if means.ndim else f"{means.item():.3f}")
    print(f"Saved to {options.output}")


if __name__ == "__main__":
    main()
