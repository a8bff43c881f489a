"""Chhabra and Jensen's direct estimate of the multifractal spectrum, for eight series at a time."""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Codes, Integers, Matrix, Vector, kernel, step
from xgait.kernels.lane_math import log
from xgait.kernels.lanes import (
    POSITIONS,
    WIDTH,
    Lanes,
    lane,
    load,
    maximum,
    minimum,
    rows,
    splat,
    store,
    where,
)
from xgait.kernels.moments import fit_lines, shift, take_logs, weigh
from xgait.kernels.screen import extremes
from xgait.kernels.spectrum import width_and_asymmetry
from xgait.kernels.status import Status


@step
def _interleave_sums(values: Matrix, counts: Integers, first: int, size: int, out: Matrix) -> Lanes:
    """Lay the series from row ``first`` on side by side as sums of ``size``; give their lengths.

    Summing first saves most of the stores. Spare lanes repeat the last series, and rows beyond a
    series' end are left as they are.
    """
    lengths = splat(0.0)
    for position in range(WIDTH):
        row = min(first + position, counts.size - 1)
        lengths = where(load(POSITIONS, 0) == position, counts[row], lengths)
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


@kernel
def chhabra_jensen(
    values: Matrix,
    counts: Integers,
    q: Vector,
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

    ``divisor`` divides every scale.
    """
    most_bins, points = values.shape[1] // scales[0], q.size * scales.size
    parts, sums, logs = rows(values.shape[1] // divisor), rows(most_bins), rows(most_bins)
    scratch = rows(most_bins), rows(most_bins)
    # For each q and scale: Σ μ ln P, the part of it that varies with q, and Σ μ ln μ.
    mean_log, excess_log, entropy = rows(points), rows(points), rows(points)
    tables = excess_log, entropy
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
            take_logs(sums, bins, mean, logs)
            weigh(q, sums, logs, bins, mean, (lightest, heaviest), scratch, column, tables)
            shift(excess_log, column, q.size, -log(count), mean_log)

        for index in range(q.size):
            slope, r_alpha = fit_lines(log_scales, needs, lengths, mean_log, index, q.size)
            excess, _ = fit_lines(log_scales, needs, lengths, excess_log, index, q.size)
            dimension, r_f = fit_lines(log_scales, needs, lengths, entropy, index, q.size)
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
