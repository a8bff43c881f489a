"""Multifractal detrended fluctuation analysis, for eight series at a time."""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.boxes import box_squares, fill_polynomials, lane_means
from xgait.kernels.flat_runs import count_flat_blocks, count_nearly_flat
from xgait.kernels.interleave import interleave
from xgait.kernels.jit import Codes, Integers, Matrix, Vector, kernel, step
from xgait.kernels.lanes import WIDTH, Lanes, lane, rows, splat, sqrt, store, where
from xgait.kernels.spectrum import count_reversals, width_and_asymmetry
from xgait.kernels.status import Status
from xgait.kernels.structure import fit_spectrum, magnitudes, record_scale, workspace

# Nearer to 0 than this, zeta / q would lose more digits than the trapezoid rule does.
_SMALL_Q = 1e-5


@step
def _box_fluctuations(
    series: Matrix,
    lengths: Lanes,
    boxes: int,
    size: int,
    order: int,
    mean: Lanes,
    basis: Matrix,
    residual: Matrix,
    out: Matrix,
) -> Lanes:
    """The root mean square of each box, 0 beyond a lane's length; and how many boxes each has."""
    count = splat(0.0)
    for number in range(boxes):
        squares = box_squares(series, number * size, size, order, mean, basis, residual)
        inside = lengths >= (number + 1) * size
        store(out, number, where(inside, sqrt(squares * (1 / size)), 0.0))
        count += where(inside, 1.0, 0.0)
    return count


@step
def _hurst_and_tau(q: Vector, alpha: Vector, alpha_at_0: float, tau: Vector, hurst: Vector) -> None:
    """Turn zeta, which ``tau`` holds, into both. h(q) is the mean of alpha from 0 to q."""
    for index in range(q.size):
        small = abs(q[index]) < _SMALL_Q
        hurst[index] = (alpha_at_0 + alpha[index]) / 2 if small else tau[index] / q[index]
        tau[index] -= 1


@kernel
def mfdfa(
    values: Matrix,
    counts: Integers,
    q: Vector,
    scales: Integers,
    log_scales: Vector,
    needs: Integers,
    order: int,
    forward: bool,
    backward: bool,
    alpha: Matrix,
    f: Matrix,
    width: Vector,
    asymmetry: Vector,
    hurst: Matrix,
    tau: Matrix,
    n_scales: Integers,
    n_flat: Integers,
    n_reversals: Integers,
    status: Codes,
) -> None:
    """The spectrum at rising ``q``, from the rising ``scales`` whose ``needs`` a series meets."""
    length, tilings = values.shape[1], forward + backward
    series, residual = rows(tilings * length), rows(length)
    basis = np.empty((order + 1, length))
    work = workspace(tilings * (length // scales[0]), q.size, scales.size)

    for first in range(0, counts.size, WIDTH):
        members = min(WIDTH, counts.size - first)
        longest = counts[first + members - 1]
        lengths = mean = splat(0.0)
        for tiling in range(tilings):
            laid, reverse = series[tiling * length :], tiling == 1 or not forward
            lengths = interleave(values, counts, first, reverse, laid)
            if order == 0 and tiling == 0:
                mean = lane_means(laid, longest, lengths)
        magnitude = magnitudes(values, counts, first)
        flat = count_flat_blocks(series, longest, lengths, 3 * scales[0] // 4, magnitude, residual)

        for column, size in enumerate(scales):
            if needs[column] > longest:
                break
            fill_polynomials(size, order, basis)
            boxes, count = longest // size, splat(0.0)
            for tiling in range(tilings):
                laid, out = series[tiling * length :], work.masses[tiling * boxes :]
                count += _box_fluctuations(
                    laid, lengths, boxes, size, order, mean, basis, residual, out
                )
            rounding = magnitude * (4e-15 * math.sqrt(size))
            found = record_scale(work, q, column, tilings * boxes, count, rounding)
            if size < 2 * scales[0]:
                found += count_nearly_flat(work.masses, tilings * boxes, size - order - 1.0)
            flat += where(lengths >= needs[column], found, 0.0)

        alpha_at_0, _ = fit_spectrum(work, q, log_scales, needs, lengths, first, alpha, f, tau)
        for row in range(first, first + members):
            for column in range(scales.size):
                n_scales[row] += needs[column] <= counts[row]
            n_flat[row] = lane(flat, row - first)
            if np.isnan(alpha[row, 0]):
                status[row] = Status.NO_SCALING
            elif n_flat[row] and q[0] < _SMALL_Q:
                status[row] = Status.FLAT_RUNS
            else:
                _hurst_and_tau(q, alpha[row], lane(alpha_at_0, row - first), tau[row], hurst[row])
                width[row], asymmetry[row] = width_and_asymmetry(alpha[row], f[row])
                n_reversals[row] = count_reversals(alpha[row])
