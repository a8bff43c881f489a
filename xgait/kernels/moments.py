"""Moments of order q of a set of masses, and their slopes across scales, in eight lanes.

A mass is a bin's sum, a box's fluctuation or a wavelet leader, and its weight is μ ∝ mass^q.
Masses are first divided by the heaviest where q is positive and by the lightest where it is
negative, so no weight exceeds 1 and none overflows. A mass of 0 has no weight at any q: it fills
the rows that a lane's series does not reach, and adding it changes no bit of a sum.
"""

from __future__ import annotations

from typing import TypeAlias

from xgait.kernels.jit import Integers, Matrix, Vector, step
from xgait.kernels.lane_math import exp, log
from xgait.kernels.lanes import Lanes, fma, load, maximum, splat, sqrt, store, where

Tables: TypeAlias = tuple[Matrix, Matrix]
"""Σ μ ln mass and Σ μ ln μ, with a row for each scale and q: ``scale * q.size + index``."""


@step
def take_logs(masses: Matrix, size: int, mean: Lanes, logs: Matrix) -> None:
    """ln of each mass over the mean: small numbers, in which a narrow spectrum keeps its digits."""
    inverse = 1.0 / mean
    for number in range(size):
        mass = load(masses, number)
        store(logs, number, where(mass > 0.0, log(mass * inverse), 0.0))


@step
def _raise_to(
    power: float, masses: Matrix, logs: Matrix, size: int, extreme: Lanes, level: Lanes, out: Matrix
) -> None:
    """Each mass over the ``extreme`` one, whose log is ``level``, to a power. It gets exactly 1."""
    inverse = 1.0 / extreme
    for number in range(size):
        mass = load(masses, number)
        if power == 1:
            value = where(mass == extreme, 1.0, mass * inverse)
        elif power == -1:
            value = extreme / mass
        elif power == 0:
            value = splat(1.0)
        else:
            value = exp(power * (load(logs, number) - level))
        store(out, number, where(mass > 0.0, value, 0.0))


@step
def _even_run(q: Vector, start: int, stop: int, direction: int) -> tuple[int, float]:
    """How many q from ``start`` on are evenly spaced to within rounding, and by how much."""
    if start + direction == stop:
        return 1, 0.0
    spacing, run = q[start + direction] - q[start], 2
    while start + run * direction != stop:
        wanted = q[start + run * direction]
        if abs(q[start] + run * spacing - wanted) > 1e-14 * abs(wanted):
            break
        run += 1
    return run, spacing


@step
def _weigh_three(
    source: Matrix, factors: Matrix, logs: Matrix, size: int, level: Lanes, weights: Matrix
) -> tuple[Lanes, ...]:
    """Σ w and Σ w (log - level) at three evenly spaced q, leaving the ``weights`` of the fourth.

    One sum alone would wait for each addition. Six keep the processor busy.
    """
    total0 = total1 = total2 = moment0 = moment1 = moment2 = splat(0.0)
    for number in range(size):
        factor, distance = load(factors, number), load(logs, number) - level
        weight = load(source, number)
        total0, moment0 = total0 + weight, fma(weight, distance, moment0)
        weight *= factor
        total1, moment1 = total1 + weight, fma(weight, distance, moment1)
        weight *= factor
        total2, moment2 = total2 + weight, fma(weight, distance, moment2)
        store(weights, number, weight * factor)
    return total0, moment0, total1, moment1, total2, moment2


@step
def weigh(
    q: Vector,
    masses: Matrix,
    logs: Matrix,
    size: int,
    mean: Lanes,
    extremes: tuple[Lanes, Lanes],
    scratch: tuple[Matrix, Matrix],
    column: int,
    tables: Tables,
) -> None:
    """Fill one scale of the tables at rising ``q``, relative to ``mean`` as ``logs`` are."""
    (lightest, heaviest), (weights, factors), (mean_log, entropy) = extremes, scratch, tables
    negatives = 0
    for moment in q:
        negatives += moment < 0
    # Going outwards from q = 0, each weight is the last one times a factor of at most 1.
    for direction in range(-1, 2, 2):
        extreme = heaviest if direction > 0 else lightest
        level = log(extreme * (1.0 / mean))
        index, stop = (negatives, q.size) if direction > 0 else (negatives - 1, -1)
        while index != stop:
            run, spacing = _even_run(q, index, stop, direction)
            _raise_to(spacing, masses, logs, size, extreme, level, factors)
            source = factors
            if q[index] != spacing:
                _raise_to(q[index], masses, logs, size, extreme, level, weights)
                source = weights
            for done in range(0, run, 3):
                found = _weigh_three(source, factors, logs, size, level, weights)
                source = weights
                for rung in range(min(3, run - done)):
                    total, point = found[2 * rung], column * q.size + index
                    distance = found[2 * rung + 1] / total
                    store(mean_log, point, level + distance)
                    store(entropy, point, q[index] * distance - log(total))
                    index += direction


@step
def shift(table: Matrix, column: int, moments: int, amount: Lanes, out: Matrix) -> None:
    """Add ``amount`` to one scale of a table, at each of its ``moments``."""
    for point in range(column * moments, (column + 1) * moments):
        store(out, point, load(table, point) + amount)


@step
def fit_lines(
    x: Vector, needs: Integers, lengths: Lanes, y: Matrix, start: int, stride: int
) -> tuple[Lanes, Lanes]:
    """Slope and r of ``y[start::stride]``, where a lane's length meets the ``needs``."""
    points = x_mean = y_mean = xx = xy = yy = splat(0.0)
    for index in range(needs.size):
        used = lengths >= needs[index]
        points += where(used, 1.0, 0.0)
        x_mean += where(used, x[index], 0.0)
        y_mean += where(used, load(y, start + index * stride), 0.0)
    x_mean, y_mean = x_mean / points, y_mean / points
    for index in range(needs.size):
        used = lengths >= needs[index]
        dx = where(used, x[index] - x_mean, 0.0)
        dy = where(used, load(y, start + index * stride) - y_mean, 0.0)
        xx, xy, yy = fma(dx, dx, xx), fma(dx, dy, xy), fma(dy, dy, yy)
    return xy / xx, where(yy == 0.0, 0.0, maximum(-1.0, xy / sqrt(xx * yy)))
