"""Vertical trunk acceleration whose heel strikes are known."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.kernels.draws import fill_normal
from xgait.kernels.fgn import fgn as standard_fgn
from xgait.kernels.jit import Keys, Matrix, Vector
from xgait.simulate._design import Parameter, Size
from xgait.simulate._generate import Chunks, generate, generator

_GRAVITY = 9.80665
_MARGIN = 0.3  # strides of signal before the first strike and after the last
_STRENGTH_SD = 0.08  # of the logarithm of a step's amplitude

# The bumps of a step: the centre and SD in steps after contact, and the height in m/s². They are
# the loading of the leg, the impact and the rebound, as lower-back recordings show them.
_BUMPS = ((0.03, 0.15, 2.9), (0.085, 0.045, 2.6), (0.35, 0.06, 1.4))


@generator
def acceleration(
    n: int = 300,
    size: Size = None,
    seed: int | None = None,
    *,
    rate: float = 100.0,
    stride_time: float = 1.1,
    cv: float | xr.DataArray = 2.5,
    hurst: float | xr.DataArray = 0.8,
    asymmetry: float | xr.DataArray = 0.0,
    noise: float = 0.1,
    chunks: Chunks = None,
) -> xr.Dataset:
    """A walk as an accelerometer on the lower back records it, with its true heel strikes.

    The step times are fractional Gaussian noise, so the stride times of either foot are too, with
    the same exponent. Each step stretches one waveform, which peaks about 45 ms after the strike
    and varies in amplitude by 8%.

    Parameters
    ----------
    n
        The number of strides. The record lasts ``(n + 0.6) * stride_time`` seconds.
    size, seed, chunks
        As in `fgn`.
    rate
        The sampling rate in Hz. The strikes do not depend on it.
    stride_time
        The mean stride time in seconds, which every walk has exactly.
    cv, hurst
        The coefficient of variation of the stride times in percent, and their Hurst exponent. Both
        are those of the process. Like ``asymmetry`` they may be DataArrays.
    asymmetry
        The first foot's step time less the other's, as a share of the stride: 0.1 splits it 55 to
        45. The feet's amplitudes are 1 + ``asymmetry`` and 1 − ``asymmetry`` times the usual one.
    noise
        The SD of the sensor's white noise, in m/s².

    Returns
    -------
    xarray.Dataset
        ``acceleration(time)`` in m/s², upward and with gravity, and ``strikes(event)`` in seconds.
        The 2n + 1 strikes alternate between the feet, as the coordinate ``events_per_stride`` says.

    Examples
    --------
    >>> import xgait
    >>> walks = xgait.simulate.acceleration(100, {"subject": 3}, seed=0)
    >>> walks.acceleration.shape, walks.strikes.shape
    ((3, 11067), (3, 201))
    >>> round(walks.strikes[:, ::2].diff("event").mean().item(), 6)
    1.1
    """
    n = checks.integer("n", n, 1)
    rate = checks.number("rate", rate, 0)
    stride_time = checks.number("stride_time", stride_time, 0)
    noise = checks.number("noise", noise, 0, closed=True)
    time = np.arange(round((n + 2 * _MARGIN) * stride_time * rate) + 1) / rate
    along = partial(
        generate,
        parameters=[
            Parameter("cv", cv, 0),
            Parameter("hurst", hurst, 0, 1),
            Parameter("asymmetry", asymmetry, -1, 1),
        ],
        size=size,
        seed=seed,
    )
    signal = along(
        partial(_signals, n, stride_time, time, noise),
        n=time.size,
        units="m/s^2",
        dim="time",
        chunks=_without("event", chunks),
        long_name="vertical acceleration",
        seconds=1e-7 * time.size,
    )
    strikes = along(
        partial(_strikes, n, stride_time),
        n=2 * n + 1,
        units="s",
        dim="event",
        chunks=_without("time", chunks),
        long_name="heel strike time",
        seconds=1e-7 * n,
    )
    return xr.Dataset(
        {"acceleration": signal, "strikes": strikes},
        {"time": ("time", time, {"units": "s"}), "events_per_stride": 2},
        {"source": "synthetic"},
    )


def _without(dim: str, chunks: Chunks) -> Chunks:
    if not isinstance(chunks, Mapping):
        return chunks
    return {name: piece for name, piece in chunks.items() if name != dim}


def _strikes(
    n: int, stride_time: float, keys: Keys, cv: Vector, hurst: Vector, asymmetry: Vector
) -> Matrix:
    deviations = standard_fgn(hurst, keys, 2 * n)
    deviations -= deviations.mean(axis=1, keepdims=True)
    step_sd = cv / 100 / 2**hurst  # the sum of two steps has 2^H times the SD of one
    shares = (1 + asymmetry[:, None] * _feet(2 * n)) / 2 + step_sd[:, None] * deviations
    if (impossible := shares.min(axis=1) <= 0).any():
        raise ValueError(
            f"cv={cv[impossible][0]:g} with asymmetry={asymmetry[impossible][0]:g} gives step "
            "times below zero; lower one of them"
        )
    return stride_time * (_MARGIN + np.cumsum(np.pad(shares, [(0, 0), (1, 0)]), axis=1))


def _signals(
    n: int,
    stride_time: float,
    time: Vector,
    noise: float,
    keys: Keys,
    cv: Vector,
    hurst: Vector,
    asymmetry: Vector,
) -> Matrix:
    strikes = _strikes(n, stride_time, keys, cv, hurst, asymmetry)
    count = strikes.shape[1]
    normal = np.empty((keys.size, count + time.size))
    fill_normal(~keys, normal)  # streams apart from those of the timing
    strengths = np.exp(_STRENGTH_SD * normal[:, :count]) * (1 + asymmetry[:, None] * _feet(count))
    walks = [_walk(time, *steps, stride_time) for steps in zip(strikes, strengths, strict=True)]
    signals: Matrix = _GRAVITY + np.array(walks) + noise * normal[:, count:]
    return signals


def _feet(count: int) -> Vector:
    """1 for each step of the first foot, and −1 for each of the other."""
    return np.resize([1.0, -1.0], count)


def _walk(time: Vector, strikes: Vector, strengths: Vector, stride_time: float) -> Vector:
    """Add up the waveforms of the steps before and after each moment."""
    knots = np.r_[strikes[0] - stride_time, strikes, strikes[-1] + stride_time]
    phase = np.interp(time, knots, np.r_[-2, np.arange(strikes.size), strikes.size + 1])
    previous = np.floor(phase).astype(np.intp)
    total = np.zeros(time.size)
    for step in (previous, previous + 1):
        strength = strengths.take(step, mode="clip") * ((step >= 0) & (step < strikes.size))
        for centre, width, height in _BUMPS:
            total += strength * height * np.exp(-0.5 * ((phase - step - centre) / width) ** 2)
    # The trunk neither rises nor sinks over a walk, so its acceleration averages to nothing.
    return total - math.sqrt(2 * math.pi) * sum(width * height for _, width, height in _BUMPS)
