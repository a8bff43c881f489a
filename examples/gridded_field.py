"""Persistence of a gridded daily temperature field: xgait among ordinary xarray tools.

With no arguments the field is synthetic. Otherwise give a file with a time × lat × lon variable.
"""

import argparse

import numpy as np
import pandas as pd
import xarray as xr

import xgait


def synthetic_field() -> xr.DataArray:
    """A seasonal cycle, and weather whose memory is longest at the equator."""
    days = pd.date_range("2001", "2012-12-31")
    lat = xr.DataArray(np.arange(-75, 76, 15), dims="lat")
    lat = lat.assign_coords(lat=lat)
    hurst = 0.55 + 0.3 * np.cos(np.deg2rad(lat)) ** 2
    size = {"lon": np.arange(0, 360, 15)}
    weather = xgait.simulate.fgn(hurst, days.size, size, seed=1, sd=2, dim="time")
    weather = weather.assign_coords(time=days)
    season = lat / 5 * np.sin(2 * np.pi * weather.time.dt.dayofyear / 365.25)
    return (285 + weather + season).assign_attrs(units="K")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", help="anything that xarray.open_dataarray reads")
    file = parser.parse_args().file
    if file is None:
        print("Synthetic field: H is 0.85 at the equator and 0.57 at 75°.")
    field = synthetic_field() if file is None else xr.open_dataarray(file)

    # The seasonal cycle would pass for persistence, so each calendar day's mean goes first.
    by_day = field.groupby("time.dayofyear")
    anomaly = (by_day - by_day.mean()).chunk(lat=4)
    alpha = anomaly.gait.dfa("time", min_scale=10, max_scale=365).alpha.compute()

    print(alpha.mean("lon").to_series().round(2).to_string())
    overall = alpha.weighted(np.cos(np.deg2rad(alpha.lat))).mean()
    print(f"Mean alpha by area: {overall.item():.2f}")

    tropics = anomaly.sel(lat=0, method="nearest").groupby("time.year")
    yearly = tropics.map(lambda year: year.gait.hurst("time").hurst).mean("lon")
    print("Hurst exponent at the equator, year by year:", yearly.values.round(2))


if __name__ == "__main__":
    main()
