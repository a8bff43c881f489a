"""Mean, standard deviation, coefficient of variation and root mean square."""

from __future__ import annotations

import math

from xgait.kernels.jit import Codes, Integers, Matrix, Vector, kernel, step
from xgait.kernels.lanes import WIDTH, fma, load, splat, total


@step
def _sums_about(series: Vector, centre: float) -> tuple[float, float]:
    whole = series.size - series.size % WIDTH
    firsts, seconds = splat(0.0), splat(0.0)
    for index in range(0, whole, WIDTH):
        deviation = load(series, index) - centre
        firsts, seconds = firsts + deviation, fma(deviation, deviation, seconds)
    first, second = total(firsts), total(seconds)
    for value in series[whole:]:
        first, second = first + (value - centre), second + (value - centre) ** 2
    return first, second


@step
def mean_and_sd(series: Vector) -> tuple[float, float]:
    """The mean and the SD (divisor N - 1), in two passes so that an offset costs no digits."""
    mean = series[0] + _sums_about(series, series[0])[0] / series.size
    return mean, math.sqrt(_sums_about(series, mean)[1] / (series.size - 1))


@kernel
def variability(
    values: Matrix,
    counts: Integers,
    mean: Vector,
    sd: Vector,
    cv: Vector,
    rms: Vector,
    status: Codes,
) -> None:
    for row in range(counts.size):
        n = counts[row]
        mean[row], sd[row] = mean_and_sd(values[row, :n])
        rms[row] = math.sqrt(mean[row] ** 2 + sd[row] ** 2 * (n - 1) / n)
        if abs(mean[row]) > 1e-12 * rms[row]:  # the mean of a centred series is rounding error
            cv[row] = 100 * sd[row] / abs(mean[row])
