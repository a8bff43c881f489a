"""The straight line that turns a scaling curve into an exponent."""

from __future__ import annotations

import math

from xgait.kernels.jit import Vector, step


@step
def fit_line(x: Vector, y: Vector, n: int) -> tuple[float, float, float]:
    """Slope, intercept and Pearson's r of the first ``n`` points, by least squares."""
    x_mean = y_mean = 0.0
    for index in range(n):
        x_mean += x[index]
        y_mean += y[index]
    x_mean, y_mean = x_mean / n, y_mean / n
    xx = xy = yy = 0.0
    for index in range(n):
        dx, dy = x[index] - x_mean, y[index] - y_mean
        xx, xy, yy = xx + dx * dx, xy + dx * dy, yy + dy * dy
    slope = xy / xx
    r = max(-1.0, min(1.0, xy / math.sqrt(xx * yy))) if yy > 0 else 0.0
    return slope, y_mean - slope * x_mean, r
