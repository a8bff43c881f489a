"""Chhabra and Jensen's direct estimate of the multifractal spectrum, for eight series at a time.

A bin's weight is its sum to the power q. Sums are first divided by the heaviest bin's where q is
positive and by the lightest bin's where it is negative, so no weight exceeds 1 and none overflows.
"""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Codes, Integers, Matrix, Vector, kernel, step
from xgait.kernels.lane_math import exp, log
from xgait.kernels.lanes import (
    WIDTH,
    Lanes,
    fma,
    lane,
    load,
    maximum,
    minimum,
    rows,
    splat,
    sqrt,
    store,
    where,
)
from xgait.kernels.screen import extremes
from xgait.kernels.spectrum import width_and_asymmetry
from xgait.kernels.status import Status

_POSITIONS = np.arange(WIDTH, dtype=np.float64)


@step
def _interleave_sums(values: Matrix, counts: Integers, first: int, size: int, out: Matrix) -> Lanes:
    """Lay the series from row ``first`` on side by side as sums of ``size``; give their lengths.

    Summing first saves most of the stores. Spare lanes repeat the last series, and rows beyond a
    series' end are left as they are.
    """
    lengths = splat(0.0)
    for position in range(WIDTH):
        row = min(first + position, counts.size - 1)
        lengths = where(load(_POSITIONS, 0) == position, counts[row], lengths)
        series = values[row]
        if size == 4:  # the default, spelt out because a loop this short costs more than its sums
            for number in range(counts[row] // 4):
                at = 4 * number
                out[number, position] = (
                    series[at] + series[at + 1] + series[at + 2] + series[at + 3]
                )
        else:
            for number in range(counts[row] // size):
                mass = 0.0
                for index in range(number * size, (number + 1) * size):
                    mass += series[index]
                out[number, position] = mass
    return lengths


@step
def _sum_bins(
    parts: Matrix, group: int, size: int, bins: int, lengths: Lanes, sums: Matrix
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Add ``parts`` in groups, and give the count, mean, least and greatest of the sums.

    Sums lose their sign, and are 0 for a bin of ``size`` values that a lane's series cannot fill.
    """
    count = total = heaviest = splat(0.0)
    lightest = splat(np.inf)
    for number in range(bins):
        mass = load(parts, number * group)
        for index in range(1, group):
            mass += load(parts, number * group + index)
        inside = lengths >= (number + 1) * size
        mass = where(inside, abs(mass), 0.0)
        store(sums, number, mass)
        count += where(inside, 1.0, 0.0)
        total += mass
        lightest, heaviest = (
            where(inside, minimum(mass, lightest), lightest),
            maximum(mass, heaviest),
        )
    return count, total / count, lightest, heaviest


@step
def _take_logs(sums: Matrix, bins: int, mean: Lanes, logs: Matrix) -> None:
    """ln of each sum over the mean: small numbers, in which a narrow spectrum keeps its digits."""
    inverse = 1.0 / mean
    for number in range(bins):
        mass = load(sums, number)
        store(logs, number, where(mass > 0.0, log(mass * inverse), 0.0))


@step
def _raise_to(
    power: float, sums: Matrix, logs: Matrix, bins: int, extreme: Lanes, level: Lanes, out: Matrix
) -> None:
    """Each sum over the ``extreme`` one, whose log is ``level``, to a power. It gets exactly 1."""
    inverse = 1.0 / extreme
    for number in range(bins):
        mass = load(sums, number)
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
    source: Matrix, factors: Matrix, logs: Matrix, bins: int, level: Lanes, weights: Matrix
) -> tuple[Lanes, ...]:
    """Σ w and Σ w (log - level) at three evenly spaced q, leaving the ``weights`` of the fourth.

    One sum alone would wait for each addition. Six keep the processor busy.
    """
    total0 = total1 = total2 = moment0 = moment1 = moment2 = splat(0.0)
    for number in range(bins):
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
def _fit_lines(
    x: Vector, needs: Integers, lengths: Lanes, y: Matrix, start: int
) -> tuple[Lanes, Lanes]:
    """Slope and Pearson's r of ``y[start:]``, where each lane's length meets the ``needs``."""
    points = x_mean = y_mean = xx = xy = yy = splat(0.0)
    for index in range(needs.size):
        used = lengths >= needs[index]
        points += where(used, 1.0, 0.0)
        x_mean += where(used, x[index], 0.0)
        y_mean += where(used, load(y, start + index), 0.0)
    x_mean, y_mean = x_mean / points, y_mean / points
    for index in range(needs.size):
        used = lengths >= needs[index]
        dx = where(used, x[index] - x_mean, 0.0)
        dy = where(used, load(y, start + index) - y_mean, 0.0)
        xx, xy, yy = fma(dx, dx, xx), fma(dx, dy, xy), fma(dy, dy, yy)
    return xy / xx, where(yy == 0.0, 0.0, maximum(-1.0, xy / sqrt(xx * yy)))


@kernel
def chhabra_jensen(
    values: Matrix,
    counts: Integers,
    q: Vector,
    negatives: int,
    scales: Integers,
    log_scales: Vector,
    divisor: int,
    needs: Integers,
    min_r: float,
    alpha: Matrix,
    f: Matrix,
    width: Vector,
    asymmetry: Vector,
    n_q: Integers,
    n_scales: Integers,
    status: Codes,
) -> None:
    """The spectrum at rising ``q``, from the rising ``scales`` whose ``needs`` a series meets.

    The first ``negatives`` of q are below 0, and ``divisor`` divides every scale.
    """
    most_bins, points = values.shape[1] // scales[0], q.size * scales.size
    parts, sums, logs = rows(values.shape[1] // divisor), rows(most_bins), rows(most_bins)
    weights, factors = rows(most_bins), rows(most_bins)
    # For each q and scale: Σ μ ln P, the part of it that varies with q, and Σ μ ln μ.
    mean_log, excess_log, entropy = rows(points), rows(points), rows(points)
    excess_alpha = np.empty((WIDTH, q.size))

    for first in range(0, counts.size, WIDTH):
        members = min(WIDTH, counts.size - first)
        longest = counts[first + members - 1]
        lengths = _interleave_sums(values, counts, first, divisor, parts)
        for column in range(scales.size):
            if needs[column] > longest:
                break
            size = scales[column]
            bins = longest // size
            nested = column > 0 and size % scales[column - 1] == 0
            source, group = (
                (sums, size // scales[column - 1]) if nested else (parts, size // divisor)
            )
            count, mean, lightest, heaviest = _sum_bins(source, group, size, bins, lengths, sums)
            _take_logs(sums, bins, mean, logs)
            log_count = log(count)

            # Going outwards from q = 0, each weight is the last one times a factor of at most 1.
            for direction in range(-1, 2, 2):
                extreme = heaviest if direction > 0 else lightest
                level = log(extreme * (1.0 / mean))
                index, stop = (negatives, q.size) if direction > 0 else (negatives - 1, -1)
                while index != stop:
                    run, spacing = _even_run(q, index, stop, direction)
                    _raise_to(spacing, sums, logs, bins, extreme, level, factors)
                    source = factors
                    if q[index] != spacing:
                        _raise_to(q[index], sums, logs, bins, extreme, level, weights)
                        source = weights
                    for done in range(0, run, 3):
                        found = _weigh_three(source, factors, logs, bins, level, weights)
                        source = weights
                        for rung in range(min(3, run - done)):
                            total, point = found[2 * rung], index * scales.size + column
                            distance = found[2 * rung + 1] / total
                            store(mean_log, point, level + distance - log_count)
                            store(excess_log, point, level + distance)
                            store(entropy, point, q[index] * distance - log(total))
                            index += direction

        for index in range(q.size):
            start = index * scales.size
            slope, r_alpha = _fit_lines(log_scales, needs, lengths, mean_log, start)
            excess, _ = _fit_lines(log_scales, needs, lengths, excess_log, start)
            dimension, r_f = _fit_lines(log_scales, needs, lengths, entropy, start)
            kept = (r_alpha >= min_r) & (r_f >= min_r)
            slope, dimension = where(kept, slope, np.nan), where(kept, dimension, np.nan)
            for position in range(members):
                alpha[first + position, index] = lane(slope, position)
                f[first + position, index] = lane(dimension, position)
                excess_alpha[position, index] = lane(excess, position)

        for row in range(first, first + members):
            low, high = extremes(values[row, : counts[row]])
            if low <= 0 <= high:
                status[row] = Status.MIXED_SIGN
                continue
            for column in range(scales.size):
                n_scales[row] += needs[column] <= counts[row]
            for index in range(q.size):
                n_q[row] += not np.isnan(f[row, index])
            if n_q[row] < 2:
                status[row] = Status.NO_SCALING
            else:
                width[row], asymmetry[row] = width_and_asymmetry(excess_alpha[row - first], f[row])
