"""A k-d tree laid out for lanes: a node holds the boxes of eight children, one to a lane.

Node 0 is the root, and the children of node p are 8p + 1 to 8p + 8. The last level is the leaves.
"""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.jit import Integers, Matrix, Vector, inline, step
from xgait.kernels.lanes import WIDTH, rows

LEAF = 4 * WIDTH
_SAMPLE = 12


@inline
def _widest(signal: Vector, offsets: Integers, order: Integers, start: int, stop: int) -> int:
    """The offset of the coordinate that spreads most. A sample will do: any split is correct."""
    widest, most = offsets[0], -1.0
    for offset in offsets:
        low, high = math.inf, -math.inf
        for place in range(start, stop, max(1, (stop - start) // _SAMPLE)):
            value = signal[np.uint64(order[np.uint64(place)] + offset)]
            low, high = min(low, value), max(high, value)
        if high - low > most:
            widest, most = offset, high - low
    return int(widest)


@inline
def _swap(keys: Vector, order: Integers, first: int, second: int) -> None:
    a, b = np.uint64(first), np.uint64(second)  # unsigned, so numba tests for no negative index
    keys[a], keys[b] = keys[b], keys[a]
    order[a], order[b] = order[b], order[a]


@inline
def _select(keys: Vector, order: Integers, start: int, middle: int, stop: int) -> None:
    """Move the smallest keys before ``middle``, by a quickselect whose sweep has no branch."""
    while start < middle < stop:
        # A scrambled place for the pivot, since a rhythm would defeat a fixed one.
        _swap(
            keys, order, start + (start * 40_503 + stop * 9_973) % 1_000_003 % (stop - start), start
        )
        pivot, below = keys[start], start
        for place in range(start + 1, stop):
            smaller = keys[np.uint64(place)] < pivot
            _swap(keys, order, place, below + 1)
            below += smaller
        _swap(keys, order, start, below)
        if below < middle:
            start = below + 1
        else:
            stop = below


@step
def _spatial_order(signal: Vector, offsets: Integers, n: int, capacity: int) -> Integers:
    """The points, ordered so that each aligned stretch of LEAF · 2^k places is a compact cell."""
    order, keys = np.empty(n, np.int64), np.empty(n)
    for point in range(n):
        order[point] = point
    while capacity > LEAF:
        for start in range(0, n - capacity // 2, capacity):
            stop = min(start + capacity, n)
            offset = _widest(signal, offsets, order, start, stop)
            for place in range(start, stop):
                # Equal keys would make the selection quadratic, so time parts them.
                point = order[np.uint64(place)]
                keys[np.uint64(place)] = signal[np.uint64(point + offset)] + 1e-15 * point
            _select(keys, order, start, start + capacity // 2, stop)
        capacity //= 2
    return order


@inline
def _enclose(boxes: Matrix, size: int, node: int, axis: int, low: float, high: float) -> None:
    """Widen the box that a node has in its parent, and likewise up to the root."""
    while node:
        node, child = (node - 1) // WIDTH, (node - 1) % WIDTH
        row = 2 * (node * size + axis)
        boxes[row, child] = min(boxes[row, child], low)
        boxes[row + 1, child] = max(boxes[row + 1, child], high)


@step
def build_tree(signal: Vector, offsets: Integers, n: int) -> tuple[Matrix, Vector, Integers]:
    """Index the first ``n`` points, and give the boxes, the leaves and each point's leaf.

    The boxes have a row of lows and one of highs for each node and coordinate. A leaf has LEAF
    values for each coordinate and then LEAF times. Empty places hold NaN, which matches nothing.
    """
    size, n_nodes, capacity = offsets.size, 1, LEAF * WIDTH
    while capacity < n:
        n_nodes, capacity = n_nodes * WIDTH + 1, capacity * WIDTH
    order = _spatial_order(signal, offsets, n, capacity)

    boxes = rows(2 * size * n_nodes)
    for row in range(boxes.shape[0]):
        for child in range(WIDTH):
            boxes[row, child] = -math.inf if row % 2 else math.inf
    n_leaves = -(-n // LEAF)
    leaves = rows(n_leaves * (size + 1) * LEAF // WIDTH).reshape(-1)
    homes = np.empty(n, np.int64)
    for leaf in range(n_leaves):
        first, filled = leaf * LEAF, min(LEAF, n - leaf * LEAF)
        start = first * (size + 1)
        for place in range(start, start + (size + 1) * LEAF):
            leaves[np.uint64(place)] = math.nan
        for axis in range(size):
            low, high = math.inf, -math.inf
            for place in range(filled):
                value = signal[np.uint64(order[np.uint64(first + place)] + offsets[axis])]
                leaves[np.uint64(start + axis * LEAF + place)] = value
                low, high = min(low, value), max(high, value)
            _enclose(boxes, size, n_nodes + leaf, axis, low, high)
        for place in range(filled):
            leaves[start + size * LEAF + place] = order[first + place]
            homes[order[first + place]] = leaf
    return boxes, leaves, homes
