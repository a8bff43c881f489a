"""Each point's exact nearest neighbour among those that are far enough from it in time."""

from __future__ import annotations

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from xgait.kernels.jit import Integers, Matrix, Vector, inline, step
from xgait.kernels.lanes import WIDTH, Lanes, bits, fma, load, maximum, splat, store
from xgait.kernels.point_tree import LEAF, build_tree

_MAX_LEVELS = 20  # of eight children each: more points than any memory holds


@inline
def distance_between(signal: Vector, offsets: Integers, first: int, second: int) -> float:
    squares = 0.0
    for offset in offsets:
        squares += (signal[np.uint64(first + offset)] - signal[np.uint64(second + offset)]) ** 2
    return math.sqrt(squares)


@inline
def _squares_to_boxes(boxes: Matrix, node: int, query: Vector) -> Lanes:
    """No point in a child's box is nearer than this, so pruning by it loses nothing."""
    squares = splat(0.0)
    for axis in range(query.size):
        row, value = 2 * (node * query.size + axis), query[axis]
        gap = maximum(maximum(load(boxes, row) - value, value - load(boxes, row + 1)), 0.0)
        squares = fma(gap, gap, squares)
    return squares


@inline
def _scan_leaf(
    leaves: Vector, start: int, query: Vector, time: int, exclude: int, bound: float, found: Vector
) -> int:
    """Put a leaf's squared distances in ``found``, and set a bit for each that is a candidate."""
    a = b = c = d = splat(0.0)
    for value in query:
        gap_a, gap_b = load(leaves, start) - value, load(leaves, start + WIDTH) - value
        gap_c = load(leaves, start + 2 * WIDTH) - value
        gap_d = load(leaves, start + 3 * WIDTH) - value
        a, b = fma(gap_a, gap_a, a), fma(gap_b, gap_b, b)
        c, d = fma(gap_c, gap_c, c), fma(gap_d, gap_d, d)
        start += LEAF
    candidates = place = 0
    for squares in a, b, c, d:
        store(found, place, squares)
        apart = abs(load(leaves, start + place) - time) > exclude
        candidates |= bits((squares <= bound) & apart) << place
        place += WIDTH
    return candidates


@step
def nearest_neighbours(
    signal: Vector, offsets: Integers, n: int, exclude: int, resolution: float
) -> Integers:
    """For each of ``n`` points, the nearest one that is more than ``exclude`` samples away.

    Distances within ``resolution`` of each other are tied, and the earliest point wins. Otherwise
    rounding, and so the unit, would choose among the many equal distances of integer counts.
    Every point has a neighbour if ``n`` is at least ``2 * exclude + 2``.
    """
    boxes, leaves, homes = build_tree(signal, offsets, n)
    size = offsets.size
    n_nodes = boxes.shape[0] // (2 * size)
    neighbours, query, found = np.empty(n, np.int64), np.empty(size), np.empty(LEAF)
    waiting, waiting_squares = (
        np.empty(_MAX_LEVELS * WIDTH, np.int64),
        np.empty(_MAX_LEVELS * WIDTH),
    )
    best = n
    for point in range(n):
        for axis in range(size):
            query[axis] = signal[point + offsets[axis]]
        # Neighbours travel together, so the last pair, one sample on, gives a tight first bound.
        best += 1
        least = distance_between(signal, offsets, point, best) if best < n else math.inf
        bound = min((least + resolution) ** 2, 1e300)  # finite, so that empty boxes are beyond it
        home = n_nodes + homes[point]
        waiting[0], waiting[1], top = 0, home, 2
        waiting_squares[0] = waiting_squares[1] = 0.0
        while top:
            top -= 1
            node = waiting[np.uint64(top)]
            if waiting_squares[np.uint64(top)] > bound:
                continue
            if node < n_nodes:
                squares = _squares_to_boxes(boxes, node, query)
                store(found, 0, squares)
                children = bits(squares <= bound)
                while children:
                    child = trailing_zeros(children)
                    children &= children - 1
                    waiting[np.uint64(top)] = node * WIDTH + 1 + child
                    waiting_squares[np.uint64(top)] = found[np.uint64(child)]
                    top += node * WIDTH + 1 + child != home
                continue
            start = (node - n_nodes) * (size + 1) * LEAF
            candidates = _scan_leaf(leaves, start, query, point, exclude, bound, found)
            while candidates:
                place = trailing_zeros(candidates)
                candidates &= candidates - 1
                distance = math.sqrt(found[np.uint64(place)])
                other = int(leaves[np.uint64(start + size * LEAF + place)])
                tied = distance <= least + resolution
                wins = (distance < least - resolution) | (tied & (other < best))
                best, least = other if wins else best, min(least, distance)
            bound = min((least + resolution) ** 2, 1e300)
        neighbours[point] = best
    return neighbours
