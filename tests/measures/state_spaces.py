"""Signals with known dynamics, and slow, obvious versions of the state-space steps."""

import numpy as np
import xarray as xr
from scipy.integrate import odeint
from scipy.spatial.distance import cdist


def signal(values, units="m/s^2"):
    values = np.asarray(values)
    return xr.DataArray(values, dims=("subject", "time")[-values.ndim :], attrs={"units": units})


def gait(n, seed=0, per_stride=40, noise=0.05):
    """Two bounces to a stride, with a wandering pace."""
    rng = np.random.default_rng(seed)
    phase = 2 * np.pi * np.cumsum(1 + 0.1 * rng.normal(size=n)) / per_stride
    return np.sin(2 * phase) + 0.4 * np.sin(phase + 1) + noise * rng.normal(size=n)


def henon(n):
    x = [0.1, 0.1]
    for _ in range(n + 100):
        x.append(1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2])
    return np.array(x[-n:])


def lorenz(n):
    """The three coordinates, at 100 samples to a unit of time."""

    def flow(state, _):
        x, y, z = state
        return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    return odeint(flow, [1.0, 1.0, 20.0], np.arange(n + 1000) / 100)[-n:].T


def embed(channels, dimension, delay):
    channels = np.atleast_2d(channels)
    n = channels.shape[1] - (dimension - 1) * delay
    return np.stack([x[m * delay :][:n] for x in channels for m in range(dimension)], axis=1)


def nearest(states, exclude):
    """From all distances. Those of whole numbers are exact, and argmin takes the earliest tie."""
    squares = cdist(states, states, "sqeuclidean")
    times = np.arange(len(states))
    squares[abs(times - times[:, None]) <= exclude] = np.inf
    return squares.argmin(axis=1)
