"""The ergodicity-breaking parameter E_B, among the epochs of a series or an ensemble's members."""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.interleave import interleave
from xgait.kernels.jit import Codes, Cube, Integers, Keys, Matrix, Vector, kernel, step
from xgait.kernels.lanes import WIDTH, Lanes, fma, lane, load, maximum, rows, splat, store, where
from xgait.kernels.regression import fit_line
from xgait.kernels.status import Status
from xgait.kernels.streams import shuffle

# An E_B below this is rounding error in the sums: the displacements are in truth all alike.
_ALIKE = 1e-20


@step
def _accumulate_squares(series: Matrix, longest: int, n: Lanes, lag: int, integrate: bool) -> Lanes:
    """Replace row i by the sum of the first i squared displacements, so an epoch costs two reads.

    Differences of these sums lose only digits that are negligible beside the mean over all epochs,
    which E_B is relative to. Returns the size of a squared displacement that is only rounding.
    """
    origin = load(series, 0)
    drift = largest = splat(0.0)
    for index in range(longest):
        value = load(series, index)
        drift += where(n > index, value - origin, 0.0)
        largest = maximum(abs(value), largest)
    if integrate:
        drift /= n
        profile = splat(0.0)
        for index in range(longest):
            profile += (load(series, index) - origin) - drift
            store(series, index, profile)
    squares = splat(0.0)
    for index in range(longest - lag):
        displacement = load(series, index + lag) - load(series, index)
        store(series, index, squares)
        squares = fma(displacement, displacement, squares)
    store(series, longest - lag, squares)
    rounding = 1e-15 * lag * largest
    return rounding * rounding


@step
def _among_epochs(
    squares: Matrix, longest: int, n: Lanes, length: int, lag: int, rounding: Lanes
) -> Lanes:
    """E_B among the whole epochs that fit each lane, or 0 if they differ only by rounding."""
    epochs = mean = scatter = splat(0.0)
    for start in range(0, longest - length + 1, length):
        inside = n >= start + length
        mean += where(inside, load(squares, start + length - lag) - load(squares, start), 0.0)
        epochs += where(inside, 1.0, 0.0)
    mean /= epochs
    inverse = 1.0 / mean
    for start in range(0, longest - length + 1, length):
        epoch = load(squares, start + length - lag) - load(squares, start)
        deviation = where(n >= start + length, (epoch - mean) * inverse, 0.0)
        scatter = fma(deviation, deviation, scatter)
    eb = scatter / (epochs - 1.0)
    return where(eb * mean > rounding * (length - lag), eb, 0.0)


@step
def _among_members(displacements: Vector, members: int) -> float:
    mean = scatter = 0.0
    for index in range(members):
        mean += displacements[index]
    mean /= members
    for index in range(members):
        deviation = (displacements[index] - mean) / mean
        scatter += deviation * deviation
    return scatter / (members - 1)


@step
def _log_lag_ratios(lengths: Integers, lag: int) -> Vector:
    x = np.empty(lengths.size)
    for column, length in enumerate(lengths):
        x[column] = math.log(lag / length)
    return x


@step
def _fit_decay(x: Vector, eb: Vector, used: int, y: Vector) -> tuple[float, float]:
    """Exponent and prefactor of E_B = prefactor (lag / length)^exponent; NaN if some E_B is 0."""
    if used < 2:
        return np.nan, np.nan
    for column in range(used):
        y[column] = math.log(eb[column]) if eb[column] > _ALIKE else np.nan
    exponent, intercept, _ = fit_line(x, y, used)
    return exponent, math.exp(intercept)


@step
def _verdict(points: int, min_points: int, exponent: float) -> Status:
    if points < min_points:
        return Status.TOO_SHORT
    return Status.NO_SCALING if np.isnan(exponent) else Status.OK


@kernel
def epoch_ergodicity(
    values: Matrix,
    counts: Integers,
    keys: Keys,
    lengths: Integers,
    lag: int,
    integrate: bool,
    min_epochs: int,
    min_points: int,
    eb: Matrix,
    exponent: Vector,
    prefactor: Vector,
    eb_shuffled: Matrix,
    exponent_shuffled: Vector,
    prefactor_shuffled: Vector,
    n_lengths: Integers,
    status: Codes,
) -> None:
    """E_B at the rising ``lengths`` that fit into a series ``min_epochs`` times, and its decay."""
    series = rows(values.shape[1])
    x, y = _log_lag_ratios(lengths, lag), np.empty(lengths.size)

    for first in range(0, counts.size, WIDTH):
        stop = min(first + WIDTH, counts.size)
        longest = counts[stop - 1]
        for shuffled, curves in enumerate((eb, eb_shuffled)):
            for row in range(first, stop if shuffled else first):
                shuffle(values[row, : counts[row]], keys[row])
            n = interleave(values, counts, first, False, series)
            rounding = _accumulate_squares(series, longest, n, lag, integrate)
            for column, length in enumerate(lengths):
                if length * min_epochs > longest:
                    break
                found = _among_epochs(series, longest, n, length, lag, rounding)
                for row in range(first, stop):
                    if length * min_epochs <= counts[row]:
                        curves[row, column] = lane(found, row - first)

        for row in range(first, stop):
            used = 0
            for length in lengths:
                used += length * min_epochs <= counts[row]
            n_lengths[row] = used
            exponent[row], prefactor[row] = _fit_decay(x, eb[row], used, y)
            exponent_shuffled[row], prefactor_shuffled[row] = _fit_decay(
                x, eb_shuffled[row], used, y
            )
            status[row] = _verdict(used, min_points, exponent[row] + exponent_shuffled[row])


@kernel
def member_displacements(
    values: Matrix,
    counts: Integers,
    keys: Keys,
    lengths: Integers,
    lag: int,
    integrate: bool,
    displacements: Matrix,
    displacements_shuffled: Matrix,
    status: Codes,
) -> None:
    """δ² of the first ``lengths`` values of each series, as it is and shuffled."""
    series = rows(values.shape[1])
    for first in range(0, counts.size, WIDTH):
        stop = min(first + WIDTH, counts.size)
        for shuffled, curves in enumerate((displacements, displacements_shuffled)):
            for row in range(first, stop if shuffled else first):
                shuffle(values[row, : counts[row]], keys[row])
            n = interleave(values, counts, first, False, series)
            rounding = _accumulate_squares(series, counts[stop - 1], n, lag, integrate)
            for row in range(first, stop):
                for column, length in enumerate(lengths):
                    if length <= counts[row]:
                        mean = series[length - lag, row - first] / (length - lag)
                        curves[row, column] = mean if mean > lane(rounding, row - first) else 0.0


@kernel
def ensemble_ergodicity(
    displacements: Cube,
    members: Matrix,
    lengths: Integers,
    lag: int,
    min_points: int,
    eb: Matrix,
    exponent: Vector,
    prefactor: Vector,
    status: Codes,
) -> None:
    """E_B and its decay, from the first ``members`` of δ² as (ensemble, length, member)."""
    x, y = _log_lag_ratios(lengths, lag), np.empty(lengths.size)
    for row in range(status.size):
        used = 0
        while used < lengths.size and members[row, used] > 0:
            eb[row, used] = _among_members(displacements[row, used], int(members[row, used]))
            used += 1
        exponent[row], prefactor[row] = _fit_decay(x, eb[row], used, y)
        status[row] = _verdict(used, min_points, exponent[row])
